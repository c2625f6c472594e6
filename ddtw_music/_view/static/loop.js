// Which time through the chosen bars is looped, where repeats or attempts lead through them often.

import { isWithin } from "./choice.js";
import { interpolate } from "./numbers.js";

/**
 * The loop has `seconds` of the reference, and their drawn `notes` and `times` in one `stretch`.
 * It is the time through that holds the selection, else the fullest in the attempt shown, and of
 * those the one with the most mistakes to hear.
 */
export function loopOf({ scene, choice, selected, picked }) {
  if (!choice.bars) return null;
  const loops = choice.bars.whole.flatMap((seconds) => timesThrough(scene, seconds));
  const holdsSelection = ({ seconds, stretch, times }) =>
    selected
      ? selected.stretch === stretch && isWithin({ due: scene.dueOf(selected) }, seconds)
      : picked?.end > times[0] && picked.start < times[1];
  const merits = (loop) => {
    const own = scene.notes.filter((note) => isInLoop(scene, note, loop) && choice.inAttempt(note));
    const judged = own.filter((note) => note.written && (note.partner || note.mistake));
    const mistakes = own.filter((note) => note.what && choice.includes(note));
    return [Number(holdsSelection(loop)), judged.length, mistakes.length, loop.stretch];
  };
  const ranked = loops.map((loop) => ({ loop, merits: merits(loop) }));
  const lead = (one, other) =>
    other.merits.map((merit, index) => merit - one.merits[index]).find(Boolean) ?? 0;
  return ranked.sort(lead)[0]?.loop ?? null;
}

function timesThrough(scene, seconds) {
  const byStretch = new Map();
  for (const note of scene.notes.filter(({ written }) => written)) {
    if (!byStretch.has(note.stretch)) byStretch.set(note.stretch, []);
    byStretch.get(note.stretch).push(note);
  }
  return [...byStretch].flatMap(([stretch, all]) => {
    const notes = all.filter((note) => isWithin(note.written, seconds));
    if (!notes.length) return [];
    // A bar may start with a rest or a tie, so its line lies somewhere between two notes.
    const [dues, starts] = [all.map(({ written }) => written.due), all.map(({ start }) => start)];
    const [start, end] = seconds.map((each) => interpolate(each, dues, starts));
    const silence = notes.reduce((latest, note) => Math.max(latest, note.end), 0);
    const times = [Math.min(start, notes[0].start), dues.at(-1) < seconds[1] ? silence : end];
    return { seconds, stretch, notes, times };
  });
}

/** A note that comes a little before its bar line still belongs to its bar. */
export function isInLoop(scene, note, { seconds, stretch, times }) {
  const due = scene.dueOf(note);
  if (due < 0) return note.start >= times[0] && note.start < times[1];
  return note.stretch === stretch && isWithin({ due }, seconds);
}
