// What the report has to say on each system of the sheet music, as plain values to be drawn.

import { isWithin } from "./choice.js";
import { clamp } from "./numbers.js";
import { recordOf } from "./scene.js";
import { HEAD_WIDTH, STAFF_STEP } from "./systems.js";

const LETTERS = "CDEFGAB";
const FARTHEST_STEPS = 8; // an extra note further off its staff is drawn there, and named

// A head that several notes share, as both times through a repeat do, gets the last look of these.
const HEAD_LOOKS = ["unplayed", "unpaired", "plain", "match", "missing", "wrong"];

export class Marks {
  looks = new Map(); // by head
  bySystem = new Map();
  notesAt = new Map(); // the drawn notes of each head
  extras = new Map(); // where each extra note is drawn

  constructor(roll, layout) {
    Object.assign(this, { scene: roll.scene, layout, heads: roll.sheet.score.heads });
    for (const system of layout.systems) {
      this.bySystem.set(system, { signs: [], spans: [], shades: [] });
    }
    if (roll.live) this.markLive(roll.live);
    else if (this.scene.compared) this.markReport(roll);
    else for (const note of this.scene.notes) this.reach(note, "plain");
    // What the score has beyond the reference: other parts, or bars that were not asked for.
    for (const head of layout.heads)
      if (head && !this.looks.has(head)) this.looks.set(head, "unpaired");
    const spans = roll.choice.bars?.spans ?? [];
    const looped = this.scene.reference.notes.filter((note) =>
      spans.some((span) => isWithin(note, span)),
    );
    const bars = new Set(looped.map((note) => this.headsOf(note)[0]?.bar).filter(Boolean));
    this.shade("loop", (bar) => bars.has(bar));
  }

  /** A unison has a head in each of its parts, of which one can be asked for. */
  headsOf(written, part) {
    const numbers = this.heads[written?.index] ?? [];
    const heads = numbers.map((number) => this.layout.heads[number]).filter(Boolean);
    if (part === undefined || !(written?.parts?.size > 1)) return heads;
    this.partOfStaff ??= this.partsOfStaves();
    const own = heads.filter((head) => this.partOfStaff[staffNumber(head)] === part);
    return own.length ? own : heads;
  }

  /** Told by the notes that are in one part alone. */
  partsOfStaves() {
    const found = [];
    for (const written of this.scene.reference.notes.filter(({ parts }) => parts.size === 1)) {
      for (const head of this.headsOf(written)) [found[staffNumber(head)]] = written.parts;
    }
    return found;
  }

  markLive({ drawn, marks }) {
    for (const note of drawn.values()) this.reach(note, "plain");
    for (const note of marks) {
      this.reach(note.partner ?? note, note.status);
      if (note.mistake) this.sign(note);
    }
  }

  markReport({ choice, mistakes, findings, upsets, picked }) {
    for (const note of this.scene.notes) {
      if (!note.written) continue;
      const look = note.status === "match" ? "plain" : note.status;
      // A note that is not judged stands as the latest only where no other does.
      const shown = choice.inAttempt(note) || (look === "unpaired" && choice.shown === "latest");
      if (!(choice.includesWritten(note.written) && choice.inPart(note))) this.reach(note, "unpaired");
      else this.reach(note, shown ? look : "unplayed");
    }
    const words = new Map(findings.map(({ habit, word }) => [habit, word]));
    for (const { note } of mistakes) this.sign(note, note.habit < 0 ? null : words.get(note.habit));
    for (const { first } of findings.filter(({ kind }) => kind === "fixed")) {
      const heads = this.headsOf(this.scene.reference.notes[first]);
      for (const head of heads) if (this.looks.get(head) === "plain") this.looks.set(head, "match");
    }
    const agains = findings.filter(({ kind }) => kind === "again");
    for (const finding of [...upsets, ...agains]) this.span(finding, finding === picked);
    // Heads that are not judged, such as the other hand's, have no say.
    const runs = this.shade("unplayed", ({ heads }) => {
      const looks = new Set(heads.map((head) => this.looks.get(head) ?? "unpaired"));
      looks.delete("unpaired");
      return looks.size === 1 && looks.has("unplayed");
    });
    for (const { system, left, right } of runs) {
      const word = choice.single ? "not in this attempt" : "not played";
      this.bySystem.get(system).spans.push({ kind: "unplayed", left, right, word });
    }
  }

  /** Give a note's heads a look, unless they have a stronger one. */
  reach(note, look) {
    for (const head of this.headsOf(note.written, note.part)) {
      if (HEAD_LOOKS.indexOf(look) > HEAD_LOOKS.indexOf(this.looks.get(head))) {
        this.looks.set(head, look);
      }
      if (!this.notesAt.has(head)) this.notesAt.set(head, []);
      this.notesAt.get(head).push(note);
    }
  }

  /** The notes of a habit share one label on each system, and so does a mistake made again. */
  sign(note, habitWord) {
    const written = this.scene.writtenFor(note);
    const [head] = this.headsOf(written, note.part);
    if (!head) return;
    const { x, y, system } = note.status === "extra" ? this.placeExtra(note, written, head) : head;
    const { signs } = this.bySystem.get(system);
    const { status: kind, name } = note;
    const isSame = (sign) => sign.kind === kind && sign.name === name && sign.y === y;
    let sign = signs.find((each) => isSame(each) && Math.abs(each.x - x) < HEAD_WIDTH);
    if (!sign) signs.push((sign = { kind, name, x, y, upper: head.upper, count: 0, words: [] }));
    if (!sign.count++ && kind !== "extra") this.signDoublings(sign, written, note.part);
    if (habitWord) {
      sign.habit = true;
      if (!signs.some(({ words }) => words[0] === habitWord)) sign.words = [habitWord];
      return;
    }
    const record = recordOf(note) && ` (${recordOf(note).replace(/failed | wrong/g, "")})`;
    const often = sign.count > 1 ? ` ×${sign.count}` : "";
    const time = record || often || (written.time && ` (${written.time})`);
    sign.words = {
      wrong: [`played ${name}${time}`, name + often],
      missing: [`missing${time}`, ""],
      extra: [`+${name}${time}`, `+${name}${often}`],
    }[kind];
  }

  /** Another staff may have the same note, whose head gets the shape but not the words. */
  signDoublings({ kind, name }, written, part) {
    const [first, ...others] = this.headsOf(written, part);
    for (const { x, y, bar } of others) {
      if (bar !== first.bar || y === first.y) continue;
      this.bySystem.get(first.system).signs.push({ kind, name, x, y, words: [] });
    }
  }

  /** In the bar that the list names, between the notes that it came between, at its own pitch. */
  placeExtra(note, written, head) {
    const { notes, bars } = this.scene.reference;
    const due = this.scene.dueOf(note);
    const index = this.scene.barAt(due);
    const bar = this.engravedBar(index, written, head);
    const { start, end } = bars[index] ?? { start: written.onset, end: written.end };
    // The bar's heads, between its two ends. Its start may hold a clef and a key.
    const posts = notes
      .filter((each) => isWithin(each, [start, end]))
      .flatMap((each) => this.headsOf(each).slice(0, 1).map(({ x, bar }) => ({ ...each, x, bar })))
      .filter((post) => post.bar === bar);
    const to = posts.find(({ onset }) => onset > note.due) ?? { onset: end, x: bar.right };
    const opening = posts.length ? Math.max(bar.left, to.x - 2.6 * HEAD_WIDTH) : bar.left;
    const from = posts.findLast(({ onset }) => onset <= note.due) ?? { onset: start, x: opening };
    const share = (note.due - from.onset) / (to.onset - from.onset || 1);
    const clear = Math.min(1.2 * HEAD_WIDTH, Math.abs(to.x - from.x) / 2);
    const x = clamp(from.x + share * (to.x - from.x), from.x + clear, to.x - clear);

    const { top, bottom } = bar.staves[staffNumber(head)] ?? bar.staves[0];
    const steps = staffSteps(this.scene.pitchName(note.pitch)) - staffSteps(written.name);
    const reach = FARTHEST_STEPS * STAFF_STEP;
    const height = top + head.y - head.staff.top - steps * STAFF_STEP;
    const place = { x, y: clamp(height, top - reach, bottom + reach), system: bar.system, bar };
    this.extras.set(note, place);
    return place;
  }

  /** A bar of the reference on the sheet: by one of its heads, or else counted from a neighbour's. */
  engravedBar(index, written, head) {
    const { notes, bars } = this.scene.reference;
    if (!bars.length) return head.bar;
    const { start, end, number } = bars[index];
    const own = notes.find((note) => isWithin(note, [start, end]) && this.headsOf(note).length);
    if (own) return this.headsOf(own)[0].bar;
    const engraved = this.layout.systems.flatMap((system) => system.bars);
    return engraved[engraved.indexOf(head.bar) + number - written.bar] ?? head.bar;
  }

  /** A line over some notes, on each system that they reach, with its word on the first. */
  span(finding, isPicked) {
    const { kind, word, first, last } = finding;
    const notes = this.scene.reference.notes.slice(first, last + 1);
    // Where a repeat sign leads back, the line ends.
    const back = notes.findIndex(({ bar }) => bar < notes[0].bar);
    const onward = back < 0 ? notes : notes.slice(0, back);
    const reaches = new Map();
    for (const { x, system } of onward.flatMap((note) => this.headsOf(note).slice(0, 1))) {
      const [left, right] = reaches.get(system) ?? [x, x];
      reaches.set(system, [Math.min(left, x), Math.max(right, x)]);
    }
    let time = notes[0]?.time ? ` (${notes[0].time})` : "";
    for (const [system, [left, right]] of reaches) {
      if (time === null && left === right) continue; // only the note that ends it is on this line
      const { spans, shades } = this.bySystem.get(system);
      const ends = { left: left - HEAD_WIDTH, right: right + HEAD_WIDTH };
      const same = spans.find((each) => each.fault === word && each.left === ends.left);
      if (same) {
        same.right = Math.max(same.right, ends.right);
        same.word &&= `${word} ×${++same.count}`;
      } else {
        const span = {
          kind,
          ...ends,
          fault: word,
          word: time === null ? "" : word + time,
          count: 1,
        };
        spans.push({ ...span, finding: this.scene.findings.indexOf(finding) });
      }
      const { top, bottom } = system.bars[0];
      if (isPicked) shades.push({ kind: "picked", ...ends, top, bottom });
      time = null;
    }
  }

  /** Shade the runs of bars that pass a test. Returns the first of each run that goes on. */
  shade(kind, test) {
    const starts = [];
    let passed = false;
    for (const system of this.layout.systems) {
      let run = null;
      for (const bar of system.bars) {
        const passes = bar.heads.length ? test(bar) : passed; // a bar's rest goes with the last
        if (passes && run) run.right = bar.right;
        else if (passes) {
          const { left, right, top, bottom } = bar;
          this.bySystem.get(system).shades.push((run = { kind, left, right, top, bottom }));
          if (!passed) starts.push({ system, left, right });
        } else run = null;
        passed = passes;
      }
    }
    return starts;
  }
}

function staffNumber({ bar, staff }) {
  return bar.staves.indexOf(staff);
}

/** Lines and spaces from C0 up to a note such as "F#4". */
function staffSteps(name) {
  return LETTERS.indexOf(name[0]) + 7 * Number(name.match(/-?\d+$/));
}
