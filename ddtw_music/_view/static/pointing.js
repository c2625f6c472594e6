// The pointer on the sheet music: a click selects a note, and a drag or Shift+click chooses bars.

import { pointIn } from "./dom.js";
import { describe } from "./scene.js";

const HEAD_REACH = 330; // how far from a head a pointer still finds it, in the engraving's lengths

export function attachSheetPointer(roll, sheet) {
  let press = null;
  let anchor = null; // the bar of the last click
  const locate = (event) => {
    const node = document.elementFromPoint(event.clientX, event.clientY)?.closest(".ddtw-system");
    const system = sheet.layout?.systems.find((each) => each.node === node);
    return system?.bars.length ? { system, ...system.locate(event) } : null;
  };
  const chooseBars = (...bars) => {
    const numbers = bars.flatMap((bar) => barNumberOf(roll, bar) ?? []);
    if (!numbers.length) return;
    roll.choice.change({ bars: roll.scene.barsFrom(Math.min(...numbers), Math.max(...numbers)) });
  };

  sheet.node.addEventListener("pointerdown", (event) => {
    press = event.button === 0 ? locate(event) : null;
  });
  sheet.node.addEventListener("pointermove", (event) => {
    const spot = event.pointerType === "touch" ? null : locate(event);
    if (spot && press && event.buttons === 1) {
      if (spot.bar === (press.reached ?? press.bar)) return;
      press.reached = spot.bar;
      return chooseBars(press.bar, spot.bar);
    }
    const note = spot && !roll.live && noteOnSheet(roll, spot, HEAD_REACH);
    roll.hover(note || null, pointIn(roll.stage, event), note ? describe(note) : []);
  });
  sheet.node.addEventListener("pointerleave", () => roll.hover(null));
  sheet.node.addEventListener("click", (event) => {
    const finding = roll.scene.findings[event.target.closest("[data-finding]")?.dataset.finding];
    if (finding) return roll.goToFinding(finding);
    const spot = locate(event);
    if (!spot || press?.reached || roll.live) return;
    if (event.shiftKey) return chooseBars(anchor ?? spot.bar, spot.bar);
    anchor = spot.bar;
    const note = noteOnSheet(roll, spot, HEAD_REACH);
    roll.select(note);
    roll.cursor ??= noteOnSheet(roll, spot, Infinity)?.start ?? null;
    if (roll.cursor !== null && !roll.view.shows(roll.cursor)) roll.view.centre(roll.cursor);
  });
}

/** The drawn note nearest to a spot. Of those that share a head, a mistake that is shown. */
function noteOnSheet(roll, { system, x, y }, reach) {
  const { notesAt, extras } = roll.sheet.marks;
  const merit = (note) =>
    (note.status !== "unplayed") + roll.choice.inAttempt(note) * (note.mistake ? 4 : 2);
  const best = (notes) => notes.reduce((one, other) => (merit(other) > merit(one) ? other : one));
  const places = [
    ...system.heads.filter((head) => notesAt.has(head)).map((head) => [notesAt.get(head), head]),
    ...[...extras].filter(([, at]) => at.system === system).map(([note, at]) => [[note], at]),
  ];
  let found = null;
  for (const [notes, place] of places) {
    const gap = Math.hypot(place.x - x, place.y - y);
    if (gap <= reach) [found, reach] = [notes, gap];
  }
  return found && best(found);
}

/** A head that is tied over belongs to a note of an earlier bar, so the latest bar counts. */
function barNumberOf(roll, bar) {
  const notes = bar.heads.flatMap((head) => roll.sheet.marks.notesAt.get(head) ?? []);
  return notes.length ? Math.max(...notes.map((note) => note.written.bar)) : null;
}
