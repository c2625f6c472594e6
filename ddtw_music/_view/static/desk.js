// Where `ddtw-music edit` starts: the editing roll, a bar for saving, and a keyboard's notes. The
// bar shows the session's status (`_hosts/browser/session.py`), so all tabs say the same.

import { button, element } from "./dom.js";
import { EditingRoll } from "./editing.js";
import { Connection } from "./rpc.js";

const STOPPED =
  "The editor has stopped. Any unsaved changes are kept, and are offered when you run the " +
  "command again. If it is still running, load this page again.";

class Desk {
  saveButton = button("Save", "Save the take (Ctrl+S)", () => this.save());
  state = element("span", { class: "ddtw-saved" });
  playing = element("span", { class: "ddtw-keyboard", "aria-live": "polite" });
  notices = element("div", { class: "ddtw-notices", role: "alert" });
  remark = ""; // on this tab's last request, such as a warning
  noticed = ""; // what the notices were made from

  constructor(host, data, connection) {
    this.connection = connection;
    const onStatus = (status) => this.showStatus(status);
    this.editing = new EditingRoll(host, data, connection, { onStatus });
    this.roll = this.editing.roll;
    const parts = [this.saveButton, this.editing.group, this.state, this.playing];
    this.roll.summary.before(element("div", { class: "ddtw-desk" }, ...parts), this.notices);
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
      const { unsaved, downloaded } = this.status;
      if (unsaved && !downloaded && !this.saveButton.disabled) event.preventDefault();
    });
  }

  showStatus(status) {
    const { unsaved, downloaded, file } = (this.status = status);
    this.saveButton.classList.toggle("ddtw-due", unsaved && Boolean(file || !downloaded));
    this.state.textContent = stateInWords(status);
    this.showNotices();
  }

  /** They are made anew only when they change, so that a button keeps the focus. */
  showNotices() {
    const { obstacle, offers, unprotected } = this.status;
    const noticed = JSON.stringify([obstacle, offers, unprotected, this.remark]);
    if (noticed === this.noticed) return;
    this.noticed = noticed;
    const risk = `Your changes can't be kept on disk as you make them (${unprotected}). Save often.`;
    const notices = [
      obstacle && notice(obstacle.text, ...this.waysRound(obstacle.kind)),
      unprotected && notice(risk),
      this.remark && notice(this.remark),
      ...offers.map((offer) => this.offerOf(offer)),
    ];
    this.notices.replaceChildren(...notices.filter(Boolean));
  }

  waysRound(kind) {
    const download = button("Download my version", "Keep it as a new file", () => this.download());
    const load = (text) => button(text, "Undo brings yours back", () => this.reload());
    if (kind === "exists") return [load("Open it instead")];
    return kind === "changed" ? [download, load("Load theirs")] : [download];
  }

  offerOf({ number, name, writtenAt }) {
    const style = { dateStyle: "medium", timeStyle: "short" };
    const when = new Date(1000 * writtenAt).toLocaleString(undefined, style);
    const ask = (method, params) => () => this.aboutFile(method, { offer: number, ...params });
    const remove = () => confirm(`Delete ${name} for good?`) && ask("decline", { delete: true })();
    const node = notice(
      `Unsaved work was kept in ${name} (${when}).`,
      button("Restore", "Go on with it. Undo brings this take back", ask("restore")),
      button("Not now", "Leave the file where it is", ask("decline")),
      button("Discard", "Delete the file", remove),
    );
    node.classList.add("ddtw-offer");
    return node;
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

  /** Call a method about a file once the edits before it are made, and show how it went. */
  aboutFile(method, params, then) {
    this.editing.inTurn(async () => {
      try {
        const result = await this.connection.call(method, params);
        this.remark = result.warnings.map((warning) => `${warning}.`).join(" ");
        then?.(result);
      } catch (error) {
        // Why a save failed is in the status, which takes it back once that is settled.
        if (error.message !== this.status.obstacle?.text) this.remark = error.message;
      }
      this.showNotices();
      if (this.remark || this.status.obstacle) this.notices.scrollIntoView({ block: "nearest" });
    });
  }

  save() {
    if (this.status.file) this.aboutFile("save", {}, () => this.roll.say(stateInWords(this.status)));
    else this.download();
  }

  reload() {
    this.aboutFile("sync", {}, () => {
      this.roll.say("This is what the file holds. To overwrite it, Undo and then Save.");
    });
  }

  download() {
    this.aboutFile("download", {}, ({ name, base64 }) => {
      const bytes = Uint8Array.from(atob(base64), (sign) => sign.charCodeAt(0));
      element("a", { href: URL.createObjectURL(new Blob([bytes])), download: name }).click();
      this.roll.say(sentAs(name));
    });
  }

  stop() {
    this.connection.lose(STOPPED);
    this.saveButton.disabled = true;
    this.playing.textContent = "";
    this.remark = STOPPED;
    this.showStatus({ ...this.status, obstacle: null, offers: [] });
  }
}

function notice(text, ...buttons) {
  return element("p", { class: "ddtw-notice" }, element("span", {}, text), ...buttons);
}

/** A page is never told whether a download has worked, so it doesn't call that saved. */
function sentAs(name) {
  return `Sent to your browser's downloads as ${name}`;
}

function stateInWords({ unsaved, hasSaved, downloaded, file }) {
  if (downloaded && !file) return sentAs(downloaded);
  return unsaved ? "Unsaved changes" : hasSaved ? `Saved in ${file}` : "";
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
