// The sheet music: which engraving is shown and how large, its selection, and its cursor.

import { element, pointIn, shape } from "./dom.js";
import { inkSystem } from "./ink.js";
import { Marks } from "./marks.js";
import { clamp, firstPassing } from "./numbers.js";
import { attachPinch } from "./pinch.js";
import { attachSheetPointer } from "./pointing.js";
import { Layout } from "./systems.js";

const SHEET_ZOOM = { least: 0.35, most: 4 };
const WIDE_PIXELS = 680; // a window this wide opens on the wide engraving
const WIDEST_PIXELS = 1180; // beyond which the music grows no larger unless it is zoomed

export class Sheet {
  score = null;
  zoom = 1;
  stale = true; // whether the marks must be worked out again
  wanted = null; // a `time`, and maybe a `note`, to scroll to

  constructor(roll) {
    this.roll = roll;
    this.paper = element("div", { class: "ddtw-paper" });
    this.node = element(
      "div",
      { class: "ddtw-sheet", tabindex: 0, role: "application", "aria-label": "Sheet music" },
      this.paper,
    );
    this.ring = shape("circle", { class: "ddtw-ring", r: 310 });
    this.cursor = shape("rect", { class: "ddtw-cursor", width: 70, rx: 35 });
    attachSheetPointer(roll, this);
    attachPinch(this.node, (factor, point) => this.zoomBy(factor, point));
    const turnWheel = (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoomBy(Math.exp(-event.deltaY / 400), pointIn(this.node, event));
    };
    this.node.addEventListener("wheel", turnWheel, { passive: false });

    // Paper gets the wide engraving, whatever the screen has.
    const setPrinting = (printing) => {
      this.printing = printing;
      roll.list.unfold(printing);
      roll.paint();
    };
    const { signal } = roll.lifetime;
    addEventListener("beforeprint", () => setPrinting(true), { signal });
    addEventListener("afterprint", () => setPrinting(false), { signal });
    matchMedia("print").addEventListener("change", ({ matches }) => setPrinting(matches), {
      signal,
    });
  }

  /** Take in the engravings, the widest first, or null if there are none. */
  hold(score) {
    Object.assign(this, { score, layouts: [], layout: null });
    if (!score) return this.paper.replaceChildren();
    const glyphs = shape("svg", { class: "ddtw-glyphs", "aria-hidden": "true" });
    glyphs.innerHTML = score.definitions;
    const credits = score.credits.map((text) => element("p", {}, text));
    this.top = [glyphs, element("header", {}, ...credits)];
  }

  /** Zoom so that the music at a point stays near it. */
  zoomBy(factor, point = { x: 0, y: 0 }) {
    const { node } = this;
    const across = (node.scrollLeft + point.x) / node.scrollWidth;
    const down = (node.scrollTop + point.y) / node.scrollHeight;
    this.zoom = clamp(this.zoom * factor, SHEET_ZOOM.least, SHEET_ZOOM.most);
    this.draw(null);
    node.scrollTo(across * node.scrollWidth - point.x, down * node.scrollHeight - point.y);
  }

  draw(playhead) {
    const { roll } = this;
    this.fit();
    if (this.stale) this.mark();
    const selected = roll.selected ? this.placesOf(roll.selected) : [];
    this.drawSelection(selected);
    const time =
      playhead ?? (roll.selected || roll.upsets.includes(roll.picked) ? null : roll.cursor);
    const loop = playhead === null ? null : roll.loop;
    const cursor = time === null ? null : this.placeAt(time, loop?.notes);
    this.drawCursor(cursor);

    // While it plays, the page turns with each new system, and is the reader's in between.
    const wanted = this.wanted && this.placeFor(this.wanted.time, this.wanted.note);
    const turned = playhead !== null && cursor?.bar !== this.followed && cursor;
    if (wanted || turned) this.scrollTo(wanted || turned, playhead !== null || roll.live);
    this.followed = cursor?.bar;
    this.wanted = null;
  }

  /** Show the engraving that comes nearest to filling the width, at the size that is asked for. */
  fit() {
    const room = this.node.clientWidth;
    const { layouts } = this.score;
    const opening = room >= WIDE_PIXELS ? layouts[0] : layouts.at(-1);
    const scale = (this.zoom * Math.min(room, WIDEST_PIXELS)) / opening.width;
    const misfit = ({ width }) => Math.abs(Math.log((width * scale) / room));
    let best = layouts.reduce((one, other) => (misfit(other) < misfit(one) ? other : one));
    if (this.zoom === 1) best = opening;
    const index = this.printing ? 0 : layouts.indexOf(best);
    this.layouts[index] ??= new Layout(layouts[index]);
    if (this.layout !== this.layouts[index]) {
      this.layout = this.layouts[index];
      this.paper.replaceChildren(...this.top, this.layout.node);
      this.stale = true;
    }
    this.paper.style.width = `${Math.floor(layouts[index].width * scale)}px`;
  }

  mark() {
    const { layout, roll } = this;
    this.stale = false;
    this.marks = new Marks(roll, layout);
    for (const system of layout.systems) {
      inkSystem(system, this.marks.bySystem.get(system));
      for (const head of system.heads) {
        const look = this.marks.looks.get(head) ?? "plain";
        if (look !== (head.look ?? "plain")) head.node.dataset.look = head.look = look;
      }
    }
  }

  /** The heads of a drawn note, or where an extra note is drawn. */
  placesOf(note) {
    const extra = this.marks.extras.get(note);
    return extra ? [extra] : this.marks.headsOf(note.written ?? note.partner?.written, note.part);
  }

  placeFor(time, note) {
    return (note && this.placesOf(note)[0]) ?? this.placeAt(time);
  }

  /** How far down the window a note or a time is, or NaN if it has no place on the sheet. */
  heightOnScreen(time, note) {
    const place = this.placeFor(time, note);
    if (!place) return NaN;
    return new DOMPoint(place.x, place.y).matrixTransform(place.system.node.getScreenCTM()).y;
  }

  /** The place on the sheet of a time on the axis, between the nearest heads of some notes. */
  placeAt(time, notes = this.roll.scene.notes) {
    const next = firstPassing(notes, (note) => note.start > time + 0.002);
    const nearest = (index, step) => {
      for (; notes[index]; index += step) {
        const [head] = this.marks.headsOf(notes[index].written);
        if (head) return { ...head, start: notes[index].start };
      }
      return null;
    };
    const [before, after] = [nearest(next - 1, -1), nearest(next, 1)];
    if (!before || !after) return before ?? after;
    // A note of the take may come just before the reference's, which it plays.
    const { side, start, partner } = notes[next - 1];
    if (side === "take" && start === time && partner?.start > time) return after;
    const goesOn = after.system === before.system && after.x >= before.x;
    const share = clamp((time - before.start) / (after.start - before.start), 0, 1);
    return { ...before, x: before.x + share * ((goesOn ? after.x : before.bar.right) - before.x) };
  }

  drawSelection(places) {
    for (const node of this.selectedHeads ?? []) node.classList.remove("ddtw-selected");
    this.selectedHeads = places.flatMap((place) => place.node ?? []);
    for (const node of this.selectedHeads) node.classList.add("ddtw-selected");
    if (!places.length) return this.ring.remove();
    const [{ x, y, system }] = places;
    this.ring.setAttribute("cx", x);
    this.ring.setAttribute("cy", y);
    if (this.ring.parentNode !== system.node) system.node.prepend(this.ring);
  }

  drawCursor(place) {
    if (!place) return this.cursor.remove();
    const { x, bar, system } = place;
    const box = { x: x - 35, y: bar.top - 300, height: bar.bottom - bar.top + 600 };
    for (const [name, value] of Object.entries(box)) this.cursor.setAttribute(name, value);
    if (this.cursor.parentNode !== system.node) system.node.append(this.cursor);
  }

  /** Show a place's system. A player reads ahead, and also gets the next if there is room. */
  scrollTo({ x, y, system }, isPlaying) {
    const { node } = this;
    const [frame, box] = [node, system.node].map((each) => each.getBoundingClientRect());
    const ahead = isPlaying ? Math.max(Math.min(box.height, frame.height - box.height), 0) : 0;
    if (box.top < frame.top || box.bottom + ahead > frame.bottom) {
      node.scrollTop += box.top - frame.top - (frame.height - box.height - ahead) / 2;
    }
    // A system of many staves may be taller than the frame.
    const down = new DOMPoint(x, y).matrixTransform(system.node.getScreenCTM()).y - frame.top;
    if (!isPlaying && (down < 0 || down > frame.height)) node.scrollTop += down - frame.height / 2;
    const across = box.left + (x / system.width) * box.width - frame.left;
    if (across < 0 || across > 0.85 * frame.width) node.scrollLeft += across - frame.width / 4;
  }
}
