"""The MuseScore plug-in, whose files are in `plugin/`, and installing it.

The plug-in looks at the score (`written.js`, with `signs.js`), plays it out into a list of notes
(`played.js`), has `ddtw-music serve --http` judge them (`server.js`), sets aside what signs
may explain (`excuses.js`), and shows the mistakes in the score's own terms (`marks.js`). Its
scripts are ES5, which is what MuseScore 3 runs.
"""

import json
import os
import shlex
import sys
from importlib.resources import files
from pathlib import Path

from ddtw_music._errors import MusicError
from ddtw_music._files import write_atomically

_NAME = "ddtw-music"


def plugin_folders() -> list[Path]:
    """Where each MuseScore that has been run on this computer looks for plug-ins by default."""
    home = Path.home()
    documents = [home / "Documents", home / "OneDrive" / "Documents", home]
    usual = (each / f"MuseScore{version}" / "Plugins" for each in documents for version in (3, 4))
    found = [folder for folder in usual if folder.is_dir()]
    if not found:
        raise MusicError(
            f"found no MuseScore folder in {documents[0]}; give --to the folder that MuseScore's "
            "Preferences name for plug-ins"
        )
    return found


def install(plugins: Path) -> Path:
    """Put the plug-in, or a newer one, in a folder of its own in `plugins`."""
    folder = plugins / _NAME
    folder.mkdir(parents=True, exist_ok=True)
    for file in files(__name__).joinpath("plugin").iterdir():
        write_atomically(folder / file.name, file.read_bytes())
    # MuseScore has another PATH than a terminal, and -P keeps its working folder out of imports.
    command = [sys.executable, "-P", "-m", "ddtw_music", "serve", "--http"]
    launcher = _write_launcher(folder.absolute(), command)
    settings = {"COMMAND": command, "LAUNCHER": str(launcher)}
    script = "".join(f"var {name} = {json.dumps(value)};\n" for name, value in settings.items())
    write_atomically(folder / "installed.js", script.encode())
    return folder


def _write_launcher(folder: Path, command: list[str]) -> Path:
    """A script that runs `command`, as MuseScore 4.0 to 4.2 can give a program no arguments."""
    if sys.platform == "win32":
        words = " ".join(f'"{word}"' for word in command).replace("%", "%%")
        # The code page makes the next line be read as UTF-8.
        launcher, text = folder / "serve.cmd", f"@chcp 65001 >nul\r\n@{words}\r\n"
    else:
        launcher, text = folder / "serve.sh", f"#!/bin/sh\nexec {shlex.join(command)}\n"
    write_atomically(launcher, os.fsencode(text))
    launcher.chmod(0o755)
    return launcher
