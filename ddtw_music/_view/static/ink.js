// Drawing one system's marks (`marks.js`): a shape for each kind, and words in lanes of their own
// above and below the music, where they cover nothing.

import { shape } from "./dom.js";

const LETTER_WIDTH = 185; // the average in the widest of the systems' bold types
const LANE_HEIGHT = 380;
const SPAN_HEIGHT = 200; // of the line under a span's word
const MOST_LANES = 3;
const ROOMY_WIDTH = 2400; // with this much of a system for each label, the long words are used
const HATCH_WIDTH = 420;

const SIGN_PATHS = {
  wrong: "m-170-170l340 340m0-340l-340 340",
  habit: "m-125-125l250 250m0-250l-250 250",
  missing: "m-215 0a215 200 0 1 0 430 0a215 200 0 1 0-430 0",
  extra: "m0-150l150 260h-300z",
};

export function inkSystem(system, marks) {
  const text = JSON.stringify(marks);
  if (text === system.inked) return;
  system.inked = text;
  const { signs, spans, shades } = marks;
  const labelled = signs.filter(({ words }) => words.length).sort((one, other) => one.x - other.x);
  const roomy = labelled.length * ROOMY_WIDTH <= system.width;
  const [above, below, outer] = [new Lanes(), new Lanes(), new Lanes()];
  const drawn = [];
  const labels = [];
  for (const { kind, x, y, upper, words } of labelled) {
    const word = roomy ? words[0] : words.at(-1);
    const width = LETTER_WIDTH * word.length;
    const left = Math.max(Math.min(x - width / 2, system.width - width - 600), 0);
    // Neighbours with the same word point to one label.
    const like = labels.find((each) => each.word === word && each.upper === upper && x < each.right);
    const lane = like?.lane ?? (word ? (upper ? above : below).take(left, left + width) : null);
    if (lane === null) continue;
    const line = upper ? -LANE_HEIGHT * lane - 140 : system.height + LANE_HEIGHT * (lane + 1) - 60;
    const leader = `M${x} ${y + (upper ? -230 : 230)}V${upper ? line + 60 : line - 290}`;
    drawn.push(inGroup(kind, shape("path", { class: "ddtw-leader", d: leader })));
    if (like) continue;
    labels.push({ word, upper, lane, right: left + width });
    const middle = { x: left + width / 2, y: line, "text-anchor": "middle" };
    drawn.at(-1).append(shape("text", middle, word));
  }
  for (const { kind, x, y, habit } of signs) {
    const d = `M${x} ${y}${SIGN_PATHS[habit ? "habit" : kind]}`;
    drawn.push(inGroup(kind, shape("path", { class: "ddtw-mark", d })));
  }
  const spanHeight = LANE_HEIGHT + SPAN_HEIGHT;
  for (const span of spans.toSorted((one, other) => one.left - other.left)) {
    const { kind, left, right, word, finding } = span;
    const width = LETTER_WIDTH * word.length;
    const x = Math.max(Math.min(left, system.width - width - 600), 0);
    const lane = outer.take(x, Math.max(right, x + width));
    if (lane === null) continue;
    const y = -above.count * LANE_HEIGHT - lane * spanHeight - SPAN_HEIGHT;
    const line = shape("path", { class: "ddtw-span", d: spanPath(kind, left, right, y) });
    const lift = kind === "unplayed" ? 0 : SPAN_HEIGHT * 0.8;
    drawn.push(inGroup(kind, line, shape("text", { x, y: y - lift }, word)));
    if (finding !== undefined) drawn.at(-1).dataset.finding = finding;
  }
  system.over.replaceChildren(...drawn);
  system.under.replaceChildren(...shades.map(shadeOf));
  const spansHeight = outer.count && outer.count * spanHeight + SPAN_HEIGHT;
  system.makeRoom(above.count * LANE_HEIGHT + spansHeight, below.count * LANE_HEIGHT);
}

/** Rows that things are put in from left to right. */
class Lanes {
  ends = [];

  get count() {
    return this.ends.length;
  }

  /** The first lane with room, or null if all are full there. */
  take(left, right) {
    const free = this.ends.findIndex((end) => end + LETTER_WIDTH <= left);
    const lane = free < 0 ? this.count : free;
    if (lane === MOST_LANES) return null;
    this.ends[lane] = right;
    return lane;
  }
}

function inGroup(kind, ...children) {
  return shape("g", { class: `ddtw-ink ddtw-ink-${kind}` }, ...children);
}

/** A wave for rhythm, and an arrow that points back over what was played again. */
function spanPath(kind, left, right, y) {
  if (kind === "unplayed") return "";
  if (kind !== "rhythm") return `M${right} ${y + 130}V${y}H${left}m150-100l-150 100l150 100`;
  return `M${left} ${y}q60-130 120 0${"t120 0".repeat(Math.ceil((right - left) / 120) - 1)}`;
}

/** A tint over the loop or a finding, and hatching over bars that were not played. */
function shadeOf({ kind, left, right, top, bottom }) {
  const [y, height] = [top - 200, bottom - top + 400];
  if (kind !== "unplayed") {
    return shape("rect", {
      class: `ddtw-${kind}`,
      x: left,
      y,
      width: right - left,
      height,
      rx: 90,
    });
  }
  let d = "";
  for (let x = left - height + HATCH_WIDTH; x < right; x += HATCH_WIDTH) {
    const [from, to] = [Math.max(x, left), Math.min(x + height, right)];
    d += `M${from} ${y + height - (from - x)}L${to} ${y + height - (to - x)}`;
  }
  return shape("path", { class: "ddtw-hatch", d });
}
