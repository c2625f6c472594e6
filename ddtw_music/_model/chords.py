"""Which notes are one chord. Everything that asks, asks here."""

import numpy as np

from ddtw_music._arrays import Floats, Ints

# Notes this close are one chord. Wider takes in more of an uneven chord, but also a fast run.
CHORD_SECONDS = 0.03
# Notes up to this far apart are a rolled chord, if the roll is no more than this share of the time
# that they go on to sound together.
ROLL_STEP_SECONDS, ROLL_SHARE = 0.1, 0.4


def number_chords(onset: Floats, end: Floats) -> Ints:
    """The number of each note's chord, for notes in order of onset. A lone note is a chord of one.

    A chord goes on while its notes follow closely, but a glissando is not one chord.
    """
    if not len(onset):
        return np.empty(0, np.int64)
    roll = ROLL_SHARE * (np.minimum(end[:-1], end[1:]) - onset[1:])
    joins = np.diff(onset) <= np.clip(roll, CHORD_SECONDS, ROLL_STEP_SECONDS)
    earliest = np.where(joins, onset[1:] - np.maximum(roll, 3 * CHORD_SECONDS), np.inf)
    numbers, number, first = [0], 0, float(onset[0])
    for seconds, since in zip(onset[1:].tolist(), earliest.tolist(), strict=True):
        if first < since:  # the chord so far began too early for this note to be of it
            number, first = number + 1, seconds
        numbers.append(number)
    return np.array(numbers, np.int64)
