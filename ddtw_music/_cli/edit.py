"""`ddtw-music edit`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from ddtw_music._cli import options, terminal
from ddtw_music._cli.progress import working
from ddtw_music._errors import MusicError

if TYPE_CHECKING:
    from ddtw_music._hosts.browser import TakeFile
    from ddtw_music._model import Melody


class EditCommand(TyperCommand):
    """In typer no option may lack its value, so a bare `--input` is given an empty one."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        words = list(args)
        for place, (word, following) in enumerate(zip(args, [*args[1:], "-"], strict=False)):
            if word == "--":
                break
            if word == "--input" and (following.startswith("-") or _is_file_name(following)):
                words[place] = "--input="
        return super().parse_args(ctx, words)


@options.comparing
def edit(
    chosen: options.Choices,
    reference: options.ReferenceArgument,
    take: Annotated[
        Path | None,
        typer.Argument(metavar="TAKE", readable=False, help="What to edit; by default nothing."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Save here, and not over the take."),
    ] = None,
    port: Annotated[
        str | None,
        typer.Option("--input", metavar="[PORT]", help="Listen to a MIDI keyboard."),
    ] = None,
    pause: Annotated[
        float, typer.Option(metavar="SECONDS", help="The silence that ends an attempt.")
    ] = 3.0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address to open.")
    ] = False,
) -> None:
    """Edit a take in the browser, or play one on a MIDI keyboard. Ctrl-C ends it."""
    from ddtw_music._hosts.browser import Sitting, TakeFile, keyboard, recover
    from ddtw_music._model import Melody

    if not 0 < pause <= 3600:
        raise MusicError(f"--pause takes more than 0 and at most 3600 seconds, not {pause}")
    if port is not None and take and not (output or take.exists()):
        take, output = None, take  # it is yet to be played
    if take and not (output or take.exists()):
        raise MusicError(f"{take}: no such file; to start a new take in it, give -o {take}")
    if take is None and output and output.is_file() and output.stat().st_size:
        take = output  # go on with what an earlier sitting saved
    if port is not None and take and {chosen.take.track, chosen.take.channel} != {None}:
        raise MusicError("--input replaces the whole take, so choose no track or channel of it")
    options.check_outputs([output], [reference])
    file = TakeFile(output or take, take)
    expected = file.reference = chosen.reference.read(reference)
    played = chosen.take.read(take) if take else Melody(name=file.name)
    _check_format(file, played if port is None else Melody(), chosen=output is not None)
    port = None if port is None else keyboard.choose_port(port)

    def announce(address: str) -> None:
        terminal.show(address)
        terminal.tell(f"{f'listening to {port}' if port else 'editing'}; press Ctrl-C to stop")

    def kept(path: Path) -> None:
        terminal.tell(f"what was not saved is kept in {path}")

    with working():
        from ddtw_music._editing import MelodyEditor

        for path in recover(file):
            terminal.tell(f"what an earlier editor left unsaved is kept in {path}")
        sitting = Sitting(MelodyEditor(expected, played, **chosen.keywords), file, port, pause)
        sitting.run(announce, kept, browse=not no_browser)


def _check_format(file: "TakeFile", take: "Melody", *, chosen: bool) -> None:
    """Find out now, and not after an hour's work, if the file can't hold the take."""
    from ddtw_music._hosts.browser import file_bytes

    if file.path is None:
        return
    try:
        file_bytes(take, file.name)
    except MusicError:
        if chosen:
            raise
        terminal.tell(f"{file.path} can't hold the edits, so Save downloads MIDI; or give -o")
        file.path = None


def _is_file_name(word: str) -> bool:
    """ALSA's ports end in numbers such as 20:0, so only a suffix of letters counts."""
    return Path(word).suffix[1:].isalpha() and " " not in Path(word).suffix
