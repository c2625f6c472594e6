// Each go at a passage, drawn over bars and time, and the reader's choice among them.

import { buttonGroup, element, menu, shape } from "./dom.js";
import { clamp, clockText } from "./numbers.js";

const CHART = { left: 54, right: 16, top: 8, bottom: 20, height: 140, low: 96 }; // pixels
const FEW_ATTEMPTS = 6; // these get a low chart
const CHART_CLOCK_STEPS = [5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600];
const CHART_BAR_STEPS = [1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024];

export class Attempts {
  chosen = null; // "all", "latest", or an attempt's index; null until the reader chooses

  constructor(roll) {
    this.roll = roll;
    this.menu = menu("Attempt", [], (value) => this.pick(/\d/.test(value) ? Number(value) : value));
    this.chart = shape("svg", { role: "img", "aria-label": "Attempts over bars and time" });
    const caption = "Each stroke is an attempt, and each dot a mistake. Click one to see it.";
    this.group = buttonGroup("Attempts", this.menu);
    this.node = element("figure", { class: "ddtw-attempts" }, this.chart);
    this.node.append(element("figcaption", {}, caption));
  }

  hold(scene) {
    const { attempts } = scene;
    this.node.hidden = this.group.hidden = attempts.length < 2;
    this.node.classList.toggle("ddtw-minor", !scene.isRehearsal); // then the music comes first
    if (attempts.length < 2 || this.chosen >= attempts.length) this.chosen = null;
    this.shown = this.chosen ?? (scene.isRehearsal ? "latest" : "all");
    this.menu.replaceChildren(
      new Option("Every attempt", "all"),
      new Option("Latest attempts", "latest"),
      ...attempts.map(({ text }, index) => new Option(text, index)),
    );
    this.menu.value = this.shown;
  }

  /** Whether a note or a finding is of the attempt shown. What is of no attempt always is. */
  includes({ attempt, current }) {
    if (attempt < 0 || this.shown === "all") return true;
    return this.shown === "latest" ? Boolean(current) : attempt === this.shown;
  }

  /** Turn to the attempt of a note or a finding, unless it is shown already. */
  admit(item) {
    if (!this.includes(item)) this.choose(item.attempt);
  }

  get words() {
    if (this.shown === "all") return "";
    return this.shown === "latest" ? " in the latest attempts" : ` in attempt ${this.shown + 1}`;
  }

  choose(chosen) {
    this.menu.value = this.shown = this.chosen = chosen;
    this.roll.practice.hold(this.roll.scene);
    this.roll.showAttempt();
  }

  pick(chosen) {
    this.roll.select(null);
    this.choose(chosen);
    const attempt = this.roll.scene.attempts[chosen];
    if (attempt) this.roll.goToPassage(attempt);
  }

  draw() {
    const { scene } = this.roll;
    const inputs = [scene, this.shown, this.node.clientWidth];
    if (this.node.hidden || inputs.every((input, index) => input === this.drawn?.[index])) return;
    this.drawn = inputs;
    const width = this.node.clientWidth;
    const height = scene.attempts.length > FEW_ATTEMPTS ? CHART.height : CHART.low;
    const { notes } = scene.reference;
    const ends = [scene.attempts[0].start, scene.attempts.at(-1).end];
    const [first, last] = ends.map((time) => scene.seconds("take", time));
    const across = (seconds) =>
      CHART.left + ((seconds - first) / (last - first || 1)) * (width - CHART.left - CHART.right);
    const x = (time) => across(scene.seconds("take", time));
    const low = notes[Math.min(...scene.attempts.map((each) => each.first))].due;
    const high = notes[Math.max(...scene.attempts.map((each) => each.last))].end;
    const floor = height - CHART.bottom;
    const y = (seconds) =>
      floor - clamp((seconds - low) / (high - low || 1), 0, 1) * (floor - CHART.top);

    const grid = shape("g", { class: "ddtw-grid" });
    for (const [seconds, label] of chartClock(first, last, width / 80)) {
      grid.append(shape("path", { d: `M${across(seconds)} ${CHART.top}V${floor + 4}` }));
      grid.append(
        shape("text", { x: across(seconds), y: height - 4, "text-anchor": "middle" }, label),
      );
    }
    for (const [seconds, label] of chartPlaces(scene.reference.bars, low, high, height / 24)) {
      grid.append(shape("path", { d: `M${CHART.left - 4} ${y(seconds)}H${width - CHART.right}` }));
      grid.append(
        shape("text", { x: CHART.left - 6, y: y(seconds) + 4, "text-anchor": "end" }, label),
      );
    }
    const [strokes, dots] = [scene.attempts.map(() => ""), scene.attempts.map(() => "")];
    const pixelSeconds = (last - first) / width;
    let before = null;
    for (const note of scene.notes) {
      if (note.attempt < 0) continue;
      const due = (note.written ?? note.partner?.written)?.onset ?? note.due;
      const point = () => `${x(note.start).toFixed(1)} ${y(due).toFixed(1)}`;
      if (note.what) dots[note.attempt] += `M${point()}h0`;
      const goesOn = before?.stretch === note.stretch;
      if (!note.written || (goesOn && note.start - before.start < pixelSeconds)) continue;
      strokes[note.attempt] += `${goesOn ? "L" : "M"}${point()}h0`;
      before = note;
    }
    const drawn = scene.attempts.map(({ start, end, text }, index) => {
      const column = {
        x: x(start),
        width: Math.max(x(end) - x(start), 2),
        y: CHART.top,
        height: floor - CHART.top,
      };
      const node = shape(
        "g",
        { class: "ddtw-attempt" },
        shape("title", {}, text),
        shape("rect", column),
      );
      node.append(
        shape("path", { d: strokes[index] }),
        shape("path", { class: "ddtw-dots", d: dots[index] }),
      );
      node.classList.toggle("ddtw-chosen", index === this.shown);
      node.addEventListener("click", () => this.pick(index));
      return node;
    });
    this.chart.setAttribute("viewBox", `0 0 ${width} ${height}`);
    this.chart.replaceChildren(grid, ...drawn);
  }
}

/** At most about `most` round times, as `[seconds, label]`. */
function chartClock(first, last, most) {
  const least = (last - first) / most;
  const step = CHART_CLOCK_STEPS.find((each) => each >= least) ?? 3600 * Math.ceil(least / 3600);
  const ticks = [];
  for (let seconds = step * Math.ceil(first / step); seconds <= last; seconds += step) {
    ticks.push([seconds, clockText(seconds)]);
  }
  return ticks;
}

/** Places in the reference, by bar or else by its own clock. */
function chartPlaces(every, low, high, most) {
  const bars = every.filter(({ start, end }) => end > low && start < high);
  if (!bars.length) return chartClock(low, high, most);
  const step = CHART_BAR_STEPS.find((each) => each >= bars.length / most) ?? bars.length;
  const first = bars[0].number === 0 ? 1 : 0; // a pickup has no number to show
  const ticks = bars.filter((_, index) => index >= first && (index - first) % step === 0);
  return ticks.map(({ start, number }) => [start, `bar ${number}`]);
}
