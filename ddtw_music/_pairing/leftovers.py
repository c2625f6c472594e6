"""Pairing the notes that a chain leaves over, because they came out of order or in a chord."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ddtw_music._arrays import Floats, Ints, joined_ranges

# How many notes either side of its due time a note considers. Only a bound on the work.
_NEIGHBOURS = 12
# Among wrong notes, a semitone further counts as much as this much later.
SEMITONE_SECONDS = 0.02
# A slip lands within an octave. Further off, only a note at the very same time is taken for one.
SLIP_SEMITONES = 12
SAME_SECONDS = 0.02


class Loose(NamedTuple):
    """Unpaired notes of one side. Times are on the take's clock."""

    position: Ints
    pitch: Ints
    seconds: Floats
    leg: Ints  # only notes of one leg are paired


def pair_alike(ours: Loose, theirs: Loose, leeway: float) -> tuple[Ints, Ints]:
    """Pairs of equal pitch at most `leeway` seconds apart, the closest in time first."""
    # Complex numbers sort by their real part first.
    ours_at, theirs_at = (notes.pitch + 1j * notes.seconds for notes in (ours, theirs))
    a, b = _neighbours(ours_at, theirs_at, 1j * leeway)
    gap, fit = abs(ours.seconds[a] - theirs.seconds[b]), ours.leg[a] == theirs.leg[b]
    return _cheapest(ours.position[a[fit]], theirs.position[b[fit]], gap[fit])


def pair_unlike(ours: Loose, theirs: Loose, leeway: float) -> tuple[Ints, Ints]:
    """Pairs of any pitch at most `leeway` seconds apart, the closest in time and pitch first."""
    a, b = _neighbours(ours.seconds, theirs.seconds, leeway)
    gap, interval = abs(ours.seconds[a] - theirs.seconds[b]), abs(ours.pitch[a] - theirs.pitch[b])
    fit = (ours.leg[a] == theirs.leg[b]) & ((interval <= SLIP_SEMITONES) | (gap <= SAME_SECONDS))
    cost = gap + SEMITONE_SECONDS * interval
    return _cheapest(ours.position[a[fit]], theirs.position[b[fit]], cost[fit])


def _neighbours(ours: NDArray[Any], theirs: NDArray[Any], leeway: complex) -> tuple[Ints, Ints]:
    """Index pairs of each value in `ours` with the nearest in `theirs` within `leeway`."""
    order = theirs.argsort(kind="stable")
    low, middle = theirs[order].searchsorted((ours - leeway, ours))
    high = theirs[order].searchsorted(ours + leeway, "right")
    low, high = np.maximum(low, middle - _NEIGHBOURS), np.minimum(high, middle + _NEIGHBOURS)
    return np.arange(len(ours)).repeat(high - low), order[joined_ranges(low, high)]


def _cheapest(ours: Ints, theirs: Ints, cost: Floats) -> tuple[Ints, Ints]:
    """Take pairs from the cheapest on, each note at most once."""
    order = np.argsort(cost, kind="stable")
    chosen: dict[int, int] = {}
    taken = set()
    for i, j in zip(ours[order].tolist(), theirs[order].tolist(), strict=True):
        if i not in chosen and j not in taken:
            chosen[i] = j
            taken.add(j)
    return np.array(list(chosen), np.int64), np.array(list(chosen.values()), np.int64)
