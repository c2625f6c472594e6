// What surrounds the notes: rows, bar lines, the ruler, marked passages and the keyboard.

import { clockText, isBlackKey } from "./numbers.js";
import { KEYBOARD_WIDTH, RULER_HEIGHT } from "./viewport.js";

const LABEL_PIXELS = 52; // the least room from one label of the ruler to the next
const CLOCK_STEPS = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600];

export function drawRows(context, view, colours) {
  for (let pitch = view.low; pitch <= view.high; pitch++) {
    const top = view.y(pitch) - view.row / 2;
    context.fillStyle = colours.stripe;
    if (isBlackKey(pitch)) context.fillRect(0, top, view.width, view.row);
    context.fillStyle = colours.line;
    if (pitch % 12 === 0) context.fillRect(0, Math.round(top + view.row) - 1, view.width, 1);
  }
  context.fillRect(0, RULER_HEIGHT - 1, view.width, 1);
  context.fillRect(0, Math.round(view.bottom), view.width, 1);
}

/** Bar lines and numbers, or the take's clock where neither side has true bars. */
export function drawRuler(context, view, colours, scene) {
  for (const { time, label } of scene.bars.length
    ? barTicks(view, scene)
    : clockTicks(view, scene)) {
    const x = Math.round(view.x(time));
    const top = label ? 6 : RULER_HEIGHT;
    context.fillStyle = colours.line;
    context.fillRect(x, top, 1, view.height - top);
    context.fillStyle = colours.faint;
    const whole = x >= KEYBOARD_WIDTH - 4 && x + 5 + context.measureText(label).width < view.width;
    if (whole) context.fillText(label, x + 5, RULER_HEIGHT / 2 + 1);
  }
}

function barTicks(view, scene) {
  const barPixels = (view.scale * (view.span[1] - view.span[0])) / scene.bars.length;
  const every = 2 ** Math.max(0, Math.ceil(Math.log2(LABEL_PIXELS / 1.5 / barPixels)));
  const ticks = [];
  let labelled = -Infinity;
  for (const [time, number] of scene.bars) {
    const x = view.x(time);
    const due = (number - 1) % every === 0 && x - labelled > LABEL_PIXELS / 2;
    if (due) labelled = x;
    if (x < 0 || x > view.width || !(due || barPixels > 12)) continue;
    ticks.push({ time, label: due ? String(number) : "" });
  }
  return ticks;
}

function clockTicks(view, scene) {
  const least = (1.5 * LABEL_PIXELS) / view.scale;
  const step = CLOCK_STEPS.find((seconds) => seconds >= least) ?? 3600 * Math.ceil(least / 3600);
  const first = Math.max(0, Math.floor(scene.seconds("take", view.start) / step));
  const ticks = [];
  for (let count = first; count * step <= scene.seconds("take", view.end); count++) {
    const label = clockText(count * step, step < 1 ? 1 : 0);
    ticks.push({ time: scene.time("take", count * step), label });
  }
  return ticks;
}

/** A tint over each passage that was left out or played again, and its name. */
export function drawPassages(context, view, colours, scene) {
  for (const passage of scene.passages) {
    const left = Math.max(view.x(passage.start), KEYBOARD_WIDTH);
    const width = Math.min(view.x(passage.end), view.width) - left;
    if (width <= 0) continue;
    const colour = passage.kind === "again" ? colours.accent : colours.faint;
    context.fillStyle = colour;
    context.globalAlpha = 0.11;
    context.fillRect(left, RULER_HEIGHT, width, view.bottom - RULER_HEIGHT);
    context.globalAlpha = 1;
    context.fillRect(left, RULER_HEIGHT - 1, width, 3);
    context.save();
    context.font = "600 11px system-ui, sans-serif";
    const fits = (lines) => lines.every((line) => context.measureText(line).width + 8 < width);
    const lines = [[passage.label], passage.label.split(" ")].find(fits) ?? [];
    lines.forEach((line, row) => context.fillText(line, left + 5, RULER_HEIGHT + 12 * (row + 1)));
    context.restore();
  }
}

/** Under the ruler: a wave over each fault of rhythm, and a bar over the loop. */
export function drawSpans(context, view, colours, findings, loop) {
  context.strokeStyle = context.fillStyle = colours.rhythm;
  context.lineWidth = 1.5;
  let free = KEYBOARD_WIDTH;
  for (const { kind, word, start, end } of findings) {
    if (kind !== "rhythm" || end < view.start || start > view.end) continue;
    const left = view.x(start);
    const right = Math.min(Math.max(view.x(end), left + 12), view.width);
    context.beginPath();
    for (let x = Math.max(left, 0), up = 1; x <= right; x += 3, up = -up) {
      context.lineTo(x, RULER_HEIGHT + 6 + 2 * up);
    }
    context.stroke();
    if (left < free || view.scale < view.readableScale) continue;
    context.fillText(word, left, RULER_HEIGHT + 17);
    free = left + context.measureText(word).width + 6;
  }
  if (!loop) return;
  context.fillStyle = colours.accent;
  context.globalAlpha = 0.25;
  context.fillRect(view.x(loop[0]), 0, (loop[1] - loop[0]) * view.scale, RULER_HEIGHT);
  context.globalAlpha = 1;
}

/** The keyboard, with the keys in `pressed` lit. It covers whatever has scrolled under it. */
export function drawKeyboard(context, view, colours, scene, pressed) {
  context.fillStyle = colours.paper;
  context.fillRect(0, 0, KEYBOARD_WIDTH, view.height);
  context.fillStyle = colours.faint;
  context.fillText(scene.bars.length ? "bar" : "time", 8, RULER_HEIGHT / 2 + 1);
  context.fillStyle = colours["white-key"];
  context.fillRect(0, RULER_HEIGHT, KEYBOARD_WIDTH, view.bottom - RULER_HEIGHT);
  context.save();
  context.font = "10px system-ui, sans-serif";
  context.textAlign = "right";
  for (let pitch = view.low; pitch <= view.high; pitch++) {
    const y = view.y(pitch);
    const black = isBlackKey(pitch);
    context.fillStyle = "#0004";
    if (black) context.fillRect(0, Math.round(y), KEYBOARD_WIDTH, 1);
    else if (!isBlackKey(pitch - 1)) {
      context.fillRect(0, Math.round(y + view.row / 2) - 1, KEYBOARD_WIDTH, 1);
    }
    if (black || pressed.has(pitch)) {
      context.fillStyle = colours[pressed.has(pitch) ? "pressed-key" : "black-key"];
      context.fillRect(0, y - view.row / 2, black ? 24 : KEYBOARD_WIDTH, view.row);
    }
  }
  for (let pitch = view.low; pitch <= view.high; pitch++) {
    if (pitch % 12 !== 0 && (isBlackKey(pitch) || view.row < 11)) continue;
    context.fillStyle = pitch % 12 && !pressed.has(pitch) ? "#000a" : "#000";
    const name = scene.pitchName(pitch);
    context.fillText(name, KEYBOARD_WIDTH - 4, view.y(pitch) - (view.row < 11 ? 1 : 0));
  }
  context.restore();
  context.fillStyle = colours.line;
  context.fillRect(KEYBOARD_WIDTH - 1, 0, 1, view.height);
  context.fillRect(0, Math.round(view.bottom), KEYBOARD_WIDTH, 1);
}
