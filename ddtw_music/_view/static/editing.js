// Editing in the roll and on the score. Nothing is changed here: each wish goes to Python as a call
// (`_hosts/page_session.py`), and the page shows the scene that comes back.

import { button, buttonGroup, element, pointIn } from "./dom.js";
import { attachDragging } from "./dragging.js";
import { isEntered, noteAfter, noteDrawnAt, noteLike } from "./entering.js";
import { distanceText } from "./numbers.js";
import { Roll } from "./roll.js";
import { Shaping } from "./shaping.js";

const NUDGE_SECONDS = 0.05;
const LEAST_SECONDS = 0.01;

const EMPTY_HELP =
  "Double-click a note of the reference to enter it, or an empty place on the roll to add another. " +
  "Or select a note and press Add.";

const EDIT_HELP =
  "Drag a note of the take to change its pitch or time, or its end to change its length. " +
  "On the score, drag a note up or down to change what was played for it. " +
  "Double-click a note of the reference or an empty place to add a note. " +
  "With a note selected: Up and Down change its pitch " +
  "(with Shift, by an octave), Shift+Left and Shift+Right move it, [ and ] change its length, " +
  "Delete removes it, A adds a note after it, and Enter accepts the suggested fix. " +
  "Ctrl+Z undoes, and Ctrl+Shift+Z redoes.";

export class EditingRoll {
  hint = element("p", { class: "ddtw-hint" }, EMPTY_HELP);
  turn = Promise.resolve(); // each wish waits for the last, so that it starts from its result
  exact = new Map(); // promises of the take's notes by id, as the scene has only rounded times
  fixing = new WeakSet(); // the mistakes whose fixes are on their way
  coming = null; // a note on its way: a promise of its `id`, and the note that was `selected` then

  constructor(host, data, connection, { opensOn, onStatus } = {}) {
    Object.assign(this, { connection, onStatus });
    const onAccept = (mistake) => this.accept(mistake);
    this.roll = new Roll(host, data, { onAccept, closeness: 2, opensOn });
    const { canvas, toolbar, help, sheet, list } = this.roll;
    this.buttons = {
      undo: button("Undo", "Undo (Ctrl+Z)", () => this.travel("undo")),
      redo: button("Redo", "Redo (Ctrl+Shift+Z)", () => this.travel("redo")),
      add: button("Add", "Add a note after the selected one (A)", () => this.addAfter()),
      remove: button("Delete", "Delete the selected note (Delete)", () => this.remove()),
    };
    this.group = buttonGroup("Edit", ...Object.values(this.buttons));
    this.shaping = new Shaping(this);
    toolbar.node.append(this.group, this.shaping.group);
    toolbar.node.after(this.shaping.node);
    help.append(element("p", {}, EDIT_HELP));
    canvas.setAttribute("aria-label", `${canvas.getAttribute("aria-label")} ${EDIT_HELP}`);
    attachDragging(this.roll, this);
    canvas.addEventListener("dblclick", (event) => this.addAt(pointIn(canvas, event)));
    sheet.node.addEventListener("dblclick", () => {
      const { scene, selected } = this.roll;
      if (selected?.side === "reference" && !isEntered(scene, selected)) this.addAfter();
    });
    this.roll.keyboard.listen((event) => this.pressKey(event));
    // After one fix the next line moves under the pointer, and would get the second click.
    const isSecond = ({ detail, target }) => detail > 1 && target.matches(".ddtw-fix");
    list.node.addEventListener("click", (event) => isSecond(event) && event.stopPropagation(), true);
    list.node.addEventListener("pointerover", ({ target }) => this.explainFix(target));
    connection.listeners.scene = (patch) => this.show(patch);
    connection.listeners.status = (status) => this.showStatus(status);
    this.showStatus(data.status);
    this.showHint();
    this.showUnjudged();
  }

  /** The score can't show notes that are not judged. A player's are coloured on it as they come. */
  showUnjudged() {
    if (!this.roll.scene.compared && !this.status.keyboard) this.roll.turnTo("roll");
  }

  show(patch) {
    this.exact.clear();
    if (!this.roll.update(patch)) this.fetchScene();
    this.showHint();
    this.shaping.update();
  }

  /** From then on the heading keeps room for its words, so that new notes don't move the roll. */
  showHint() {
    const { scene, summary } = this.roll;
    if (this.status.keyboard || scene.notes.some(({ side }) => side === "take")) return;
    summary.append(this.hint);
    summary.classList.add("ddtw-roomy");
    this.roll.say(EMPTY_HELP); // a phone has room for it only there
  }

  showStatus(status) {
    this.status = status;
    this.buttons.undo.disabled = !status.canUndo;
    this.buttons.redo.disabled = !status.canRedo;
    this.onStatus?.(status);
  }

  /** Catch up with what has happened while this view was not listening. */
  async refresh() {
    await this.reporting(async () => {
      const { version, status } = await this.connection.call("refresh");
      this.showStatus(status);
      if (version !== this.roll.scene.version) await this.fetchScene();
    });
  }

  fetchScene() {
    this.fetching ??= this.reporting(async () => this.show(await this.connection.call("scene")));
    return this.fetching.then(() => (this.fetching = null));
  }

  /** Do some work, and tell the user why if it fails. */
  async reporting(work) {
    try {
      await work();
    } catch (error) {
      this.roll.say(error.message, { refusal: true });
    }
  }

  inTurn(work) {
    const { roll } = this;
    this.wanted = null;
    this.turn = this.turn.then(async () => {
      await this.reporting(work);
      if (roll.ghost) roll.hover(null);
      roll.ghost = null;
      roll.redraw();
    });
  }

  apply(edit) {
    return this.connection.call("apply", { edit });
  }

  /** Do work that adds a note, and select that. Keys that are pressed meanwhile are for it. */
  addInTurn(work) {
    let added;
    this.inTurn(async () => {
      const news = await work();
      added = news.changes.find(({ before }) => !before).after.id;
      this.showUnjudged();
      this.roll.goTo(this.takeNote(added));
      this.coming.selected = this.roll.selected; // this was not the user's doing
    });
    const coming = { id: this.turn.then(() => added), selected: this.roll.selected };
    this.coming = coming;
    coming.id.then(() => this.coming === coming && (this.coming = null));
  }

  takeNote(id) {
    return this.roll.scene.stops.find((note) => note.side === "take" && note.id === id);
  }

  /** The note that a key is meant for, as a function to call once the key's turn has come. */
  meant() {
    const { coming, roll } = this;
    const { selected } = roll;
    const isSame = (note) => note?.side === selected?.side && note?.id === selected?.id;
    if (coming && (!selected || isSame(coming.selected))) {
      return async () => this.takeNote(await coming.id);
    }
    return async () => selected && roll.scene.successor(selected);
  }

  travel(way) {
    this.inTurn(async () => {
      const { changes } = await this.connection.call(way);
      if (!changes.length) throw new Error(`There is nothing to ${way}.`);
    });
  }

  /** The edit that changes a note by so many `semitones`, and seconds `later` or `longer`. */
  async editFor({ id, semitones, later, longer }) {
    if (!this.exact.has(id)) this.exact.set(id, this.connection.call("notes", { ids: [id] }));
    const [note] = (await this.exact.get(id)).notes;
    const edit = { kind: "change_note", note_id: id };
    if (semitones) edit.pitch = note.pitch + semitones;
    if (later) edit.onset = Math.max(note.onset + later, 0);
    if (longer) edit.duration = Math.max(note.duration + longer, LEAST_SECONDS);
    return edit;
  }

  change(request) {
    this.inTurn(async () => this.apply(await this.editFor(request)));
  }

  /** Ask what a change would lead to. One question is out at a time, and only the latest waits. */
  async preview(request, onAnswer) {
    this.wanted = { request, onAnswer };
    if (this.previewing) return;
    this.previewing = true;
    while (this.wanted) {
      const asked = this.wanted;
      this.wanted = null;
      const answer = await this.editFor(asked.request)
        .then((edit) => this.connection.call("preview", { edit }))
        .catch((error) => ({ refusal: error.message }));
      asked.onAnswer(answer);
    }
    this.previewing = false;
  }

  /** Make the edit that goes with the id of the selected note, which must be one of the take's. */
  withSelected(editOf) {
    const meant = this.meant();
    this.inTurn(async () => {
      const note = await meant();
      if (note?.side !== "take") throw new Error("Select a note of the take first.");
      await this.apply(await editOf(note.id));
    });
  }

  remove() {
    this.withSelected((id) => ({ kind: "delete_notes", note_ids: [id] }));
  }

  /** A note that is missing both times through a passage has two fixes, so the time decides. */
  async fixFor({ note, takeId, referenceId }) {
    const due = this.roll.scene.seconds("take", note.start);
    const about = takeId === null ? { reference: referenceId } : { take: takeId };
    const { suggestions } = await this.connection.call("suggest", about);
    const gap = ({ edit }) => Math.abs((edit.onset ?? due) - due);
    const fitting = suggestions.filter(({ kind }) => kind === note.status);
    if (!fitting.length) throw new Error("The notes have changed since that mistake was listed.");
    return fitting.reduce((best, each) => (gap(each) < gap(best) ? each : best));
  }

  accept(mistake) {
    if (!mistake || this.fixing.has(mistake)) return;
    this.fixing.add(mistake);
    // The list then keeps this place, also if the note goes.
    this.roll.select(mistake.note);
    this.roll.reveal(mistake.note.start, mistake.note);
    this.inTurn(async () => this.apply((await this.fixFor(mistake)).edit));
    this.turn.then(() => this.fixing.delete(mistake));
  }

  acceptSelected() {
    const meant = this.meant();
    if (!this.coming) return this.accept(this.roll.selected?.mistake);
    this.inTurn(async () => {
      const mistake = (await meant())?.mistake;
      if (mistake) await this.apply((await this.fixFor(mistake)).edit);
    });
  }

  /** Say on a Fix button what it would do. */
  explainFix(node) {
    if (!node.matches(".ddtw-fix")) return;
    this.reporting(async () => {
      const { text, distance } = await this.fixFor(node.parentNode.mistake);
      node.title = `${text} (distance ${distanceText(distance)})`;
    });
  }

  /** Add a note as `entering.js` draws it. */
  add({ pitch, start, end, part }) {
    const { scene, player } = this.roll;
    const onset = Math.max(scene.seconds("take", start), 0);
    const duration = Math.max(end - start, NUDGE_SECONDS);
    player.tap(pitch);
    return this.connection.call("enter", { pitch: pitch - scene.shift, onset, duration, part });
  }

  addAt(point) {
    const drawn = noteDrawnAt(this.roll, point);
    if (drawn) this.addInTurn(() => this.add(drawn));
  }

  addAfter() {
    const meant = this.meant();
    this.addInTurn(async () => {
      const note = await meant();
      const isOwed = note?.side === "reference" && !isEntered(this.roll.scene, note);
      return this.add(isOwed ? noteLike(this.roll, note) : noteAfter(this.roll, note));
    });
  }

  pressKey(event) {
    const action = this.actionFor(event);
    if (!action) return;
    event.preventDefault();
    action();
  }

  actionFor({ key, ctrlKey, metaKey, altKey, shiftKey, target }) {
    const letter = key.toLowerCase();
    if ((ctrlKey || metaKey) && !altKey) {
      const action = { z: shiftKey ? "redo" : "undo", y: "redo" }[letter];
      return action && (() => this.travel(action));
    }
    if (altKey || target.matches("input")) return null;
    // With nothing selected, Up and Down scroll the score.
    if (target !== this.roll.canvas && !this.roll.selected && !this.coming && /^arrow/.test(letter)) return null;
    const change = (amounts) => () => this.withSelected((id) => this.editFor({ id, ...amounts }));
    return {
      arrowup: change({ semitones: shiftKey ? 12 : 1 }),
      arrowdown: change({ semitones: shiftKey ? -12 : -1 }),
      arrowleft: shiftKey && change({ later: -NUDGE_SECONDS }),
      arrowright: shiftKey && change({ later: NUDGE_SECONDS }),
      "[": change({ longer: -NUDGE_SECONDS }),
      "]": change({ longer: NUDGE_SECONDS }),
      delete: () => this.remove(),
      backspace: () => this.remove(),
      a: () => this.addAfter(),
      enter: () => this.acceptSelected(),
    }[letter];
  }
}
