// What Python sends (`feed.py`), made ready for drawing. Times are places on the common axis.

import { firstPassing, interpolate } from "./numbers.js";

export const MISTAKES = ["wrong", "missing", "extra"];

const SIDES = ["reference", "take"];
const SINCE_WORDS = ["", "still wrong", "new"];
const LOOKS = ["match", ...MISTAKES, "unpaired", "unplayed"];

// In the search for an extra note's nearest neighbour: how many notes are looked at each way, and
// how far in pitch is as far as a second in time.
const NEIGHBOURS = 12;
const SEMITONES_PER_SECOND = 12;

export class Scene {
  /** A patch needs the `earlier` scene, whose unchanged notes this one takes over. */
  constructor({ tables, reference, ...heading }, earlier, isDrawn) {
    Object.assign(this, heading, { isDrawn });
    this.reference = reference
      ? { ...reference, notes: rowsOf(reference.notes, ["parts"]) }
      : earlier.reference;
    this.tables = {};
    for (const [name, { at, drop, columns }] of Object.entries(tables)) {
      const old = heading.base === null ? [] : earlier.tables[name];
      const rows = rowsOf(columns, name === "notes" ? ["partner", "reach", "mistake", "partName"] : []);
      if (name === "notes") for (const note of rows) this.complete(note);
      this.tables[name] = old.slice(0, at).concat(rows, old.slice(at + drop));
    }
    this.notes = this.tables.notes;
    this.link();
    this.bars = this.tables.bars.map(({ time, number }) => [time, number]);
    this.tempo = { range: this.tempoRange, curves: curvesOf(this.tables.tempo) };
    // What the arrow keys step through: a pair counts once, and as its take note.
    this.stops = this.notes.filter((note) => note.side === "take" || !note.partner);
  }

  complete(note) {
    note.side = SIDES[note.side];
    note.status = LOOKS[note.status];
    note.partName = this.parts[note.part] ?? "";
    note.written = this.reference.notes[note.written] ?? null;
    if (!note.written) return;
    note.name = note.written.name;
    note.where ||= `${note.written.where} of the reference`;
  }

  link() {
    this.mistakes = [];
    if (this.parts.length) {
      for (const written of this.reference.notes) written.parts = new Set();
      for (const { written, part } of this.notes) written?.parts.add(part);
    }
    let reach = -Infinity;
    this.notes.forEach((note, index) => {
      note.partner = note.toPartner ? this.notes[index + note.toPartner] : null;
      // Notes are in order of start. `reach` is in order too, so both ends can be searched for.
      note.reach = reach = Math.max(reach, note.end);
      if (!note.what) note.mistake = null;
    });
    for (const note of this.notes.filter(({ what }) => what)) {
      const [takeId, expected] = note.side === "take" ? [note.id, note.partner] : [null, note];
      note.mistake ??= { note, what: note.what };
      Object.assign(note.mistake, { takeId, referenceId: expected?.id ?? null });
      if (note.partner) note.partner.mistake = note.mistake;
      this.mistakes.push(note.mistake);
    }
  }

  /** The reference's own note that a drawn note is or plays, or else the nearest one. */
  writtenFor(note) {
    const own = note.written ?? note.partner?.written;
    const { notes } = this.reference;
    if (own || note.due < 0 || !notes.length) return own ?? null;
    const next = firstPassing(notes, ({ onset }) => onset > note.due);
    const reach = NEIGHBOURS * (this.parts.length || 1);
    const around = notes.slice(Math.max(next - reach, 0), next + reach);
    const inPart = around.filter(({ parts }) => parts?.has(note.part));
    const near = inPart.length ? inPart : around;
    const gap = ({ onset, end, pitch }) =>
      SEMITONES_PER_SECOND * Math.max(onset - note.due, note.due - end, 0) +
      Math.abs(onset - note.due) +
      Math.abs(pitch - note.pitch);
    return near.reduce((best, each) => (gap(each) < gap(best) ? each : best));
  }

  /** The reference's seconds at a drawn note, or -1 where it has no place there. */
  dueOf(note) {
    const written = note.written ?? note.partner?.written;
    if (written || note.status !== "extra") return written?.due ?? note.due;
    // An extra note just before a bar line is on it, as the list says.
    const next = this.reference.bars[this.barAt(note.due) + 1];
    return next && parseInt(note.where.slice("bar".length)) === next.number ? next.start : note.due;
  }

  /** The index of the reference's bar at some of its seconds. */
  barAt(seconds) {
    return Math.max(firstPassing(this.reference.bars, ({ start }) => start > seconds) - 1, 0);
  }

  /** Some written bars, with a span for each time that repeats lead through them, `whole` or not. */
  barsFrom(first, last) {
    const { bars } = this.reference;
    const runs = [];
    for (const [index, bar] of bars.entries()) {
      if (bar.number < first || bar.number > last) continue;
      const run = runs.at(-1);
      if (run?.at(-1) === bars[index - 1] && run?.at(-1).number <= bar.number) run.push(bar);
      else runs.push([bar]);
    }
    if (!runs.length) return null;
    const reach = (run) => run.at(-1).number - run[0].number;
    const most = Math.max(...runs.map(reach));
    const span = (run) => [run[0].start, run.at(-1).end];
    const whole = runs.filter((run) => reach(run) === most).map(span);
    return { first, last, spans: runs.map(span), whole };
  }

  /** The bars from one note of the reference to another, or without bars just their seconds. */
  barsOver(first, last) {
    const { notes, bars } = this.reference;
    const numbers = notes.slice(first, last + 1).map(({ bar }) => bar);
    if (bars.length) return this.barsFrom(Math.min(...numbers), Math.max(...numbers));
    const next = notes.find((note) => note.due > notes[last].due);
    const spans = [[notes[first].due, next?.due ?? notes[last].end + 0.01]];
    return { spans, whole: spans };
  }

  /** A pitch as the report spells it on one side. */
  pitchName(pitch, side = "reference") {
    return `${this.keyNames[side].at(pitch % 12)}${Math.floor(pitch / 12) - 1}`;
  }

  /** The notes that sound at some time from `start` to `end`. */
  between(start, end) {
    const first = firstPassing(this.notes, (note) => note.reach >= start);
    const last = firstPassing(this.notes, (note) => note.start > end);
    return this.notes.slice(first, last).filter((note) => note.end >= start && this.isDrawn(note));
  }

  /** The seconds that the take's clock shows at a time on the axis. */
  seconds(side, time) {
    return interpolate(time, this.clocks[side].times, this.clocks[side].seconds);
  }

  /** The time on the axis at which the take's clock shows `seconds`. */
  time(side, seconds) {
    return interpolate(seconds, this.clocks[side].seconds, this.clocks[side].times);
  }

  /** The note of this scene that stands for a note of an earlier one. */
  successor(old) {
    const gap = (note) => Math.abs(note.start - old.start);
    const same = this.notes.filter((note) => note.side === old.side && note.id === old.id);
    same.sort((a, b) => (b.part === old.part) - (a.part === old.part));
    const nearest = same.sort((a, b) => gap(a) - gap(b))[0];
    return nearest ? stopOf(nearest) : null;
  }
}

/** Rows are copies of one blank, since an object that grows many fields is slow to read. */
function rowsOf(columns, laterFields = []) {
  const fields = Object.keys(columns);
  const blank = Object.fromEntries([...fields, ...laterFields].map((field) => [field, null]));
  return columns[fields[0]].map((_, index) => {
    const row = { ...blank };
    for (const field of fields) row[field] = columns[field][index];
    return row;
  });
}

function curvesOf(points) {
  const curves = [];
  for (const { curve, time, ratio } of points) {
    curves[curve] ??= { times: [], ratios: [] };
    curves[curve].times.push(time);
    curves[curve].ratios.push(ratio);
  }
  return curves;
}

export function stopOf(note) {
  return note.side === "reference" && note.partner ? note.partner : note;
}

/** A note in words: a heading, then details. */
export function describe(note) {
  const stop = stopOf(note);
  const heading = stop.mistake ? stop.mistake.what : `${stop.name}, ${STATUS_WORDS[stop.status]}`;
  return [heading, stop.partName, placeOf(stop), recordOf(stop), detailsOf(stop)].filter(Boolean);
}

export function placeOf(stop) {
  return stop.where || stop.partner.written.where;
}

/** How a mistake's place fared over a rehearsal, and since an earlier take. */
export function recordOf({ failures, visits, since }) {
  const words = [visits > 1 && `failed ${failures} of ${visits}`, SINCE_WORDS[since]];
  return words.filter(Boolean).join(", ");
}

/** How a note was played. A measure that is not worth telling is 0. */
function detailsOf({ late, held, louder }) {
  const words = [
    late && `${Math.abs(late)} ms ${late > 0 ? "late" : "early"}`,
    held && `held ${held}% as long`,
    louder && (louder > 0 ? `louder (velocity +${louder})` : `softer (velocity ${louder})`),
  ];
  return words.filter(Boolean).join(", ");
}

const STATUS_WORDS = { match: "right", unpaired: "not judged", unplayed: "not played" };
