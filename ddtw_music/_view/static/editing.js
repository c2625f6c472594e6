// Editing in the roll. Nothing is changed here: each wish goes to Python as a request
// (`requests.py`), and the roll shows the scene that comes back.

import { button, buttonGroup, element, pointIn } from "./dom.js";
import { attachDragging } from "./dragging.js";
import { noteAt } from "./notes.js";
import { Roll } from "./roll.js";

const NUDGE_SECONDS = 0.05;

const EDIT_HELP =
  "Drag a note of the take to change its pitch or time, or its end to change its length. " +
  "Double-click an empty place to add a note. With a note selected: Up and Down change its pitch " +
  "(with Shift, by an octave), Shift+Left and Shift+Right move it, [ and ] change its length, " +
  "Delete removes it, A adds a note after it, and Enter accepts the suggested fix. " +
  "Ctrl+Z undoes, and Ctrl+Shift+Z redoes.";

export class EditingRoll {
  /** `ask(request)` sends a request to Python, and gives a promise of the answer. */
  constructor(host, data, ask) {
    this.ask = ask;
    this.roll = new Roll(host, data, { onAccept: (each) => this.accept(each), closeness: 2, opensOn: "roll" });
    const { canvas, toolbar, help, root } = this.roll;
    this.buttons = {
      undo: button("Undo", "Undo (Ctrl+Z)", () => this.send({ action: "undo" })),
      redo: button("Redo", "Redo (Ctrl+Shift+Z)", () => this.send({ action: "redo" })),
      add: button("Add", "Add a note after the selected one (A)", () => this.addAfter()),
      remove: button("Delete", "Delete the selected note (Delete)", () => this.remove()),
    };
    toolbar.node.append(buttonGroup("Edit", ...Object.values(this.buttons)));
    help.append(element("p", {}, EDIT_HELP));
    canvas.setAttribute("aria-label", `${canvas.getAttribute("aria-label")} ${EDIT_HELP}`);
    attachDragging(this.roll, this);
    canvas.addEventListener("dblclick", (event) => this.addAt(pointIn(canvas, event)));
    root.addEventListener("keydown", (event) => this.pressKey(event), true);
    this.enableButtons();
  }

  show(data) {
    this.roll.show(data);
    this.enableButtons();
    this.selectAwaited();
  }

  enableButtons() {
    this.buttons.undo.disabled = !this.roll.scene.canUndo;
    this.buttons.redo.disabled = !this.roll.scene.canRedo;
  }

  async send(request) {
    const { roll } = this;
    this.wanted = null;
    const { refusal, added } = await this.ask(request);
    roll.ghost = null;
    roll.hover(null);
    roll.redraw();
    if (refusal) roll.say(refusal, { refusal: true });
    this.awaited = added;
    this.selectAwaited();
  }

  /** Select a note that was just added. Its scene may come before or after the answer. */
  selectAwaited() {
    const note = this.roll.scene.stops.find(
      ({ side, id }) => side === "take" && id === this.awaited,
    );
    if (!note) return;
    this.awaited = null;
    this.roll.goTo(note);
  }

  /** Ask what a request would lead to. One question is out at a time, and only the latest waits. */
  async preview(request, onAnswer) {
    this.wanted = { request, onAnswer };
    if (this.previewing) return;
    this.previewing = true;
    while (this.wanted) {
      const asked = this.wanted;
      this.wanted = null;
      asked.onAnswer(await this.ask({ ...asked.request, preview: true }));
    }
    this.previewing = false;
  }

  /** Send a request about the selected note, which must be one of the take's. */
  sendForSelected(request) {
    const { selected } = this.roll;
    if (selected?.side === "take") this.send({ ...request, id: selected.id });
    else this.roll.say("Select a note of the take first.", { refusal: true });
  }

  remove() {
    this.sendForSelected({ action: "delete" });
  }

  accept(mistake) {
    if (mistake?.fix) this.send({ action: "accept", edit: mistake.fix.edit });
  }

  /** Add a note about as long as the nearest one. */
  add(pitch, time) {
    const { scene, player } = this.roll;
    const like = scene.notes.findLast((note) => note.start <= time) ?? scene.notes[0];
    const onset = Math.max(scene.seconds("take", time), 0);
    const duration = Math.max(like ? like.end - like.start : 0.5, NUDGE_SECONDS);
    player.tap(pitch);
    this.send({ action: "add", pitch: pitch - scene.shift, onset, duration });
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
      return action && (() => this.send({ action }));
    }
    if (target !== this.roll.canvas) return null;
    const change = (amounts) => () => this.sendForSelected({ action: "change", ...amounts });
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
