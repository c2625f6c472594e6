"""Where a take is saved, without overwriting what another program has written there."""

import io
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path

from ddtw_music._errors import MusicError
from ddtw_music._files import write_atomically
from ddtw_music._hosts.jsonrpc import Code, RpcError
from ddtw_music._model import Melody
from ddtw_music._sources import save_melody

_NAMELESS = Path("take.mid")


class TakeFile:
    """Make this before the take is read, so that no change after the reading is missed.

    `path` is None if the command named no file that can be written. `source` is what the take is
    read from, if anything.
    """

    def __init__(self, path: Path | None, source: Path | None) -> None:
        self.path, self._source = path, source
        self._known = self.content()

    @property
    def name(self) -> str:
        return self._home.name

    def content(self) -> bytes | None:
        """What the file holds now. Times of change would miss a quick save, and count a `touch`."""
        try:
            return self.path.read_bytes() if self.path and self.path.is_file() else None
        except OSError as error:
            raise MusicError(f"{self.path}: can't be read: {error.strerror}") from error

    def acknowledge(self, content: bytes | None) -> None:
        """The user has seen this version, so it may be overwritten."""
        self._known = content

    def write(self, take: Melody) -> None:
        if self.path is None:
            raise RpcError(Code.NOT_NOW, "the command named no file to save in")
        data = file_bytes(take, self.path.name)
        if self.content() not in (self._known, None):  # a deleted file has nothing to lose
            cause = f"Not saved: another program has changed {self.name}."
            raise RpcError(Code.FILE_CHANGED, cause)
        write_atomically(self.path, data)
        self._known = data

    def copy(self, take: Melody) -> tuple[Path, bytes]:
        """A name and a file: in the take's own format if it can hold these notes, or else MIDI."""
        with suppress(MusicError):
            return self._home, file_bytes(take, self.name)
        midi = self._home.with_suffix(".mid")
        return midi, file_bytes(take, midi.name)

    def rescue(self, take: Melody) -> Path:
        """Write a new file, such as take.unsaved.mid."""
        path, data = self.copy(take)
        return _make_new(path.with_stem(f"{path.stem}.unsaved"), partial(_write, data=data))

    def rescue_earlier(self, takes: list[Melody]) -> Path:
        """Write a new folder, such as take-earlier, with a numbered file for each take."""

        def fill(folder: Path) -> None:
            folder.mkdir()
            for number, (path, data) in enumerate(map(self.copy, takes), 1):
                _write(folder / f"{number:02}{path.suffix}", data)

        return _make_new(self._home.with_name(f"{self._home.stem}-earlier"), fill)

    @property
    def _home(self) -> Path:
        return self.path or (self._source or _NAMELESS).with_suffix(".mid")


def file_bytes(take: Melody, name: str) -> bytes:
    """What saving under this name would write."""
    with io.BytesIO() as file:
        file.name = name
        save_melody(take, file)
        return file.getvalue()


def _make_new(like: Path, make: Callable[[Path], None]) -> Path:
    """Make it under the first free name beside the take, or else among the temporary files."""
    try:
        for number in count(1):
            path = like.with_stem(f"{like.stem}-{number}") if number > 1 else like
            with suppress(FileExistsError):
                make(path)
                break
    except OSError:
        make(path := Path(tempfile.mkdtemp(prefix="ddtw-music-"), like.name))
    return path


def _write(path: Path, data: bytes) -> None:
    with path.open("xb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
