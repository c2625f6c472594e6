// One engraving (`sheet/engraver.py`) as elements, and where its bars, staves and noteheads are.
// Lengths are the engraving's own. They are read from its attributes, so nothing waits for layout.

import { element, shape } from "./dom.js";

export const HEAD_WIDTH = 226;
export const STAFF_STEP = 90; // from a line to the space beside it

const SYSTEM_MARGIN = { left: 480, right: 160, top: 120, bottom: 160 }; // the brace is on the left

export class Layout {
  heads = []; // by their numbers

  constructor({ width, systems }) {
    this.width = width + SYSTEM_MARGIN.left + SYSTEM_MARGIN.right;
    this.systems = systems.map((system) => new System(system, this));
    this.node = element("div", { class: "ddtw-systems" });
    for (const system of this.systems) this.node.append(system.node);
  }
}

class System {
  constructor({ height, markup }, layout) {
    Object.assign(this, { height, width: layout.width });
    const music = shape("g", { class: "ddtw-music" });
    music.innerHTML = markup; // Python has let through only shapes, and text that is escaped
    this.under = shape("g");
    this.over = shape("g");
    this.node = shape("svg", { class: "ddtw-system" }, this.under, music, this.over);
    this.bars = [...music.querySelectorAll(".ddtw-measure")].flatMap((node) => this.readBar(node));
    this.heads = this.bars.flatMap((bar) => bar.heads);
    for (const head of this.heads) layout.heads[head.number] = head;
    this.makeRoom(0, 0);
  }

  readBar(node) {
    const staves = [...node.querySelectorAll(".ddtw-staff")].flatMap(readStaff);
    if (!staves.length) return [];
    const [{ left, right, top }, { bottom }] = [staves[0], staves.at(-1)];
    const bar = { left, right, top, bottom, staves, system: this, heads: [] };
    for (const note of node.querySelectorAll("[data-head]")) {
      const glyph = note.querySelector(".ddtw-notehead use");
      if (!glyph) continue;
      const [x, y] = numbersIn(glyph.getAttribute("transform"));
      // A note may be drawn on the other hand's staff.
      const off = (staff) => Math.abs(y - (staff.top + staff.bottom) / 2);
      const staff = staves.reduce((best, each) => (off(each) < off(best) ? each : best));
      const number = Number(note.dataset.head);
      const upper = staves.length > 1 && staves.indexOf(staff) < staves.length / 2;
      bar.heads.push({
        number,
        node: note,
        x: x + HEAD_WIDTH / 2,
        y,
        staff,
        upper,
        bar,
        system: this,
      });
    }
    return [bar];
  }

  /** Leave this much for words above the music and below it. */
  makeRoom(above, below) {
    const { left, top, bottom } = SYSTEM_MARGIN;
    const height = top + above + this.height + below + bottom;
    this.node.setAttribute("viewBox", `${-left} ${-top - above} ${this.width} ${height}`);
    this.node.style.aspectRatio = `${this.width} / ${height}`;
  }

  /** Where a pointer is, and the bar that it is at. */
  locate({ clientX, clientY }) {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(
      this.node.getScreenCTM().inverse(),
    );
    return { x, y, bar: this.bars.find((bar) => x < bar.right) ?? this.bars.at(-1) };
  }
}

function readStaff(node) {
  // A staff starts with its lines, which are all of one length.
  const paths = [...node.querySelectorAll(":scope > path")];
  const lines = paths.slice(0, 6).map((path) => numbersIn(path.getAttribute("d")));
  if (!lines.length) return [];
  const [left, top, right] = lines[0];
  const [, bottom] = lines.findLast((line) => line[0] === left && line[2] === right);
  return [{ left, right, top, bottom }];
}

function numbersIn(text) {
  return text.match(/-?[\d.]+/g).map(Number);
}
