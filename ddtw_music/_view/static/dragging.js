// Dragging a note of the take. In the roll: up and down for pitch, along for time, by its end for
// length. On the score: up and down for pitch.

import { pointIn } from "./dom.js";
import { CLICK_PIXELS } from "./navigation.js";
import { noteAt, noteBox } from "./notes.js";
import { clamp, distanceText } from "./numbers.js";
import { stopOf } from "./scene.js";

const HANDLE_PIXELS = 6;
const STICKY_PIXELS = 8; // a hand that means to change the pitch strays this far sideways
const SHORTEST_SECONDS = 0.02;
const SHEET_SEMITONE_PIXELS = 8; // more than on the staff, where a semitone is too small to aim at

/** `editing` previews and makes changes. */
export function attachDragging(roll, editing) {
  const { canvas, view } = roll;
  canvas.style.touchAction = "none"; // or a finger that drags a note up would scroll the page
  dragOn(canvas, roll, editing, (point) => {
    const note = noteAt(view, roll.scene, point);
    if (note?.side !== "take") return null;
    const { x, width } = noteBox(view, note);
    const byEnd = width > 3 * HANDLE_PIXELS && point.x > x + width - HANDLE_PIXELS;
    return { note, byEnd, row: view.row, scale: view.scale };
  });
  // A finger scrolls the score, and Shift+click chooses bars.
  dragOn(roll.sheet.node, roll, editing, (_, { pointerType, shiftKey }) => {
    const note = roll.hovered && stopOf(roll.hovered);
    if (note?.side !== "take" || pointerType === "touch" || shiftKey) return null;
    return { note, byEnd: false, row: SHEET_SEMITONE_PIXELS, scale: Infinity };
  });
}

/** `grip` tells what is under a point. These listeners come first, and hide drags from others. */
function dragOn(node, roll, editing, grip) {
  let drag = null;
  let dropped = false; // and so the click that follows is none
  const listen = (type, listener) =>
    node.addEventListener(type, (event) => listener(pointIn(roll.stage, event), event), true);
  const gripAt = (event) => grip(pointIn(node, event), event);
  const cancel = () => {
    drag = roll.ghost = null;
    roll.hover(null);
    roll.redraw();
  };

  listen("pointerdown", (point, event) => {
    dropped = false;
    const gripped = event.button === 0 && event.isPrimary && gripAt(event);
    if (!gripped) return;
    event.stopImmediatePropagation();
    node.setPointerCapture(event.pointerId);
    drag = { ...gripped, from: point, request: null };
    roll.select(drag.note);
  });
  listen("pointermove", (point, event) => {
    if (!drag) {
      const gripped = gripAt(event);
      node.style.cursor = gripped ? (gripped.byEnd ? "ew-resize" : "grab") : "";
      return;
    }
    event.stopImmediatePropagation();
    const strayed = Math.hypot(point.x - drag.from.x, point.y - drag.from.y);
    if (!drag.request && strayed < Math.min(CLICK_PIXELS, drag.row)) return;
    dropped = true;
    const ghost = landing(roll.scene, drag, point);
    if (ghost.pitch !== (roll.ghost ?? drag.note).pitch) roll.player.tap(ghost.pitch);
    roll.ghost = ghost;
    roll.redraw();
    const current = Object.assign(drag, {
      point,
      ghost,
      request: requestFor(roll.scene, drag.note, ghost),
    });
    const tell = () => {
      const words = changeInWords(roll.scene, current.request, current.ghost);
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
    if (request?.semitones || request?.later || request?.longer) editing.change(request);
    else if (request) cancel();
  });
  listen("click", (_, event) => dropped && event.stopImmediatePropagation());
  listen("pointercancel", cancel);
  listen("keydown", (_, event) => event.key === "Escape" && cancel());
}

/** The dragged note as it would land. `row` is the pixels of a semitone, and `scale` of a second. */
function landing(scene, { note, byEnd, from, row, scale }, point) {
  const across = point.x - from.x;
  const seconds = byEnd || Math.abs(across) > STICKY_PIXELS ? across / scale : 0;
  if (byEnd) return { ...note, end: Math.max(note.end + seconds, note.start + SHORTEST_SECONDS) };
  const later = seconds && Math.max(seconds, scene.time("take", 0) - note.start);
  const rows = Math.round((from.y - point.y) / row);
  const pitch = clamp(note.pitch + rows, scene.shift, 127 + scene.shift);
  return { ...note, pitch, start: note.start + later, end: note.end + later };
}

function requestFor(scene, note, ghost) {
  const moved = ghost.start !== note.start;
  return {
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
  return [scene.pitchName(ghost.pitch - scene.shift, "take"), ...words].filter(Boolean).join(", ");
}
