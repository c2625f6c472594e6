"""The distance and the path of two sequences that won't be edited."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ddtw_core._choice import suits_runs
from ddtw_core._layout import OverBudget
from ddtw_core._numbers import Array, Number, as_sequence, number_type
from ddtw_core._runs.table import RunsTable
from ddtw_core._strips import once

# Very long runs are quickest through DS, as long as that takes no more memory than this.
_RUNS_BYTES = 2**28


def dtw(a: ArrayLike, b: ArrayLike) -> float:
    """The DTW distance: the root of the least sum of squared differences along a warping path.

        D[i, j] = (a[i] - b[j])^2 + min(D[i - 1, j], D[i, j - 1], D[i - 1, j - 1])

    It is infinite where exactly one sequence is empty.

    >>> dtw([1, 2, 3], [1, 1, 2, 5])
    2.0
    """
    return math.sqrt(squared_dtw(as_sequence(a, "a"), as_sequence(b, "b")))


def dtw_path(a: ArrayLike, b: ArrayLike) -> tuple[NDArray[np.int64], float]:
    """An optimal warping path, as rows of (index in a, index in b), and the distance.

    Of equally good paths it gives the one that, traced from its end, steps back in both sequences
    where it can, and else in `a`. The path is empty where a sequence is.

    >>> path, distance = dtw_path([1, 2, 3], [1, 1, 2, 5])
    >>> path.tolist(), distance
    ([[0, 0], [0, 1], [1, 2], [2, 3]], 2.0)
    """
    a, b = as_sequence(a, "a"), as_sequence(b, "b")
    if not (len(a) and len(b)):
        return np.empty((0, 2), np.int64), math.sqrt(squared_dtw(a, b))
    dtype = number_type(a, b)
    if table := _runs_table(a, b, dtype):
        return table.path(prefer_up=True), math.sqrt(table.squared_distance())
    path, total = once.path(a, b, dtype)
    return path, math.sqrt(total)


def squared_dtw(a: Array, b: Array) -> Number:
    """The squared distance of two checked sequences."""
    if not (len(a) and len(b)):
        return 0 if len(a) == len(b) else math.inf
    dtype = number_type(a, b)
    table = _runs_table(a, b, dtype)
    return table.squared_distance() if table else once.squared_distance(a, b, dtype)


def _runs_table(a: Array, b: Array, dtype: np.dtype[Any]) -> RunsTable | None:
    try:
        return RunsTable(a, b, dtype, _RUNS_BYTES) if suits_runs(a, b, dtype) else None
    except OverBudget:
        return None
