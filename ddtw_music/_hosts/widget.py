"""The notebook editor: a `PageSession` whose messages go through a widget (`static/widget.js`)."""

import time
from typing import Any

from ddtw_core._toolkit import noting_compilation
from ddtw_music._editing import MelodyEditor, Step
from ddtw_music._hosts import jsonrpc
from ddtw_music._hosts.page_session import PageSession
from ddtw_music._view import assets, importing, json_text

with importing("anywidget", "the notebook editor"):
    import traitlets
    from anywidget import AnyWidget

# A picture takes longer than an edit, so a loop of edits gets a new one only after it has run
# this many times as long as the last one took. Less is livelier, but slows the loop.
_REST_RATIO = 4


class EditorWidget(AnyWidget):
    """A piano roll that edits an editor's take, and follows its edits until `close` is called."""

    _esm = assets.script("widget.js")
    _css = assets.styles() + assets.static_text("editing.css")
    _scene = traitlets.Unicode().tag(sync=True)  # what a new view opens with
    _behind = traitlets.Bool(False).tag(sync=True)  # a view then asks to be refreshed

    def __init__(self, editor: MelodyEditor) -> None:
        self._editor = editor
        self._rested_at = 0.0
        with editor.lock, noting_compilation(print):
            self._session = PageSession(editor, self._post)
            self._methods = {**self._session.methods, "store": self._store}
            self._opening = editor.report()
            super().__init__(_scene=json_text(self._session.scene()))
            self._unsubscribe = editor.subscribe(self._follow)
        self.on_msg(self._receive)

    def close(self) -> None:
        """Take the roll off the screen, and stop following the editor."""
        # ipywidgets also closes a widget whose `__init__` failed.
        if unsubscribe := getattr(self, "_unsubscribe", None):
            unsubscribe()
        super().close()

    def __repr__(self) -> str:
        return f"<Piano roll on {self._editor!r}>"

    def _repr_mimebundle_(self, **options: Any) -> Any:
        with self._editor.lock:
            self._store()
        return super()._repr_mimebundle_(**options)

    def _store(self) -> jsonrpc.Json:
        """Patches are not saved with a notebook, so a view asks for this when the edits pause."""
        if self._opening is not self._editor.report():
            self._opening = self._editor.report()
            self._scene = json_text(self._session.scene())
        return {}

    def _follow(self, step: Step) -> None:
        started = time.monotonic()
        self._behind = started < self._rested_at
        if not self._behind:
            self._session.refresh()
            finished = time.monotonic()
            self._rested_at = finished + _REST_RATIO * (finished - started)

    def _receive(self, widget: object, content: dict[str, str], buffers: object) -> None:
        # A kernel may deliver this on another thread than the one that runs the cells.
        with self._editor.lock:
            self._rested_at = 0.0  # the view's own edits are drawn at once
            response = jsonrpc.respond(self._methods, content["message"])
            if self._behind:
                self._behind = False  # first, or a view would keep asking for a picture that fails
                self._session.refresh()
            if response:
                self._post(response)

    def _post(self, message: str) -> None:
        self.send({"message": message})
