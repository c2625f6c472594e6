"""A pass for long runs, which computes only the first row and the first column of each box.

A *box* is where a run of `a` crosses a run of `b`. D never falls along a run (Lemma 4), so inside a
box each cell is the one diagonally before it plus the box's cost (Lemma 5). The pass therefore
keeps one number for each diagonal, the last cell computed on it, and a box moves each diagonal that
enters it to its far side in one addition.
"""

import numpy as np

from ddtw_core._jit import inlined
from ddtw_core._lanes import LANES, lane, load, spread, store
from ddtw_core._numbers import Array, Number
from ddtw_core._strips.costs import costs, row_index
from ddtw_core._strips.grid import VISITED, Grid, Limits

# Each run in the lanes takes a pass of its own. With more than this, one wavefront is quicker.
_MOST_RUNS = 3


@inlined
def has_few_runs(characters: Array, last: int) -> bool:
    runs = 1
    for k in range(last):
        runs += characters[0, k] != characters[0, k + 1]
    return runs <= _MOST_RUNS


@inlined
def pass_boxes(grid: Grid, ends: Array, last: int, top: int, bottom: int, limits: Limits) -> int:
    """Carry the column across the characters in the lanes. Returns the row at which it now ends."""
    first = 0
    for k in range(last + 1):
        if k == last or grid.strip[0, k] != grid.strip[0, k + 1]:
            bottom = _cross_run(grid, ends, first, k + 1 - first, top, bottom, limits)
            first, top = k + 1, max(top, 0)
    return bottom


@inlined
def _cross_run(
    grid: Grid, ends: Array, first: int, width: int, top: int, bottom: int, limits: Limits
) -> int:
    """Each diagonal stays at the index at which it meets the old column, until all are done."""
    cells, unreachable, row = grid.column, grid.column[0], max(top, 0)
    for at in range(LANES + row - max(width, 2), LANES + top):
        cells[np.uintp(at)] = unreachable
    while row < limits.bottom:
        stop = min(ends[row], limits.bottom)
        for at in range(LANES + max(row, bottom), LANES + stop):
            cells[np.uintp(at)] = unreachable
        gap = spread(grid.rows, row_index(grid, row)) - spread(grid.strip, first)
        cost = lane(costs(grid, row, gap, None, grid.absolute), 0)
        _cross_box(cells, LANES + row - 1, stop - row, width, cost)
        grid.tally[VISITED] += stop - row + width - 1
        row = stop
        # In the box's last row, no cell is cheaper than the first.
        if row > bottom and cells[np.uintp(LANES + row - 2)] > limits.bound:
            break
    start = LANES + max(top, 0)
    for at in range(start + (row - max(top, 0) - 1) // LANES * LANES, start - 1, -LANES):
        store(cells, at, load(cells, at - width))
    cells[0] = unreachable
    return row


@inlined
def _cross_box(cells: Array, corner: int, height: int, width: int, cost: Number) -> None:
    """`corner` is the diagonal of the box's first cell."""
    before = cells[np.uintp(corner - 1)], cells[np.uintp(corner)], cells[np.uintp(corner + 1)]
    least = min(before) + cost * min(height, width)
    cells[np.uintp(corner)] = least
    _follow_edge(cells, corner, -1, width, height, least, cost)
    _follow_edge(cells, corner, 1, height, width, least, cost)


@inlined
def _follow_edge(
    cells: Array, corner: int, way: int, length: int, depth: int, least: Number, cost: Number
) -> None:
    """Move the diagonals that enter by the box's first row or column to its far sides.

    A path may also come to each from the one before it, by a step along that edge. From the `turn`
    on, each diagonal is a cell shorter than the one before it, which makes up for that step.
    """
    turn = max(length - depth + 1, 1)
    for k in range(1, turn):
        least = min(least + cost, cells[np.uintp(corner + way * k)] + cost * depth)
        cells[np.uintp(corner + way * k)] = least
    for k in range(turn, length):
        least = min(least, cells[np.uintp(corner + way * k)] + cost * (length - k))
        cells[np.uintp(corner + way * k)] = least
