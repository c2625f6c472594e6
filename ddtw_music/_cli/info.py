"""`ddtw-music info`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ddtw_music._cli import options, terminal
from ddtw_music._cli.options import Voice
from ddtw_music._escaping import printable

if TYPE_CHECKING:
    from ddtw_music._model import Melody, Note
    from ddtw_music._reading.piece import Piece

_FileArgument = Annotated[
    Path, typer.Argument(metavar="FILE", readable=False, help="MIDI, MusicXML, ABC or Humdrum.")
]
_TuneOption = Annotated[
    str | None, typer.Option(metavar="NAME|N", help="This tune, where the file holds several.")
]


def info(
    file: _FileArgument,
    track: options.TrackOption = None,
    channel: options.ChannelOption = None,
    tune: _TuneOption = None,
    voice: options.VoiceOption = Voice.auto,
) -> None:
    """List a file's tracks, channels and parts, and which of them would be compared."""
    from ddtw_music._reading.read import naming, read_piece, warn_of_repairs
    from ddtw_music._reading.selection import Selection, select

    with naming(str(file)):
        selection = Selection(track, channel, "top" if voice == Voice.top else "all", tune)
        piece = read_piece(file, tune)
        # A file of drums alone has nothing to compare, but is still worth listing.
        unasked = track is None and channel is None and 0 < len(piece.notes) == len(piece.drums)
        melody = None if unasked else select(piece, selection, file.name)
    warn_of_repairs(piece, str(file))

    sections = [f"{printable(file.name)}: {_overview(piece)}", _tracks(piece, melody)]
    sections.append(_compared(piece, melody))
    if len(piece.tunes) > 1:
        rows = [
            (number, title, "shown above" * (number == piece.tune))
            for number, title in piece.tunes.items()
        ]
        sections.append(terminal.table(["tune", "title", ""], rows, right=[0]))
    terminal.show("\n\n".join(sections))


def _overview(piece: "Piece") -> str:
    minutes, seconds = divmod(round(max(note.end for note in piece.notes)), 60)
    facts = [piece.format, f"{minutes}:{seconds:02} long"]
    if piece.timeline.metrical:
        first = piece.timeline.bars[0]
        facts.append(f"in {first.numerator}/{first.denominator}")
        facts.append(f"{60 / piece.timeline.tempos[0].seconds_per_beat:.4g} quarter notes a minute")
    else:
        facts.append("not in time with its own beat, so places are given in seconds")
    if any(bar.repetition for bar in piece.timeline.bars):
        facts.append("with repeats played out")
    return ", ".join(facts)


def _tracks(piece: "Piece", melody: "Melody | None") -> str:
    """A row for each channel of each track, or for each part."""
    from ddtw_music._model import pitch_name
    from ddtw_music._reading.selection import origin_of

    used = (
        {place for each in origin_of(melody).places.values() for place in each} if melody else set()
    )
    lanes: list[dict[int, list[Note]]] = [{} for _ in piece.tracks]
    for note in piece.notes:
        lanes[note.track].setdefault(note.channel, []).append(note)

    rows: list[list[object]] = []
    for number, (track, channels) in enumerate(zip(piece.tracks, lanes, strict=True)):
        name = track.name or track.instrument
        if not channels:
            rows.append([number, "", name, 0, "", "no"])
        for channel, notes in sorted(channels.items()):
            pitches = [note.pitch for note in notes]
            taken = sum(note.id in used for note in notes)
            verdict = "yes" if taken == len(notes) else f"{taken:,} of them" if taken else "no"
            if notes[0].id in piece.drums:
                verdict += " (drums)"
            span = f"{pitch_name(min(pitches))}–{pitch_name(max(pitches))}"
            rows.append([number, channel, name, f"{len(notes):,}", span, verdict])
    heads = [piece.track_word, "channel", "name", "notes", "range", "compared"]
    if piece.format == "MIDI":
        return terminal.table(heads, rows, right=[0, 1, 3])
    return terminal.table(heads[:1] + heads[2:], [row[:1] + row[2:] for row in rows], right=[0, 2])


def _compared(piece: "Piece", melody: "Melody | None") -> str:
    from ddtw_music._reading.selection import origin_of

    if melody is None:
        return f"Drums are compared only if asked for, with --channel {piece.notes[0].channel}."
    doublings = sum(len(each) - 1 for each in origin_of(melody).places.values())
    notes = "1 note" if len(melody) == 1 else f"{len(melody):,} notes"
    merged = f", standing also for {doublings:,} that double them" if doublings else ""
    flags = "--track or --channel" if piece.format == "MIDI" else "--track"
    return f"{notes} would be compared{merged}. Choose with {flags}."
