// The roll and the sheet music beside it, which the page and the editors share: their parts, their
// state and their painting.

import { Attempts } from "./attempts.js";
import { drawKeyboard, drawPassages, drawRows, drawRuler, drawSpans } from "./backdrop.js";
import { Choice } from "./choice.js";
import { element, freshContext } from "./dom.js";
import { Expression } from "./expression.js";
import { Keyboard } from "./keys.js";
import { LiveMarks } from "./live.js";
import { loopOf } from "./loop.js";
import { MistakeList } from "./mistakes.js";
import { KEY_HELP, attachNavigation } from "./navigation.js";
import { drawNotes, fadeNotes, fillNote, ringNote, spotlightNote } from "./notes.js";
import { Overview } from "./overview.js";
import { Player } from "./player.js";
import { Practice } from "./practice.js";
import { programmeOf } from "./programme.js";
import { Scene, describe, stopOf } from "./scene.js";
import { Sheet } from "./sheet.js";
import { summaryOf } from "./summary.js";
import { drawTempo, drawTempoScale } from "./tempo.js";
import { coloursOf, followTheme } from "./theme.js";
import { Toolbar } from "./toolbar.js";
import { Viewport } from "./viewport.js";

const SETTLING_MILLISECONDS = 150;

export class Roll {
  view = new Viewport();
  choice = new Choice();
  loop = null; // the time through the chosen bars that is played (`loop.js`)
  selected = null; // a note
  picked = null; // a finding, which is selected instead
  hovered = null;
  ghost = null; // where a dragged note would land
  cursor = null; // the time that playing starts from; else it starts with what is in sight
  sought = null; // a `time`, and maybe a `note`, that the next painting brings on to the screen
  live = null; // the marks of a take that is being played
  lifetime = new AbortController();

  /** An editor gives `onAccept`, which takes a suggested fix, and opens closer to the notes. */
  constructor(host, data, { onAccept, closeness = 1, opensOn = "sheet" } = {}) {
    this.closeness = closeness;
    this.player = new Player(() => this.redraw());
    this.showing = opensOn;
    this.practice = new Practice(this);
    this.attempts = new Attempts(this);
    this.expression = new Expression(this);
    this.sheet = new Sheet(this);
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
    this.stage = element("div", { class: "ddtw-stage" }, this.sheet.node, this.canvas);
    this.spot = element("div", { class: "ddtw-spot" });
    this.stage.append(this.overview.node, this.tooltip, this.spot);
    const main = element("div", { class: "ddtw-main" }, this.stage, this.status);
    // These keep a notebook's shortcuts and its MathJax out of the roll.
    const own = { "data-lm-suppress-shortcuts": "true", class: "ddtw tex2jax_ignore mathjax_ignore" };
    this.root = element(
      "div",
      { ...own, tabindex: -1 },
      this.summary,
      this.toolbar.node,
      element("div", { class: "ddtw-body" }, main, this.list.node),
      this.expression.node,
      this.attempts.node,
      this.help,
    );
    this.root.roll = this;
    host.append(this.root);
    this.keyboard = new Keyboard(this.root, this.lifetime.signal);
    this.choice.onChange(() => this.followChoice());

    this.show(data);
    attachNavigation(this);
    followTheme(this.root, () => this.redraw(), this.lifetime.signal);
    this.resizes = new ResizeObserver(() => this.redraw());
    this.resizes.observe(this.stage);
    // A take may start in the middle of a long score.
    const played = this.scene.notes.filter((note) => note.written && note.partner);
    const [first] = played.sort((one, other) => one.written.index - other.written.index);
    if (first) this.sheet.wanted = { time: first.start, note: first };
    this.paint();
  }

  /** Take in a patch or a whole scene (`feed.py`). False if the patch is for another scene. */
  update(data) {
    if (data.base !== null && data.base !== this.scene.version) return false;
    this.show(data);
    // The pictures of the whole take hardly change, and need not hold up the notes.
    clearTimeout(this.settling);
    this.settling = setTimeout(() => {
      this.settling = null;
      this.redraw();
    }, SETTLING_MILLISECONDS);
    return true;
  }

  /** Show a scene. After an edit, the view and the selection stay where they were. */
  show({ score, ...data }) {
    this.scene = new Scene(data, this.scene, (note) => this.choice.inPart(note));
    this.live = null;
    if (this.player.playing) this.player.stop();
    if (score !== undefined) this.sheet.hold(score);
    if (!this.sheet.score) this.showing = "roll";
    this.root.dataset.showing = this.showing;
    this.root.classList.remove("ddtw-live");
    this.view.hold(this.scene);
    this.canvas.style.height = `${this.view.height}px`;
    this.summary.replaceChildren(...summaryOf(this.scene));
    for (const each of [this.choice, this.practice, this.attempts]) each.hold(this.scene);
    this.showChoice();
    this.hover(null);
    // A note that an edit took away leaves the cursor there, so that the reader keeps the place.
    const { cursor } = this;
    this.select(this.selected && this.scene.successor(this.selected));
    this.cursor ??= cursor;
    this.list.mark(this.selected?.mistake);
    this.list.keepFocus();
    if (!this.selected && data.news) this.say(data.news);
  }

  /** List and mark what belongs to the choice. */
  showChoice() {
    const { scene, choice } = this;
    this.mistakes = scene.mistakes.filter(({ note }) => choice.includes(note));
    this.findings = scene.findings.filter((finding) => choice.includesFinding(finding));
    if (choice.shown === "latest") {
      // These come from all over the take, and are read along the score.
      this.mistakes.sort((one, other) => scene.dueOf(one.note) - scene.dueOf(other.note));
    }
    this.upsets = this.findings.filter(({ kind }) => ["rhythm", "restart"].includes(kind));
    this.practice.update(choice);
    this.attempts.update(choice);
    this.list.fill(this);
    this.sheet.stale = true;
    this.redraw();
  }

  /** The reader has chosen. A selection outside the choice goes, and what is playing follows. */
  followChoice() {
    this.showChoice();
    if (this.selected && !this.choice.includes(this.selected)) this.select(null);
    if (this.findings.includes(this.picked)) this.list.markFinding(this.picked);
    else this.list.mark(this.selected?.mistake);
    this.list.keepFocus();
    this.loop = loopOf(this);
    this.playOn();
  }

  /** Show the "sheet" or the "roll", at the place where the reader was. */
  turnTo(name) {
    if (!this.sheet.score) return;
    const hadFocus = this.isStage(document.activeElement);
    this.root.dataset.showing = this.showing = name;
    this.hover(null);
    this.paint();
    if (this.cursor !== null) this.reveal(this.cursor, this.selected);
    if (hadFocus) this.focus();
  }

  isStage(node) {
    return node === this.canvas || node === this.sheet.node;
  }

  focus() {
    const stage = this.showing === "sheet" ? this.sheet.node : this.canvas;
    stage.focus({ preventScroll: true, focusVisible: false });
  }

  /** Clear the marks for a player who starts now. They are `played` until the next scene comes. */
  startAttempt() {
    this.live = new LiveMarks(this.scene);
    this.root.classList.add("ddtw-live");
    this.sheet.stale = true;
    this.select(null);
  }

  /** Mark a note as it is played, and follow the player. `reference` is a note's id, or null. */
  played({ status, pitch, reference }) {
    if (!this.live) this.startAttempt();
    const note = this.live.add(status, pitch, reference);
    if (!note) return;
    this.sheet.stale = true;
    this.cursor = note.start;
    this.reveal(note.start, note);
  }

  select(note) {
    this.selected = note && stopOf(note);
    this.cursor = this.selected?.start ?? null;
    this.sheet.stale ||= this.picked !== null;
    this.picked = null;
    if (this.selected) this.choice.admit(this.selected);
    this.loop = loopOf(this);
    this.list.mark(this.selected?.mistake);
    this.say(note ? describe(note).join(" · ") : "");
    this.redraw();
  }

  /** Bring a time into sight on the roll, and it or a note on the sheet. */
  reveal(time, note) {
    if (!this.view.shows(time)) this.view.centre(time);
    this.sheet.wanted = { time, note };
    this.redraw();
  }

  /** Select a note and bring it into sight. */
  goTo(note) {
    if (!note) return;
    this.select(note);
    this.reveal(note.start, note);
    this.sought = { time: note.start, note };
  }

  /** Go to a mistake, close enough to read it. */
  goToMistake(mistake) {
    if (!mistake) return;
    this.player.stop();
    this.view.zoom(Math.max((2 * this.view.readableScale) / this.view.scale, 1));
    this.view.centre(mistake.note.start);
    this.goTo(mistake.note);
  }

  /** Go to a finding or an attempt. */
  goToPassage({ start, end, text }) {
    this.player.stop();
    this.select(null);
    this.cursor = start;
    this.view.frame(start, end);
    this.reveal(start);
    this.sought = { time: start };
    this.say(text);
  }

  /** Go to a finding, and show it as selected. */
  goToFinding(finding) {
    this.goToPassage(finding);
    this.picked = finding;
    const { kind, first, last } = finding;
    this.choice.change(kind === "practise" ? { bars: this.scene.barsOver(first, last) } : {});
  }

  /** Go to the next mistake (+1) or the one before (-1), round at the ends. */
  stepMistake(step) {
    const { mistakes, upsets } = this;
    if (!mistakes.length && upsets.length) {
      const at = upsets.includes(this.picked) ? upsets.indexOf(this.picked) : Math.min(-step, 0);
      return this.goToFinding(upsets.at((at + step) % upsets.length));
    }
    const from = this.cursor ?? (this.showing === "sheet" ? -Infinity : this.view.start);
    const ahead = mistakes.filter(({ note }) => note.start < from).length;
    const selected = mistakes.indexOf(this.selected?.mistake);
    const current = selected >= 0 ? selected : step > 0 ? ahead - 1 : ahead;
    this.goToMistake(mistakes.at((current + step) % mistakes.length));
  }

  togglePlaying(what) {
    if (this.player.playing === what) return this.player.stop();
    const onSheet = this.showing === "sheet";
    const placed = this.cursor !== null && (onSheet || this.view.shows(this.cursor));
    // A mistake is heard best with the notes that lead up to it.
    const runUp = this.selected?.mistake ? 1.5 : 0;
    this.play(what, placed ? this.cursor - runUp : onSheet ? -Infinity : this.view.start);
  }

  /** What is playing goes on, with a new choice or speed. */
  playOn() {
    if (this.player.playing) this.play(this.player.playing, this.player.time());
  }

  /** Play what is chosen, from a time or round the loop. */
  play(what, from) {
    const { scene, practice, view } = this;
    const programme = programmeOf(scene, what, from, this);
    practice.justTyped = false;
    if (!programme) {
      this.player.stop();
      return this.say(`There is nothing to play${this.choice.words || " here"}.`, { refusal: true });
    }
    this.player.play(what, programme, practice.speed);
    this.reveal(this.player.time());
    this.followed = view.start;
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
    const fitsBelow = point.y + 18 + height < this.stage.clientHeight;
    const top = fitsBelow ? point.y + 18 : point.y - height - 14;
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
    if (!this.stage.clientWidth) return; // not on the screen yet
    view.resize(this.stage.clientWidth);
    if (!view.scale) view.open(scene, this.closeness);
    const playhead = player.playing ? player.time() : null;
    if (player.playing) this.follow(playhead);
    this.toolbar.update();
    if (!this.settling) for (const chart of [this.attempts, this.expression]) chart.draw();
    if (this.showing === "sheet") this.sheet.draw(playhead);
    else this.paintRoll(playhead);
    if (this.sought) this.scrollPageTo(this.sought);
    this.sought = null;
  }

  /** The music scrolls within its frame, but the frame itself may reach beyond the screen. */
  scrollPageTo({ time, note }) {
    const { view, sheet, stage, spot } = this;
    const y =
      this.showing === "sheet"
        ? sheet.heightOnScreen(time, note) - stage.getBoundingClientRect().top
        : view.y(note?.pitch ?? view.high);
    if (Number.isNaN(y)) return;
    this.list.bringIntoSight();
    spot.style.top = `${y}px`;
    spot.scrollIntoView({ block: "nearest" });
  }

  paintRoll(playhead) {
    const { view, scene, choice } = this;
    const colours = coloursOf(this.root);
    const context = freshContext(this.canvas);
    drawRows(context, view, colours);
    drawRuler(context, view, colours, scene);
    if (!this.live) drawPassages(context, view, colours, scene);
    drawSpans(context, view, colours, this.live ? [] : this.findings, this.loop?.times);
    const lit = this.selected ?? (this.upsets.includes(this.picked) && this.picked);
    if (lit) spotlightNote(context, view, lit, colours.accent);
    drawTempo(context, view, colours, scene);
    const [chosen, others] = [[], []];
    for (const note of (this.live ?? scene).between(view.start, view.end)) {
      (this.live || choice.includes(note) ? chosen : others).push(note);
    }
    fadeNotes(context, view, colours, others);
    drawNotes(context, view, colours, chosen);
    const pressed = this.drawPointers(context, colours, playhead);
    drawKeyboard(context, view, colours, scene, new Set(pressed.map((note) => note.pitch)));
    drawTempoScale(context, view, colours, scene);
    this.overview.draw(colours);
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
    const heard = (note) =>
      ["both", note.side].includes(this.player.playing) && this.choice.includes(note);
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
    clearTimeout(this.settling);
    this.player.close();
    this.lifetime.abort();
    this.resizes.disconnect();
    this.root.remove();
  }
}
