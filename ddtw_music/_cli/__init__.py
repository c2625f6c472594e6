"""The `ddtw-music` command. Its modules import numba and music21 only inside a running command."""

import atexit
import gc
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from ddtw_music._cli import (
    comp,
    compare,
    diff,
    edit,
    find,
    fix,
    info,
    plugin,
    rank,
    serve,
    terminal,
    watch,
)
from ddtw_music._errors import MusicError

_BAD_INPUT = 2
_INTERRUPTED = 130
# New objects between two garbage collections. More holds on to more garbage.
_OBJECTS_PER_COLLECTION = 250_000

app = typer.Typer(add_completion=False, context_settings={"help_option_names": ["-h", "--help"]})
app.command()(compare.compare)
app.command()(rank.rank)
app.command()(find.find)
app.command()(diff.diff)
app.command()(fix.fix)
app.command()(comp.comp)
app.command()(watch.watch)
app.command(cls=edit.EditCommand)(edit.edit)
app.command()(info.info)
app.command()(serve.serve)
app.command()(plugin.plugin)


def _show_version(wanted: bool) -> None:
    if wanted:
        from ddtw_music import __version__

        terminal.show(f"{terminal.PROGRAM} {__version__}")
        raise typer.Exit


@app.callback(
    epilog="Exit status: 0 done, 1 mistakes under --check or a difference, 2 bad input or usage."
)
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Tell how a performance differs from a reference, note by note.

    Start with: ddtw-music compare reference.mid take.mid
    """


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and give its exit status."""
    terminal.tolerate_any_console()
    if arguments is None:  # the process is ours
        _collect_less_garbage()
    if not (sys.argv[1:] if arguments is None else arguments):
        return main(["--help"]) or _BAD_INPUT
    with terminal.telling_warnings():
        try:
            command = typer.main.get_command(app)
            return command.main(arguments, terminal.PROGRAM, standalone_mode=False) or 0
        except (KeyboardInterrupt, typer.Abort):
            return _INTERRUPTED
        except Exception as error:
            if (cause := _cause(error)) is None:
                raise
            terminal.tell(cause)
            return _BAD_INPUT


def _collect_less_garbage() -> None:
    """numba and music21 load a great many lasting objects. Python's collector would go through
    them again and again, and once more at exit, for about a third of a short run."""
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    atexit.register(gc.freeze)


def _cause(error: Exception) -> str | None:
    """The line for an error that the user can mend. Any other is a bug, and keeps its traceback."""
    if isinstance(error, MusicError | ImportError):
        return str(error)
    if isinstance(error, MemoryError):
        return str(error) or "there is not enough memory for these files"
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}" if error.filename else str(error)
    # The class of usage errors is click's in some releases of typer, and its own in others.
    if hasattr(error, "format_message"):
        command = getattr(getattr(error, "ctx", None), "command_path", terminal.PROGRAM)
        return f"{error.format_message().replace('Value error, ', '')} (see {command} --help)"
    return None
