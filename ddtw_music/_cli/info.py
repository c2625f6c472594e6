"""`ddtw-music info`."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ddtw_music._cli import options, terminal
from ddtw_music._cli.options import Voice
from ddtw_music._escaping import printable
from ddtw_music._model import signs_of

if TYPE_CHECKING:
    from ddtw_music._model import Melody, Note, Piece

_NUMBER_COLUMNS = (0, 1, 4)

_FileArgument = Annotated[
    Path, typer.Argument(metavar="FILE", readable=False, help="A MIDI file, a score or a CSV.")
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
    from ddtw_music._model import Selection
    from ddtw_music._sources import naming, read_piece, select, warn_of_repairs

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
        numbers = [note.bar for note in piece.notes]
        facts.append(f"bars {min(numbers)}–{max(numbers)}" if len(set(numbers)) > 1 else "one bar")
        facts.append(f"in {first.numerator}/{first.denominator}")
        rate = f"{60 / piece.timeline.tempos[0].seconds_per_beat:.4g} quarter notes a minute"
        facts.append(rate if piece.timeline.states_tempo else f"taken at {rate}")
    else:
        facts.append("not in time with its own beat, so places are given in seconds")
    if any(bar.repetition for bar in piece.timeline.bars):
        facts.append("with repeats played out")
    return ", ".join(facts)


def _tracks(piece: "Piece", melody: "Melody | None") -> str:
    """A row for each channel of each track, or for each part."""
    from ddtw_music._model import origin_of, pitch_name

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
            rows.append([number, "", name, "", 0, "", "no"])
        for channel, notes in sorted(channels.items()):
            pitches = [note.pitch for note in notes]
            taken = sum(note.id in used for note in notes)
            verdict = "yes" if taken == len(notes) else f"{taken:,} of them" if taken else "no"
            for left_out, what in (piece.drums, "drums"), (piece.switches, "key switches"):
                if count := sum(note.id in left_out for note in notes):
                    verdict += f" ({what})" if count == len(notes) else f" ({count:,} are {what})"
            span = f"{pitch_name(min(pitches))}–{pitch_name(max(pitches))}"
            rows.append([number, channel, name, _hand(notes), f"{len(notes):,}", span, verdict])
    heads = [piece.track_word, "channel", "name", "hand", "notes", "range", "compared"]
    wanted = {"channel": piece.track_word == "track", "hand": _has_hands(piece)}
    shown = [column for column, head in enumerate(heads) if wanted.get(head, True)]
    return terminal.table(
        [heads[column] for column in shown],
        [[row[column] for column in shown] for row in rows],
        right=[place for place, column in enumerate(shown) if column in _NUMBER_COLUMNS],
    )


def _hand(notes: "list[Note]") -> str:
    """The hand that plays most of these notes. A few may be the other's, across the staves."""
    from ddtw_music._model import HANDS

    signs = Counter(signs_of(note) for note in notes)
    counts = {
        hand: sum(n for each, n in signs.items() if each & bit) for hand, bit in HANDS.items()
    }
    return max(counts, key=counts.__getitem__) if any(counts.values()) else ""


def _has_hands(piece: "Piece") -> bool:
    return bool(_hand(list(piece.notes)))


def _compared(piece: "Piece", melody: "Melody | None") -> str:
    from ddtw_music._model import origin_of
    from ddtw_music._words import counted

    if melody is None:
        word, number = piece.choice_of(piece.notes[0])
        return f"Drums are compared only if asked for, with --{word} {number}."
    doublings = sum(len(each) - 1 for each in origin_of(melody).places.values())
    notes, unisons = counted(len(melody), "note"), counted(doublings, "unison")
    merged = f", after merging {unisons}" if doublings else ""
    offered = {
        "--track": True,
        "--channel": piece.track_word == "track",
        "--hand": _has_hands(piece),
        "--bars": piece.timeline.metrical,
    }
    *others, last = (flag for flag, applies in offered.items() if applies)
    flags = f"{', '.join(others)} or {last}" if others else last
    return f"{notes} would be compared{merged}. Choose with {flags}."
