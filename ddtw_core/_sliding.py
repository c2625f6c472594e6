"""The DTW distance of one sequence to every window of another."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ddtw_core._dynamic import DynamicDTW
from ddtw_core._jit import kernel
from ddtw_core._lanes import LANES, load, minimum, spread, store
from ddtw_core._numbers import UNREACHABLE, Array, Metric, as_integer, as_sequences, number_type
from ddtw_core._progress import slices, watching
from ddtw_core._strips.grid import padded

# From this many cells in a window's table, two edits cost less than computing it anew, unless a
# side is so short that there are hardly any cells to leave out.
_EDIT_CELLS = 3 * 2**20
_EDIT_SIDE = 8 * LANES


def sliding_dtw(a: ArrayLike, b: ArrayLike, width: int) -> NDArray[np.float64]:
    """`dtw(a, b[j : j + width])` for every j. It is empty where `b` is shorter than `width`.

    >>> sliding_dtw([1, 2], [1, 2, 2, 5], 2).tolist()
    [0.0, 1.0, 3.1622776601683795]
    """
    (a, b), width = as_sequences(a=a, b=b), as_integer(width, "width")
    if width < 1:
        raise ValueError(f"width must be at least 1, but is {width}")
    windows = max(len(b) - width + 1, 0)
    if not (len(a) and windows):
        return np.full(windows, np.inf)
    dtype = number_type(Metric.of("squared", a), a, b)
    idle_lanes = windows < LANES // 8
    large = len(a) * width >= _EDIT_CELLS and (min(len(a), width) >= _EDIT_SIDE or idle_lanes)
    by_edits = large or a.ndim > 1
    totals = _by_edits(a, b, width) if by_edits else _side_by_side(a, b, width, dtype)
    return np.sqrt(totals, dtype=np.float64)


def _by_edits(a: Array, b: Array, width: int) -> Array:
    """The paper's way: move the window on by deleting its first character and appending one."""
    table = DynamicDTW(a, b[:width])
    totals = np.empty(len(b) - width + 1)
    for start, stop in slices("Sliding", len(totals), len(a) * width):
        with watching(lambda task, share: None):  # one bar for all windows, not one for each
            for j in range(start, stop):
                if j:
                    table.delete(0)
                    table.insert(width - 1, b[j + width - 1])
                totals[j] = table.squared_distance
    return totals


def _side_by_side(a: Array, b: Array, width: int, dtype: np.dtype[Any]) -> Array:
    """Compute each window's table anew, with one window in each lane of a vector."""
    windows = len(b) - width + 1
    batches = -(-windows // LANES)
    a, b = a.astype(dtype), padded(b, 0, LANES, dtype)
    edge = np.array([UNREACHABLE[dtype], 0], dtype)
    row, totals = np.empty((width, LANES), dtype), np.empty(batches * LANES, dtype)
    for start, stop in slices("Sliding", batches, len(a) * width * LANES):
        _windows(a, b, start * LANES, stop * LANES, edge, row, totals)
    return totals[:windows]


@kernel
def _windows(
    a: Array, b: Array, start: int, stop: int, edge: Array, row: Array, totals: Array
) -> None:
    unreachable, zero = spread(edge, 0), spread(edge, 1)
    for first in range(start, stop, LANES):
        for j in range(len(row)):
            store(row, j * LANES, unreachable)
        for i in range(len(a)):
            character = spread(a, i)
            left, diagonal = unreachable, unreachable if i else zero
            for j in range(len(row)):
                up, gap = load(row, j * LANES), load(b, first + j) - character
                left, diagonal = gap * gap + minimum(left, minimum(up, diagonal)), up
                store(row, j * LANES, left)
        store(totals, first, load(row, (len(row) - 1) * LANES))
