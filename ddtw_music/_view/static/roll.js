// The roll that the page and the notebook share: its parts, its state and its painting.

import { drawKeyboard, drawPassages, drawRows, drawRuler } from "./backdrop.js";
import { element, freshContext } from "./dom.js";
import { MistakeList } from "./mistakes.js";
import { KEY_HELP, attachNavigation } from "./navigation.js";
import { drawNotes, fillNote, ringNote, spotlightNote } from "./notes.js";
import { Overview } from "./overview.js";
import { Player } from "./player.js";
import { Scene, describe, stopOf } from "./scene.js";
import { summaryOf } from "./summary.js";
import { drawTempo, drawTempoScale } from "./tempo.js";
import { coloursOf, followTheme } from "./theme.js";
import { Toolbar } from "./toolbar.js";
import { Viewport } from "./viewport.js";

export class Roll {
  view = new Viewport();
  selected = null; // a note
  hovered = null;
  ghost = null; // where a dragged note would land
  cursor = null; // the time that playing starts from; else it starts with what is in sight
  lifetime = new AbortController();

  /** An editor gives `onAccept`, which takes a suggested fix, and opens closer to the notes. */
  constructor(host, data, { onAccept, closeness = 1 } = {}) {
    this.closeness = closeness;
    this.player = new Player(() => this.redraw());
    this.toolbar = new Toolbar(this);
    this.overview = new Overview(this);
    this.list = new MistakeList(this, onAccept);
    this.summary = element("header", { class: "ddtw-summary" });
    this.canvas = element("canvas", {
      class: "ddtw-canvas",
      tabindex: 0,
      role: "application",
      "aria-label": `Piano roll of the take over the reference. ${KEY_HELP}`,
    });
    this.tooltip = element("div", { class: "ddtw-tooltip", role: "tooltip", hidden: "" });
    this.status = element("p", { class: "ddtw-status", role: "status" });
    this.help = element("details", {}, element("summary", {}, "Mouse and keys"));
    this.help.append(element("p", {}, KEY_HELP));
    const stage = element("div", { class: "ddtw-stage" }, this.canvas, this.overview.node);
    stage.append(this.tooltip);
    const main = element("div", { class: "ddtw-main" }, stage, this.status);
    // The last two attributes keep a notebook's shortcuts and its MathJax out of the roll.
    this.root = element(
      "div",
      { "data-lm-suppress-shortcuts": "true", class: "ddtw tex2jax_ignore mathjax_ignore" },
      this.summary,
      this.toolbar.node,
      element("div", { class: "ddtw-body" }, main, this.list.node),
      this.help,
    );
    this.root.roll = this;
    host.append(this.root);

    this.show(data);
    attachNavigation(this);
    followTheme(this.root, () => this.redraw(), this.lifetime.signal);
    this.resizes = new ResizeObserver(() => this.paint());
    this.resizes.observe(this.canvas);
  }

  /** Show a scene. After an edit, the view and the selection stay where they were. */
  show(data) {
    this.scene = new Scene(data);
    if (this.player.playing) this.player.stop();
    this.view.hold(this.scene);
    this.canvas.style.height = `${this.view.height}px`;
    this.summary.replaceChildren(...summaryOf(this.scene));
    this.list.fill(this.scene);
    this.hover(null);
    this.select(this.selected && this.scene.successor(this.selected));
  }

  select(note) {
    this.selected = note && stopOf(note);
    this.cursor = this.selected?.start ?? null;
    this.list.mark(this.selected?.mistake);
    this.say(note ? describe(note).join(" · ") : "");
    this.redraw();
  }

  /** Select a note and bring it into sight. */
  goTo(note) {
    if (!note) return;
    this.select(note);
    if (!this.view.shows(note.start)) this.view.centre(note.start);
  }

  /** Go to a mistake, close enough to read it. */
  goToMistake(mistake) {
    if (!mistake) return;
    this.player.stop();
    this.view.zoom(Math.max((2 * this.view.readableScale) / this.view.scale, 1));
    this.view.centre(mistake.note.start);
    this.select(mistake.note);
  }

  /** Go to the next mistake (+1) or the one before (-1), round at the ends. */
  stepMistake(step) {
    const { mistakes } = this.scene;
    const from = this.cursor ?? this.view.start;
    const ahead = mistakes.filter(({ note }) => note.start < from).length;
    const current = this.selected?.mistake?.index ?? (step > 0 ? ahead - 1 : ahead);
    this.goToMistake(mistakes.at((current + step) % mistakes.length));
  }

  togglePlaying(what) {
    if (this.player.playing === what) return this.player.stop();
    const placed = this.cursor !== null && this.view.shows(this.cursor);
    // A mistake is heard best with the notes that lead up to it.
    const runUp = this.selected?.mistake ? 1.5 : 0;
    this.followed = this.view.start;
    this.player.play(this.scene, what, placed ? this.cursor - runUp : this.view.start);
  }

  say(text, { refusal = false } = {}) {
    this.status.textContent = text;
    this.status.classList.toggle("ddtw-refusal", refusal);
  }

  /** Show lines of text beside a point of the canvas, and ring a note. */
  hover(note, point, lines = []) {
    if (note !== this.hovered) this.redraw();
    this.hovered = note;
    this.tooltip.hidden = !lines.length;
    if (!lines.length) return;
    this.tooltip.replaceChildren(...lines.map((line) => element("div", {}, line)));
    const { offsetWidth: width, offsetHeight: height } = this.tooltip;
    const left = Math.max(Math.min(point.x + 14, this.view.width - width - 4), 0);
    const top = point.y + 18 + height < this.view.height ? point.y + 18 : point.y - height - 14;
    this.tooltip.style.translate = `${Math.round(left)}px ${Math.round(top)}px`;
  }

  /** Paint once before the next frame, however often it is asked for. */
  redraw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      this.paint();
    });
  }

  paint() {
    const { view, scene, player } = this;
    if (!this.canvas.clientWidth) return; // not on the screen yet
    view.resize(this.canvas.clientWidth);
    if (!view.scale) view.open(scene, this.closeness);
    const playhead = player.playing ? player.time() : null;
    if (player.playing) this.follow(playhead);

    const colours = coloursOf(this.root);
    const context = freshContext(this.canvas);
    drawRows(context, view, colours);
    drawRuler(context, view, colours, scene);
    drawPassages(context, view, colours, scene);
    if (this.selected) spotlightNote(context, view, this.selected, colours.accent);
    drawTempo(context, view, colours, scene);
    drawNotes(context, view, colours, scene.between(view.start, view.end));
    const pressed = this.drawPointers(context, colours, playhead);
    drawKeyboard(context, view, colours, scene, new Set(pressed.map((note) => note.pitch)));
    drawTempoScale(context, view, colours, scene);
    this.overview.draw(colours);
    this.toolbar.update();
  }

  /** Draw the selection, the dragged note and the playhead. Returns the notes to light keys for. */
  drawPointers(context, colours, playhead) {
    const { view, selected, hovered, ghost } = this;
    if (hovered) ringNote(context, view, hovered, colours.faint);
    if (selected) ringNote(context, view, selected, colours.ink);
    if (ghost) fillNote(context, view, ghost, colours.accent);
    const line = playhead ?? (selected ? null : this.cursor);
    context.fillStyle = colours.accent;
    if (line !== null) context.fillRect(view.x(line) - 1, 0, 2, view.height);
    if (playhead === null) return [ghost ?? hovered ?? selected].filter(Boolean);
    const heard = (note) => ["both", note.side].includes(this.player.playing);
    return this.scene.between(playhead, playhead).filter(heard);
  }

  /** Turn the page when the playhead leaves it, unless the user has since scrolled away. */
  follow(playhead) {
    const { view } = this;
    const inSight = () => playhead >= view.start && playhead <= view.end;
    if (!inSight() && this.followed === view.start) view.scrollTo(playhead - view.seconds / 20);
    if (inSight()) this.followed = view.start;
    this.redraw();
  }

  close() {
    this.player.close();
    this.lifetime.abort();
    this.resizes.disconnect();
    this.root.remove();
  }
}
