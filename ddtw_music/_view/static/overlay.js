// The notes and changes of two versions (`diff_page.py`), in the shape that the roll's parts draw.

const PITCH_NAMES = ["C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"];
const MOST_SIGNED = 12; // notes of one change; more are plain to see without a sign on each
const GRACE_TIME = 0.04; // a note with no length is drawn this long

// The old version is drawn as the roll draws a reference, and the new one as it draws a take.
export const LOOKS = {
  same: { status: "unpaired", label: "the same" },
  passage: { status: "match", label: "changed with its passage" },
  changed: { status: "wrong", label: "changed" },
  removed: { status: "missing", label: "removed" },
  added: { status: "extra", label: "added" },
};

export class Overlay {
  shown = { version: "", part: "" }; // empty for all

  constructor({ notes: columns, changes, parts, bars }) {
    Object.assign(this, { changes, parts, bars });
    this.notes = columns.pitch.map((_, index) =>
      Object.fromEntries(Object.entries(columns).map(([key, column]) => [key, column[index]])),
    );
    for (const change of changes) change.notes = [];
    for (const note of this.notes) {
      note.side = note.isNew ? "take" : "reference";
      note.end = Math.max(note.end, note.start + GRACE_TIME);
      note.changes = note.changes.map((index) => changes[index]);
      for (const change of note.changes) change.notes.push(note);
      note.status = LOOKS[note.fate].status;
    }
    for (const note of this.notes.filter(({ fate }) => fate !== "same" && fate !== "passage")) {
      // The sign of a changed note stands on the new one.
      const isFew = note.changes[0].notes.length <= MOST_SIGNED;
      note.mistake = { note: isFew && (note.isNew || note.fate === "removed") ? note : null };
      if (note.was !== null) note.partner = this.notes[note.was];
    }
    const extreme = (pick, key, start) => this.notes.reduce((x, note) => pick(x, note[key]), start);
    const last = changes.reduce((end, change) => Math.max(end, change.end), 1);
    this.span = [0, extreme(Math.max, "end", last)];
    this.pitches = [extreme(Math.min, "pitch", 60), extreme(Math.max, "pitch", 60)];
    this.step = 0.25;
    this.passages = changes
      .filter(({ kind }) => kind.startsWith("bars_"))
      .map(({ kind, start, end, words }) => {
        const look = kind === "bars_inserted" ? "again" : "skipped";
        return { start, end, kind: look, label: words.replace(/ \(.*/, "") };
      });
  }

  between(start, end) {
    const { version, part } = this.shown;
    const isShown = (note) =>
      version ? note.isNew === (version === "new") : note.isNew || note.fate !== "same";
    return this.notes.filter(
      (note) =>
        note.end >= start && note.start <= end && (!part || note.part === part) && isShown(note),
    );
  }

  /** The changes of the chosen part, and of the whole piece. */
  get listed() {
    const { part } = this.shown;
    return this.changes.filter(({ parts }) => !part || !parts.length || parts.includes(part));
  }

  pitchName(pitch) {
    return `${PITCH_NAMES.at(pitch % 12)}${Math.floor(pitch / 12) - 1}`;
  }

  // Where there are no bars, the axis is the new version's clock.
  seconds = (side, time) => time;
  time = (side, seconds) => seconds;
}

export function describeOverlaid(note) {
  const version = note.fate === "same" ? "" : note.isNew ? ", new" : ", old";
  const heading = `${note.name}, velocity ${note.velocity} (${note.part}${version})`;
  return [heading, ...note.changes.map(({ words }) => words)];
}
