// Where the page of a diff starts: a roll of both versions, beside the list of changes.

import { drawKeyboard, drawPassages, drawRows, drawRuler } from "./backdrop.js";
import { button, buttonGroup, element, freshContext, menu, pointIn } from "./dom.js";
import { signButton, swatch } from "./dom.js";
import { drawNotes, fadeNotes, noteAt, ringNote, spotlightNote } from "./notes.js";
import { LOOKS, Overlay, describeOverlaid } from "./overlay.js";
import { attachPinch } from "./pinch.js";
import { coloursOf, followTheme } from "./theme.js";
import { KEYBOARD_WIDTH, Viewport } from "./viewport.js";

const LANE_PIXELS = 22; // under the roll, for the changes that are not of notes
const DRAG_PIXELS = 4;
const DIFF_ZOOM = 1.5;
const DIFF_HELP =
  "N and P step through the changes, and Escape shows them all again. Drag, Shift+wheel or " +
  "Left and Right scroll. Ctrl+wheel, + and − zoom, and 0 shows the whole piece.";

class DiffRoll {
  view = new Viewport();
  picked = null; // a change
  hovered = null; // a note

  constructor(host, tune, names) {
    this.scene = new Overlay(tune);
    this.canvas = element("canvas", {
      class: "ddtw-canvas",
      tabindex: 0,
      role: "application",
      "aria-label": `Piano roll of the new version over the old one. ${DIFF_HELP}`,
    });
    this.tooltip = element("div", { class: "ddtw-tooltip", role: "tooltip", hidden: "" });
    this.stage = element("div", { class: "ddtw-stage" }, this.canvas, this.tooltip);
    this.status = element("p", { class: "ddtw-status", role: "status" });
    this.heading = element("h2");
    this.lines = element("ol", { "aria-label": "Changes" });
    const list = element("div", {}, element("section", {}, this.heading, this.lines));
    this.list = element("aside", { class: "ddtw-list" }, list);
    const main = element("div", { class: "ddtw-main" }, this.stage, this.status);
    this.root = element(
      "div",
      { class: "ddtw ddtw-diff", onkeydown: (event) => this.press(event) },
      this.header(names),
      this.toolbar(),
      element("div", { class: "ddtw-body" }, main, this.list),
      element("details", {}, element("summary", {}, "Mouse and keys"), element("p", {}, DIFF_HELP)),
    );
    this.root.roll = this;
    host.append(this.root);

    this.view.hold(this.scene);
    this.view.height = Math.round(this.view.bottom + LANE_PIXELS);
    this.canvas.style.height = `${this.view.height}px`;
    this.fillList();
    this.attachPointer();
    followTheme(this.root, () => this.paint(), new AbortController().signal);
    new ResizeObserver(() => this.paint()).observe(this.stage);
  }

  header([old, fresh]) {
    const title = element("h1", {}, fresh, element("span", {}, " changed from "), old);
    const fates = new Set(this.scene.notes.map((note) => note.fate));
    const keys = Object.entries(LOOKS).filter(([fate]) => fates.has(fate));
    const legend = keys.map(([, { status, label }]) => element("li", {}, swatch(status), label));
    if (fates.has("passage")) legend.push(element("li", {}, swatch("reference"), "as it was"));
    return element(
      "header",
      { class: "ddtw-summary" },
      element("div", { class: "ddtw-words" }, old === fresh ? element("h1", {}, old) : title),
      element("ul", { class: "ddtw-legend" }, ...legend),
    );
  }

  toolbar() {
    const choose = (label, key, options) =>
      menu(label, options, (value) => {
        this.scene.shown[key] = value;
        this.fillList();
        this.pick(this.scene.listed.includes(this.picked) ? this.picked : null, false);
      });
    const versions = Object.entries({ "": "Both versions", old: "Old", new: "New" });
    const parts = [["", "All parts"], ...this.scene.parts.map((name) => [name, name])];
    const menus = [choose("Version", "version", versions)];
    if (parts.length > 2) menus.push(choose("Part", "part", parts));
    return element(
      "div",
      { class: "ddtw-toolbar" },
      buttonGroup(
        "Changes",
        element("span", {}, "Change"),
        signButton("‹", "Previous change", () => this.step(-1)),
        signButton("›", "Next change", () => this.step(1)),
      ),
      buttonGroup("Show", ...menus),
      buttonGroup(
        "Zoom",
        signButton("−", "Zoom out", () => this.zoom(1 / DIFF_ZOOM)),
        signButton("+", "Zoom in", () => this.zoom(DIFF_ZOOM)),
        button("All", "Show the whole piece (0)", () => this.zoom(0)),
      ),
    );
  }

  fillList() {
    const { listed } = this.scene;
    for (const change of listed) {
      const { where, words } = change;
      const text = element("span", {}, element("b", {}, words), element("small", {}, where));
      const onclick = () => this.pick(change === this.picked ? null : change);
      change.button = element("button", { type: "button", onclick }, text);
    }
    this.lines.replaceChildren(...listed.map((change) => element("li", {}, change.button)));
    const count = `${listed.length} change${listed.length === 1 ? "" : "s"}`;
    this.heading.textContent = listed.length ? count : "The same music";
    this.list.style.setProperty("--lines", listed.length);
  }

  /** Mark one change alone, or with `null` all of them. */
  pick(change, go = true) {
    this.picked?.button.removeAttribute("aria-current");
    this.picked = change;
    change?.button.setAttribute("aria-current", "true");
    this.status.textContent = change ? `${change.where}: ${change.words}` : "";
    if (change && go) this.view.frame(change.start - 2, change.end + 2);
    if (change) this.lines.scrollTop = change.button.offsetTop - this.lines.clientHeight / 2;
    this.hover(null);
  }

  step(by) {
    const { listed } = this.scene;
    const at = this.picked ? listed.indexOf(this.picked) : Math.min(-by, 0);
    if (listed.length) this.pick(listed.at((at + by) % listed.length));
  }

  zoom(factor, time) {
    this.view.zoom(factor, time);
    this.hover(null);
  }

  scrollBy(pixels) {
    this.view.scrollTo(this.view.start + pixels / this.view.scale);
    this.hover(null);
  }

  press(event) {
    if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("select")) return;
    const action = {
      n: () => this.step(1),
      p: () => this.step(-1),
      escape: () => this.pick(null),
      "+": () => this.zoom(DIFF_ZOOM),
      "=": () => this.zoom(DIFF_ZOOM),
      "-": () => this.zoom(1 / DIFF_ZOOM),
      0: () => this.zoom(0),
      arrowleft: () => this.scrollBy(-this.view.rollWidth / 4),
      arrowright: () => this.scrollBy(this.view.rollWidth / 4),
    }[event.key.toLowerCase()];
    if (action) event.preventDefault();
    action?.();
  }

  attachPointer() {
    const { canvas, view, scene } = this;
    const on = (type, listener) => canvas.addEventListener(type, listener, { passive: false });
    let press = null;
    on("pointerdown", (event) => {
      press = event.isPrimary && !event.button ? { x: event.clientX, dragged: false } : null;
      if (press) canvas.setPointerCapture(event.pointerId);
    });
    on("pointermove", (event) => {
      const point = pointIn(canvas, event);
      if (!press) return this.hover(noteAt(view, scene, point), point);
      press.dragged ||= Math.abs(event.clientX - press.x) > DRAG_PIXELS;
      if (!press.dragged) return;
      this.scrollBy(press.x - event.clientX);
      press.x = event.clientX;
    });
    on("pointerup", (event) => {
      const note = noteAt(view, scene, pointIn(canvas, event));
      const change = note?.changes.find((each) => scene.listed.includes(each));
      if (press && !press.dragged) this.pick(change ?? null, false);
      press = null;
    });
    on("pointercancel", () => (press = null));
    on("pointerleave", () => this.hover(null));
    on("wheel", (event) => {
      const { deltaX, deltaY } = event;
      if (event.ctrlKey || event.metaKey) {
        this.zoom(Math.exp(-deltaY / 250), view.timeAt(pointIn(canvas, event).x));
      } else if (event.shiftKey || Math.abs(deltaX) > Math.abs(deltaY)) {
        this.scrollBy(deltaX || deltaY);
      } else return; // the plain wheel belongs to the page
      event.preventDefault();
    });
    attachPinch(canvas, (factor, point) => this.zoom(factor, view.timeAt(point.x)));
  }

  hover(note, point) {
    const { tooltip, view } = this;
    const isSame = note === this.hovered && point;
    this.hovered = note;
    tooltip.hidden = !note;
    if (note) {
      tooltip.replaceChildren(...describeOverlaid(note).map((line) => element("div", {}, line)));
      const left = Math.max(Math.min(point.x + 14, view.width - tooltip.offsetWidth - 4), 0);
      const top = Math.min(point.y + 18, view.height - tooltip.offsetHeight);
      tooltip.style.translate = `${Math.round(left)}px ${Math.round(top)}px`;
    }
    if (!isSame) this.paint();
  }

  paint() {
    const { view, scene, picked } = this;
    if (!this.stage.clientWidth) return;
    view.resize(this.stage.clientWidth);
    if (!view.scale) {
      view.scale = view.fittingScale;
      view.scrollTo(-Infinity);
    }
    const colours = coloursOf(this.root);
    const context = freshContext(this.canvas);
    drawRows(context, view, colours);
    drawRuler(context, view, colours, scene);
    drawPassages(context, view, colours, scene);
    const isShort = picked && picked.end - picked.start < view.seconds / 4;
    if (isShort) spotlightNote(context, view, picked, colours.accent);
    const notes = scene.between(view.start, view.end);
    const isMarked = (note) => (picked ? note.changes.includes(picked) : note.fate !== "same");
    const others = notes.filter((note) => !isMarked(note) && (note.isNew || scene.shown.version));
    const grey = picked ? colours.unplayed : colours.unpaired;
    fadeNotes(context, view, { unplayed: grey, aside: grey }, others);
    const marks = picked ? { ...colours, reference: colours.unpaired } : colours;
    drawNotes(context, view, marks, notes.filter(isMarked));
    if (this.hovered) ringNote(context, view, this.hovered, colours.faint);
    this.drawLane(context, colours);
    drawKeyboard(context, view, colours, scene, new Set([this.hovered?.pitch]));
  }

  /** A line for each change of tempo, pedal and the like, with its words where they have room. */
  drawLane(context, colours) {
    const { view, picked } = this;
    const others = this.scene.listed.filter(
      (change) => !change.notes.length && !change.kind.startsWith("bars_"),
    );
    let free = 0;
    context.fillStyle = colours.rhythm;
    for (const { start, end, words } of picked ? others.filter((one) => one === picked) : others) {
      if (end < view.start || start > view.end) continue;
      const left = Math.max(view.x(start), KEYBOARD_WIDTH + 2);
      const right = left + context.measureText(words).width;
      context.fillRect(left, view.bottom + 2, Math.max(view.x(end) - left, 3), 3);
      if (left < free || right > view.width) continue;
      context.fillText(words, left, view.bottom + 14);
      free = right + 8;
    }
  }
}

const diffData = JSON.parse(document.getElementById("scene").textContent);
const diffRolls = diffData.tunes.map(
  (tune) => new DiffRoll(document.querySelector("main"), tune, diffData.names),
);
diffRolls[0].canvas.focus({ preventScroll: true, focusVisible: false });
