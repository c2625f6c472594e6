// What to play: notes in seconds, and the way from those seconds back to the axis, for the cursor.

import { isWithin } from "./choice.js";
import { isInLoop } from "./loop.js";
import { firstPassing, interpolate } from "./numbers.js";

const SHORTEST_LOOP_SECONDS = 0.2;
const TIED_SECONDS = 0.1; // a note that reaches less far into the loop is only played legato
const LONGEST_SILENCE_SECONDS = 1; // where earlier attempts are left out

/** Each side alone keeps its own timing. Together, the reference follows the take's. */
export function programmeOf(scene, what, from, { loop, choice }) {
  const programme =
    what === "reference"
      ? referenceProgramme(scene, from, loop, choice)
      : takeProgramme(scene, what, from, loop, choice);
  const { notes } = programme;
  if (!notes.length) return null;
  notes.sort((one, other) => one.start - other.start);
  if (loop) {
    const [first, last] = programme.bounds;
    const start = Math.min(first, notes[0].start);
    const to = Math.max(last, start + SHORTEST_LOOP_SECONDS);
    return { ...programme, from: start, to, looped: true };
  }
  if (what !== "reference" && choice.shown === "latest") closeSilences(programme);
  const to = notes.reduce((latest, note) => Math.max(latest, note.end), 0);
  return { ...programme, from: notes[0].start, to, looped: false };
}

/** The reference as it is written, however the take went through it. */
function referenceProgramme(scene, from, loop, choice) {
  const { single } = choice;
  const every = scene.notes.filter((note) => note.written);
  const drawn = single ? every.filter((note) => note.attempt === choice.shown) : every;
  const first = drawn.find((note) => note.start >= from) ?? drawn[0];
  const last = single && scene.reference.notes[single.last];
  const bounds = loop?.seconds ?? [first?.written.due, last ? last.due + 0.001 : Infinity];
  // The cursor keeps to one time through for as long as that lasts.
  const stretch = loop ? loop.stretch : first?.stretch;
  const placeOfNote = new Map();
  for (const note of every) {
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
  const tied = scene.reference.notes.filter((note) => loop && isTiedInto(note, loop));
  const notes = [...tied.map((note) => ({ ...note, onset: bounds[0] })), ...written]
    .filter((note) => choice.inHand({ written: note }) && choice.inPart(note))
    .map((note) => ({ ...note, start: note.onset, pan: 0 }));
  return { notes, bounds, timeAt };
}

function takeProgramme(scene, what, from, loop, choice) {
  const skipped = (note) => scene.compared && note.status === "unplayed";
  const heard = (note) => (what === "both" ? !skipped(note) : note.side === "take");
  // A loop is one time through, and is played whole even if later attempts replaced some of it.
  const inAttempt = (note) =>
    choice.single ? note.attempt === choice.shown : loop || choice.inAttempt(note);
  let notes = scene.notes.filter(
    (note) => heard(note) && inAttempt(note) && choice.inHand(note) && choice.inPart(note),
  );
  if (loop) notes = [...heldInto(notes, loop), ...notes.filter((n) => isInLoop(scene, n, loop))];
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

function isTiedInto(written, { seconds: [start] }) {
  return written.due < start && written.end > start + TIED_SECONDS;
}

/** The drawn notes that are tied into the loop and still held there, struck anew at its start. */
function heldInto(notes, loop) {
  const [start] = loop.times;
  const isHeld = (note) => {
    const written = note.written ?? note.partner?.written;
    return written && note.stretch === loop.stretch && note.end > start && isTiedInto(written, loop);
  };
  return notes.filter(isHeld).map((note) => ({ ...note, start }));
}

/** Move notes up, so that the latest attempts follow one another. */
function closeSilences(programme) {
  const { notes, timeAt } = programme;
  const [moved, original] = [[notes[0].start], [notes[0].start]];
  let [saved, quiet] = [0, notes[0].start];
  for (const note of notes) {
    const silence = note.start - quiet;
    if (silence > LONGEST_SILENCE_SECONDS) {
      original.push(quiet + LONGEST_SILENCE_SECONDS, note.start);
      const cut = quiet + LONGEST_SILENCE_SECONDS - saved;
      moved.push(cut, cut);
      saved += silence - LONGEST_SILENCE_SECONDS;
    }
    quiet = Math.max(quiet, note.end);
    note.start -= saved;
    note.end -= saved;
  }
  programme.timeAt = (seconds) => timeAt(interpolate(seconds, moved, original));
}
