// Each go at a passage, drawn over bars and time, and the reader's choice among them.

import { buttonGroup, element, menu, shape } from "./dom.js";
import { clamp, clockText } from "./numbers.js";

const CHART = { left: 54, right: 16, top: 8, bottom: 20, height: 140, low: 96 }; // pixels
const FEW_ATTEMPTS = 6; // these get a low chart
const CHART_CLOCK_STEPS = [5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600];
const CHART_BAR_STEPS = [1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024];

export class Attempts {
  constructor(roll) {
    this.roll = roll;
    this.menu = menu("Attempt", [], (value) => this.pick(/\d/.test(value) ? Number(value) : value));
    this.chart = shape("svg", { role: "img", "aria-label": "Attempts over bars and time" });
    const caption = "Each stroke is an attempt, and each dot a mistake. Click one to see it.";
    this.group = buttonGroup("Attempts", this.menu);
    this.node = element(
      "details",
      { class: "ddtw-attempts", ontoggle: () => roll.redraw() },
      element("summary", {}, "The way through the piece"),
      element("figure", {}, this.chart, element("figcaption", {}, caption)),
    );
  }

  hold({ attempts }) {
    this.node.hidden = this.group.hidden = attempts.length < 2;
    this.menu.replaceChildren(
      new Option("Every attempt", "all"),
      new Option("Latest attempts", "latest"),
      ...attempts.map(({ text }, index) => new Option(text, index)),
    );
  }

  update({ shown }) {
    this.menu.value = shown;
  }

  pick(attempt) {
    const { roll } = this;
    roll.choice.change({ attempt });
    const { single, bars } = roll.choice;
    if (!single) return;
    // Bars that this attempt doesn't play would leave nothing to see or hear.
    const isPlayed = (note) => note.attempt === attempt && roll.choice.inBars(note);
    if (bars && !roll.scene.notes.some(isPlayed)) roll.choice.change({ bars: null });
    if (roll.loop) roll.reveal(roll.loop.times[0]);
    else roll.goToPassage(single);
  }

  draw() {
    const { scene, choice } = this.roll;
    if (this.node.hidden || !this.node.open) return;
    const inputs = [scene, choice.shown, this.node.clientWidth];
    if (inputs.every((input, index) => input === this.drawn?.[index])) return;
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
      node.classList.toggle("ddtw-chosen", index === choice.shown);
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
