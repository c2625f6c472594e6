// The list beside the music: findings, every mistake, then rhythm. Each line leads to its place.

import { isWithin } from "./choice.js";
import { button, element, keepChildren, swatch } from "./dom.js";
import { clamp } from "./numbers.js";
import { placeOf, recordOf } from "./scene.js";

// More lines make the list no taller, and a new count would make the browser style them all again.
const TALLEST_LINES = 12;
const FEW_LINES = 3; // more mistakes than this get most of the list's height

export class MistakeList {
  lineOf = new WeakMap(); // by mistake, so that an edit makes only the lines that it changes
  findingLines = new Map(); // by text

  constructor(roll, onAccept) {
    Object.assign(this, { roll, onAccept });
    this.passages = element("ul", { class: "ddtw-passages", "aria-label": "Passages" });
    this.heading = element("h2");
    this.widener = button("Show all", "Let go of the bars, hand, part and attempt", () =>
      roll.choice.widen(),
    );
    this.widener.className = "ddtw-widener";
    this.lines = element("ol", { class: "ddtw-mistakes", "aria-label": "Mistakes" });
    this.rhythmHeading = element("h2");
    this.rhythm = element("ul", { class: "ddtw-rhythms", "aria-label": "Rhythm" });
    this.fixedHeading = element("h2");
    this.fixed = element("ul", { class: "ddtw-fixes", "aria-label": "Fixed" });
    const content = element(
      "div",
      { onkeydown: (event) => this.step(event) },
      element("section", {}, this.passages),
      element("section", { class: "ddtw-foremost" }, this.heading, this.widener, this.lines),
      element("section", {}, this.rhythmHeading, this.rhythm),
      element("section", {}, this.fixedHeading, this.fixed),
    );
    this.node = element("aside", { class: "ddtw-list", "aria-label": "Findings" }, content);
  }

  /** `mark` and `keepFocus` follow. */
  fill({ scene, choice, mistakes, findings, upsets }) {
    this.hadFocus = this.node.contains(document.activeElement);
    const linesOf = (habit) =>
      mistakes.filter(({ note }) => note.habit === habit).map((each) => this.mistakeLine(each));
    const earlier = this.findingLines;
    this.findingLines = new Map();
    const [passages, rhythm, fixed] = [[], [], []];
    const isFilled = ({ kind, habit, first, last }) => {
      if (kind === "habit") return mistakes.some(({ note }) => note.habit === habit);
      if (kind !== "practise" || !(choice.hand || choice.part)) return true;
      const { spans } = scene.barsOver(first, last);
      return mistakes.some(({ note }) => spans.some((s) => isWithin({ due: scene.dueOf(note) }, s)));
    };
    for (const finding of findings.filter(isFilled)) {
      // A passage's count of mistakes is that of all hands and parts.
      const isCounted = finding.kind === "practise" && (choice.hand || choice.part);
      const text = isCounted ? `Practise ${finding.word}` : finding.text;
      const free = !this.findingLines.has(text) && earlier.get(text);
      const line = Object.assign(free || this.passageLine({ ...finding, text }), { finding });
      this.findingLines.set(text, line);
      if (finding.kind === "habit") this.gather(line, linesOf(finding.habit));
      (upsets.includes(finding) ? rhythm : finding.kind === "fixed" ? fixed : passages).push(line);
    }
    const lines = linesOf(-1);
    keepChildren(this.passages, passages);
    keepChildren(this.lines, lines);
    keepChildren(this.rhythm, rhythm);
    keepChildren(this.fixed, fixed);
    this.fixedHeading.textContent = `${fixed.length.toLocaleString()} fixed`;
    this.fixed.parentNode.hidden = !fixed.length;
    const noun = lines.length < mistakes.length ? "other mistake" : "mistake";
    const tally =
      !mistakes.length && upsets.length ? "All notes right" : countedAs(lines.length, noun);
    const counted = `${tally}${choice.words}`;
    this.widener.hidden = !choice.isNarrowed;
    this.heading.textContent = scene.compared ? counted : "No notes are judged";
    this.rhythmHeading.textContent = `Rhythm: ${countedAs(rhythm.length, "place")}`;
    const count = passages.length + lines.length + rhythm.length + fixed.length;
    this.node.style.setProperty("--lines", Math.min(count, TALLEST_LINES));
    this.node.classList.toggle("ddtw-long", lines.length > FEW_LINES);
    this.passages.parentNode.hidden = !passages.length;
    this.rhythm.parentNode.hidden = !rhythm.length;
  }

  passageLine({ kind, text, attempt }) {
    const onclick = () => this.roll.goToFinding(line.finding);
    const [place, gist] = text.split(": ");
    const isPlaced = gist && (kind === "fixed" || (attempt >= 0 && kind !== "practise"));
    const words = isPlaced ? gistAndDetails(capitalised(gist), place.replace(/^Bar/, "bar")) : text;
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
    const details = [note.partName, placeOf(note), ...rest, recordOf(note)];
    go.append(gistAndDetails(gist, details.filter(Boolean).join(" · ")));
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

  /**
   * Mark a mistake's line. Tab stops at that line alone, and the arrow keys go on from it. Without
   * a mistake they go on from the cursor, as they must when the selected one has been mended.
   */
  mark(mistake) {
    const lines = [...this.lines.children];
    const next = () => lines.find((each) => each.mistake.note.start >= this.roll.cursor);
    const line = (mistake && this.lineOf.get(mistake)) ?? next() ?? lines.at(-1);
    this.node.querySelector("[aria-current]")?.removeAttribute("aria-current");
    for (const node of this.current?.children ?? []) node.tabIndex = -1;
    for (const node of line?.children ?? []) node.tabIndex = 0;
    this.current = line;
    if (mistake && line?.isConnected) this.highlight(line);
  }

  /** Give the focus back to the list, if a change took away the line that had it. */
  keepFocus() {
    const { activeElement } = document;
    if (!this.hadFocus || (this.node.contains(activeElement) && !activeElement.hidden)) return;
    if (this.current?.isConnected) this.current.firstChild.focus({ preventScroll: true });
    else this.roll.focus();
  }

  markFinding(finding) {
    this.mark(null);
    const line = [...this.findingLines.values()].find((each) => each.finding === finding);
    if (line) this.highlight(line);
  }

  /** Beside the music, the selected line comes on to the screen with it. Below, the music wins. */
  bringIntoSight() {
    if (this.node.offsetLeft <= this.roll.stage.offsetLeft) return;
    this.node.querySelector("[aria-current]")?.scrollIntoView({ block: "nearest" });
  }

  /** Paper can't be unfolded, so it gets the notes of each habit. */
  unfold(printing) {
    const folded = this.node.querySelectorAll("details:not([open])");
    if (printing) this.unfolded = [...(this.unfolded ?? []), ...folded];
    for (const node of this.unfolded ?? []) node.open = printing;
    if (!printing) this.unfolded = [];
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
    const down = line.mistake === this.roll.selected?.mistake ? index + 1 : index;
    const next = { ArrowUp: index - 1, ArrowDown: down, Home: 0, End: last }[event.key];
    if (next === undefined || event.shiftKey) return;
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
