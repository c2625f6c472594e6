"""The distance and the path of two sequences that won't be edited, in little memory."""

import math
from typing import Any

import numpy as np

from ddtw_core._lanes import LANES
from ddtw_core._numbers import Array, Number
from ddtw_core._progress import slices
from ddtw_core._strips.grid import Grid, padded
from ddtw_core._strips.tiles import sweep
from ddtw_core._strips.trace import Tracer
from ddtw_core._strips.wavefront import cross

# Strips that a path may hold at once. A table that needs more is computed twice.
_PATH_BYTES = 2**25


def squared_distance(a: Array, b: Array, dtype: np.dtype[Any]) -> Number:
    if len(a) < len(b):  # each strip wastes a triangle at both ends, so few long ones are best
        a, b = b, a
    grid = Grid(a, dtype)
    values, column = padded(b, 0, LANES, dtype), grid.edge()
    for start, stop in slices("Aligning", -(-len(b) // LANES), grid.m * LANES):
        cross(grid.rows, grid.m, values, start * LANES, min(stop * LANES, len(b)), column)
    total: Number = column[LANES + grid.m - 1].item()
    return total


def path(a: Array, b: Array, dtype: np.dtype[Any]) -> tuple[Array, Number]:
    """An optimal path and its cost.

    Strips are taken in groups. A first pass keeps only the column before each group. A second
    sweeps each group again, from the last to the first, and traces the path through it.
    """
    grid, n = Grid(a, dtype), len(b)
    values = padded(b, 0, LANES, dtype)
    strips = min(max(_PATH_BYTES // grid.slot_bytes, math.isqrt(n // LANES), 1), -(-n // LANES))
    group = strips * LANES
    starts = range(0, n, group)
    columns = [grid.edge()]
    for first, last in slices("Aligning", len(starts) - 1, grid.m * group):
        for start in starts[first:last]:
            columns.append(columns[-1].copy())
            cross(grid.rows, grid.m, values, start, start + group, columns[-1])

    tiles, slots = grid.allocate(strips + 1), np.arange(strips + 1)
    tracer, totals = Tracer(grid, b, prefer_up=True), []
    for first, last in slices("Tracing the path", len(starts), grid.m * group):
        for start in starts[::-1][first:last]:
            stop = min(start + group, n)
            borders = np.append(np.arange(start, stop, LANES), stop)
            tiles.columns[0], tiles.stale[:] = columns.pop(), True
            sweep(tiles, b, borders, slots, 0, len(borders) - 1)
            tracer.cross(tiles, borders, slots)
            totals.append(tiles.columns[len(borders) - 1, LANES + grid.m - 1].item())
    return tracer.path(), totals[0]
