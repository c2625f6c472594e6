// The controls for practising: some bars to loop, a slower speed, and one hand or part alone.

import { button, buttonGroup, element, menu } from "./dom.js";
import { clamp } from "./numbers.js";

const SPEEDS = [1, 0.9, 0.75, 0.6, 0.5, 0.33, 0.25];

export class Practice {
  speed = 1;
  justTyped = false; // Loop, pressed straight after typing bars, means "loop these"

  constructor(roll) {
    this.roll = roll;
    const { choice } = roll;
    const field = (label) =>
      element("input", { type: "number", "aria-label": label, onchange: () => this.typed(label) });
    this.fields = [field("First bar"), field("Last bar")];
    this.bars = element("span", {}, "bars", this.fields[0], "–", this.fields[1]);
    const title = "Loop these bars, or without bars what is in sight (L)";
    this.switch = button("Loop", title, () => this.toggleLoop());
    this.switch.className = "ddtw-switch";
    const speeds = SPEEDS.map((speed) => [speed, `${Math.round(100 * speed)}% speed`]);
    const speed = menu("Speed", speeds, (value) => {
      this.speed = Number(value);
      roll.playOn();
    });
    this.hands = menu("Hands", [], (hand) => choice.change({ hand }));
    this.parts = menu("Part", [], (part) => choice.change({ part }));
    this.groups = [
      buttonGroup("Loop", this.switch, this.bars),
      buttonGroup("Listen", speed, this.hands, this.parts),
    ];
  }

  hold({ reference, parts }) {
    this.parts.hidden = parts.length < 2;
    this.parts.replaceChildren(new Option("All parts", ""), ...parts.map((n) => new Option(n, n)));
    if (reference.bars === this.referenceBars) return;
    this.referenceBars = reference.bars;
    this.bars.hidden = !reference.bars.length;
    const numbers = reference.bars.map(({ number }) => number);
    const [min, max] = numbers.length ? [Math.min(...numbers), Math.max(...numbers)] : [0, 0];
    for (const [index, node] of this.fields.entries()) {
      if (node.min !== String(min) || node.max !== String(max)) {
        Object.assign(node, { min, max, value: index ? max : min });
      }
    }
    const options = Object.entries(reference.hands);
    this.hands.hidden = !options.length;
    this.hands.replaceChildren(...options.map(([hand, text]) => new Option(text, hand)));
  }

  /** Show the choice. The fields keep their bars while the loop is off. */
  update({ bars, hand, part }) {
    this.switch.setAttribute("aria-pressed", Boolean(bars));
    if (bars?.first !== undefined) {
      [this.fields[0].value, this.fields[1].value] = [bars.first, bars.last];
    }
    [this.hands.value, this.parts.value] = [hand, part];
    this.justTyped = false;
  }

  toggleLoop() {
    const { view, scene, choice } = this.roll;
    if (choice.bars) return choice.change({ bars: this.justTyped ? choice.bars : null });
    if (scene.reference.bars.length) return this.chooseTyped();
    const inSight = scene.between(view.start, view.end).filter((note) => note.written);
    const own = inSight.filter((note) => note.start >= view.start);
    const pass = own.filter((note) => note.stretch === own[0].stretch);
    if (!pass.length) return;
    choice.change({ bars: scene.barsOver(pass[0].written.index, pass.at(-1).written.index) });
  }

  typed(changed) {
    this.chooseTyped(changed);
    this.justTyped = true;
  }

  /** The field that was not just changed gives way, so that the first bar is never the later. */
  chooseTyped(changed) {
    const { roll } = this;
    let [first, last] = this.fields.map((node) =>
      clamp(Math.round(node.value), node.min, node.max),
    );
    if (first > last) first = last = changed === "First bar" ? first : last;
    roll.choice.change({ bars: roll.scene.barsFrom(first, last) });
    if (roll.loop) roll.reveal(roll.loop.times[0]);
  }
}
