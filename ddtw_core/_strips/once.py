"""The distance and the path of two sequences that won't be edited, in little memory."""

import math
from typing import Any

import numpy as np

from ddtw_core._lanes import LANES
from ddtw_core._numbers import Array, Number
from ddtw_core._progress import slices
from ddtw_core._strips import wavefront
from ddtw_core._strips.grid import Grid, padded
from ddtw_core._strips.trace import Tracer

# Sweeps that a path may hold at once. A table that needs more is computed twice.
_PATH_BYTES = 2**25


def squared_distance(a: Array, b: Array, dtype: np.dtype[Any]) -> Number:
    if len(a) < len(b):  # each strip wastes a triangle at both ends, so few long ones are best
        a, b = b, a
    grid = Grid(a, dtype)
    values = padded(b, 0, LANES, dtype)
    column = grid.edge
    for start, stop in slices("Aligning", -(-len(b) // LANES), grid.m * LANES):
        wavefront.cross(grid.rows, grid.m, values, start * LANES, min(stop * LANES, len(b)), column)
    total: Number = column[LANES + grid.m - 1].item()
    return total


def path(a: Array, b: Array, dtype: np.dtype[Any]) -> tuple[Array, Number]:
    """An optimal path and its cost.

    Strips are taken in groups. A first pass keeps only the column before each group. A second
    sweeps each group again, from the last to the first, and traces the path through it.
    """
    grid, n = Grid(a, dtype), len(b)
    values = padded(b, 0, LANES, dtype)
    group = LANES * max(_PATH_BYTES // grid.sweep_bytes, math.isqrt(n // LANES), 1)
    starts = range(0, n, group)
    borders = [grid.edge]
    for first, last in slices("Aligning", len(starts) - 1, grid.m * group):
        for start in starts[first:last]:
            borders.append(borders[-1].copy())
            wavefront.cross(grid.rows, grid.m, values, start, start + group, borders[-1])

    tracer = Tracer(grid, n, prefer_up=True)
    totals = []
    for first, last in slices("Tracing the path", len(starts), grid.m * group):
        for start in starts[::-1][first:last]:
            column = _trace_group(
                grid, values, range(start, min(start + group, n)), borders.pop(), tracer
            )
            totals.append(column[LANES + grid.m - 1].item())
    return tracer.path(), totals[0]


def _trace_group(grid: Grid, values: Array, columns: range, column: Array, tracer: Tracer) -> Array:
    """Sweep some columns and trace the path back through them. Returns the last of them."""
    strips = []
    for start in columns[::LANES]:
        width = min(LANES, columns.stop - start)
        sweep, _ = grid.sweep(values[start:], width, column)
        strips.append((values[start:], width, sweep))
        column = sweep.after
    for strip in reversed(strips):
        tracer.cross(*strip)
    return column
