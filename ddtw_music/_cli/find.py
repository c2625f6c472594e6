"""`ddtw-music find`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ddtw_music._cli import options, terminal
from ddtw_music._cli.options import Format
from ddtw_music._cli.progress import working
from ddtw_music._escaping import csv_text

if TYPE_CHECKING:
    from ddtw_music._corpus import Hit

_JSON_VERSION = 1
_COLUMNS = (
    "file",
    "tune",
    "place",
    "bar",
    "last_bar",
    "onset",
    "distance",
    "differences",
    "transpose",
    "metrical",
)
_NOTES_SHOWN = 8


def find(
    motif: Annotated[
        str, typer.Argument(metavar="MOTIF", help="A file, or notes in quotes: 'E4 E4 F4 G4'.")
    ],
    pieces: Annotated[
        list[Path],
        typer.Argument(metavar="FILE_OR_FOLDER", readable=False, help="Where to look."),
    ],
    any_key: Annotated[bool, typer.Option("--any-key", help="In any key or octave.")] = False,
    limit: Annotated[int, typer.Option(min=1, metavar="N", help="How many places at most.")] = 10,
    form: options.FormatOption = Format.text,
    track: options.TrackOption = None,
    channel: options.ChannelOption = None,
) -> None:
    """Find where a phrase occurs, the closest match first."""
    with working():
        from ddtw_music import _corpus

        hits = _corpus.find(
            motif, pieces, any_key=any_key, limit=limit, track=track, channel=channel
        )
    records = [_record(hit) for hit in hits]
    if form == Format.json:
        terminal.show_json({"version": _JSON_VERSION, "hits": records})
    elif form == Format.csv:
        terminal.show(csv_text([_COLUMNS, *([row[c] for c in _COLUMNS] for row in records)]))
    elif hits:
        heads = ["file", "place", "distance", "differences", "transpose", "notes"]
        terminal.show(terminal.table(heads, map(_row, hits), right=(2, 3, 4)))
    else:
        terminal.show("Not found." if any_key else "Not found in this key; try --any-key.")


def _record(hit: "Hit") -> dict[str, Any]:
    first, last = hit.notes[0], hit.notes[-1]
    where = hit.file, hit.tune, hit.place, first.bar, last.bar, round(first.onset, 9)
    how = hit.distance, hit.differences, hit.transpose, hit.metrical
    fields = zip(_COLUMNS, (*where, *how), strict=True)
    return {**dict(fields), "pitches": [note.pitch for note in hit.notes]}


def _row(hit: "Hit") -> list[object]:
    names = " ".join(note.name for note in hit.notes[:_NOTES_SHOWN])
    more = " ..." if len(hit.notes) > _NOTES_SHOWN else ""
    transpose = f"{hit.transpose:+}" if hit.transpose else "0"
    place = hit.place if hit.tune is None else f"tune {hit.tune}, {hit.place}"
    return [hit.file, place, f"{hit.distance:.2f}", hit.differences, transpose, names + more]
