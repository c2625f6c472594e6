"""Unsaved takes as ordinary files beside the take's own, such as `take.unsaved.mid`."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path
from typing import NamedTuple

from ddtw_music._errors import MusicError
from ddtw_music._files import cause_of
from ddtw_music._hosts.browser.journal import digest
from ddtw_music._hosts.browser.take_file import TakeFile
from ddtw_music._model import Melody


class Rescue(NamedTuple):
    written_at: float  # seconds since the epoch
    path: Path
    data: bytes


class Rescues:
    """`folders` are the take's own, and one at home for when that can't be written."""

    def __init__(self, file: TakeFile) -> None:
        self._file, self._home = file, file.home
        at_home = os.path.expanduser("~")  # noqa: PTH111  (`Path.home` raises if there is none)
        spare = Path(at_home, ".ddtw-music", digest(file.home.parent.absolute()))
        self.folders = file.home.parent, spare

    def found(self) -> list[Rescue]:
        """The newest first."""
        return sorted(self._read_all(), reverse=True)

    def keep(self, take: Melody) -> Path:
        """Write a new file, unless one holds this already."""
        name, data = self._file.copy(take)
        for rescue in self._read_all():
            if rescue.data == data:
                return rescue.path
        return self._make_new(name.with_stem(f"{name.stem}.unsaved"), partial(_write, data=data))

    def keep_earlier(self, takes: list[Melody]) -> Path:
        """Write a new folder, such as take-earlier, with a numbered file for each take."""

        def fill(folder: Path) -> None:
            folder.mkdir()
            for number, (name, data) in enumerate(map(self._file.copy, takes), 1):
                _write(folder / f"{number:02}{name.suffix}", data)

        return self._make_new(Path(f"{self._home.stem}-earlier"), fill)

    def remove(self, data: bytes) -> None:
        """Delete what holds exactly this. A file that someone has changed since is let be."""
        for rescue in self._read_all():
            if rescue.data == data:
                with suppress(OSError):
                    rescue.path.unlink()

    def _read_all(self) -> Iterator[Rescue]:
        stem, suffix = re.escape(self._home.stem), re.escape(self._home.suffix)
        ours = re.compile(rf"{stem}\.unsaved(-\d+)?({suffix}|\.mid)")
        for folder in self.folders:
            for path in folder.glob("*.unsaved*"):
                with suppress(OSError):
                    if ours.fullmatch(path.name) and path.is_file():
                        yield Rescue(path.stat().st_mtime, path, path.read_bytes())

    def _make_new(self, like: Path, make: Callable[[Path], None]) -> Path:
        beside, spare = self.folders
        with suppress(OSError):
            return _under_free_name(beside / like.name, make)
        try:
            spare.mkdir(mode=0o700, parents=True, exist_ok=True)
            return _under_free_name(spare / like.name, make)
        except OSError as error:
            cause = f"can't be written in {beside} or in {spare}: {cause_of(error)}"
            raise MusicError(f"{like.name}: {cause}") from error


def _under_free_name(like: Path, make: Callable[[Path], None]) -> Path:
    for number in count(1):
        path = like.with_stem(f"{like.stem}-{number}") if number > 1 else like
        with suppress(FileExistsError):
            make(path)
            break
    return path


def _write(path: Path, data: bytes) -> None:
    with path.open("xb") as file:
        try:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        except OSError:
            with suppress(OSError):  # half a file must not be offered back
                path.unlink()
            raise
