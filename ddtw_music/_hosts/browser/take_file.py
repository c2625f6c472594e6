"""Where a take is saved, without overwriting what another program has written there."""

import io
from contextlib import suppress
from pathlib import Path

from ddtw_music._errors import MusicError
from ddtw_music._files import write_atomically
from ddtw_music._hosts.jsonrpc import Code, RpcError
from ddtw_music._model import Melody
from ddtw_music._parts import with_named_tracks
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
        self.opening = self._known if source == path else _content_of(source)
        self.reference = Melody()  # a part that edits have added is named after its part there

    @property
    def home(self) -> Path:
        """The file that the take is named after, also where it is only downloaded."""
        return self.path or (self._source or _NAMELESS).with_suffix(".mid")

    @property
    def name(self) -> str:
        return self.home.name

    def content(self) -> bytes | None:
        """What the file holds now. Times of change would miss a quick save, and count a `touch`."""
        return _content_of(self.path)

    def acknowledge(self, content: bytes | None) -> None:
        """The user has seen this version, so it may be overwritten."""
        self._known = content

    def write(self, take: Melody) -> None:
        if self.path is None:
            raise RpcError(Code.NOT_NOW, "the command named no file to save in")
        data = file_bytes(with_named_tracks(take, self.reference), self.path.name)
        if self.content() not in (self._known, None):  # a deleted file has nothing to lose
            cause = f"Not saved: another program has changed {self.name}."
            raise RpcError(Code.FILE_CHANGED, cause)
        write_atomically(self.path, data)
        self._known = data

    def copy(self, take: Melody) -> tuple[Path, bytes]:
        """A name and a file: in the take's own format if it can hold these notes, or else MIDI."""
        take = with_named_tracks(take, self.reference)
        with suppress(MusicError):
            return self.home, file_bytes(take, self.name)
        midi = self.home.with_suffix(".mid")
        return midi, file_bytes(take, midi.name)


def named_file(name: str, data: bytes = b"") -> io.BytesIO:
    """A file in memory. Its name chooses the format to save in, and names a melody that is read."""
    file = io.BytesIO(data)
    file.name = name
    return file


def file_bytes(take: Melody, name: str) -> bytes:
    """What saving under this name would write."""
    save_melody(take, file := named_file(name))
    return file.getvalue()


def _content_of(path: Path | None) -> bytes | None:
    try:
        return path.read_bytes() if path and path.is_file() else None
    except OSError as error:
        raise MusicError(f"{path}: can't be read: {error.strerror}") from error
