"""Carrying a column of D across characters of `b`, through the cells that can matter.

    D[i, j] = cost(a[i], b[j]) + min(D[i - 1, j], D[i, j - 1], D[i - 1, j - 1])

A *pass* crosses up to `LANES` columns. Lane k of a woven vector works on column k, and at step t
on row t - k. The cells of a step lie on an anti-diagonal, so none depends on another. A *front* is
all that the next step needs: for each lane, the cell above it, the cell diagonally before it, and
its character of `a`.

No cost is negative, so a cell that is dearer than a bound lies on no path within that bound. A pass
begins at the first row within the bound, and ends once its whole front is past it. Cells within
the bound come out exact, and no other comes out too low. A window and a corridor only make
more cells unreachable, and the pass narrows to fit by the same rule.
"""

import numpy as np

from ddtw_core._jit import inlined, kernel
from ddtw_core._lanes import (
    LANES,
    Vector,
    all_above,
    lane,
    load,
    minimum,
    place,
    shift,
    spread,
    store,
    weave,
    within,
)
from ddtw_core._numbers import Array, Number
from ddtw_core._strips.boxes import has_few_runs, pass_boxes
from ddtw_core._strips.costs import costs, row_index, take_strip
from ddtw_core._strips.grid import STRIDE, VISITED, Column, Grid, Limits

# Steps between two looks at whether a pass may end: fewer waste less, more look less often.
_STEPS_PER_LOOK = 16

Front = tuple[Vector, Vector, Vector]


@kernel
def cross(
    grid: Grid, b: Array, start: int, stop: int, column: Column, limits: Limits
) -> tuple[int, int]:
    """Carry `column` from one border in `b` to another, in either direction.

    `b` is flat. The new column is left in `grid.column`, and its range of rows is returned.
    """
    top, bottom = column.top, min(column.top + len(column.values), limits.bottom)
    for row in range(top, bottom):
        grid.column[np.uintp(LANES + row)] = column.values[np.uintp(row - column.top)]
    top, bottom = _trimmed(grid.column, top, bottom, limits.bound)
    way = 1 if start < stop else -1
    for border in range(start, stop, way * LANES):
        if top >= bottom:
            break
        last = min(LANES, abs(stop - border)) - 1
        strip = take_strip(grid, b, min(border, border + way), last, way)
        by_boxes = _by_boxes(grid, grid.run_ends, last, top, bottom, limits)
        bottom = by_boxes or _pass(grid, strip, border, last, top, bottom, limits)
        top, bottom = _trimmed(grid.column, max(top, 0), bottom, limits.bound)
    return top, max(top, bottom)


@inlined
def _by_boxes(
    grid: Grid, run_ends: Array | None, last: int, top: int, bottom: int, limits: Limits
) -> int:
    """As `_pass`, where runs are long enough. Otherwise it does nothing, and returns 0."""
    if run_ends is not None and has_few_runs(grid.strip, last):
        return pass_boxes(grid, run_ends, last, top, bottom, limits)
    return 0


@inlined
def _pass(
    grid: Grid, strip: Vector, border: int, last: int, top: int, bottom: int, limits: Limits
) -> int:
    """Replace the column by that of lane `last`. Returns the row at which it now ends."""
    step, end = max(top, 0), last + limits.bottom
    up = spread(grid.column, 0)
    diagonal = shift(up, spread(grid.column, LANES - 1 if top < 0 else 0))
    front = up, diagonal, weave(load(grid.rows, row_index(grid, step - 1)))
    _record(grid.replay, step - 1, up, diagonal)
    while step < end:
        look = min(max(bottom, step + _STEPS_PER_LOOK), end)
        while step < look:
            front = _advance(grid, strip, border, last, bottom, step, front)
            front = _advance(grid, strip, border, last, bottom, step + 1, front)
            front = _advance(grid, strip, border, last, bottom, step + 2, front)
            front = _advance(grid, strip, border, last, bottom, step + 3, front)
            step += STRIDE
        if all_above(minimum(front[0], front[1]), limits.bound):
            break
    grid.tally[VISITED] += (step - max(top, 0)) * LANES
    return min(step, end) - last


@inlined
def _advance(
    grid: Grid, strip: Vector, border: int, last: int, bottom: int, step: int, front: Front
) -> Front:
    """Compute one anti-diagonal. Lane 0 reads the old column, and lane `last` writes the new."""
    up, diagonal, a = front
    left = shift(up, spread(grid.column, LANES + step if step < bottom else 0))
    a = shift(a, spread(grid.rows, row_index(grid, step)))
    cost = costs(grid, step, a - strip, grid.delayed, grid.absolute)
    cells = cost + minimum(left, minimum(up, diagonal))
    cells = _windowed(grid.window, step - border, cells, spread(grid.column, 0))
    grid.column[np.uintp(LANES + step - last)] = lane(cells, place(last))
    _record(grid.replay, step, cells, left)
    return cells, left, a


@inlined
def _windowed(window: tuple[int, int] | None, lead: int, cells: Vector, others: Vector) -> Vector:
    """In lane k, i - j is `lead` - 2k."""
    if window is not None:
        return within(cells, (lead - window[1] + 1) >> 1, ((lead - window[0]) >> 1) + 1, others)
    return cells


@inlined
def _record(replay: Array | None, step: int, cells: Vector, left: Vector) -> None:
    if replay is not None:
        at = (step & (len(replay) - 1)) * 2 * LANES
        store(replay, at, cells)
        store(replay, at + LANES, left)


@inlined
def _trimmed(column: Array, top: int, bottom: int, bound: Number) -> tuple[int, int]:
    while top < bottom and column[np.uintp(LANES + top)] > bound:
        top += 1
    while top < bottom and column[np.uintp(LANES + bottom - 1)] > bound:
        bottom -= 1
    return top, bottom


def carry(grid: Grid, b: Array, start: int, stop: int, column: Column, limits: Limits) -> Column:
    """`cross`, for Python. The result lies in the grid's room, until that is next used."""
    top, bottom = cross(grid, b.ravel(), start, stop, column, limits)
    return Column(top, grid.column[LANES + top : LANES + bottom])
