// The tempo curve under the roll: the take's tempo as a share of the reference's.

import { firstPassing, interpolate } from "./numbers.js";
import { KEYBOARD_WIDTH, TEMPO_HEIGHT } from "./viewport.js";

const CAPTION_HEIGHT = 22;
const FOOT = 8;

/** Half and double are equally far from the reference's tempo, so the scale is logarithmic. */
function tempoY(view, scene, ratio) {
  const [low, high] = scene.tempo.range;
  const share = Math.log(high / ratio) / Math.log(high / low);
  return view.bottom + CAPTION_HEIGHT + share * (TEMPO_HEIGHT - CAPTION_HEIGHT - FOOT);
}

export function drawTempo(context, view, colours, scene) {
  const level = Math.round(tempoY(view, scene, 1));
  context.fillStyle = colours.line;
  context.fillRect(0, level, view.width, 1);
  context.strokeStyle = context.fillStyle = colours.match;
  context.lineWidth = 1.75;
  context.lineJoin = "round";
  for (const { times, ratios } of scene.tempo.curves) {
    const first = Math.max(firstPassing(times, (time) => time > view.start) - 1, 0);
    const last = Math.min(
      firstPassing(times, (time) => time > view.end),
      times.length - 1,
    );
    context.beginPath();
    for (let at = first; at <= last; at++) {
      context.lineTo(view.x(times[at]), tempoY(view, scene, ratios[at]));
    }
    context.stroke();
    context.lineTo(view.x(times[last]), level);
    context.lineTo(view.x(times[first]), level);
    context.globalAlpha = 0.14;
    context.fill();
    context.globalAlpha = 1;
  }
  context.fillStyle = colours.faint;
  const caption = scene.tempo.curves.length ? "Tempo against the reference" : "No tempo to compare";
  context.fillText(caption, KEYBOARD_WIDTH + 6, view.bottom + CAPTION_HEIGHT / 2 + 1);
}

export function drawTempoScale(context, view, colours, scene) {
  if (!scene.tempo.curves.length) return;
  const level = tempoY(view, scene, 1);
  context.save();
  context.font = "10px system-ui, sans-serif";
  context.textAlign = "right";
  context.fillStyle = colours.faint;
  for (const ratio of [1, ...scene.tempo.range]) {
    const y = tempoY(view, scene, ratio);
    if (ratio !== 1 && Math.abs(y - level) < 11) continue;
    context.fillText(`${Math.round(100 * ratio)}%`, KEYBOARD_WIDTH - 5, y);
  }
  context.restore();
}

/** The tempo at a time in words, or nothing where no curve passes. */
export function describeTempo(scene, time) {
  const curve = scene.tempo.curves.find(({ times }) => times[0] <= time && time <= times.at(-1));
  if (!curve) return [];
  const ratio = interpolate(time, curve.times, curve.ratios);
  return [`${Math.round(100 * ratio)}% of the reference's tempo`];
}
