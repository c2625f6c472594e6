"""The DTW distances of all pairs among many sequences."""

import os
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import nullcontext
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ddtw_core._jit import kernel
from ddtw_core._lanes import LANES
from ddtw_core._numbers import Array, Metric, as_sequences, number_type
from ddtw_core._oneoff import least_cost
from ddtw_core._progress import SLICE_CELLS, slices, watching
from ddtw_core._strips.grid import Column, Grid, Limits
from ddtw_core._strips.wavefront import cross

# A sequence this long gains more from pruning each pair than from staying in one kernel.
_LONG = 1024


def dtw_matrix(
    sequences: Iterable[ArrayLike], *, executor: Executor | None = None
) -> NDArray[np.float64]:
    """`dtw` of every pair of sequences, as a symmetric array. Their lengths may differ.

    The work runs on all cores, or on the `executor` given, which may be of threads or processes.

    >>> dtw_matrix([[1, 2], [1, 1, 2], [1, 5]]).tolist()
    [[0.0, 0.0, 3.0], [0.0, 0.0, 3.0], [3.0, 3.0, 0.0]]
    """
    named = {f"sequences[{k}]": sequence for k, sequence in enumerate(sequences)}
    if not named:
        return np.empty((0, 0))
    checked = as_sequences(**named)
    metric = Metric.of("squared", checked[0])
    dtype = number_type(metric, *checked)
    # Each sequence is paired with the shorter ones, since few long passes are best.
    order = sorted(
        (k for k in range(len(checked)) if len(checked[k])), key=lambda k: len(checked[k])
    )
    empty = np.array([not len(sequence) for sequence in checked])
    totals = np.where(empty[:, None] == empty, 0, np.inf)
    joined = np.concatenate([checked[0][:0], *(checked[k] for k in order)])
    borders = np.cumsum([0, *(len(checked[k]) for k in order)])

    with nullcontext(executor) if executor else ThreadPoolExecutor(_cores()) as pool:
        shares, futures = list(_shares(borders, metric)), []
        try:
            for k, start, stop in shares:
                others = (
                    joined[borders[start] : borders[stop]],
                    borders[start : stop + 1] - borders[start],
                )
                futures.append(pool.submit(_against, checked[order[k]], *others, metric, dtype))
            for done, _ in slices("Comparing all pairs", len(shares), SLICE_CELLS):  # one by one
                k, start, stop = shares[done]
                found = futures[done].result()
                totals[order[k], order[start:stop]] = totals[order[start:stop], order[k]] = found
        finally:
            for future in futures:  # so that Ctrl-C drops the work that has not begun
                future.cancel()
    return np.sqrt(totals, out=totals)


def _cores() -> int | None:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()


def _shares(borders: Array, metric: Metric) -> Iterator[tuple[int, int, int]]:
    """Each sequence with ranges of those before it, in pieces of work of at most a slice."""
    for k in range(1, len(borders) - 1):
        length = int(borders[k + 1] - borders[k])
        size = max(1, SLICE_CELLS // (length * length * metric.numbers))
        yield from ((k, start, min(start + size, k)) for start in range(0, k, size))


def _against(
    a: Array, joined: Array, borders: Array, metric: Metric, dtype: np.dtype[Any]
) -> Array:
    """The least costs of `a` with each of some sequences that lie end to end."""
    # Arrays that came from another process can be read-only, which would compile kernels anew.
    joined, borders = np.require(joined, requirements="W"), borders.copy()
    if len(a) >= _LONG:
        with watching(lambda task, share: None):
            return np.array([least_cost(a, b, metric) for b in np.split(joined, borders[1:-1])])
    grid, totals = Grid.of(a, metric, dtype), np.empty(len(borders) - 1)
    _each(grid, joined.ravel(), borders, grid.corner(), Limits(grid.bound(), grid.m), totals)
    return totals


@kernel
def _each(
    grid: Grid, joined: Array, borders: Array, corner: Column, limits: Limits, totals: Array
) -> None:
    for k in range(len(totals)):
        cross(grid, joined, borders[k], borders[k + 1], corner, limits)
        totals[k] = grid.column[LANES + grid.m - 1]
