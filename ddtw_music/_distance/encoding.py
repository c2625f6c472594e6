"""How notes become the sequence of numbers that DTW compares.

Each note becomes one run of equal characters, which depends only on the note and its two
neighbours. So an edit to a note can change three runs at most. "chords" first sorts each chord by
pitch, so there an edit changes no more than the chords beside it.
"""

import math
import operator
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from ddtw_music._errors import MusicError
from ddtw_music._model import Melody, Note, chord_order, chords_of, columns_of, remake_notes

FRAMES_PER_SECOND = 100

# The longest sequence of one melody: in frames, about two and three quarter hours.
MAX_CHARACTERS = 1_000_000

_HIGHEST_PITCH = 127

Run = tuple[float, int]  # a character, and how many times it stands


@runtime_checkable
class Encoding(Protocol):
    """A way to turn notes into numbers, one note at a time."""

    def run(self, previous: Note | None, note: Note, following: Note | None, /) -> Run:
        """The number that stands for `note`, and how many times it does (0 leaves it out).

        The result must depend on the three notes alone. The first note has no `previous`, and
        the last no `following`.
        """


class Notes:
    """A character a note: its pitch, in the order in which the keys went down."""

    name = "notes"

    def run(self, previous: Note | None, note: Note, following: Note | None, /) -> Run:
        return note.pitch, 1


class Chords(Notes):
    """The same characters, but each chord's in pitch order. Sorting them is a step of `encode`."""

    name = "chords"


class Frames:
    """A character each 10 ms. A rest has no pitch, so a note goes on until the next one starts."""

    name = "frames"

    def run(self, previous: Note | None, note: Note, following: Note | None, /) -> Run:
        end = following.onset if following else note.end
        # Rounding both ends, not the length, keeps errors from adding up. A chord's notes share
        # an onset, and each still gets a frame.
        frames = round(end * FRAMES_PER_SECOND) - round(note.onset * FRAMES_PER_SECOND)
        return note.pitch, max(frames, 1)


class Intervals:
    """A character a note: the semitones from the note before, which are the same in any key."""

    name = "intervals"

    def run(self, previous: Note | None, note: Note, following: Note | None, /) -> Run:
        return (note.pitch - previous.pitch if previous else 0), 1


ENCODINGS: dict[str, Encoding] = {kind.name: kind() for kind in (Chords, Notes, Frames, Intervals)}

_LEGENDS: dict[type, str] = {
    Chords: "0 for the same notes",
    Notes: "0 for the same notes struck in the same order, in chords too",
    Frames: "0 for the same notes struck in the same order, counted every 10 ms",
    Intervals: "0 for the same steps between notes, in any key",
}


def resolve_encoding(encoding: str | Encoding) -> Encoding:
    """The encoding of this name, or the host's own."""
    if isinstance(encoding, str) and encoding in ENCODINGS:
        return ENCODINGS[encoding]
    if isinstance(encoding, Encoding) and not isinstance(encoding, type):
        return encoding
    raise MusicError(
        f"{encoding!r} is not an encoding; give one of {', '.join(ENCODINGS)}, or an object with "
        "a method run(previous, note, following)"
    )


def encoding_name(encoding: Encoding) -> str:
    return str(getattr(encoding, "name", type(encoding).__name__))


def legend(encoding: Encoding) -> str:
    """What the distance means under this encoding, to be shown beside it."""
    return _LEGENDS.get(type(encoding)) or f"0 for the same under {encoding_name(encoding)}"


def extremes(encoding: Encoding) -> tuple[int, int]:
    """The least and the greatest character that an edit may be expected to bring."""
    return -_HIGHEST_PITCH if isinstance(encoding, Intervals) else 0, _HIGHEST_PITCH


def encode(
    notes: Melody, encoding: str | Encoding, shift: int = 0
) -> tuple[NDArray[Any], NDArray[np.int64]]:
    """The characters of notes moved by `shift` semitones, and the index of each one's note."""
    encoding = resolve_encoding(encoding)
    if isinstance(encoding, Chords):
        check_length(len(notes), notes.name)
        pitch = columns_of(notes).pitch
        order = chord_order(pitch, chords_of(notes))
        return pitch[order] + shift, order
    runs = runs_between([None, *notes, None], encoding, shift)
    counts = [count for _, count in runs]
    check_length(sum(counts), notes.name)
    owners = np.arange(len(runs), dtype=np.int64).repeat(counts)
    return characters_of(runs), owners


def runs_between(window: Sequence[Note | None], encoding: Encoding, shift: int) -> list[Run]:
    """The runs of all notes of `window` but the outer two, which are only their neighbours."""
    if shift:
        notes = [note for note in window if note]
        # Unchecked, since a shifted pitch may lie outside MIDI's range.
        shifted = iter(remake_notes(notes, pitch=[note.pitch + shift for note in notes]))
        window = [note and next(shifted) for note in window]
    triples = zip(window, window[1:], window[2:], strict=False)
    runs = [encoding.run(before, note, after) for before, note, after in triples if note]
    if type(encoding) in _LEGENDS:
        return runs
    return [_checked(run, encoding) for run in runs]


def characters_of(runs: Sequence[Run]) -> NDArray[Any]:
    if not runs:
        return np.empty(0, np.int64)
    values, counts = zip(*runs, strict=True)
    return np.array(values).repeat(counts)


def check_length(characters: int, name: str) -> None:
    """Refuse a sequence past the limit, before any memory is spent on it."""
    if characters > MAX_CHARACTERS:
        raise MusicError(
            f"{name or 'the melody'} would take {characters:,} frames, but the limit is "
            f"{MAX_CHARACTERS:,}; use the encoding 'chords', or cut out long rests"
        )


def _checked(run: Any, encoding: Encoding) -> Run:
    try:
        value, count = run
        if isinstance(value, Real) and math.isfinite(value) and operator.index(count) >= 0:
            return (int(value) if isinstance(value, Integral) else float(value)), int(count)
    except (TypeError, ValueError, OverflowError):
        pass
    raise MusicError(
        f"the encoding {encoding_name(encoding)} gave {run!r} for a note; it must give a finite "
        "number and a count of 0 or more"
    )
