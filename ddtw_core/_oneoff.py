"""Distances and paths of sequences that won't be edited."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ddtw_core._choice import suits_runs
from ddtw_core._layout import OverBudget
from ddtw_core._numbers import (
    ROUNDING,
    Array,
    Cost,
    Metric,
    Number,
    as_integer,
    as_sequences,
    number_type,
)
from ddtw_core._plain import is_chosen_for
from ddtw_core._runs.table import RunsTable
from ddtw_core._strips import once
from ddtw_core._strips.grid import Grid
from ddtw_core._strips.wavefront import cross

# Very long runs are quickest through DS, as long as that takes no more memory than this.
_RUNS_BYTES = 2**28


def dtw(a: ArrayLike, b: ArrayLike, *, window: int | None = None, cost: Cost = "squared") -> float:
    """The DTW distance: the root of the least sum of squared differences along a warping path.

        D[i, j] = (a[i] - b[j])^2 + min(D[i - 1, j], D[i, j - 1], D[i - 1, j - 1])

    It is infinite where exactly one sequence is empty. A sequence of shape (n, d) has a row of d
    numbers for each character, and two rows differ by their Euclidean distance.

    `cost="absolute"` sums the differences themselves, and takes no root. `window` is the radius of
    a Sakoe-Chiba band: a path keeps that near to the diagonals through its two ends.

    >>> dtw([1, 2, 3], [1, 1, 2, 5])
    2.0
    >>> dtw([1, 2, 3], [1, 1, 2], window=0, cost="absolute")
    2.0
    >>> dtw([[0, 0], [3, 4]], [[0, 0]])
    5.0
    """
    a, b = as_sequences(a=a, b=b)
    metric = Metric.of(cost, a)
    return metric.distance(least_cost(a, b, metric, _as_radius(window)))


def dtw_path(
    a: ArrayLike, b: ArrayLike, *, window: int | None = None, cost: Cost = "squared"
) -> tuple[NDArray[np.int64], float]:
    """An optimal warping path, as rows of (index in a, index in b), and the distance.

    Of equally good paths it gives the one that, traced from its end, steps back in both sequences
    where it can, and else in `a`. The path is empty where a sequence is. The options are `dtw`'s.

    >>> path, distance = dtw_path([1, 2, 3], [1, 1, 2, 5])
    >>> path.tolist(), distance
    ([[0, 0], [0, 1], [1, 2], [2, 3]], 2.0)
    """
    a, b = as_sequences(a=a, b=b)
    metric, radius = Metric.of(cost, a), _as_radius(window)
    if not (len(a) and len(b)):
        return np.empty((0, 2), np.int64), metric.distance(least_cost(a, b, metric))
    dtype = number_type(metric, a, b)
    if radius is None and (table := _runs_table(a, b, metric, dtype)):
        return table.path(prefer_up=True), metric.distance(table.total())
    path, total = once.path(_grid(a, len(b), metric, dtype, radius), a, b)
    return path, metric.distance(total)


def dtw_subsequence(query: ArrayLike, series: ArrayLike) -> tuple[int, int, float]:
    """`(start, stop, distance)` of the `series[start:stop]` that is nearest to `query`.

    It may have any length. Of equally near ones it is the first to end, and of those the shortest.
    Neither sequence may be empty.

    >>> dtw_subsequence([1, 2, 3], [9, 1, 2, 2, 3, 9])
    (1, 5, 0.0)
    """
    query, series = as_sequences(query=query, series=series)
    if not (len(query) and len(series)):
        raise ValueError(f"{'series' if len(query) else 'query'} must not be empty")
    metric = Metric.of("squared", query)
    dtype = number_type(metric, query, series)
    last, total = once.cheapest_end(Grid.of(series, metric, dtype), query)
    back = Grid.of(series[last::-1], metric, dtype)
    top, costs = once.last_column(
        back, query[::-1].copy(), back.corner(), back.bound(total * ROUNDING)
    )
    return last - top - int(costs.argmin()), last + 1, metric.distance(total)


def least_cost(a: Array, b: Array, metric: Metric, radius: int | None = None) -> Number:
    """The sum of the costs along a best path of two checked sequences."""
    if not (len(a) and len(b)):
        return 0 if len(a) == len(b) else math.inf
    dtype = number_type(metric, a, b)
    if radius is None and a.ndim == 1 and dtype.kind == "i" and is_chosen_for(cross):
        return _plain_cost(a, b, metric)
    if radius is None and (table := _runs_table(a, b, metric, dtype)):
        return table.total()
    if len(a) < len(b):  # each pass wastes a triangle at both ends, so few long ones are best
        a, b = b, a
    return once.total(_grid(a, len(b), metric, dtype, radius), a, b)


def _plain_cost(a: Array, b: Array, metric: Metric) -> int:
    """The recurrence a row at a time, without the compiler. Whole numbers keep the sums exact.

    With S the running sum of a row's costs, D - S is a running minimum.
    """
    a, b = (a - a[0]).astype(np.int64), (b - a[0]).astype(np.int64)
    power = 1 if metric.absolute else 2
    row = (np.abs(b - a[0]) ** power).cumsum()
    for character in a[1:]:
        costs = np.abs(b - character) ** power
        sums = costs.cumsum()
        row[1:] = np.minimum(row[1:], row[:-1])
        row = sums + np.minimum.accumulate(row + costs - sums)
    return int(row[-1])


def _as_radius(window: int | None) -> int | None:
    if window is not None and (window := as_integer(window, "window")) < 0:
        raise ValueError(f"window must not be negative, but is {window}")
    return window


def _grid(a: Array, n: int, metric: Metric, dtype: np.dtype[Any], radius: int | None) -> Grid:
    grid, excess = Grid.of(a, metric, dtype), len(a) - n
    if radius is None or radius >= min(len(a), n):
        return grid
    return grid._replace(run_ends=None, window=(min(excess, 0) - radius, max(excess, 0) + radius))


def _runs_table(a: Array, b: Array, metric: Metric, dtype: np.dtype[Any]) -> RunsTable | None:
    try:
        return RunsTable(a, b, metric, dtype, _RUNS_BYTES) if suits_runs(a, b, dtype) else None
    except OverBudget:
        return None
