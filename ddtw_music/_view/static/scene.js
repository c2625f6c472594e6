// What Python sends (`feed.py`), made ready for drawing. Times are places on the common axis.

import { firstPassing, interpolate } from "./numbers.js";

export const MISTAKES = ["wrong", "missing", "extra"];

const SIDES = ["reference", "take"];
const LOOKS = ["match", ...MISTAKES, "unpaired", "unplayed"];

// In the search for an extra note's nearest neighbour: how many notes are looked at each way, and
// how far in pitch is as far as a second in time.
const NEIGHBOURS = 12;
const SEMITONES_PER_SECOND = 12;

export class Scene {
  /** A patch needs the `earlier` scene, whose unchanged notes this one takes over. */
  constructor({ tables, reference, ...heading }, earlier) {
    Object.assign(this, heading);
    this.reference = reference
      ? { ...reference, notes: rowsOf(reference.notes) }
      : earlier.reference;
    this.tables = {};
    for (const [name, { at, drop, columns }] of Object.entries(tables)) {
      const old = heading.base === null ? [] : earlier.tables[name];
      const rows = rowsOf(columns, name === "notes" ? ["partner", "reach", "mistake"] : []);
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
    note.written = this.reference.notes[note.written] ?? null;
    if (!note.written) return;
    note.name = note.written.name;
    note.where ||= `${note.written.where} of the reference`;
  }

  link() {
    this.mistakes = [];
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
    const near = notes.slice(Math.max(next - NEIGHBOURS, 0), next + NEIGHBOURS);
    const gap = ({ onset, end, pitch }) =>
      SEMITONES_PER_SECOND * Math.max(onset - note.due, note.due - end, 0) +
      Math.abs(onset - note.due) +
      Math.abs(pitch - note.pitch);
    return near.reduce((best, each) => (gap(each) < gap(best) ? each : best));
  }

  /** A pitch as the report spells it on one side. */
  pitchName(pitch, side = "reference") {
    return `${this.keyNames[side].at(pitch % 12)}${Math.floor(pitch / 12) - 1}`;
  }

  /** The notes that sound at some time from `start` to `end`. */
  between(start, end) {
    const first = firstPassing(this.notes, (note) => note.reach >= start);
    const last = firstPassing(this.notes, (note) => note.start > end);
    return this.notes.slice(first, last).filter((note) => note.end >= start);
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
  return [heading, placeOf(stop), detailsOf(stop)].filter(Boolean);
}

export function placeOf(stop) {
  return stop.where || stop.partner.written.where;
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
