// The list beside the music: findings, every mistake, then rhythm. Each line leads to its place.

import { element, keepChildren, swatch } from "./dom.js";
import { clamp } from "./numbers.js";
import { placeOf } from "./scene.js";

// More lines make the list no taller, and a new count would make the browser style them all again.
const TALLEST_LINES = 12;

export class MistakeList {
  lineOf = new WeakMap(); // by mistake, so that an edit makes only the lines that it changes
  findingLines = new Map(); // by text

  constructor(roll, onAccept) {
    Object.assign(this, { roll, onAccept });
    this.passages = element("ul", { class: "ddtw-passages", "aria-label": "Passages" });
    this.heading = element("h2");
    this.lines = element("ol", { class: "ddtw-mistakes", "aria-label": "Mistakes" });
    this.rhythmHeading = element("h2");
    this.rhythm = element("ul", { class: "ddtw-rhythms", "aria-label": "Rhythm" });
    const content = element(
      "div",
      { onkeydown: (event) => this.step(event) },
      element("section", {}, this.passages),
      element("section", {}, this.heading, this.lines),
      element("section", {}, this.rhythmHeading, this.rhythm),
    );
    this.node = element("aside", { class: "ddtw-list", "aria-label": "Findings" }, content);
  }

  fill({ scene, mistakes, findings, upsets }) {
    const hadFocus = this.node.contains(document.activeElement);
    const linesOf = (habit) =>
      mistakes.filter(({ note }) => note.habit === habit).map((each) => this.mistakeLine(each));
    const earlier = this.findingLines;
    this.findingLines = new Map();
    const [passages, rhythm] = [[], []];
    for (const finding of findings) {
      const free = !this.findingLines.has(finding.text) && earlier.get(finding.text);
      const line = Object.assign(free || this.passageLine(finding), { finding });
      this.findingLines.set(finding.text, line);
      if (finding.kind === "habit") this.gather(line, linesOf(finding.habit));
      (upsets.includes(finding) ? rhythm : passages).push(line);
    }
    const lines = linesOf(-1);
    keepChildren(this.passages, passages);
    keepChildren(this.lines, lines);
    keepChildren(this.rhythm, rhythm);
    const noun = lines.length < mistakes.length ? "other mistake" : "mistake";
    const tally =
      !mistakes.length && upsets.length ? "All notes right" : countedAs(lines.length, noun);
    const counted = `${tally}${this.roll.attempts.words}`;
    this.heading.textContent = scene.compared ? counted : "No notes are judged";
    this.rhythmHeading.textContent = `Rhythm: ${countedAs(rhythm.length, "place")}`;
    const count = passages.length + lines.length + rhythm.length;
    this.node.style.setProperty("--lines", Math.min(count, TALLEST_LINES));
    this.passages.parentNode.hidden = !passages.length;
    this.rhythm.parentNode.hidden = !rhythm.length;
    if (hadFocus && !this.node.contains(document.activeElement)) this.roll.focus();
  }

  passageLine({ kind, text, attempt }) {
    const onclick = () => this.roll.goToFinding(line.finding);
    const [place, gist] = text.split(": ");
    const isPlaced = attempt >= 0 && gist;
    const words = isPlaced ? gistAndDetails(capitalised(gist), place.toLowerCase()) : text;
    const go = element("button", { type: "button", onclick }, swatch(kind), words);
    const line = element("li", {}, go);
    if (kind === "habit") line.append(element("details", {}, element("summary"), element("ol")));
    return line;
  }

  /** Put the wrong notes that have one cause under its line. */
  gather(line, lines) {
    line.querySelector("summary").textContent = countedAs(lines.length, "note");
    keepChildren(line.querySelector("ol"), lines);
  }

  mistakeLine(mistake) {
    if (this.lineOf.has(mistake)) return this.lineOf.get(mistake);
    const { note, what } = mistake;
    const onclick = () => this.roll.goToMistake(mistake);
    const [gist, ...rest] = what.split(", ");
    const go = element("button", { type: "button", tabindex: -1, onclick }, swatch(note.status));
    go.append(gistAndDetails(gist, [placeOf(note), ...rest].join(" · ")));
    const line = Object.assign(element("li", {}, go), { mistake });
    this.lineOf.set(mistake, line);
    if (!this.onAccept) return line;
    const accept = element(
      "button",
      { type: "button", class: "ddtw-fix", tabindex: -1, "aria-label": `Fix: ${gist}` },
      "Fix",
    );
    accept.addEventListener("click", () => this.onAccept(mistake));
    line.append(accept);
    return line;
  }

  /** Mark a mistake's line. Tab stops at that line alone, and the arrow keys go on from it. */
  mark(mistake) {
    const line = (mistake && this.lineOf.get(mistake)) ?? this.lines.firstChild;
    this.node.querySelector("[aria-current]")?.removeAttribute("aria-current");
    for (const node of this.current?.children ?? []) node.tabIndex = -1;
    for (const node of line?.children ?? []) node.tabIndex = 0;
    this.current = line;
    if (mistake && line?.isConnected) this.highlight(line);
  }

  markFinding(finding) {
    this.highlight([...this.node.querySelectorAll("li")].find((line) => line.finding === finding));
  }

  highlight(line) {
    line.firstChild.setAttribute("aria-current", "true");
    line.closest("details")?.setAttribute("open", "");
    // Not scrollIntoView, which would move the page as well.
    const lines = line.closest("section > *");
    const lowest = line.offsetTop + line.offsetHeight - lines.clientHeight;
    lines.scrollTop = clamp(lines.scrollTop, lowest, line.offsetTop);
  }

  step(event) {
    const line = event.target.closest("li");
    if (!line?.mistake) return;
    const lines = [...line.parentNode.children];
    const [index, last] = [lines.indexOf(line), lines.length - 1];
    const next = { ArrowUp: index - 1, ArrowDown: index + 1, Home: 0, End: last }[event.key];
    if (next === undefined) return;
    event.preventDefault();
    this.roll.goToMistake(lines[clamp(next, 0, last)].mistake);
    this.current.firstChild.focus({ preventScroll: true });
  }
}

function gistAndDetails(gist, details) {
  return element("span", {}, element("b", {}, gist), " ", element("small", {}, details));
}

function capitalised(text) {
  return text[0].toUpperCase() + text.slice(1);
}

function countedAs(count, noun) {
  return `${count ? count.toLocaleString() : "No"} ${noun}${count === 1 ? "" : "s"}`;
}
