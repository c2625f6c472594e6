// What Python sends (`payload.py`), made ready for drawing. Times are places on the common axis.

import { firstPassing, interpolate } from "./numbers.js";

export const MISTAKES = ["wrong", "missing", "extra"];

export class Scene {
  constructor(data) {
    Object.assign(this, data);
    const fields = Object.keys(data.notes);
    this.notes = data.notes.start.map((_, index) => {
      const note = { index };
      for (const field of fields) note[field] = data.notes[field][index];
      return note;
    });
    let reach = -Infinity;
    for (const note of this.notes) {
      note.partner = this.notes[note.partner] ?? null;
      // Notes are in order of start. `reach` is in order too, so both ends can be searched for.
      note.reach = reach = Math.max(reach, note.end);
    }
    this.mistakes = data.mistakes.map((mistake, index) => {
      const note = this.notes[mistake.note];
      note.mistake = { ...mistake, note, index };
      if (note.partner) note.partner.mistake = note.mistake;
      return note.mistake;
    });
    // What the arrow keys step through: a pair counts once, and as its take note.
    this.stops = this.notes.filter((note) => note.side === "take" || !note.partner);
  }

  /** The notes that sound at some time from `start` to `end`. */
  between(start, end) {
    const first = firstPassing(this.notes, (note) => note.reach >= start);
    const last = firstPassing(this.notes, (note) => note.start > end);
    return this.notes.slice(first, last).filter((note) => note.end >= start);
  }

  /** The seconds that one side's clock shows at a time on the axis. */
  seconds(side, time) {
    return interpolate(time, this.clocks[side].times, this.clocks[side].seconds);
  }

  /** The time on the axis at which one side's clock shows `seconds`. */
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

export function stopOf(note) {
  return note.side === "reference" && note.partner ? note.partner : note;
}

/** A note in words: a heading, then details. */
export function describe(note) {
  const stop = stopOf(note);
  const heading = stop.mistake ? stop.mistake.what : `${stop.name}, ${STATUS_WORDS[stop.status]}`;
  return [heading, stop.where, stop.details].filter(Boolean);
}

const STATUS_WORDS = { match: "right", unpaired: "not judged", unplayed: "not played" };
