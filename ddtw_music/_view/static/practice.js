// Practising from the page: some bars to loop, a slower speed, and one hand alone.

import { button, buttonGroup, element, menu } from "./dom.js";
import { clamp } from "./numbers.js";
import { isWithin } from "./programme.js";

const SPEEDS = [1, 0.9, 0.75, 0.6, 0.5, 0.33, 0.25];

export class Practice {
  speed = 1;
  hand = "";
  loop = null; // `seconds` of the reference, and their `times` on the axis in one `stretch`

  constructor(roll) {
    this.roll = roll;
    const field = (label) =>
      element("input", { type: "number", "aria-label": label, onchange: () => this.typed(label) });
    this.fields = [field("First bar"), field("Last bar")];
    this.bars = element("span", {}, "bars", this.fields[0], "–", this.fields[1]);
    const title = "Loop these bars, or without bars what is in sight (L)";
    this.switch = button("Loop", title, () => this.toggleLoop());
    this.switch.className = "ddtw-switch";
    const speeds = SPEEDS.map((speed) => [speed, `${Math.round(100 * speed)}% speed`]);
    const speed = menu("Speed", speeds, (value) => this.change({ speed: Number(value) }));
    this.hands = menu("Hands", [], (hand) => this.change({ hand }));
    this.groups = [
      buttonGroup("Loop", this.switch, this.bars),
      buttonGroup("Listen", speed, this.hands),
    ];
  }

  hold({ reference }) {
    if (reference.bars !== this.referenceBars) {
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
      if (!(this.hand in reference.hands)) this.hand = "";
      this.hands.hidden = !options.length;
      this.hands.replaceChildren(...options.map(([hand, text]) => new Option(text, hand)));
      this.hands.value = this.hand;
    }
    this.setLoop(this.loop && this.loopOver(this.loop.seconds));
  }

  /** What is playing goes on, with the change. */
  change(choices) {
    const { player } = this.roll;
    Object.assign(this, choices);
    if (player.playing) this.roll.play(player.playing, player.time());
    this.roll.redraw();
  }

  setLoop(loop) {
    this.switch.setAttribute("aria-pressed", Boolean(loop));
    this.roll.sheet.stale = true;
    this.change({ loop });
  }

  toggleLoop() {
    const { view, scene } = this.roll;
    if (this.loop) return this.setLoop(null);
    if (scene.reference.bars.length) return this.typed();
    const inSight = scene.between(view.start, view.end).filter((note) => note.written);
    const own = inSight.filter((note) => note.start >= view.start);
    const pass = own.filter((note) => note.stretch === own[0].stretch);
    if (pass.length)
      this.chooseNotes({ first: pass[0].written.index, last: pass.at(-1).written.index });
  }

  /** The field that was not just changed gives way, so that the first bar is never the later. */
  typed(changed) {
    const [first, last] = this.fields.map((node) =>
      clamp(Math.round(node.value), node.min, node.max),
    );
    if (first <= last) this.chooseBars(first, last);
    else if (changed === "First bar") this.chooseBars(first, first);
    else this.chooseBars(last, last);
    if (this.loop) this.roll.reveal(this.loop.times[0]);
  }

  /** Loop the bars from one note of the reference to another, by their indices. */
  chooseNotes({ first, last }) {
    const { notes, bars } = this.roll.scene.reference;
    if (bars.length) {
      const barOf = (index) => bars.findLast((bar) => bar.start <= notes[index].due) ?? bars[0];
      const [from, to] = [barOf(first), barOf(last)];
      [this.fields[0].value, this.fields[1].value] = [from.number, to.number];
      return this.setLoop(this.loopOver([from.start, to.end]));
    }
    const next = notes.find((note) => note.due > notes[last].due);
    this.setLoop(this.loopOver([notes[first].due, next?.due ?? notes[last].end + 0.01]));
  }

  /** Where repeats lead through these bars more than once, take the time that was played most. */
  chooseBars(first, last) {
    const { bars } = this.roll.scene.reference;
    const runs = [];
    for (const [index, bar] of bars.entries()) {
      if (bar.number < first || bar.number > last) continue;
      const run = runs.at(-1);
      if (run?.at(-1) === bars[index - 1] && run?.at(-1).number <= bar.number) run.push(bar);
      else runs.push([bar]);
    }
    const most = Math.max(...runs.map((run) => run.at(-1).number - run[0].number));
    const loops = runs
      .filter((run) => run.at(-1).number - run[0].number === most)
      .map((run) => this.loopOver([run[0].start, run.at(-1).end]))
      .filter(Boolean);
    [this.fields[0].value, this.fields[1].value] = [first, last];
    this.setLoop(loops.sort((one, other) => other.played - one.played)[0] ?? null);
  }

  /** The fullest time through some of the reference's seconds, at best in the attempt shown. */
  loopOver(seconds) {
    const { scene, attempts } = this.roll;
    const passes = new Map();
    for (const note of scene.notes) {
      if (!note.written || !isWithin(note.written, seconds)) continue;
      if (!passes.has(note.stretch)) passes.set(note.stretch, []);
      passes.get(note.stretch).push(note);
    }
    const merit = (pass) =>
      pass.reduce((sum, note) => sum + (note.partner ? 1 + attempts.includes(note) : 0), 0);
    const pass = [...passes.values()].sort((one, other) => merit(one) - merit(other)).at(-1);
    if (!pass) return null;
    const { stretch } = pass[0];
    const next = scene.notes.find(
      (note) => note.written?.due >= seconds[1] && note.stretch === stretch,
    );
    const end = next?.start ?? pass.reduce((latest, note) => Math.max(latest, note.end), 0);
    return { seconds, stretch, notes: pass, times: [pass[0].start, end], played: merit(pass) };
  }
}
