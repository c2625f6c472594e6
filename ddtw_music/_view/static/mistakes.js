// The list beside the roll: passages, then every mistake. Each line leads to its place.

import { element, swatch } from "./dom.js";
import { clamp, distanceText } from "./numbers.js";

export class MistakeList {
  constructor(roll, onAccept) {
    Object.assign(this, { roll, onAccept });
    this.passages = element("ul", { class: "ddtw-passages", "aria-label": "Passages" });
    this.heading = element("h2");
    this.lines = element("ol", {
      class: "ddtw-mistakes",
      "aria-label": "Mistakes",
      onkeydown: (event) => this.step(event),
    });
    const content = element("div", {}, this.passages, this.heading, this.lines);
    this.node = element("aside", { class: "ddtw-list", "aria-label": "Findings" }, content);
  }

  fill(scene) {
    const hadFocus = this.node.contains(document.activeElement);
    this.passages.replaceChildren(...scene.findings.map((finding) => this.passageLine(finding)));
    const count = scene.mistakes.length;
    const counted = `${count ? count.toLocaleString() : "No"} mistake${count === 1 ? "" : "s"}`;
    this.heading.textContent = scene.compared ? counted : "No notes are judged";
    const lines = document.createDocumentFragment();
    for (const mistake of scene.mistakes) lines.append(this.mistakeLine(mistake));
    this.lines.replaceChildren(lines);
    this.current = null;
    if (hadFocus) this.roll.canvas.focus({ preventScroll: true });
  }

  passageLine({ kind, text, start, end }) {
    const onclick = () => {
      this.roll.select(null);
      this.roll.cursor = start;
      this.roll.view.frame(start, end);
      this.roll.say(text);
    };
    return element("li", {}, element("button", { type: "button", onclick }, swatch(kind), text));
  }

  mistakeLine(mistake) {
    const { note, what, fix } = mistake;
    const onclick = () => this.roll.goToMistake(mistake);
    const [gist, ...rest] = what.split(", ");
    const details = element("small", {}, [note.where, ...rest].join(" · "));
    const go = element("button", { type: "button", tabindex: -1, onclick }, swatch(note.status));
    go.append(element("span", {}, element("b", {}, gist), " ", details));
    if (!fix || !this.onAccept) return element("li", {}, go);
    const title = `${fix.text}; the distance becomes ${distanceText(fix.distance)}`;
    const accept = element(
      "button",
      { type: "button", class: "ddtw-fix", tabindex: -1, title, "aria-label": `Fix: ${title}` },
      "Fix",
    );
    accept.addEventListener("click", () => this.onAccept(mistake));
    return element("li", {}, go, accept);
  }

  /** Mark a mistake's line. Tab stops at that line alone, and the arrow keys go on from it. */
  mark(mistake) {
    const line = this.lines.children[mistake?.index ?? 0];
    this.current?.firstChild.removeAttribute("aria-current");
    for (const node of this.current?.children ?? []) node.tabIndex = -1;
    for (const node of line?.children ?? []) node.tabIndex = 0;
    this.current = line;
    if (!mistake) return;
    line.firstChild.setAttribute("aria-current", "true");
    // Not scrollIntoView, which would move the page as well.
    const { lines } = this;
    const lowest = line.offsetTop + line.offsetHeight - lines.clientHeight;
    lines.scrollTop = clamp(lines.scrollTop, lowest, line.offsetTop);
  }

  step(event) {
    const index = [...this.lines.children].indexOf(event.target.closest("li"));
    const last = this.roll.scene.mistakes.length - 1;
    const next = { ArrowUp: index - 1, ArrowDown: index + 1, Home: 0, End: last }[event.key];
    if (next === undefined) return;
    event.preventDefault();
    this.roll.goToMistake(this.roll.scene.mistakes[clamp(next, 0, last)]);
    this.current.firstChild.focus({ preventScroll: true });
  }
}
