"""A session for our own page (`static/editing.js`), which is also told what to draw."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ddtw_music._editing import InsertNote, MelodyEditor, Step
from ddtw_music._hosts import jsonrpc
from ddtw_music._hosts.jsonrpc import Json
from ddtw_music._hosts.session import Session
from ddtw_music._report import Report
from ddtw_music._view import PageFeed, entered_scene


class PageSession(Session):
    """It offers no method that names a file. `broadcast` sends a message to every open view."""

    OFFERED: tuple[str, ...] = (
        *("apply", "preview", "undo", "redo", "notes", "suggest", "report"),
        *("scene", "refresh", "enter", "tighten", "copy_dynamics"),
    )

    def __init__(self, editor: MelodyEditor, broadcast: Callable[[str], None]) -> None:
        super().__init__(editor)
        self._broadcast = broadcast
        self._feed = PageFeed()
        self._feed.scene_of = entered_scene
        self._told = editor.report()
        self._drawn: Report | None = None
        self._version: int | None = None
        self._shown_status: Json | None = None

    def scene(self) -> Json:
        """The whole picture, for a view that has none or has missed a patch."""
        if self._drawn is not None:
            self.refresh()  # or the other views would miss one
        self._drawn = self.editor.report()
        scene = self._feed.scene(self._drawn)
        self._version, self._shown_status = scene["version"], self._status()
        return scene | {"status": self._shown_status}

    def refresh(self) -> Json:
        """Bring the views up to date. One that then has another `version` has missed a patch."""
        if self.editor.report() is not self._drawn:
            self._redraw()
        if (status := self._status()) != self._shown_status:
            self._shown_status = status
            self.notify("status", status)
        return {"version": self._version, "status": status}

    def enter(self, pitch: Any, onset: Any, duration: Any, part: Any = None) -> Json:
        """Add a note that was drawn over the reference, to the part with this number if any."""
        editor = self.editor
        analysis = editor.report()._analysis
        is_known = type(part) is int and 0 <= part < len(analysis.part_names)
        lane = analysis.lane_of(analysis.part_names[part]) if is_known else None
        track, channel = lane or (None, None)
        edit = InsertNote(pitch, onset, duration, track=track, channel=channel)
        if not editor.take:
            self._feed.scene_of = partial(entered_scene, began_empty=True)
        return self._news(editor.apply(edit))

    def notify(self, method: str, params: Json) -> None:
        self._broadcast(jsonrpc.notification(method, params))

    def _redraw(self) -> None:
        report = self.editor.report()
        patch = self._feed.patch(report)
        self._drawn, self._version = report, patch["version"]
        self.notify("scene", patch)

    def _status(self) -> Json:
        return {"canUndo": self.editor.can_undo, "canRedo": self.editor.can_redo}

    def _news(self, step: Step | None) -> Json:
        self.refresh()  # so a view has the picture by the time it has the answer
        return super()._news(step)
