"""Writing a file so that it is whole or as it was, never half-written."""

import io
import os
import secrets
import stat
from pathlib import Path
from typing import IO

from ddtw_music._errors import MusicError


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

    # In the same folder, because a rename is atomic only within one file system.
    draft = target.with_name(f".ddtw-{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("xb") as file:
            if old:
                draft.chmod(stat.S_IMODE(old.st_mode))
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def is_zip(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")
