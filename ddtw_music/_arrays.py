"""Kinds of array, and the few operations on them that pairing, reports and pictures share."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def joined_ranges(starts: Ints, stops: Ints) -> Ints:
    """All of `range(start, stop)` for each pair, one after the other."""
    counts = stops - starts
    offsets = np.cumsum(counts) - counts
    joined: Ints = np.repeat(starts - offsets, counts) + np.arange(counts.sum())
    return joined


def runs_where(flags: Flags, first: int = 0, least: int = 1) -> list[range]:
    """The runs of at `least` so many true flags, whose indices count from `first`."""
    padded = np.concatenate(([False], flags, [False]))
    runs = first + (padded[1:] != padded[:-1]).nonzero()[0].reshape(-1, 2)
    return [range(*run) for run in runs[runs[:, 1] - runs[:, 0] >= least].tolist()]


def times_covered(spans: Iterable[range], length: int) -> Ints:
    """For each index below `length`, how many of the spans hold it."""
    times = np.zeros(length, np.int64)
    for span in spans:
        times[span.start : span.stop] += 1
    return times


def group_medians(values: Floats, groups: Ints) -> Floats:
    """The median of each group. `groups` numbers the values, and never decreases."""
    ranked = values[np.lexsort((values, groups))]
    _, starts, sizes = np.unique(groups, return_index=True, return_counts=True)
    medians: Floats = (ranked[starts + (sizes - 1) // 2] + ranked[starts + sizes // 2]) / 2
    return medians
