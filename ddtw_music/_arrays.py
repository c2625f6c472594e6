"""Kinds of array, and the few operations on them that pairing, reports and pictures share."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def joined_ranges(starts: Ints, stops: Ints) -> Ints:
    """All of `range(start, stop)` for each pair, one after the other."""
    counts = stops - starts
    offsets = np.cumsum(counts) - counts
    joined: Ints = np.repeat(starts - offsets, counts) + np.arange(counts.sum())
    return joined


def runs_where(flags: Flags, first: int = 0) -> list[range]:
    """The runs of true flags, whose indices count from `first`."""
    edges = first + np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return [range(start, stop) for start, stop in edges.reshape(-1, 2).tolist()]


def group_medians(values: Floats, groups: Ints) -> Floats:
    """The median of each group. `groups` numbers the values, and never decreases."""
    ranked = values[np.lexsort((values, groups))]
    _, starts, sizes = np.unique(groups, return_index=True, return_counts=True)
    medians: Floats = (ranked[starts + (sizes - 1) // 2] + ranked[starts + sizes // 2]) / 2
    return medians


def mapped(seconds: ArrayLike, knots: Floats, images: Floats) -> Floats:
    """Straight lines between the knots, and their average slope beyond them."""
    within = np.clip(seconds, knots[0], knots[-1])
    slope = (images[-1] - images[0]) / (knots[-1] - knots[0])
    return np.asarray(np.interp(within, knots, images) + (seconds - within) * slope)
