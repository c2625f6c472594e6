// Where `ddtw-music edit` starts: the editing roll, a bar for saving, and a keyboard's notes
// (`_hosts/browser/desk.py`).

import { button, element } from "./dom.js";
import { EditingRoll } from "./editing.js";
import { Connection } from "./rpc.js";

const FILE_CHANGED = -32001;
const STOPPED =
  "The editor has stopped, and the terminal names the file that has any unsaved changes. " +
  "If the command is still running, load this page again.";

class Desk {
  saveButton = button("Save", "Save the take (Ctrl+S)", () => this.save());
  state = element("span", { class: "ddtw-saved" });
  playing = element("span", { class: "ddtw-keyboard", "aria-live": "polite" });
  notice = element("p", { class: "ddtw-notice", role: "alert" });

  constructor(host, data, connection) {
    this.connection = connection;
    const onStatus = (status) => this.showStatus(status);
    this.editing = new EditingRoll(host, data, connection, { onStatus });
    this.roll = this.editing.roll;
    const parts = [this.saveButton, this.editing.group, this.state, this.playing, this.notice];
    this.roll.summary.before(element("div", { class: "ddtw-desk" }, ...parts));
    this.showListening();
    connection.listeners.played = (note) => this.showPlayed(note);
    connection.listeners.attempt = ({ number }) => {
      this.showListening(number);
      this.roll.say(number ? "" : "That was too short for an attempt.");
    };
    addEventListener("keydown", (event) => {
      if (!(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "s") return;
      event.preventDefault();
      this.save();
    });
    addEventListener("beforeunload", (event) => {
      if (this.status.unsaved && !this.saveButton.disabled) event.preventDefault();
    });
  }

  showStatus(status) {
    const { unsaved, file } = (this.status = status);
    this.saveButton.classList.toggle("ddtw-due", unsaved);
    const place = file ? ` in ${file}` : "";
    this.state.textContent = unsaved ? "Unsaved changes" : this.hasSaved ? `Saved${place}` : "";
  }

  showListening(attempt) {
    if (!this.status.keyboard) return;
    const ended = attempt ? `Attempt ${attempt} is shown. Play again` : "Start to play";
    this.playing.textContent = `${ended} on ${this.status.keyboard}.`;
    this.playing.classList.remove("ddtw-recording");
  }

  showPlayed(note) {
    if (!this.roll.live) {
      this.playing.textContent = "Recording. Pause to see the report.";
      this.playing.classList.add("ddtw-recording");
    }
    this.roll.played(note);
  }

  tell(...parts) {
    this.notice.replaceChildren(...parts);
  }

  /** Call a method about the file once the edits before it are made, and show how it went. */
  aboutFile(method, then) {
    this.editing.inTurn(async () => {
      try {
        const result = await this.connection.call(method);
        this.tell(...result.warnings.map((warning) => `${warning}. `));
        then(result);
        this.showStatus(this.status);
      } catch (error) {
        if (error.code !== undefined) this.offerWaysOut(error);
      }
    });
  }

  offerWaysOut({ code, message }) {
    const ways = [button("Download my version", "Keep it as a new file", () => this.download())];
    if (code === FILE_CHANGED) {
      ways.push(button("Load theirs", "Undo brings yours back", () => this.reload()));
    }
    this.tell(element("span", {}, message), ...ways);
  }

  save() {
    if (!this.status.file) return this.download();
    this.aboutFile("save", () => (this.hasSaved = true));
  }

  reload() {
    this.aboutFile("sync", () => {
      this.roll.say("This is the other program's version. To overwrite it, Undo and then Save.");
    });
  }

  download() {
    this.aboutFile("download", ({ name, base64 }) => {
      const bytes = Uint8Array.from(atob(base64), (sign) => sign.charCodeAt(0));
      element("a", { href: URL.createObjectURL(new Blob([bytes])), download: name }).click();
      this.hasSaved ||= !this.status.file;
    });
  }

  stop() {
    this.connection.lose(STOPPED);
    this.saveButton.disabled = true;
    this.playing.textContent = "";
    this.tell(STOPPED);
  }
}

const socket = new WebSocket(`ws://${location.host}/rpc${location.search}`);
const opened = new Promise((resolve) => socket.addEventListener("open", resolve));
const link = new Connection((message) => opened.then(() => socket.send(message)));
const opening = JSON.parse(document.getElementById("scene").textContent);
const desk = new Desk(document.querySelector("main"), opening, link);
socket.addEventListener("message", ({ data }) => link.receive(data));
socket.addEventListener("close", () => desk.stop());
desk.editing.refresh().then(() => desk.roll.root.classList.add("ddtw-connected"));
desk.roll.focus();
