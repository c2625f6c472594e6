"""MuseScore's own files, which an installed MuseScore turns into MusicXML."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from ddtw_music._errors import MusicError
from ddtw_music._files import cause_of, is_zip
from ddtw_music._sources import formats

# The newest first, since it opens the files of all before it.
_COMMANDS = (
    *("MuseScore4", "mscore4", "musescore4", "mscore4portable"),
    *("mscore", "musescore", "MuseScore3", "mscore3", "musescore3", "mscore-portable"),
)
_MOST_SECONDS = 120
_ADVICE = "export it from MuseScore as MusicXML (File > Export)"


def to_musicxml(data: bytes) -> bytes:
    program = _installed()
    if program is None:
        raise MusicError(
            f"this is a MuseScore file, and MuseScore was not found to convert it; {_ADVICE}, "
            "or put MuseScore on the PATH"
        )
    with tempfile.TemporaryDirectory(prefix="ddtw-music-", ignore_cleanup_errors=True) as scratch:
        score = Path(scratch, "score.mscz" if is_zip(data) else "score.mscx")
        result = score.with_suffix(".musicxml")
        try:
            score.write_bytes(data)
            subprocess.run(
                [program, "-o", result, score],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=_environment(scratch),
                timeout=_MOST_SECONDS,
                check=False,  # some versions crash as they quit, with their work done
            )
        except subprocess.TimeoutExpired:
            slow = f"MuseScore took over {_MOST_SECONDS} s to convert it"
            raise MusicError(f"{slow}; {_ADVICE}") from None
        except OSError as error:
            cause = f"MuseScore ({program}) can't be run: {cause_of(error)}"
            raise MusicError(f"{cause}; {_ADVICE}") from error
        if not result.is_file() or not result.stat().st_size:
            raise MusicError(
                f"MuseScore ({program}) could not convert it: it may be damaged, or from a later "
                f"version; {_ADVICE}"
            )
        return formats.load(result)


def _installed() -> str | None:
    folders = [os.environ.get("PATH", os.defpath)]
    for name in "MuseScore 4", "MuseScore 3":
        if sys.platform == "darwin":
            folders.append(f"/Applications/{name}.app/Contents/MacOS")
        elif sys.platform == "win32":
            folders.append(rf"{os.environ.get('PROGRAMFILES', '')}\{name}\bin")
    found = (shutil.which(command, path=os.pathsep.join(folders)) for command in _COMMANDS)
    return next(filter(None, found), None)


def _environment(scratch: str) -> dict[str, str]:
    """On Linux MuseScore then needs no screen, and leaves the user's own settings alone."""
    if sys.platform != "linux":
        return dict(os.environ)
    homes = dict.fromkeys(("HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_CACHE_HOME"), scratch)
    # From 4.6 on it overwrites Qt's setting, unless its own is there too.
    platforms = dict.fromkeys(("QT_QPA_PLATFORM", "MU_QT_QPA_PLATFORM"), "offscreen")
    return {**os.environ, **homes, **platforms}
