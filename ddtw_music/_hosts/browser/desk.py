"""The session of `ddtw-music edit` (`static/desk.js`). No request can name a file."""

import base64
from collections.abc import Callable
from pathlib import Path

from ddtw_music._editing import MelodyEditor
from ddtw_music._hosts.browser.take_file import TakeFile
from ddtw_music._hosts.jsonrpc import Code, Json, RpcError
from ddtw_music._hosts.page_session import Page
from ddtw_music._hosts.session import noting_warnings
from ddtw_music._model import Melody
from ddtw_music._view import assets, render_page


class Desk(Page):
    OFFERED = (*Page.OFFERED, "save", "sync", "download")

    def __init__(
        self,
        editor: MelodyEditor,
        broadcast: Callable[[str], None],
        file: TakeFile,
        keyboard: str | None,
    ) -> None:
        super().__init__(editor, broadcast)
        self._file, self._keyboard = file, keyboard
        self._saved = editor.take
        self._attempts = 0
        self._displaced: list[Melody] = []  # unsaved takes, whose place an attempt took

    @property
    def methods(self) -> dict[str, Callable[..., Json]]:
        """Here `save` and `sync` are about the one file, and take no params."""
        return {**super().methods, "save": self._save, "sync": self._reload}

    def html(self) -> str:
        styles = assets.static_text("desk.css")
        return render_page(self.editor.report(), entry="desk.js", styles=styles, data=self.scene())

    def download(self) -> Json:
        """The take as a file, for the browser to keep."""
        with noting_warnings() as warned:
            path, data = self._file.copy(self.editor.take)
        if self._file.path is None:  # it is the only way to save
            self._mark_saved()
        return {"name": path.name, "base64": base64.b64encode(data).decode(), "warnings": warned}

    def end_attempt(self, recording: Melody | None) -> None:
        """Make a recording the take, as one step. With none, show the present take again."""
        editor = self.editor
        if recording is not None:
            if self._is_unsaved() and editor.take not in self._displaced:
                self._displaced.append(editor.take)
            editor.sync(recording)
            self._attempts += 1
        self._redraw()  # also if no note differs, as that takes the marks of the playing away
        self.refresh()
        self.notify("attempt", {"number": None if recording is None else self._attempts})

    def rescue(self) -> list[Path]:
        """A file for the take if it is unsaved, and a folder for the unsaved ones before it."""
        kept = [self._file.rescue(self.editor.take)] if self._is_unsaved() else []
        if earlier := [take for take in self._displaced if take != self.editor.take]:
            kept.append(self._file.rescue_earlier(earlier))
        return kept

    def _save(self) -> Json:
        with noting_warnings() as warned:
            self._file.write(self.editor.take)
        self._mark_saved()
        return {"path": str(self._file.path), "warnings": warned}

    def _reload(self) -> Json:
        """Take over what the file now holds, as a step that can be undone."""
        content = self._file.content()
        if content is None:
            raise RpcError(Code.NOT_NOW, f"there is no {self._file.name} to load")
        with noting_warnings() as warned:
            step = self.editor.sync(self._file.path)
        self._file.acknowledge(content)
        self._saved = self.editor.take
        return self._news(step) | {"warnings": warned}

    def _mark_saved(self) -> None:
        self._saved = self.editor.take
        self._displaced = [take for take in self._displaced if take != self._saved]
        self.refresh()

    def _is_unsaved(self) -> bool:
        return self.editor.take != self._saved

    def _status(self) -> Json:
        return super()._status() | {
            "unsaved": self._is_unsaved(),
            "file": self._file.path and self._file.name,
            "keyboard": self._keyboard,
        }
