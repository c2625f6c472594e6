"""`ddtw-music plugin`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ddtw_music._cli import terminal
from ddtw_music._escaping import printable


class Host(StrEnum):
    musescore = "musescore"


def plugin(
    host: Annotated[Host, typer.Argument(metavar="musescore", help="The program to plug into.")],
    to: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Its folder for plug-ins, if not the usual one."),
    ] = None,
) -> None:
    """Install the MuseScore plug-in, which checks a score against a reference as you write."""
    from ddtw_music._hosts import musescore

    for folder in [to] if to else musescore.plugin_folders():
        terminal.show(f"Installed in {printable(str(musescore.install(folder)))}")
    terminal.show("Start MuseScore, and turn on ddtw-music in its plug-in manager.")
