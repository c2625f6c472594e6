// The note that a gesture means to add: its `pitch`, `start` and `end` as drawn, and its `part`.

import { noteAt } from "./notes.js";

const SNAPPING_PIXELS = 6; // a note that is put this near to a chord's start joins the chord
const USUAL_SECONDS = 0.5;

/** On a note of the reference, the wish is to play that very note. Null on one of the take. */
export function noteDrawnAt(roll, point) {
  const { view, scene, choice } = roll;
  if (!view.inRoll(point)) return null;
  const found = noteAt(view, scene, point);
  const note = found && choice.inPart(found) ? found : null;
  if (note) return note.side === "take" ? null : noteLike(roll, note);
  const [pitch, time] = [view.pitchAt(point.y), view.timeAt(point.x)];
  const near = neighbourOf(roll, pitch, time);
  const joins = near && Math.abs(near.start - time) * view.scale <= SNAPPING_PIXELS;
  return noteBeside(roll, near, pitch, joins ? near.start : time);
}

/** Whether the take has a note of the reference already, which can be so before it is judged. */
export function isEntered(scene, { pitch, start }) {
  const isTwin = (note) => note.pitch === pitch && Math.abs(note.start - start) < 0.01;
  return scene.between(start, start + 0.01).some((note) => note.side === "take" && isTwin(note));
}

export function noteLike({ scene, choice }, { pitch, start, end, part }) {
  return { pitch, start, end, part: choice.part ? scene.parts.indexOf(choice.part) : part };
}

/** The same note again after one of the take. With none, a note at the cursor. */
export function noteAfter(roll, note) {
  if (note) return noteBeside(roll, note, note.pitch, note.end);
  const { view, cursor } = roll;
  const [middle, time] = [(view.low + view.high) >> 1, Math.max(cursor ?? view.start, 0)];
  const near = neighbourOf(roll, middle, time);
  return noteBeside(roll, near, near?.pitch ?? middle, time);
}

/** It is as long as its neighbour, and of the same part. */
function noteBeside(roll, neighbour, pitch, start) {
  const end = start + (neighbour ? neighbour.end - neighbour.start : USUAL_SECONDS);
  return noteLike(roll, { pitch, start, end, part: neighbour?.part });
}

/** The nearest on the screen, of the part that is shown. */
function neighbourOf({ view, scene, choice }, pitch, time) {
  const gap = (note) =>
    Math.hypot((note.start - time) * view.scale, ((note.pitch - pitch) * view.row) / 4);
  const notes = scene.notes.filter((note) => choice.inPart(note));
  return notes.reduce((best, each) => (gap(each) < gap(best) ? each : best), notes[0]);
}
