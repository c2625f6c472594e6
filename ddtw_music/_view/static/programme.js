// What to play: notes in seconds, and the way from those seconds back to the axis, for the cursor.

import { firstPassing } from "./numbers.js";

const HAND_BITS = { left: 1, right: 2 };
const SHORTEST_LOOP_SECONDS = 0.2;

/** Each side alone keeps its own timing. Together, the reference follows the take's. */
export function programmeOf(scene, what, from, { loop, hand }) {
  const inHand = (written) => !hand || !written || written.hands & HAND_BITS[hand];
  const programme =
    what === "reference"
      ? referenceProgramme(scene, from, loop, inHand)
      : takeProgramme(scene, what, from, loop, inHand);
  const { notes } = programme;
  if (!notes.length) return null;
  notes.sort((one, other) => one.start - other.start);
  if (loop) {
    const [first, last] = programme.bounds;
    const start = Math.min(first, notes[0].start);
    const to = Math.max(last, start + SHORTEST_LOOP_SECONDS);
    return { ...programme, from: start, to, looped: true };
  }
  const to = notes.reduce((latest, note) => Math.max(latest, note.end), 0);
  return { ...programme, from: notes[0].start, to, looped: false };
}

/** The reference as it is written, however the take went through it. */
function referenceProgramme(scene, from, loop, inHand) {
  const drawn = scene.notes.filter((note) => note.written);
  const first = drawn.find((note) => note.start >= from) ?? drawn[0];
  const bounds = loop?.seconds ?? [first?.written.due, Infinity];
  // The cursor keeps to one time through for as long as that lasts.
  const stretch = loop ? loop.stretch : first?.stretch;
  const placeOfNote = new Map();
  for (const note of drawn) {
    if (placeOfNote.get(note.written)?.stretch !== stretch) placeOfNote.set(note.written, note);
  }
  const written = scene.reference.notes.filter((note) => isWithin(note, bounds));
  const timeAt = (seconds) => {
    const next = firstPassing(written, ({ onset }) => onset > seconds);
    const note = written[Math.max(next - 1, 0)];
    const [here, there] = [note, written[next]].map((each) => placeOfNote.get(each));
    if (!next || there?.stretch !== here.stretch) return here.start;
    const share = (seconds - note.onset) / (there.written.onset - note.onset);
    return here.start + share * (there.start - here.start);
  };
  const notes = written.filter(inHand).map((note) => ({ ...note, start: note.onset, pan: 0 }));
  return { notes, bounds, timeAt };
}

function takeProgramme(scene, what, from, loop, inHand) {
  const skipped = (note) => scene.compared && note.status === "unplayed";
  const heard = (note) => (what === "both" ? !skipped(note) : note.side === "take");
  let notes = scene.notes.filter((note) => heard(note) && inHand(scene.writtenFor(note)));
  if (loop) notes = notes.filter((note) => isInLoop(note, loop));
  else if (notes.at(-1)?.start >= from) notes = notes.filter((note) => note.start >= from);
  const seconds = (time) => scene.seconds("take", time);
  const sounded = (note) => ({
    start: seconds(note.start),
    end: seconds(note.end),
    // Alone, a transposed take sounds as it was played, not as it is drawn.
    pitch: what === "take" ? note.pitch - scene.shift : note.pitch,
    pan: what === "both" ? (note.side === "take" ? 0.6 : -0.6) : 0,
    velocity: note.velocity,
  });
  const timeAt = (each) => scene.time("take", each);
  return { notes: notes.map(sounded), bounds: loop?.times.map(seconds), timeAt };
}

/** A note that comes a little before its bar line still belongs to its bar. */
function isInLoop(note, { seconds, stretch, times }) {
  const expected = note.written ? note : note.partner;
  if (!expected) return note.start >= times[0] && note.start < times[1];
  return expected.stretch === stretch && isWithin(expected.written, seconds);
}

/** Whether a note of the reference starts in a span of its seconds. */
export function isWithin({ due }, [start, end]) {
  return due >= start && due < end;
}
