"""Pairing the notes that a chain leaves over, because they came out of order or in a chord."""

from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Floats, Ints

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


def pair_alike(ours: Loose, theirs: Loose, leeway: float) -> tuple[Ints, Ints]:
    """Pairs of equal pitch at most `leeway` seconds apart, the closest in time first."""
    both = np.append(ours.seconds, theirs.seconds)
    apart = np.ptp(both) + 1 if len(both) else 0
    a, b = _neighbours(ours.pitch * apart + ours.seconds, theirs.pitch * apart + theirs.seconds)
    gap = abs(ours.seconds[a] - theirs.seconds[b])
    fit = (ours.pitch[a] == theirs.pitch[b]) & (gap <= leeway)
    return _cheapest(ours.position[a[fit]], theirs.position[b[fit]], gap[fit])


def pair_unlike(ours: Loose, theirs: Loose, leeway: float) -> tuple[Ints, Ints]:
    """Pairs of any pitch at most `leeway` seconds apart, the closest in time and pitch first."""
    a, b = _neighbours(ours.seconds, theirs.seconds)
    gap, interval = abs(ours.seconds[a] - theirs.seconds[b]), abs(ours.pitch[a] - theirs.pitch[b])
    fit = gap <= np.where(interval <= SLIP_SEMITONES, leeway, SAME_SECONDS)
    cost = gap + SEMITONE_SECONDS * interval
    return _cheapest(ours.position[a[fit]], theirs.position[b[fit]], cost[fit])


def _neighbours(ours: Floats, theirs: Floats) -> tuple[Ints, Ints]:
    """Index pairs of each value in `ours` with the values in `theirs` that are nearest."""
    order = np.argsort(theirs, kind="stable")
    ranks = np.searchsorted(theirs[order], ours)[:, None] + np.arange(-_NEIGHBOURS, _NEIGHBOURS)
    inside = (ranks >= 0) & (ranks < len(theirs))
    return np.nonzero(inside)[0], order[ranks[inside]]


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
