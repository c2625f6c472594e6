"""The notebook editor: the roll as a widget on a `MelodyEditor`."""

import time

from ddtw_music._editing import MelodyEditor, Step
from ddtw_music._view import assets
from ddtw_music._view.extras import importing
from ddtw_music._view.feed import PageFeed
from ddtw_music._view.payload import json_text
from ddtw_music._view.requests import Message, answer

with importing("anywidget", "the notebook editor"):
    import traitlets
    from anywidget import AnyWidget

# An edit takes microseconds and a scene milliseconds, so a loop of edits gets a new scene only
# after it has run this many times as long as the last one took. Less is livelier, but slows it.
_REST_RATIO = 4


class EditorWidget(AnyWidget):
    """A piano roll that edits an editor's take, and follows its edits until `close` is called."""

    _esm = assets.script("widget.js")
    _css = assets.styles()
    _scene = traitlets.Unicode().tag(sync=True)
    _behind = traitlets.Bool(False).tag(sync=True)  # the roll then asks for a scene

    def __init__(self, editor: MelodyEditor) -> None:
        self._editor = editor
        self._rested_at = 0.0
        with editor.lock:
            super().__init__(_scene=scene_text(editor))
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

    def _follow(self, step: Step) -> None:
        if time.monotonic() < self._rested_at:
            self._behind = True
        else:
            self._refresh()

    def _receive(self, widget: object, request: Message, buffers: object) -> None:
        reply = {"refusal": "Python raised an error; the notebook's log has it."}
        try:
            # A kernel may deliver this on another thread than the one that runs the cells.
            with self._editor.lock:
                reply = {} if request.get("action") == "refresh" else answer(self._editor, request)
                if self._behind and not request.get("preview"):
                    self._refresh()
        finally:  # the roll waits for an answer to everything
            self.send({**reply, "ticket": request.get("ticket")})

    def _refresh(self) -> None:
        started = time.monotonic()
        with self.hold_sync():
            self._behind = False  # first, or the roll would keep asking for a scene that fails
            self._scene = scene_text(self._editor)
        finished = time.monotonic()
        self._rested_at = finished + _REST_RATIO * (finished - started)


def scene_text(editor: MelodyEditor) -> str:
    data = PageFeed().scene(editor.report())
    return json_text({**data, "canUndo": editor.can_undo, "canRedo": editor.can_redo})
