"""What a person has made in one sitting, and which of it is in no file yet.

Each step goes into a journal as it is made. At the end, what is unsaved becomes ordinary files, and
the journal goes. If the editor is killed, the next one makes the journal's steps again, and ends
that sitting in the same way.
"""

import json
import warnings
from base64 import b64decode, b64encode
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Literal

import mido

from ddtw_music._editing import Edit, Group, MelodyEditor, Step
from ddtw_music._errors import MusicError, MusicWarning
from ddtw_music._hosts.browser.journal import Journal, abandoned
from ddtw_music._hosts.browser.recording import Recording
from ddtw_music._hosts.browser.rescues import Rescues
from ddtw_music._hosts.browser.take_file import TakeFile, file_bytes, named_file
from ddtw_music._hosts.jsonrpc import Json
from ddtw_music._hosts.session import noting_warnings
from ddtw_music._model import Melody, origin_of
from ddtw_music._sources import read_melody

_JOURNAL_VERSION = 1

# Where a whole take comes from: its own file, a file of unsaved work, or a keyboard.
Arrival = Literal["read", "restored", "played"]


@dataclass(eq=False)
class _Version:
    """A take that came in whole, with its edits. A later one takes its place, until Undo."""

    arrival: Arrival
    data: bytes  # the file that it came as
    take: Melody
    stored: Melody | None  # as a file has had it


class Work:
    def __init__(self, editor: MelodyEditor, rescues: Rescues, journal: Journal | None) -> None:
        self._editor, self.rescues, self.journal = editor, rescues, journal
        self._versions = [_Version("read", b"", editor.take, editor.take)]
        self._shown = self._in_file = self._versions[0]
        editor.subscribe(self._follow)

    @property
    def is_unsaved(self) -> bool:
        return self._shown is not self._in_file or self._shown.take != self._shown.stored

    @property
    def shown_file(self) -> bytes:
        """The file that the present take was loaded from during the sitting, if any."""
        return self._shown.data

    def load(self, arrival: Arrival, name: str, data: bytes) -> Step | None:
        """Make a file the take, as one step."""
        editor = self._editor
        try:
            step = editor.sync(named_file(name, data))
        except MusicError:
            if origin_of(editor.take).selection.tune is None:
                raise
            step = editor.sync(read_melody(named_file(name, data)))  # one tune of a book, as MIDI
        stored = None if arrival == "played" else editor.take
        self._shown = _Version(arrival, data, editor.take, stored)
        self._versions.append(self._shown)
        if arrival == "read":
            self._in_file = self._shown
        self._note({"step": "load", "arrival": arrival, **_packed(name, data)})
        return step

    def mark_saved(self) -> None:
        self._shown.stored, self._in_file = self._shown.take, self._shown
        self._note({"step": "save"})
        if self._shown.arrival == "restored":
            self.rescues.remove(self._shown.data)

    def hear(self, message: mido.Message, seconds: float) -> None:
        """An attempt is no step until it ends, but may take minutes to play."""
        self._note({"step": "hear", "message": message.bytes(), "seconds": seconds}, wait=False)

    def end_attempt(self) -> None:
        self._note({"step": "pause"}, wait=False)

    def close(self) -> list[Path]:
        """Write what is unsaved. Among attempts, all but the last go into one folder."""
        shown = self._shown
        earlier = [each for each in self._versions if each.take not in (each.stored, shown.take)]
        kept = []
        with noting_warnings():
            if earlier and any(each.arrival == "played" for each in self._versions):
                kept.append(self.rescues.keep_earlier([each.take for each in earlier]))
            else:
                kept += [self._keep(each) for each in earlier]
            is_blank = not (shown.take or shown.stored)  # as before the first attempt
            if self.is_unsaved and not is_blank:
                kept.append(self._keep(shown))  # last, so that it is the newest
        if self.journal:
            self.journal.remove()
        return kept[::-1]

    def _keep(self, version: _Version) -> Path:
        path = self.rescues.keep(version.take)
        if version.arrival == "restored" and path.read_bytes() != version.data:
            self.rescues.remove(version.data)
        return path

    def _follow(self, step: Step) -> None:
        if step.cause == "sync":
            return
        take = self._editor.take
        piece = origin_of(take).piece
        if step.cause in ("undo", "redo"):
            alike = (each for each in self._versions if origin_of(each.take).piece is piece)
            self._shown = next(alike, self._shown)
            self._note({"step": step.cause})
        else:
            self._note({"step": "apply", "edit": json.loads(_of_take(step.edit).to_json())})
        self._shown.take = take

    def _note(self, entry: Json, *, wait: bool = True) -> None:
        if self.journal:
            self.journal.add(entry, wait=wait)


def begin(editor: MelodyEditor, file: TakeFile) -> Work:
    """Start a sitting on the take that was read from `file`."""
    take, rescues = editor.take, Rescues(file)
    heading: Json = {"version": _JOURNAL_VERSION}
    if file.opening is not None:
        heading |= _packed(take.name, file.opening) | {"choice": asdict(origin_of(take).selection)}
    elif take:  # it came through a pipe
        heading |= _packed(take.name, file_bytes(take, "take.mid")) | {"choice": {}}
    return Work(editor, rescues, Journal(rescues.folders, file.name, heading))


def recover(file: TakeFile) -> list[Path]:
    """End the sittings on this take whose editors were killed. Gives the files that this makes."""
    rescues, kept = Rescues(file), list[Path]()
    for journal in abandoned(rescues.folders, file.name):
        with noting_warnings():
            work, fault = _replay(journal.entries(), rescues, file.name)
        kept += work.close() if work else []
        if fault:
            words = f"{journal.set_aside()}: not all of this unsaved work can be read: {fault}"
            warnings.warn(words, MusicWarning, stacklevel=2)
        else:
            journal.remove()
    return kept


def _replay(
    entries: Iterable[Json], rescues: Rescues, name: str
) -> tuple[Work | None, Exception | None]:
    """The work as far as it can be made again, and what stopped that."""
    work, heard = None, list[Json]()
    try:
        for entry in entries:
            if work is None:
                editor = _opened(entry)
                work = Work(editor, rescues, None)
                continue
            match entry["step"]:
                case "apply":
                    editor.apply(Edit.from_json(json.dumps(entry["edit"])))
                case "undo":
                    editor.undo()
                case "redo":
                    editor.redo()
                case "load":
                    work.load(entry["arrival"], entry["name"], b64decode(entry["base64"]))
                case "save":
                    work.mark_saved()
                case "hear":
                    heard.append(entry)
                case "pause":
                    heard.clear()
        if work and (data := _recorded(heard)):
            work.load("played", name, data)
    except Exception as error:  # whatever a journal holds, the editor must still start
        return work, error
    return work, None


def _opened(heading: Json) -> MelodyEditor:
    """Steps name notes and not mistakes, so they need no reference."""
    if heading["version"] != _JOURNAL_VERSION:
        raise MusicError("another version of ddtw-music wrote it")
    if "base64" not in heading:
        return MelodyEditor(Melody())
    file = named_file(heading["name"], b64decode(heading["base64"]))
    return MelodyEditor(Melody(), read_melody(file, **heading["choice"]))


def _recorded(heard: list[Json]) -> bytes | None:
    recording = Recording(MelodyEditor(Melody()))
    for entry in heard:
        recording.hear(mido.Message.from_bytes(entry["message"]), entry["seconds"])
    return recording.finish()


def _of_take(edit: Edit) -> Edit:
    """Without what it does to the reference, which is never saved."""
    return Group(each for each in Group([edit]).edits if getattr(each, "side", "take") == "take")


def _packed(name: str, data: bytes) -> Json:
    return {"name": name, "base64": b64encode(data).decode()}
