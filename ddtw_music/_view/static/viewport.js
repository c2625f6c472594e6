// Which part of a scene is in sight, and where its times and pitches fall on the canvas.

import { clamp } from "./numbers.js";

export const KEYBOARD_WIDTH = 48;
export const RULER_HEIGHT = 24;
export const TEMPO_HEIGHT = 80;

const MARGIN_PIXELS = 18; // before the first note and after the last
const MOST_PIXELS_PER_SECOND = 2000;
const READABLE_STEP_PIXELS = 12; // from one note to the next, in the view that opens
const SPARE_ROWS = 2;
const FEWEST_ROWS = 18;
const ROW_PIXELS = 16;
// A wide range of pitches gets what the window leaves beside the other parts, within these limits.
const ROLL_PIXELS = { least: 400, most: 704, others: 380 };

export class Viewport {
  width = 0;
  start = 0; // the time at the keyboard's edge
  scale = 0; // pixels per second; 0 until the canvas has a size
  low = Infinity;
  high = -Infinity;

  /** Take in a scene. Rows are only ever added, so that an edit doesn't shake the picture. */
  hold(scene) {
    this.span = scene.span;
    this.readableScale = READABLE_STEP_PIXELS / (scene.step ?? Infinity);

    let [low, high] = scene.pitches;
    const spare = Math.max(SPARE_ROWS, Math.ceil((FEWEST_ROWS - (high - low + 1)) / 2));
    if (low > this.low && high < this.high) [low, high] = [this.low, this.high];
    else [low, high] = [Math.min(this.low, low - spare), Math.max(this.high, high + spare)];
    Object.assign(this, { low, high });
    const rows = high - low + 1;
    const room = clamp(innerHeight - ROLL_PIXELS.others, ROLL_PIXELS.least, ROLL_PIXELS.most);
    this.row = Math.min(ROW_PIXELS, room / rows);
    this.bottom = RULER_HEIGHT + rows * this.row;
    this.height = Math.round(this.bottom + TEMPO_HEIGHT);
  }

  /** Show everything if it can be read so, and else the start of the take. */
  open(scene, closeness) {
    // A piece may open far more slowly than it goes on, and a narrow roll must still show music.
    const wanted = Math.min(closeness * this.readableScale, this.rollWidth / (scene.opening || 1));
    this.scale = wanted < 1.5 * this.fittingScale ? this.fittingScale : wanted;
    const first = scene.notes.find((note) => note.side === "take");
    this.scrollTo((first?.start ?? this.span[0]) - this.seconds / 10);
  }

  resize(width) {
    const fitted = this.scale && this.scale <= this.fittingScale;
    this.width = width;
    if (fitted || (this.scale && this.scale < this.fittingScale)) this.fit();
  }

  get rollWidth() {
    return Math.max(this.width - KEYBOARD_WIDTH, 3 * MARGIN_PIXELS);
  }

  get fittingScale() {
    return (this.rollWidth - 2 * MARGIN_PIXELS) / (this.span[1] - this.span[0]);
  }

  get seconds() {
    return this.rollWidth / this.scale;
  }

  get end() {
    return this.start + this.seconds;
  }

  x(time) {
    return KEYBOARD_WIDTH + (time - this.start) * this.scale;
  }

  /** The middle of a pitch's row. */
  y(pitch) {
    return RULER_HEIGHT + (this.high - pitch + 0.5) * this.row;
  }

  timeAt(x) {
    return this.start + (x - KEYBOARD_WIDTH) / this.scale;
  }

  pitchAt(y) {
    return this.high - Math.floor((y - RULER_HEIGHT) / this.row);
  }

  inRoll({ x, y }) {
    return x >= KEYBOARD_WIDTH && y >= RULER_HEIGHT && y < this.bottom;
  }

  scrollTo(start) {
    const margin = MARGIN_PIXELS / this.scale;
    this.start = clamp(start, this.span[0] - margin, this.span[1] + margin - this.seconds);
  }

  centre(time) {
    this.scrollTo(time - this.seconds / 2);
  }

  /** Zoom so that `time` stays where it is. */
  zoom(factor, time = this.start + this.seconds / 2) {
    const offset = (time - this.start) * this.scale;
    this.scale = clamp(this.scale * factor, this.fittingScale, MOST_PIXELS_PER_SECOND);
    this.scrollTo(time - offset / this.scale);
  }

  fit() {
    this.zoom(0);
  }

  /** Show a passage, with a little of what is around it. */
  frame(start, end) {
    this.zoom(this.seconds / (1.25 * Math.max(end - start, 2)));
    this.centre((start + end) / 2);
  }

  shows(time) {
    const margin = MARGIN_PIXELS / 2 / this.scale;
    return time >= this.start + margin && time <= this.end - margin;
  }
}
