"""`ddtw-music fix`."""

from pathlib import Path
from typing import Annotated

import typer

from ddtw_music._cli import options, terminal
from ddtw_music._cli.progress import working
from ddtw_music._errors import MusicError
from ddtw_music._escaping import printable

_DONE = {"wrong": "corrected", "missing": "added", "extra": "removed"}


class _Unmeasured:
    """An encoding that leaves out every note. Mending needs no distance, and so no table."""

    def run(self, *notes: object) -> tuple[int, int]:
        return 0, 0


@options.comparing
def fix(
    chosen: options.Choices,
    reference: options.ReferenceArgument,
    take: options.TakeArgument,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="Where to write the mended take.")
    ],
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="KINDS", help="Mend only some of wrong,missing,extra."),
    ] = None,
    tighten: Annotated[
        float | None,
        typer.Option(metavar="AMOUNT", help="Then move notes toward the reference's rhythm: 0-1."),
    ] = None,
    dynamics: Annotated[
        float | None,
        typer.Option(metavar="AMOUNT", help="Then move velocities toward the reference's: 0-1."),
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Allow the output to be the take itself.")
    ] = False,
) -> None:
    """Write the take with its mistakes mended, keeping the player's timing and pedal."""
    kinds = _kinds(only)
    options.check_outputs([output], [reference] if overwrite else [reference, take])
    melodies = chosen.reference.read(reference), chosen.take.read(take)
    with working():
        from ddtw_music._editing import MelodyEditor, checks, mend_all
        from ddtw_music._report import counted, is_comparable, summary_lines

        for flag, amount in ("--tighten", tighten), ("--dynamics", dynamics):
            checks.amount(0 if amount is None else amount, flag)
        voice, transpose = chosen.keywords["voice"], chosen.keywords["transpose"]
        editor = MelodyEditor(*melodies, voice=voice, encoding=_Unmeasured(), transpose=transpose)
        if not is_comparable(editor.report()._route):
            raise MusicError(f"{take}: nothing was written. {editor.report().findings[0].text}")
        mended = mend_all(editor, kinds)
        timed = 0 if tighten is None else len(editor.tighten(tighten).changes)
        levelled = 0 if dynamics is None else len(editor.copy_dynamics(dynamics).changes)
        summary = [" ".join(line) for line in summary_lines(editor.report()._assessment)]
    editor.save(output)

    done = [f"{counted(mended[k], f'{k} note')} {verb}" for k, verb in _DONE.items() if mended[k]]
    done += [f"{counted(timed, 'note')} tightened"] if timed else []
    done += [f"{counted(levelled, 'note')} made louder or softer"] if levelled else []
    wrote = f"Wrote {printable(str(output))}: {', '.join(done) or 'nothing to mend'}"
    terminal.show("\n".join([wrote, *summary]))


def _kinds(only: list[str] | None) -> set[str]:
    kinds = {kind.strip() for listed in only or _DONE for kind in listed.split(",")}
    if unknown := sorted(kinds - _DONE.keys()):
        raise MusicError(f"--only takes any of {', '.join(_DONE)}, not {unknown[0]!r}")
    return kinds
