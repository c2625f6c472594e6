// Tightening the chosen bars, or giving them the reference's dynamics: a slider for the amount, and
// listening before and after. Nothing changes until Apply.

import { button, buttonGroup, element } from "./dom.js";
import { isInLoop } from "./loop.js";

const SHAPES = {
  tighten: {
    name: "Tighten",
    title: "Move notes toward the reference's rhythm, at the player's own tempo",
    heading: "Tighten the timing of",
    field: "onset",
    outcome: (count, most) => `Moves ${count}, by up to ${shiftInWords(most)}.`,
  },
  copy_dynamics: {
    name: "Dynamics",
    title: "Move the notes' loudness toward the reference's",
    heading: "Copy the reference's dynamics to",
    field: "velocity",
    outcome: (count, most) => `Changes the velocity of ${count}, by up to ${most}.`,
  },
};

export class Shaping {
  method = null; // a key of `SHAPES` while the panel is open
  forecast = null; // the last `question` to Python, and what was `asked`: a promise
  heard = null; // the `button` that was played last, and the player's `clock` for that

  constructor(editing) {
    const roll = (this.roll = editing.roll);
    this.editing = editing;
    this.openers = Object.entries(SHAPES).map(([method, { name, title }]) => {
      const node = button(name, title, () => this.open(method === this.method ? null : method));
      return Object.assign(node, { method, className: "ddtw-switch" });
    });
    this.group = buttonGroup("Shape", ...this.openers);
    this.heading = element("b");
    this.slider = element("input", { type: "range", "aria-label": "Amount", step: 5, value: 100 });
    this.share = element("output", {}, "100%");
    this.slider.addEventListener("input", () => (this.share.value = `${this.slider.value}%`));
    this.slider.addEventListener("change", () => this.slide());
    this.before = button("Before", "Listen to it as it is", () => this.toggle(this.before));
    this.after = button("After", "Listen to it as it would be", () => this.toggle(this.after));
    this.applier = button("Apply", "Make the change, which Undo takes back", () => this.apply());
    this.outcome = element("span", { class: "ddtw-outcome", "aria-live": "polite" });
    this.node = element("div", { class: "ddtw-shaping" }, this.heading);
    this.node.append(element("label", {}, this.slider, this.share));
    this.node.append(buttonGroup("Compare", this.before, this.after), this.applier, this.outcome);
    roll.choice.onChange(() => this.update());
    const { onChange } = roll.player;
    roll.player.onChange = () => {
      onChange();
      this.showPlaying();
    };
    this.open(null);
  }

  open(method) {
    if (this.playing) this.roll.player.stop();
    this.method = method;
    this.node.hidden = !method;
    for (const node of this.openers) node.setAttribute("aria-pressed", node.method === method);
    this.showPlaying();
    this.update();
  }

  /** The bars' numbers are the reference's, also where a page shows only its clock. */
  get bars() {
    const { choice, scene } = this.roll;
    if (!choice.bars) return null;
    if (choice.bars.first !== undefined) return [choice.bars.first, choice.bars.last];
    const inside = scene.reference.notes.filter((written) => choice.inBars({ written }));
    return [inside[0].bar, inside.at(-1).bar];
  }

  get params() {
    return { amount: this.slider.value / 100, bars: this.bars };
  }

  /** Say what Apply would do, with the notes, bars and amount as they now are. */
  async update() {
    const { method, roll } = this;
    if (!method) return;
    const { heading, field, outcome } = SHAPES[method];
    const question = JSON.stringify([method, this.params, roll.scene.version]);
    if (question === this.forecast?.question) return;
    this.heading.textContent = `${heading} ${passageInWords(roll.choice.bars)}`;
    const asked = this.editing.connection.call(method, { ...this.params, preview: true });
    const forecast = (this.forecast = { question, asked });
    const { changes = [], message } = await asked.catch((error) => error);
    if (forecast !== this.forecast) return;
    const steps = changes.map(({ before, after }) => Math.abs(after[field] - before[field]));
    const count = steps.filter(Boolean).length;
    const most = steps.reduce((one, other) => Math.max(one, other), 0);
    const told = count ? outcome(`${count} note${count > 1 ? "s" : ""}`, most) : "Changes nothing.";
    this.outcome.textContent = message ? `Can't be done: ${message}.` : told;
    this.outcome.classList.toggle("ddtw-refusal", Boolean(message));
    this.applier.disabled = this.after.disabled = !count;
  }

  slide() {
    this.update();
    if (this.playing === this.after) this.listen(this.after);
  }

  apply() {
    const { method, params, editing } = this;
    this.open(null);
    this.roll.focus();
    editing.inTurn(async () => {
      await editing.connection.call(method, params);
      this.roll.say(`${SHAPES[method].name}: done. Undo takes it back.`);
    });
  }

  /** The button whose sound is playing. Each programme gives the player a new clock. */
  get playing() {
    const { player } = this.roll;
    return player.playing && player.time === this.heard?.clock ? this.heard.button : null;
  }

  showPlaying() {
    for (const node of [this.before, this.after]) {
      node.setAttribute("aria-pressed", node === this.playing);
    }
  }

  toggle(node) {
    if (this.playing === node) this.roll.player.stop();
    else this.listen(node);
  }

  listen(node) {
    const { player, practice } = this.roll;
    player.connect(); // now, as a browser allows sound only straight after a click
    this.editing.reporting(async () => {
      const { changes } = node === this.after ? await this.forecast.asked : { changes: [] };
      player.play("take", changedProgramme(this.roll, changes), practice.speed);
      this.heard = { button: node, clock: player.time };
      this.showPlaying();
    });
  }
}

function shiftInWords(seconds) {
  return seconds < 1 ? `${Math.round(1000 * seconds)} ms` : `${seconds.toFixed(1)} s`;
}

function passageInWords(bars) {
  if (bars?.first === undefined) return bars ? "the loop" : "the whole take";
  return bars.first === bars.last ? `bar ${bars.first}` : `bars ${bars.first}–${bars.last}`;
}

/** The take as the page would play it, once, with some notes changed. */
function changedProgramme(roll, changes) {
  const { scene, choice, cursor, loop } = roll;
  const changed = new Map(changes.map(({ after }) => [after.id, after]));
  const isAhead = (note) => choice.includes(note) && note.start >= (cursor ?? -Infinity);
  const isHeard = (note) => (loop ? isInLoop(scene, note, loop) : isAhead(note));
  const drawn = scene.notes.filter((note) => note.side === "take" && isHeard(note));
  if (!drawn.length) throw new Error(`There is nothing to play${choice.words || " here"}.`);
  const notes = drawn.map(({ id, start, end, pitch, velocity }) => {
    const was = { onset: scene.seconds("take", start), duration: end - start, velocity };
    const now = changed.get(id) ?? was;
    const span = { start: now.onset, end: now.onset + now.duration };
    return { ...span, pitch: pitch - scene.shift, velocity: now.velocity, pan: 0 };
  });
  notes.sort((one, other) => one.start - other.start);
  const to = notes.reduce((latest, note) => Math.max(latest, note.end), 0);
  const timeAt = (seconds) => scene.time("take", seconds);
  return { notes, from: notes[0].start, to, looped: false, timeAt };
}
