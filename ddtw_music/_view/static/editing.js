// Editing in the roll and on the score. Nothing is changed here: each wish goes to Python as a call
// (`_hosts/page_session.py`), and the page shows the scene that comes back.

import { button, buttonGroup, element, pointIn } from "./dom.js";
import { attachDragging } from "./dragging.js";
import { noteAt } from "./notes.js";
import { distanceText } from "./numbers.js";
import { Roll } from "./roll.js";

const NUDGE_SECONDS = 0.05;
const LEAST_SECONDS = 0.01;

const EDIT_HELP =
  "Drag a note of the take to change its pitch or time, or its end to change its length. " +
  "On the score, drag a note up or down to change what was played for it. " +
  "Double-click an empty place to add a note. With a note selected: Up and Down change its pitch " +
  "(with Shift, by an octave), Shift+Left and Shift+Right move it, [ and ] change its length, " +
  "Delete removes it, A adds a note after it, and Enter accepts the suggested fix. " +
  "Ctrl+Z undoes, and Ctrl+Shift+Z redoes.";

export class EditingRoll {
  turn = Promise.resolve(); // each wish waits for the last, so that it starts from its result
  exact = new Map(); // promises of the take's notes by id, as the scene has only rounded times
  fixing = new WeakSet(); // the mistakes whose fixes are on their way

  constructor(host, data, connection, { opensOn, onStatus } = {}) {
    Object.assign(this, { connection, onStatus });
    const onAccept = (mistake) => this.accept(mistake);
    this.roll = new Roll(host, data, { onAccept, closeness: 2, opensOn });
    const { canvas, toolbar, help, root, list } = this.roll;
    this.buttons = {
      undo: button("Undo", "Undo (Ctrl+Z)", () => this.travel("undo")),
      redo: button("Redo", "Redo (Ctrl+Shift+Z)", () => this.travel("redo")),
      add: button("Add", "Add a note after the selected one (A)", () => this.addAfter()),
      remove: button("Delete", "Delete the selected note (Delete)", () => this.remove()),
    };
    this.group = buttonGroup("Edit", ...Object.values(this.buttons));
    toolbar.node.append(this.group);
    help.append(element("p", {}, EDIT_HELP));
    canvas.setAttribute("aria-label", `${canvas.getAttribute("aria-label")} ${EDIT_HELP}`);
    attachDragging(this.roll, this);
    canvas.addEventListener("dblclick", (event) => this.addAt(pointIn(canvas, event)));
    root.addEventListener("keydown", (event) => this.pressKey(event), true);
    list.node.addEventListener("pointerover", ({ target }) => this.explainFix(target));
    connection.listeners.scene = (patch) => this.show(patch);
    connection.listeners.status = (status) => this.showStatus(status);
    this.showStatus(data.status);
  }

  show(patch) {
    this.exact.clear();
    if (!this.roll.update(patch)) this.fetchScene();
  }

  showStatus(status) {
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

  /** Make an edit, and select the note that it adds. */
  async apply(edit) {
    const { changes } = await this.connection.call("apply", { edit });
    const added = changes.find(({ before }) => !before)?.after.id;
    if (added === undefined) return;
    this.roll.goTo(this.roll.scene.stops.find(({ side, id }) => side === "take" && id === added));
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

  /** Act on the id of the selected note, which must be one of the take's. */
  withSelected(act) {
    const { selected } = this.roll;
    if (selected?.side === "take") act(selected.id);
    else this.roll.say("Select a note of the take first.", { refusal: true });
  }

  remove() {
    const edit = (id) => ({ kind: "delete_notes", note_ids: [id] });
    this.withSelected((id) => this.inTurn(() => this.apply(edit(id))));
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
    this.inTurn(async () => this.apply((await this.fixFor(mistake)).edit));
    this.turn.then(() => this.fixing.delete(mistake));
  }

  /** Say on a Fix button what it would do. */
  explainFix(node) {
    if (!node.matches(".ddtw-fix")) return;
    this.reporting(async () => {
      const { text, distance } = await this.fixFor(node.parentNode.mistake);
      node.title = `${text} (distance ${distanceText(distance)})`;
    });
  }

  /** Add a note about as long as the nearest one. */
  add(pitch, time) {
    const { scene, player } = this.roll;
    const like = scene.notes.findLast((note) => note.start <= time) ?? scene.notes[0];
    const onset = Math.max(scene.seconds("take", time), 0);
    const duration = Math.max(like ? like.end - like.start : 0.5, NUDGE_SECONDS);
    player.tap(pitch);
    const edit = { kind: "insert_note", pitch: pitch - scene.shift, onset, duration };
    this.inTurn(() => this.apply(edit));
  }

  addAt(point) {
    const { view, scene } = this.roll;
    const note = noteAt(view, scene, point);
    if (!view.inRoll(point) || note?.side === "take") return;
    // On a note of the reference, the wish is to play that very note.
    if (note) this.add(note.pitch, note.start);
    else this.add(view.pitchAt(point.y), view.timeAt(point.x));
  }

  addAfter() {
    const { selected, cursor, view } = this.roll;
    if (!selected) return this.add((view.low + view.high) >> 1, cursor ?? view.start);
    this.add(selected.pitch, selected.side === "take" ? selected.end : selected.start);
  }

  pressKey(event) {
    const action = this.actionFor(event);
    if (!action) return;
    event.preventDefault();
    event.stopPropagation();
    action();
  }

  actionFor({ key, ctrlKey, metaKey, altKey, shiftKey, target }) {
    const letter = key.toLowerCase();
    if ((ctrlKey || metaKey) && !altKey) {
      const action = { z: shiftKey ? "redo" : "undo", y: "redo" }[letter];
      return action && (() => this.travel(action));
    }
    if (!this.roll.isStage(target) || altKey) return null;
    // With nothing selected, Up and Down scroll the score.
    if (target !== this.roll.canvas && !this.roll.selected && /^arrow/.test(letter)) return null;
    const change = (amounts) => () => this.withSelected((id) => this.change({ id, ...amounts }));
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
      enter: () => this.accept(this.roll.selected?.mistake),
    }[letter];
  }
}
