// The notes: the reference as broad pale bands, the take as bars on them, and a sign on mistakes.

import { clamp } from "./numbers.js";
import { KEYBOARD_WIDTH, RULER_HEIGHT } from "./viewport.js";

const LEAST_WIDTH = 2;
const NAME_GAP = 3;
const MOST_NAMES = 30; // with more mistakes in sight, their names are clutter
const REACH_PIXELS = 5; // how far beside a note a pointer still finds it
const SIGN_RADIUS = { least: 3, most: 5.5 };

export function noteBox(view, note) {
  const thin = note.side === "take" && note.status !== "wrong" && note.status !== "extra";
  const height = view.row * (note.side === "reference" ? 1 : thin ? 0.62 : 0.8);
  const width = Math.max((note.end - note.start) * view.scale - 1, LEAST_WIDTH);
  return { x: view.x(note.start), y: view.y(note.pitch) - height / 2, width, height };
}

export function drawNotes(context, view, colours, notes) {
  const mistakes = [];
  const layers = { aside: [], reference: [], unplayed: [], unpaired: [], match: [] }; // bottom up
  for (const note of notes) (note.mistake ? mistakes : layers[layerOf(note)]).push(note);
  for (const [name, members] of Object.entries(layers)) {
    context.fillStyle = colours[name];
    for (const note of members) fillBox(context, noteBox(view, note));
  }
  for (const note of mistakes) {
    if (note.side === "take") fillNote(context, view, note, colours[note.status]);
    else outlineNote(context, view, note, colours[note.status]);
  }
  // Signs shrink as they crowd, so that a whole sonata shows where its mistakes gather.
  const signed = mistakes.filter((note) => note.mistake.note === note);
  const radius = clamp(view.width / signed.length / 2, SIGN_RADIUS.least, SIGN_RADIUS.most);
  for (const note of signed) {
    if (note.partner) drawLink(context, view, note, colours.wrong);
    const { x, y } = signPlace(view, note);
    drawSign(context, note.status, x, y, radius, colours);
  }
  if (signed.length <= MOST_NAMES) drawNames(context, view, colours, signed, notes);
}

/** The notes outside the reader's choice, with no sign of their verdicts. */
export function fadeNotes(context, view, colours, notes) {
  context.globalAlpha = 0.45;
  for (const note of notes) {
    fillNote(context, view, note, note.side === "take" ? colours.unplayed : colours.aside);
  }
  context.globalAlpha = 1;
}

function layerOf({ side, status }) {
  if (side === "take" || status === "unplayed") return status;
  return status === "unpaired" ? "aside" : "reference";
}

export function fillNote(context, view, note, colour) {
  context.fillStyle = colour;
  fillBox(context, noteBox(view, note));
}

/** Small boxes come by the thousand, and are quickest with square corners on whole pixels. */
function fillBox(context, { x, y, width, height }) {
  if (width < 6) {
    context.fillRect(Math.round(x), Math.round(y), Math.round(width), Math.round(height));
    return;
  }
  context.beginPath();
  context.roundRect(x, y, width, height, 3);
  context.fill();
}

/** A note that should have sounded: hollow, with a dashed edge. */
function outlineNote(context, view, note, colour) {
  const { x, y, width, height } = noteBox(view, note);
  if (width <= LEAST_WIDTH) return fillNote(context, view, note, colour);
  context.globalAlpha = 0.12;
  fillNote(context, view, note, colour);
  context.globalAlpha = 1;
  context.strokeStyle = colour;
  context.lineWidth = height > 8 ? 1.5 : 1;
  context.setLineDash(width > 12 ? [4, 2.5] : []);
  context.strokeRect(x + 0.5, y + 0.5, width - 1, height - 1);
  context.setLineDash([]);
}

/** A line from a wrong note to the note that it should have been. */
function drawLink(context, view, note, colour) {
  context.strokeStyle = colour;
  context.lineWidth = 1;
  context.beginPath();
  context.moveTo(view.x(note.start) + 0.5, view.y(note.pitch));
  context.lineTo(view.x(note.partner.start) + 0.5, view.y(note.partner.pitch));
  context.stroke();
}

/** A sign stands above its note, or below where the right note is in the way. */
function signPlace(view, note) {
  const side = note.partner?.pitch > note.pitch ? 1 : -1;
  const y = view.y(note.pitch) + side * (view.row / 2 + SIGN_RADIUS.most + 2);
  const x = view.x(note.start) + Math.min(noteBox(view, note).width / 2, SIGN_RADIUS.most);
  return { x, y: clamp(y, RULER_HEIGHT + SIGN_RADIUS.most, view.bottom - SIGN_RADIUS.most) };
}

/** A cross for wrong, a ring for missing, a triangle for extra. */
function drawSign(context, status, x, y, radius, colours) {
  const arm = 0.8 * radius;
  context.beginPath();
  if (status === "missing") context.arc(x, y, arm, 0, 2 * Math.PI);
  else if (status === "wrong") {
    for (const slope of [1, -1]) {
      context.moveTo(x - arm, y - slope * arm);
      context.lineTo(x + arm, y + slope * arm);
    }
  } else {
    context.moveTo(x, y - radius);
    context.lineTo(x + radius, y + arm);
    context.lineTo(x - radius, y + arm);
    context.closePath();
  }
  context.strokeStyle = colours.paper;
  context.lineWidth = 0.85 * radius;
  if (radius > SIGN_RADIUS.least) context.stroke(); // in a crowd, halos would rub out neighbours
  context.strokeStyle = context.fillStyle = colours[status];
  context.lineWidth = 0.42 * radius;
  if (status === "extra") context.fill();
  else context.stroke();
}

/** Each mistake's name beside its sign, on a side where it covers nothing else. */
function drawNames(context, view, colours, signed, notes) {
  const around = ({ x, y }, half) => ({
    x: x - half,
    y: y - half,
    width: 2 * half,
    height: 2 * half,
  });
  const signs = signed.map((note) => around(signPlace(view, note), SIGN_RADIUS.most));
  const taken = [...signs, ...notes.map((note) => noteBox(view, note))];
  const isFree = (box) => box.x > KEYBOARD_WIDTH && !taken.some((other) => overlap(box, other));
  context.save();
  context.font = "600 11px system-ui, sans-serif";
  context.fillStyle = colours.ink;
  for (const [index, { name }] of signed.entries()) {
    const [sign, { width }] = [signs[index], context.measureText(name)];
    const lefts = [sign.x + sign.width + NAME_GAP, sign.x - NAME_GAP - width];
    const box = lefts.map((x) => ({ ...sign, x, width })).find(isFree);
    if (!box) continue;
    taken.push(box);
    context.fillText(name, box.x, box.y + box.height / 2 + 0.5);
  }
  context.restore();
}

function overlap(a, b) {
  return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
}

/** A tinted column, which leads the eye to one note among thousands. */
export function spotlightNote(context, view, note, colour) {
  const { x, width } = noteBox(view, note);
  context.fillStyle = colour;
  context.globalAlpha = 0.13;
  context.fillRect(x - 3, 0, width + 6, view.bottom);
  context.globalAlpha = 1;
}

export function ringNote(context, view, note, colour) {
  const { x, width } = noteBox(view, note);
  context.strokeStyle = colour;
  context.lineWidth = 2;
  context.beginPath();
  context.roundRect(x - 2, view.y(note.pitch) - view.row / 2 - 1, width + 4, view.row + 2, 4);
  context.stroke();
}

/** The note nearest to a point, if it or its sign is within reach. The take's comes first. */
export function noteAt(view, scene, point) {
  if (!view.inRoll(point)) return null;
  const reach = 3 * REACH_PIXELS;
  let [best, least] = [null, REACH_PIXELS];
  for (const note of scene.between(view.timeAt(point.x - reach), view.timeAt(point.x + reach))) {
    const { x, width } = noteBox(view, note);
    const across = Math.max(x - point.x, point.x - x - width, 0);
    const down = Math.max(Math.abs(point.y - view.y(note.pitch)) - view.row / 2, 0);
    let gap = Math.hypot(across, down) + (note.side === "take" ? 0 : 0.5);
    if (note.mistake?.note === note) {
      const sign = signPlace(view, note);
      gap = Math.min(gap, Math.max(Math.hypot(sign.x - point.x, sign.y - point.y) - 3, 1));
    }
    if (gap <= least) [best, least] = [note, gap];
  }
  return best;
}
