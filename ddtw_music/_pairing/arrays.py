"""Names for the kinds of array that pairing passes around, and one way to build them."""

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
