"""Writing a file so that it is whole or as it was, never half-written."""

import os
import secrets
import stat
from pathlib import Path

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
        cause = getattr(error, "strerror", None) or str(error)
        raise MusicError(f"{os.fspath(path)}: can't be written: {cause.lower()}") from error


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
