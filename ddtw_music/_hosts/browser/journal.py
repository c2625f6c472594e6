"""A file of JSON lines that grows with each step, and outlives an editor that is killed.

Saving a long score takes seconds, and adding a line a millisecond. An editor holds a lock on its
journal, which the system frees however the editor ends. So a journal without one is abandoned.
"""

import hashlib
import json
import os
import secrets
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from ddtw_music._files import cause_of
from ddtw_music._hosts.jsonrpc import Json


class Journal:
    """It is begun with its first entry, in the first of `folders` that can be written."""

    def __init__(self, folders: Sequence[Path], take_name: str, heading: Json) -> None:
        self._folders, self._prefix = folders, _prefix(take_name)
        self._lines = [_line(heading)]  # all of them, to begin again with if a disk fails
        self._file: BinaryIO | None = None
        self.trouble: str | None = None  # why the last entry is not on disk

    def add(self, entry: Json, *, wait: bool = True) -> None:
        """Without `wait`, the entry is safe from a kill, but not yet from a power cut."""
        self._lines.append(_line(entry))
        if self._file and not self.trouble:
            with suppress(OSError):
                return _append(self._file, self._lines[-1], wait)
        for folder in self._folders:
            try:
                return self._begin(folder)
            except OSError as error:
                self.trouble = cause_of(error)
        return None

    def remove(self) -> None:
        """Call this once all that it holds is in ordinary files."""
        if self._file:
            _remove(self._file)
        self._file = None

    def _begin(self, folder: Path) -> None:
        if folder != self._folders[0]:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        path = folder / f"{self._prefix}{secrets.token_hex(4)}.journal"
        path.touch(mode=0o600, exist_ok=False)  # it holds the whole take, which may be private
        file = path.open("wb")
        try:
            _lock(file)
            _append(file, b"".join(self._lines), wait=True)
        except OSError:
            _remove(file)
            raise
        self.remove()
        self._file, self.trouble = file, None


class Abandoned:
    """The journal of an editor that has ended. We hold its lock, so no other editor takes it."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self.path = file, Path(file.name)

    def entries(self) -> Iterator[Json]:
        """The heading first. A last line without its end was cut short, and never answered."""
        return (json.loads(line) for line in self._file if line.endswith(b"\n"))

    def remove(self) -> None:
        _remove(self._file)

    def set_aside(self) -> Path:
        """Keep it under a name that no later start looks for."""
        self._file.close()
        with suppress(OSError):
            self.path = self.path.rename(self.path.with_suffix(".damaged"))
        return self.path


def abandoned(folders: Sequence[Path], take_name: str) -> Iterator[Abandoned]:
    for folder in folders:
        for path in sorted(folder.glob(f"{_prefix(take_name)}*.journal")):
            with suppress(OSError), path.open("r+b") as file:
                # An empty one may be that of an editor which is about to lock it.
                if os.fstat(file.fileno()).st_size and _lock(file):
                    yield Abandoned(file)


def digest(path: str | Path) -> str:
    """A short name for a name of any length."""
    return hashlib.sha256(os.fsencode(path)).hexdigest()[:12]


def _prefix(take_name: str) -> str:
    return f".ddtw-{digest(take_name)}-"


def _line(entry: Json) -> bytes:
    return f"{json.dumps(entry)}\n".encode()


def _append(file: BinaryIO, data: bytes, wait: bool) -> None:
    file.write(data)
    file.flush()
    if wait:
        os.fsync(file.fileno())


def _remove(file: BinaryIO) -> None:
    with suppress(OSError):
        file.close()  # first, since Windows removes no file that is open
    with suppress(OSError):
        Path(file.name).unlink()


def _lock(file: BinaryIO) -> bool:
    """False if another editor has it. Some network drives have no locks, and so never say so."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return not isinstance(error, BlockingIOError | PermissionError)
    return True
