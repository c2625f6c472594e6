// Getting about the roll with a pointer, a wheel or the keys.

import { pointIn } from "./dom.js";
import { noteAt } from "./notes.js";
import { attachPinch } from "./pinch.js";
import { describe } from "./scene.js";
import { describeTempo } from "./tempo.js";
import { ZOOM_STEP, zoomRoll } from "./toolbar.js";

export const CLICK_PIXELS = 4; // a pointer that strays less than this has not been dragged

export const KEY_HELP =
  "Drag or Shift+wheel scrolls, and Ctrl+wheel zooms. A click sets where playing starts. " +
  "Left and Right step through the notes, N and P through the mistakes. " +
  "Page Up, Page Down, Home and End scroll; + and − zoom, and 0 shows all. " +
  "Space plays the take, R the reference and B both. V turns between the score and the roll. " +
  "On the score, drag across bars or Shift+click to choose them; L loops them.";

export function attachNavigation(roll) {
  attachPointer(roll);
  attachPinch(roll.canvas, (factor, point) => {
    roll.view.zoom(factor, roll.view.timeAt(point.x));
    roll.redraw();
  });
  roll.canvas.addEventListener("wheel", (event) => turnWheel(roll, event), { passive: false });
  roll.keyboard.listen((event) => pressKey(roll, event));
}

function attachPointer(roll) {
  const { canvas, view } = roll;
  let press = null;
  canvas.addEventListener("pointerdown", (event) => {
    if (!event.isPrimary) press = null; // a second finger makes it a pinch
    if (event.button !== 0 || !event.isPrimary) return;
    press = { x: event.clientX, start: view.start, dragged: false };
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!press) return hoverAt(roll, pointIn(canvas, event));
    press.dragged ||= Math.abs(event.clientX - press.x) > CLICK_PIXELS;
    if (!press.dragged) return;
    view.scrollTo(press.start - (event.clientX - press.x) / view.scale);
    roll.hover(null);
    roll.redraw();
  });
  canvas.addEventListener("pointerup", (event) => {
    if (press && !press.dragged) {
      const point = pointIn(canvas, event);
      roll.select(noteAt(view, roll.scene, point));
      roll.cursor ??= Math.max(view.timeAt(point.x), view.start);
    }
    press = null;
  });
  canvas.addEventListener("pointercancel", () => (press = null));
  canvas.addEventListener("pointerleave", () => roll.hover(null));
}

function hoverAt(roll, point) {
  const { view, scene } = roll;
  const note = noteAt(view, scene, point);
  if (note) roll.hover(note, point, describe(note));
  else
    roll.hover(
      null,
      point,
      point.y > view.bottom ? describeTempo(scene, view.timeAt(point.x)) : [],
    );
}

function turnWheel(roll, event) {
  const { view } = roll;
  const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 16;
  const [across, down] = [event.deltaX * pixels, event.deltaY * pixels];
  if (event.ctrlKey || event.metaKey) {
    view.zoom(Math.exp(-down / 250), view.timeAt(pointIn(roll.canvas, event).x));
  } else if (event.shiftKey || Math.abs(across) > Math.abs(down)) {
    view.scrollTo(view.start + (across || down) / view.scale);
  } else return; // the plain wheel belongs to the page
  event.preventDefault();
  roll.hover(null);
  roll.redraw();
}

function stepNote(roll, step) {
  const stops = roll.scene.stops.filter((note) => roll.choice.includes(note));
  const inSight = stops.find((note) => note.start >= (roll.cursor ?? roll.view.start));
  roll.goTo(roll.selected ? stops[stops.indexOf(roll.selected) + step] : (inSight ?? stops.at(-1)));
}

function pressKey(roll, event) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const { view } = roll;
  const anywhere = {
    n: () => roll.stepMistake(1),
    p: () => roll.stepMistake(-1),
    r: () => roll.togglePlaying("reference"),
    b: () => roll.togglePlaying("both"),
    "+": () => zoomRoll(roll, ZOOM_STEP),
    "=": () => zoomRoll(roll, ZOOM_STEP),
    "-": () => zoomRoll(roll, 1 / ZOOM_STEP),
    0: () => zoomRoll(roll, 0),
    v: () => roll.turnTo(roll.showing === "sheet" ? "roll" : "sheet"),
    l: () => roll.practice.toggleLoop(),
    escape: () => (roll.player.playing ? roll.player.stop() : roll.select(null)),
    " ": () => roll.togglePlaying(roll.player.playing ?? "take"),
    arrowleft: () => stepNote(roll, -1),
    arrowright: () => stepNote(roll, 1),
  };
  const onCanvas = {
    pageup: () => view.scrollTo(view.start - 0.8 * view.seconds),
    pagedown: () => view.scrollTo(view.start + 0.8 * view.seconds),
    home: () => view.scrollTo(-Infinity),
    end: () => view.scrollTo(Infinity),
  };
  const key = event.key.toLowerCase();
  const action = anywhere[key] ?? (roll.showing === "roll" && onCanvas[key]);
  if (!action) return;
  event.preventDefault();
  action();
  roll.redraw();
}
