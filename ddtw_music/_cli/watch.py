"""`ddtw-music watch`."""

import time
import warnings
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from ddtw_music._cli import options, terminal
from ddtw_music._cli.progress import working
from ddtw_music._errors import MusicError, MusicWarning
from ddtw_music._escaping import printable

if TYPE_CHECKING:
    from ddtw_music._editing import MelodyEditor
    from ddtw_music._model import Melody

# The two files are looked at this often. Unlike a system's events, that works on any drive, and
# whatever else is in their folders.
_LOOK_SECONDS = 0.1
# A save is over once its file is the same at two looks, or else after this many.
_MOST_BUSY_LOOKS = 6


@options.comparing
def watch(
    chosen: options.Choices,
    reference: options.ReferenceArgument,
    take: options.TakeArgument,
) -> None:
    """Show what was fixed and what broke each time either file is saved. Ctrl-C ends it."""
    files = _File("reference", reference, chosen.reference), _File("take", take, chosen.take)
    melodies = [file.read(first=True) for file in files]
    with working():
        from ddtw_music._editing import MelodyEditor

        editor = MelodyEditor(*melodies, **chosen.keywords)
        text = editor.report().to_text()
    with suppress(KeyboardInterrupt):
        terminal.show_report(text)
        terminal.tell(f"watching {take} and {reference}; press Ctrl-C to stop")
        while True:
            time.sleep(_LOOK_SECONDS)
            for file in files:
                if file.was_saved():
                    _follow(editor, file)


class _File:
    """One side's file, and what it looked like when it was last read."""

    def __init__(
        self, side: Literal["reference", "take"], path: Path, selection: options.Choice
    ) -> None:
        self.side, self.path, self._selection = side, path, selection
        self._seen: tuple[int, ...] | None = None
        self._last_look: tuple[int, ...] | None = None
        self._busy_looks = 0
        self._always_short = False

    def was_saved(self) -> bool:
        earlier, self._last_look = self._last_look, self._stamp()
        if self._last_look == self._seen:
            return False
        self._busy_looks += 1
        return self._last_look == earlier or self._busy_looks >= _MOST_BUSY_LOOKS

    def read(self, *, first: bool = False) -> "Melody":
        from ddtw_music._model import CutShortWarning

        self._seen = self._stamp()  # before reading, so that a save during it isn't missed
        self._busy_looks = 0
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", MusicWarning)
            melody = self._selection.read(self.path)
        short = [each for each in caught if issubclass(each.category, CutShortWarning)]
        # Some programs end all their files early. From any other, this is half of a save.
        if short and not (first or self._always_short):
            raise MusicError(f"{self.path}: it ends early")
        self._always_short = bool(short)
        for warning in caught:
            terminal.tell(f"warning: {warning.message}")
        return melody

    def _stamp(self) -> tuple[int, ...] | None:
        try:
            status = self.path.stat()
        except OSError:
            return None
        return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _follow(editor: "MelodyEditor", file: _File) -> None:
    from ddtw_music._cli.news import news

    before = editor.report()
    try:
        melody = file.read()
        with working():
            step = editor.sync(melody, side=file.side)
            text = news(before, editor.report(), step) if step else "no note changed"
    except (MusicError, MemoryError) as error:
        terminal.tell(f"{error} (keeping the last version until the next save)")
        return
    terminal.show_report(f"\n{time.strftime('%H:%M:%S')} {printable(file.path.name)}: {text}")
