"""Where each note of a melody stands on the page, as arrays."""

from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Floats, Ints
from ddtw_music._model import ROUNDING_BEATS, Bar, Melody, columns_of, timeline_of
from ddtw_music._remembering import once_each


class Metre(NamedTuple):
    """For each note. Lengths are in quarter notes."""

    bar: Ints  # its number on the page
    repetition: Ints
    movement: Ints  # goes up where the page starts to number its bars again
    into_bar: Floats
    beat_length: Floats  # of the beat that is felt: 1.5 in 6/8


def felt_beat(bar: Bar) -> float:
    """Its length in quarter notes: 1.5 in 6/8."""
    is_compound = bar.numerator > 3 and bar.numerator % 3 == 0
    return bar.length / bar.numerator * (3 if is_compound else 1)


@once_each
def metre_of(melody: Melody) -> Metre:
    beats = columns_of(melody).beat
    bars = np.array(
        [
            (b.beat, b.number, b.repetition, b.absent_beats, b.length, felt_beat(b))
            for b in timeline_of(melody).bars
        ]
    )
    starts_again = (np.diff(bars[:, 1], prepend=0) < 0) & (bars[:, 1] <= 1) & (bars[:, 2] == 0)
    own = np.searchsorted(bars[1:, 0], beats + ROUNDING_BEATS, side="right")
    start, number, repetition, absent, length, beat_length = bars[own].T
    into = beats - start + absent
    later = (into + ROUNDING_BEATS) // length
    return Metre(
        (number + later).astype(np.int64),
        repetition.astype(np.int64),
        starts_again.cumsum()[own],
        np.maximum(into - later * length, 0.0),
        beat_length,
    )


@once_each
def has_repeats(melody: Melody) -> bool:
    return any(bar.repetition for bar in timeline_of(melody).bars)


def written_bars(metre: Metre) -> Ints:
    """For each note, a number for its bar: the same each time through, in the page's order."""
    return metre.bar + metre.movement * (int(metre.bar.max(initial=0)) + 1)


@once_each
def written_notes(melody: Melody) -> Ints:
    """For each note, the index of the first that is the same note on the page."""
    if not has_repeats(melody):
        return np.arange(len(melody))
    metre = metre_of(melody)
    place = (written_bars(metre) << 24) + (metre.into_bar * 1000).round().astype(np.int64)
    _, first, own = np.unique((place << 8) + columns_of(melody).pitch, True, True)
    return first[own]
