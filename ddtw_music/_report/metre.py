"""Where each note of a melody stands in its bar, as arrays."""

from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Floats, Ints
from ddtw_music._model import ROUNDING_BEATS, Melody


class Metre(NamedTuple):
    """For each note. Lengths are in quarter notes."""

    bar: Ints  # its number on the page
    repetition: Ints
    into_bar: Floats
    beat_length: Floats  # of the beat that is felt: 1.5 in 6/8


def metre_of(melody: Melody) -> Metre:
    beats = melody._columns.beat
    bars = np.array(
        [
            (b.beat, b.number, b.repetition, b.absent_beats, b.length, b.numerator)
            for b in melody._timeline.bars
        ]
    )
    own = np.searchsorted(bars[1:, 0], beats + ROUNDING_BEATS, side="right")
    start, number, repetition, absent, length, numerator = bars[own].T
    into = beats - start + absent
    later = (into + ROUNDING_BEATS) // length
    compound = (numerator > 3) & (numerator % 3 == 0)
    return Metre(
        (number + later).astype(np.int64),
        repetition.astype(np.int64),
        np.maximum(into - later * length, 0.0),
        length / numerator * np.where(compound, 3, 1),
    )
