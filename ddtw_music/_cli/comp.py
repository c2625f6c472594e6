"""`ddtw-music comp`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ddtw_music._cli import options, terminal
from ddtw_music._cli.progress import working
from ddtw_music._escaping import printable


class CompFormat(StrEnum):
    text = "text"
    json = "json"


@options.comparing
def comp(
    chosen: options.Choices,
    reference: options.ReferenceArgument,
    takes: Annotated[
        list[Path],
        typer.Argument(metavar="TAKE...", readable=False, help="Several takes, or one rehearsal."),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The MIDI file to write.")
    ],
    form: Annotated[
        CompFormat, typer.Option("--format", help="How to say what came from where.")
    ] = CompFormat.text,
) -> None:
    """Join the best go at each passage into one take, and say which bars came from which."""
    options.check_outputs([output], [reference, *takes])
    melody, melodies = chosen.reference.read(reference), list(map(chosen.take.read, takes))
    for take, path in zip(melodies, takes, strict=True):
        take.name = str(path)  # takes in different folders often have one name
    with working():
        from ddtw_music import _editing
        from ddtw_music._compare import compare
        from ddtw_music._report import counted, summary_lines

        voice, transpose = chosen.keywords["voice"], chosen.keywords["transpose"]
        made = _editing.comp(melody, melodies, voice=voice, transpose=transpose)
        summary = summary_lines(compare(melody, made.take, **chosen.keywords)._assessment)
    made.save(output)

    if form == CompFormat.json:
        terminal.show_json(made.to_dict())
        return
    sources = counted(len({each.take for each in made.passages}), "take")
    wrote = (
        f"Wrote {printable(str(output))}: {counted(len(made.passages), 'passage')} from {sources}"
    )
    terminal.show("\n".join([wrote, str(made), *map(" ".join, summary)]))
