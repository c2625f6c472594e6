// Playing either side, or both, through Web Audio.

const AHEAD_SECONDS = 1.5; // notes are scheduled this far ahead: a hidden tab's timers are slow
const LEAD_SECONDS = 0.08;
const RELEASE_SECONDS = 0.06;
const OVERTONES = [0, 1, 0.42, 0.2, 0.12, 0.05, 0.03];

export class Player {
  playing = null; // "take", "reference" or "both"

  constructor(onChange) {
    this.onChange = onChange;
  }

  /** Play a programme (`programme.js`) at a share of its speed. */
  play(what, { notes, from, to, looped, timeAt }, speed) {
    this.stop();
    this.connect();
    const origin = this.audio.currentTime + LEAD_SECONDS;
    const period = (to - from) / speed;
    const now = () => this.audio.currentTime - origin;
    let [next, round] = [0, 0];
    const due = (seconds) => round * period + (seconds - from) / speed;
    const schedule = () => {
      while (next < notes.length && due(notes[next].start) < now() + AHEAD_SECONDS) {
        const note = notes[next++];
        this.sound({ ...note, start: due(note.start), end: due(Math.min(note.end, to)) }, origin);
        if (looped && next === notes.length) [next, round] = [0, round + 1];
      }
      if (!looped && now() > period + 4 * RELEASE_SECONDS) this.stop();
    };
    this.time = () => timeAt(from + speed * Math.max(looped ? now() % period : now(), 0));
    this.playing = what;
    this.timer = setInterval(schedule, 100);
    schedule();
    this.onChange();
  }

  stop() {
    clearInterval(this.timer);
    if (this.output) {
      // A fade, because a cut would click.
      const output = this.output;
      output.gain.setTargetAtTime(0, this.audio.currentTime, 0.015);
      setTimeout(() => output.disconnect(), 150);
    }
    this.output = this.playing = null;
    this.onChange();
  }

  /** Sound one pitch briefly, as a key does. */
  tap(pitch) {
    this.connect();
    this.sound({ start: 0, end: 0.25, pitch, pan: 0, velocity: 64 }, this.audio.currentTime);
  }

  close() {
    this.stop();
    this.audio?.close();
  }

  /** Browsers allow sound only after a click or a key, so nothing is set up before one. */
  connect() {
    if (!this.audio) {
      // Or else an iPhone whose ringer is off plays nothing.
      if (navigator.audioSession) navigator.audioSession.type = "playback";
      this.audio = new AudioContext();
      this.wave = this.audio.createPeriodicWave(
        OVERTONES.map(() => 0),
        OVERTONES,
      );
      this.limiter = new DynamicsCompressorNode(this.audio, { threshold: -14 });
      this.limiter.connect(this.audio.destination);
    }
    this.audio.resume();
    this.output ??= new GainNode(this.audio);
    this.output.connect(this.limiter);
  }

  /** A struck string, roughly: a quick attack, then a decay that is faster for high notes. */
  sound({ start, end, pitch, pan, velocity }, origin) {
    const frequency = 440 * 2 ** ((pitch - 69) / 12);
    const [on, off] = [origin + start, origin + Math.max(end, start + 0.04)];
    const peak = 0.03 + 0.3 * (velocity / 127) ** 2;
    const tone = new OscillatorNode(this.audio, { periodicWave: this.wave });
    tone.frequency.value = Math.min(frequency, this.audio.sampleRate / 2);
    const envelope = new GainNode(this.audio, { gain: 0 });
    envelope.gain.setValueAtTime(0, on);
    envelope.gain.linearRampToValueAtTime(peak, on + 0.006);
    envelope.gain.setTargetAtTime(peak / 12, on + 0.006, 0.7 * Math.sqrt(262 / frequency));
    envelope.gain.setTargetAtTime(0, off, RELEASE_SECONDS / 2);
    tone.connect(envelope).connect(new StereoPannerNode(this.audio, { pan })).connect(this.output);
    tone.start(on);
    tone.stop(off + 4 * RELEASE_SECONDS);
  }
}
