// The marks of a take while it is played, when there is no report of it yet.

export class LiveMarks {
  marks = [];

  constructor(scene) {
    this.scene = scene;
    this.drawn = new Map(); // the reference's notes, once each and without their old verdicts
    for (const note of scene.notes) {
      if (note.written) {
        const plain = { status: "unplayed", partner: null, mistake: null, habit: -1 };
        this.drawn.set(note.id, { ...note, ...plain });
      }
    }
  }

  /** Returns the note to show, if there is a place for it yet. */
  add(status, pitch, referenceId) {
    const own = this.drawn.get(referenceId);
    const near = own ?? this.latest;
    if (!near) return null;
    this.latest = near;
    // A note that is played again gets a new verdict.
    this.marks = this.marks.filter(
      (mark) => !own || (mark.partner ?? mark).written !== own.written,
    );
    const note = { ...near, status };
    if (status !== "missing") {
      const name = this.scene.pitchName(pitch, "take");
      const played = { side: "take", name, pitch: pitch + this.scene.shift, written: null };
      Object.assign(note, played, { partner: own ?? null, due: near.written.onset });
    }
    if (status !== "match") note.mistake = { note };
    this.marks.push(note);
    return note;
  }

  /** As `Scene.between`. */
  between(start, end) {
    const sounds = (note) => note.end >= start && note.start <= end;
    return [...this.drawn.values(), ...this.marks].filter(sounds);
  }
}
