"""The session of `ddtw-music edit` (`static/desk.js`). No request can name a file.

All that the bar above the page says is in the `status`, so every tab says the same.
"""

import base64
from collections.abc import Callable
from typing import Any

from ddtw_music._editing import MelodyEditor, checks
from ddtw_music._errors import MusicError
from ddtw_music._hosts.browser import work
from ddtw_music._hosts.browser.rescues import Rescue
from ddtw_music._hosts.browser.take_file import TakeFile
from ddtw_music._hosts.jsonrpc import Code, Json, RpcError
from ddtw_music._hosts.page_session import PageSession
from ddtw_music._hosts.session import noting_warnings
from ddtw_music._model import Melody
from ddtw_music._view import assets, render_page


class BrowserSession(PageSession):
    OFFERED = (*PageSession.OFFERED, "save", "sync", "download", "restore", "decline")

    def __init__(
        self,
        editor: MelodyEditor,
        broadcast: Callable[[str], None],
        file: TakeFile,
        keyboard: str | None,
    ) -> None:
        super().__init__(editor, broadcast)
        self._file, self._keyboard = file, keyboard
        self.work = work.begin(editor, file)
        self._offers = dict(enumerate(self.work.rescues.found()))
        self._has_saved = False
        self._downloaded: tuple[Melody, str] | None = None
        self._attempts = 0
        self._obstacle: Json | None = None  # to saving, until it is settled
        if file.content() not in (None, file.opening):
            words = f"{file.name} exists already, and Save will replace it."
            self._obstacle = {"kind": "exists", "text": words}

    @property
    def methods(self) -> dict[str, Callable[..., Json]]:
        """Here `save` and `sync` are about the one file, and take no params."""
        return {**super().methods, "save": self._save, "sync": self._reload}

    def html(self) -> str:
        styles = assets.static_text("editing.css") + assets.static_text("desk.css")
        return render_page(self.editor.report(), entry="desk.js", styles=styles, data=self.scene())

    def download(self) -> Json:
        """The take as a file. No page learns if a download has failed, so it stays unsaved."""
        with noting_warnings() as warned:
            path, data = self._file.copy(self.editor.take)
        self._downloaded = self.editor.take, path.name
        self.refresh()
        return {"name": path.name, "base64": base64.b64encode(data).decode(), "warnings": warned}

    def restore(self, offer: Any) -> Json:
        """Take up unsaved work, as a step. Its file stays until that work is in another."""
        rescue = self._offered(offer)
        name = self._file.home.with_suffix(rescue.path.suffix).name
        with noting_warnings() as warned:
            step = self.work.load("restored", name, rescue.data)
        return self._news(step) | {"warnings": warned}

    def decline(self, offer: Any, delete: Any = False) -> Json:
        rescue = self._offered(offer)
        if delete is True:
            self.work.rescues.remove(rescue.data)
        del self._offers[offer]
        self.refresh()
        return {"warnings": []}

    def end_attempt(self, recording: bytes | None) -> None:
        """Make a recording the take, as one step. With none, show the present take again."""
        if recording is not None:
            with noting_warnings():
                self.work.load("played", self.editor.take.name, recording)
            self._attempts += 1
        self.work.end_attempt()
        self._redraw()  # also if no note differs, as that takes the marks of the playing away
        self.refresh()
        self.notify("attempt", {"number": None if recording is None else self._attempts})

    def _save(self) -> Json:
        try:
            with noting_warnings() as warned:
                self._file.write(self.editor.take)
        except (MusicError, RpcError) as error:
            is_changed = isinstance(error, RpcError) and error.code == Code.FILE_CHANGED
            self._obstacle = {"kind": "changed" if is_changed else "failed", "text": str(error)}
            self.refresh()
            raise
        self.work.mark_saved()
        self._offers = {k: each for k, each in self._offers.items() if each.path.exists()}
        self._has_saved, self._obstacle = True, None
        self.refresh()
        return {"path": str(self._file.path), "warnings": warned}

    def _reload(self) -> Json:
        """Take over what the file now holds, as a step that can be undone."""
        content = self._file.content()
        if content is None:
            raise RpcError(Code.NOT_NOW, f"there is no {self._file.name} to load")
        with noting_warnings() as warned:
            step = self.work.load("read", self._file.name, content)
        self._file.acknowledge(content)
        self._has_saved, self._obstacle = False, None
        return self._news(step) | {"warnings": warned}

    def _offered(self, offer: Any) -> Rescue:
        if checks.integer(offer, "offer") not in self._offers:
            raise RpcError(Code.NOT_NOW, "that unsaved work is no longer on offer")
        return self._offers[offer]

    def _status(self) -> Json:
        take, name = self._downloaded or (None, None)
        return super()._status() | {
            "unsaved": self.work.is_unsaved,
            "hasSaved": self._has_saved,
            "downloaded": name if take == self.editor.take else None,
            "file": self._file.path and self._file.name,
            "keyboard": self._keyboard,
            "obstacle": self._obstacle,
            "unprotected": self.work.journal and self.work.journal.trouble,
            "offers": [
                {"number": number, "name": each.path.name, "writtenAt": each.written_at}
                for number, each in self._offers.items()
                if each.data != self.work.shown_file
            ],
        }
