"""Writing a file so that it is whole or as it was, never half-written."""

import io
import os
import secrets
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from ddtw_music._errors import MusicError

_LOCKED_DRAFT = ".ddtw-draft-"
_LONGEST_SAVE_SECONDS = 600  # a draft that no lock speaks for is given up after this


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Replace the file at `path`, keeping its permissions. A link is followed, and stays a link."""
    try:
        given = Path(path)
        if given.exists() and not given.is_file():
            # A pipe or a device can't be replaced, only written to. A folder fails here.
            given.write_bytes(data)
        else:
            _replace(Path(os.path.realpath(given)), data)
    except (OSError, ValueError) as error:
        raise MusicError(f"{os.fspath(path)}: can't be written: {cause_of(error)}") from error


def name_of_file(file: object) -> str:
    """The path that a file object was opened with, or nothing."""
    name = getattr(file, "name", None)
    return os.fsdecode(name) if isinstance(name, str | bytes | os.PathLike) else ""


def write_to_file(file: IO[bytes], data: bytes) -> None:
    """Write all of `data` where a caller's file object stands, and leave it open."""
    try:
        while data:  # a file without a buffer may take a part at a time
            written = file.write(data)
            data = data[written:] if isinstance(written, int) and written else b""
        if hasattr(file, "flush"):
            file.flush()
    except (TypeError, io.UnsupportedOperation) as error:
        raise MusicError('is not open for writing bytes; open it with "wb"') from error
    except (OSError, ValueError) as error:
        raise MusicError(f"can't be written: {cause_of(error)}") from error


def cause_of(error: Exception) -> str:
    """What the system said, to follow a colon."""
    return (getattr(error, "strerror", None) or str(error)).lower()


def _replace(target: Path, data: bytes) -> None:
    try:
        old = target.stat()
    except FileNotFoundError:
        old = None
    # Renaming needs only the folder's permission, so it would get round a write-protected file.
    if old and not os.access(target, os.W_OK):
        raise PermissionError("the file is read-only")

    _sweep(target.parent)
    # In the same folder, because a rename is atomic only within one file system.
    with _draft_in(target.parent) as (draft, file):
        if old:
            draft.chmod(stat.S_IMODE(old.st_mode))
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
        if sys.platform == "win32":  # which renames no open file
            file.close()
        draft.replace(target)


@contextmanager
def _draft_in(folder: Path) -> Iterator[tuple[Path, IO[bytes]]]:
    """A new file that is locked while it is in use, so that no sweep takes it for a stray one."""
    while True:
        draft = folder / f"{_LOCKED_DRAFT}{secrets.token_hex(8)}.tmp"
        try:
            with draft.open("xb") as file:
                # Another program's sweep may have come between making it and locking it.
                if _lock(file.fileno()) is not False and draft.exists():
                    yield draft, file
                    return
        finally:
            draft.unlink(missing_ok=True)


def _sweep(folder: Path) -> None:
    """Remove the drafts of saves that were killed. Failing to is no reason not to save."""
    with suppress(OSError):
        for draft in list(folder.glob(".ddtw-*.tmp")):
            with suppress(OSError):
                if stat.S_ISREG((found := draft.lstat()).st_mode):
                    _remove_if_stray(draft, time.time() - found.st_mtime)


def _remove_if_stray(draft: Path, age_seconds: float) -> None:
    with draft.open("rb") as file:
        is_free = _lock(file.fileno()) if draft.name.startswith(_LOCKED_DRAFT) else None
        if is_free:
            draft.unlink()
    if is_free is None and age_seconds > _LONGEST_SAVE_SECONDS:
        draft.unlink()


def _lock(descriptor: int) -> bool | None:
    """Whether the lock was free, or None where there are no locks. It dies with its process."""
    if sys.platform == "win32":
        return None
    import fcntl

    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return False if isinstance(error, BlockingIOError) else None
    return True


def is_zip(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")
