"""Swing: the player delays the second half of every beat, though the halves are written alike."""

import numpy as np

from ddtw_music._arrays import Flags, Floats, Ints
from ddtw_music._model import Columns
from ddtw_music._report.metre import Metre

# The share of a pair of notes that the first one takes in swing, from a lilt to a dotted rhythm.
_LEAST_SHARE, _MOST_SHARE = 0.56, 0.78
# It is a style if most of at least this many off-beats have it. Fewer are uneven notes.
_LEAST_PAIRS = 4
# How near a note must lie to the middle of a pair, as a share of the pair.
_NEAR = 0.02


def swung_lengths(
    notes: Columns, metre: Metre | None, before: Ints, after: Ints, played: Floats
) -> Floats:
    """By what factor swing lengthens each step. It leads from note `before` to note `after`."""
    factors = np.ones(len(played))
    if len(played) < 2 * _LEAST_PAIRS:
        return factors
    if metre:
        place, lengths = metre.into_bar[before], notes.beat[after] - notes.beat[before]
        # Eighths, sixteenths, or the halves of a longer beat, as in cut time.
        units = [1.0, 0.5, *([2.0] if np.median(metre.beat_length) == 2 else [])]
        grids = [(place / unit, lengths / unit) for unit in units]
    else:
        # Without bars, the pairs are of the shortest notes that are common. One may be an upbeat.
        place, lengths = notes.onset[before], notes.onset[after] - notes.onset[before]
        unit = 2 * float(np.quantile(lengths, 0.25, method="lower"))
        grids = [((place - notes.onset[0]) / unit + half, lengths / unit) for half in (0, 0.5)]
    for starts, spans in grids:
        halves = np.abs(spans - 0.5) < _NEAR
        off_beats = _is_off_beat(starts[1:]) & halves[1:] & (after[:-1] == before[1:])
        # How far through its beat each note comes, going by the notes on either side.
        shares = 1 - played[1:] / (played[:-1] + played[1:]) * (spans[:-1] + spans[1:])
        pairs = off_beats & halves[:-1]
        # Where pairs are few, the notes that follow a dotted one may show it too.
        shown = shares[pairs if pairs.sum() >= _LEAST_PAIRS else off_beats]
        share = float(np.median(shown)) if len(shown) >= _LEAST_PAIRS else 0.5
        if _LEAST_SHARE <= share <= _MOST_SHARE:
            moved = _delay(starts + spans, share) - _delay(starts, share)
            return 1 + moved / np.maximum(spans, _NEAR)
    return factors


def _is_off_beat(place: Floats) -> Flags:
    return np.abs(place % 1 - 0.5) < _NEAR


def _delay(place: Floats, share: float) -> Floats:
    """How much later swing puts a place: most on the off-beat, and not at all on the beat."""
    return np.interp(place % 1, [0, 0.5, 1], [0, share - 0.5, 0])
