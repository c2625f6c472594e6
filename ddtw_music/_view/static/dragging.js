// Dragging a note of the take: up and down for pitch, along for time, by its end for length.

import { pointIn } from "./dom.js";
import { CLICK_PIXELS } from "./navigation.js";
import { noteAt, noteBox } from "./notes.js";
import { clamp, distanceText, pitchName } from "./numbers.js";

const HANDLE_PIXELS = 6;
const STICKY_PIXELS = 8; // a hand that means to change the pitch strays this far sideways
const SHORTEST_SECONDS = 0.02;

/** `editing` previews and sends requests. These listeners come first, and hide drags from others. */
export function attachDragging(roll, editing) {
  const { canvas, view } = roll;
  canvas.style.touchAction = "none"; // or a finger that drags a note up would scroll the page
  let drag = null;
  const listen = (type, listener) =>
    canvas.addEventListener(type, (event) => listener(pointIn(canvas, event), event), true);
  const grip = (point) => {
    const note = noteAt(view, roll.scene, point);
    if (note?.side !== "take") return null;
    const { x, width } = noteBox(view, note);
    return { note, byEnd: width > 3 * HANDLE_PIXELS && point.x > x + width - HANDLE_PIXELS };
  };
  const cancel = () => {
    drag = roll.ghost = null;
    roll.hover(null);
    roll.redraw();
  };

  listen("pointerdown", (point, event) => {
    const gripped = event.button === 0 && grip(point);
    if (!gripped) return;
    event.stopImmediatePropagation();
    canvas.setPointerCapture(event.pointerId);
    drag = { ...gripped, from: point, request: null };
    roll.select(drag.note);
  });
  listen("pointermove", (point, event) => {
    if (!drag) {
      const gripped = grip(point);
      canvas.style.cursor = gripped ? (gripped.byEnd ? "ew-resize" : "grab") : "";
      return;
    }
    event.stopImmediatePropagation();
    const strayed = Math.hypot(point.x - drag.from.x, point.y - drag.from.y);
    if (!drag.request && strayed < Math.min(CLICK_PIXELS, view.row)) return;
    const ghost = landing(roll, drag, point);
    if (ghost.pitch !== (roll.ghost ?? drag.note).pitch) roll.player.tap(ghost.pitch);
    roll.ghost = ghost;
    roll.redraw();
    const current = Object.assign(drag, {
      point,
      request: requestFor(roll.scene, drag.note, ghost),
    });
    const tell = () => {
      const words = changeInWords(roll.scene, current.request, roll.ghost);
      roll.hover(null, current.point, [words, current.forecast].filter(Boolean));
    };
    tell();
    editing.preview(current.request, ({ distance, refusal }) => {
      current.forecast =
        refusal ?? `distance ${distanceText(roll.scene.distance)} → ${distanceText(distance)}`;
      if (drag === current) tell();
    });
  });
  listen("pointerup", () => {
    if (!drag) return;
    const { request } = drag;
    drag = null;
    // The ghost stays until Python answers, so that the note doesn't jump back in between.
    if (request?.semitones || request?.later || request?.longer) editing.send(request);
    else cancel();
  });
  listen("pointercancel", cancel);
  listen("keydown", (_, event) => event.key === "Escape" && cancel());
}

/** The dragged note as it would land. */
function landing({ view, scene }, { note, byEnd, from }, point) {
  const across = point.x - from.x;
  const seconds = byEnd || Math.abs(across) > STICKY_PIXELS ? across / view.scale : 0;
  if (byEnd) return { ...note, end: Math.max(note.end + seconds, note.start + SHORTEST_SECONDS) };
  const later = Math.max(seconds, scene.time("take", 0) - note.start);
  const rows = Math.round((from.y - point.y) / view.row);
  const pitch = clamp(note.pitch + rows, scene.shift, 127 + scene.shift);
  return { ...note, pitch, start: note.start + later, end: note.end + later };
}

function requestFor(scene, note, ghost) {
  const moved = ghost.start !== note.start;
  return {
    action: "change",
    id: note.id,
    semitones: ghost.pitch - note.pitch,
    later: moved ? scene.seconds("take", ghost.start) - scene.seconds("take", note.start) : 0,
    longer: moved ? 0 : ghost.end - note.end,
  };
}

function changeInWords(scene, { later, longer }, ghost) {
  const amount = (seconds, more, less) =>
    seconds && `${Math.round(1000 * Math.abs(seconds))} ms ${seconds > 0 ? more : less}`;
  const words = [amount(later, "later", "earlier"), amount(longer, "longer", "shorter")];
  return [pitchName(ghost.pitch - scene.shift), ...words].filter(Boolean).join(", ");
}
