"""Pairing notes by the clock alone: the closest first."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ddtw_music._arrays import Floats, Ints, joined_ranges

# Among wrong notes, a semitone further counts as much as this much later.
_SEMITONE_SECONDS = 0.02
# A slip lands within an octave. Further off, only a note at the very same time is taken for one.
_SLIP_SEMITONES, _SAME_SECONDS = 12, 0.02
# How many notes to either side a note considers. Only a bound on the work.
_NEIGHBOURS = 16


class Unpaired(NamedTuple):
    group: Ints  # only notes of one group are paired
    pitch: Ints
    seconds: Floats


def nearest_pairs(
    ours: Unpaired, theirs: Unpaired, leeway_seconds: float, *, alike: bool
) -> tuple[Ints, Ints]:
    """The indices of pairs that are at most so far apart, and with `alike` of one pitch."""
    # Complex numbers sort by their real part, and then by the other.
    own, other = (
        (side.group * 1024 + side.pitch * alike) + 1j * side.seconds for side in (ours, theirs)
    )
    order = other.argsort(kind="stable")
    i, j = within(own, other[order], 1j * leeway_seconds, _NEIGHBOURS)
    j = order[j]
    gap, interval = abs(ours.seconds[i] - theirs.seconds[j]), abs(ours.pitch[i] - theirs.pitch[j])
    fits = np.flatnonzero((interval <= _SLIP_SEMITONES) | (gap <= _SAME_SECONDS))
    i, j, cost = i[fits], j[fits], (gap + _SEMITONE_SECONDS * interval)[fits]
    is_sure = (np.bincount(i)[i] == 1) & (np.bincount(j)[j] == 1)
    best_first = np.flatnonzero(~is_sure)[cost[~is_sure].argsort(kind="stable")]
    found: dict[int, int] = {}
    taken: set[int] = set()
    for a, b in zip(i[best_first].tolist(), j[best_first].tolist(), strict=True):
        if a not in found and b not in taken:
            found[a] = b
            taken.add(b)
    won = np.array(list(found.items()), np.int64).reshape(-1, 2)
    return np.append(i[is_sure], won[:, 0]), np.append(j[is_sure], won[:, 1])


def within(
    values: NDArray[Any], ordered: NDArray[Any], leeway: complex, most: int
) -> tuple[Ints, Ints]:
    """The indices of each value with those of `ordered` that are near it: `most` to either side."""
    middle = ordered.searchsorted(values)
    first = np.maximum(ordered.searchsorted(values - leeway), middle - most)
    stop = np.minimum(ordered.searchsorted(values + leeway, "right"), middle + most)
    return np.arange(len(values)).repeat(stop - first), joined_ranges(first, stop)
