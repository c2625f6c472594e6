// The one choice of attempt, bars, hand and part. The score, the roll, the list and the sound all
// ask here what to show and to play, and the controls only display it.

const HAND_BITS = { left: 1, right: 2 };

export class Choice {
  attempt = null; // "all", "latest" or an attempt's index; null until the reader chooses
  bars = null; // `spans` of the reference's seconds, and with true bars the `first` and `last`
  hand = "";
  part = "";
  listeners = [];

  /** Take in a scene, and let go of what it no longer has. */
  hold(scene) {
    const { attempts, reference, parts } = (this.scene = scene);
    if (attempts.length < 2 || this.attempt >= attempts.length) this.attempt = null;
    if (!(this.hand in reference.hands)) this.hand = "";
    if (!parts.includes(this.part)) this.part = "";
    if (this.bars?.first !== undefined) this.bars = scene.barsFrom(this.bars.first, this.bars.last);
  }

  onChange(listener) {
    this.listeners.push(listener);
  }

  change(changes) {
    Object.assign(this, changes);
    for (const listener of this.listeners) listener();
  }

  /** The attempt that is shown. A rehearsal opens on the latest at each place. */
  get shown() {
    return this.attempt ?? (this.scene.isRehearsal ? "latest" : "all");
  }

  /** The attempt, if it is a single one. */
  get single() {
    return this.scene.attempts[this.shown] ?? null;
  }

  get isNarrowed() {
    return Boolean(this.single || this.bars || this.hand || this.part);
  }

  includes(note) {
    return this.inAttempt(note) && this.inBars(note) && this.inHand(note) && this.inPart(note);
  }

  /** For a note or a finding. What is of no attempt belongs to all. */
  inAttempt({ attempt, current }) {
    if (attempt < 0 || this.shown === "all") return true;
    return this.shown === "latest" ? Boolean(current) : attempt === this.shown;
  }

  inBars(note) {
    if (!this.bars) return true;
    const due = this.scene.dueOf(note);
    return this.bars.spans.some((span) => isWithin({ due }, span));
  }

  inHand(note) {
    if (!this.hand) return true;
    const written = this.scene.writtenFor(note);
    return !written || Boolean(written.hands & HAND_BITS[this.hand]);
  }

  /** For a drawn note, or one of the reference as it is written, which a unison gives several. */
  inPart({ partName, parts }) {
    if (!this.part) return true;
    return parts ? parts.has(this.scene.parts.indexOf(this.part)) : partName === this.part;
  }

  /** For a note of the reference as it is written, which belongs to no attempt. */
  includesWritten(written) {
    return this.inBars({ written }) && this.inHand({ written }) && this.inPart(written);
  }

  /** Each attempt has its own passages to practise, and so has the take as a whole. */
  includesFinding(finding) {
    const { kind, attempt, first, last } = finding;
    if (kind === "practise" && attempt !== (this.single ? this.shown : -1)) return false;
    if (!this.inAttempt(finding)) return false;
    if (last < first || !(this.bars || this.hand || this.part)) return true;
    return this.scene.reference.notes.slice(first, last + 1).some((n) => this.includesWritten(n));
  }

  /** Give way to a note that the reader has selected. */
  admit(note) {
    if (this.includes(note)) return;
    this.change({
      attempt: this.inAttempt(note) ? this.attempt : note.attempt,
      bars: this.inBars(note) ? this.bars : null,
      hand: this.inHand(note) ? this.hand : "",
      part: this.inPart(note) ? this.part : "",
    });
  }

  widen() {
    this.change({ attempt: this.single ? null : this.attempt, bars: null, hand: "", part: "" });
  }

  /** Such as " in attempt 2, bars 5–6, left hand". */
  get words() {
    const { first, last } = this.bars ?? {};
    const bars = first === last ? `bar ${first}` : `bars ${first}–${last}`;
    const plays = ({ side, partName }) => side === "take" && partName === this.part;
    const isSilent = this.part && !this.scene.notes.some(plays);
    const words = [
      isSilent ? `${this.part}, which is not played` : this.part,
      this.single ? `attempt ${this.shown + 1}` : this.shown === "latest" && "the latest attempts",
      this.bars && (first === undefined ? "the loop" : bars),
      this.hand && `the ${this.hand} hand`,
    ].filter(Boolean);
    return words.length ? ` in ${words.join(", ")}` : "";
  }
}

/** Whether a note of the reference starts in a span of its seconds. */
export function isWithin({ due }, [start, end]) {
  return due >= start && due < end;
}
