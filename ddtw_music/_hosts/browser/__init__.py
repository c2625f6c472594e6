"""`ddtw-music edit`: the page in a browser, with a file to save and perhaps a keyboard to hear."""

import asyncio
import threading
import webbrowser
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from ddtw_music._editing import MelodyEditor
from ddtw_music._hosts import web
from ddtw_music._hosts.browser import keyboard
from ddtw_music._hosts.browser.recorder import Recorder
from ddtw_music._hosts.browser.session import BrowserSession
from ddtw_music._hosts.browser.take_file import TakeFile, file_bytes
from ddtw_music._hosts.browser.work import recover

__all__ = ["Sitting", "TakeFile", "file_bytes", "keyboard", "recover"]


class Sitting:
    """One run of the editor, from its first page to Ctrl-C."""

    def __init__(
        self, editor: MelodyEditor, file: TakeFile, port: str | None, pause: float
    ) -> None:
        self._port = port
        self._session = BrowserSession(
            editor, lambda text: self._server.broadcast(text), file, port
        )
        self._server: web.Server = web.Server(self._session.methods, self._session.html)
        self._recorder = Recorder(self._session, pause) if port else None
        self._session.scene()  # whatever is slow the first time is done before anyone waits for it

    def run(
        self, announce: Callable[[str], None], kept: Callable[[Path], None], *, browse: bool
    ) -> None:
        """`announce` gets the page's address, and `kept` each file of unsaved work."""

        async def sit() -> None:
            try:
                await self._serve(announce, browse)
            finally:  # still on the loop, where a second Ctrl-C can't cut the writing short
                for path in self._session.work.close():
                    kept(path)

        asyncio.run(sit())

    async def _serve(self, announce: Callable[[str], None], browse: bool) -> None:
        stop = web.stop_signal()
        async with self._server.listening():
            with ExitStack() as stack:
                if self._port and self._recorder:
                    stack.callback(self._recorder.finish)
                    stack.enter_context(keyboard.listening(self._port, self._recorder.hear))
                address = self._server.address("/")
                announce(address)
                if browse:  # some browsers hold the call until they are closed
                    threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
                await stop.wait()
