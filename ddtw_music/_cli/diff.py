"""`ddtw-music diff`."""

import os
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ddtw_music._cli import options, terminal
from ddtw_music._errors import MusicError
from ddtw_music._escaping import printable

if TYPE_CHECKING:
    from ddtw_music._diff import Revision
    from ddtw_music._sources import Source

# What git gives an external diff: a path, then a file, an id and a mode for each side, and for a
# renamed file its new path and a note. A path alone is that of a file with a conflict.
_GIT_COUNTS = (1, 7, 9)


class TextOrJson(StrEnum):
    text = "text"
    json = "json"


def diff(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="OLD NEW", readable=False, help="Two versions, in any formats."),
    ],
    ignore: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ASPECTS",
            help="What doesn't count: any of pitch, time, length, velocity, part, ornament, drums, "
            "tempo, metre, sound, pedal, controller and bend, with commas between.",
        ),
    ] = None,
    form: Annotated[
        TextOrJson, typer.Option("--format", help="How to print it.")
    ] = TextOrJson.text,
    html: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A page with both versions on the roll.")
    ] = None,
    git: Annotated[
        bool, typer.Option("--git", help="Take the arguments of git's external diff; exit with 0.")
    ] = False,
) -> None:
    """Tell exactly what changed between two versions. Exit with 1 if anything did."""
    if git:
        return _for_git(files, ignore, form, html)
    if len(files) != 2:
        raise MusicError(f"diff takes two files, the old and the new, and was given {len(files)}")
    if _show(files, [path.name for path in files], ignore, form, html):
        raise typer.Exit(1)
    return None


def _for_git(
    given: list[Path], ignore: list[str] | None, form: TextOrJson, html: Path | None
) -> None:
    """git gives up on all further files at any exit status but 0."""
    from ddtw_music._diff import ignored

    if len(given) not in _GIT_COUNTS:
        raise MusicError("--git is for git to use, as the command of a diff driver")
    ignored(ignore)
    names = [given[0].as_posix(), given[7 if len(given) == 9 else 0].as_posix()]
    if form == TextOrJson.text:
        terminal.show(printable(f"diff {' '.join(dict.fromkeys(names))}"))
    if len(given) == 1:
        return terminal.tell(f"{names[0]}: not merged yet")
    try:
        _show([given[1], given[4]], names, ignore, form, html)
    except MusicError as error:
        terminal.tell(f"{names[1]}: {error}")
    return None


def _show(
    files: list[Path],
    names: list[str],
    ignore: list[str] | None,
    form: TextOrJson,
    html: Path | None,
) -> bool:
    """Whether anything differs."""
    from ddtw_music._diff import diff_dict, revisions

    options.check_outputs([html], files)
    found = revisions(_source(files[0]), _source(files[1]), ignore)
    if html:
        _write_page(found, names, html)
    entries = [entry for revision in found for entry in revision.entries]
    if form == TextOrJson.json:
        terminal.show_json(diff_dict(found))
    elif entries:
        first, *rest = ((entry.where, entry.cause.words) for entry in entries)
        terminal.show(terminal.table(first, rest))
    else:
        terminal.tell("the same music" + (", but for what is ignored" if ignore else ""))
    return bool(entries)


def _source(path: Path) -> "Source":
    """git names the null device for the side on which a file doesn't exist."""
    return [] if path.as_posix() in (os.devnull, "/dev/null") else path


def _write_page(found: "list[Revision]", names: list[str], path: Path) -> None:
    from ddtw_music._files import write_atomically
    from ddtw_music._view import render_diff

    write_atomically(path, render_diff(found, *names).encode())
