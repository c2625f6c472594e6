"""The distance and the path of two sequences that won't be edited, in little memory."""

from typing import NamedTuple

import numpy as np

from ddtw_core._lanes import LANES
from ddtw_core._numbers import ROUNDING, Array, Number
from ddtw_core._progress import slices
from ddtw_core._strips.band import meet
from ddtw_core._strips.grid import Column, Grid, Limits
from ddtw_core._strips.stack import Stack
from ddtw_core._strips.trace import cut, trace
from ddtw_core._strips.wavefront import carry

# A first path is looked for with this many characters averaged into one, and then again within so
# many rows of that sketch. Coarser and narrower are quicker, but lose the way more often.
_COARSENESS = 16
_GUIDE_ROWS = 64

# The diagonal will do for a first path if it fits in every stretch of so many characters.
_STRETCH = 64

# The share of the bound within which the first half is computed. Less is quicker, but more often
# turns out too little.
_FIRST_SHARE = 0.55

# With fewer rows or columns than this, a first path costs more time than its bound saves.
_LEAST_SIDE = 1500


class FirstPath(NamedTuple):
    """What a good path tells about the best ones."""

    bound: Number  # its cost, which none of their cells can exceed
    halfway: int | None = None  # the last border that can be reached for half of that, if known


def first_path(grid: Grid, a: Array, b: Array) -> FirstPath:
    m, n = len(a), len(b)
    if min(m, n, grid.window[1] - grid.window[0] if grid.window else m) < _LEAST_SIDE:
        return FirstPath(grid.bound())
    if m == n and (straight := _straight_cost(grid, a, b)) is not None:
        return FirstPath(grid.bound(straight * ROUNDING))
    coarse_a, coarse_b = (_averaged(side - a[0]) for side in (a, b))
    sketch = path(grid.with_rows(coarse_a), coarse_a, coarse_b)[0] * _COARSENESS
    borders = np.append(np.arange(0, n, LANES), n)
    middle = np.append(sketch[:, 0], m)[sketch[:, 1].searchsorted(borders)]
    middle[-1] = m
    guided = Stack(grid, grid.corner())
    guided.restart(grid.bound(), np.add.outer(middle, (-_GUIDE_ROWS, _GUIDE_ROWS)).clip(0, m))
    total = guided.reach(b, borders, len(borders) - 1).at(m - 1)
    if total is None:
        return FirstPath(grid.bound())
    values, starts, _ = guided.columns
    cheapest = np.minimum.reduceat(values[: guided.cells], starts[: len(borders)])
    return FirstPath(total, borders.item(cheapest.searchsorted(total // 2, "right") - 1))


def _straight_cost(grid: Grid, a: Array, b: Array) -> float | None:
    """The cost of the diagonal, if no stretch of it costs more than being out of step by one."""
    stretches = np.arange(0, len(a) - 1, _STRETCH)
    straight, slipped = (np.square(gap, dtype=float) for gap in (a - b, a[1:] - b[:-1]))
    if a.ndim > 1:
        straight, slipped = straight.sum(1), slipped.sum(1)
    if (np.add.reduceat(straight[1:] - slipped, stretches) > 0).any():
        return None
    return float((np.sqrt(straight) if grid.absolute or grid.rooted else straight).sum())


def _averaged(values: Array) -> Array:
    sums = np.add.reduceat(values, np.arange(0, len(values), _COARSENESS))
    means: Array = sums / _COARSENESS if values.dtype.kind == "f" else sums // _COARSENESS
    return means


def last_column(grid: Grid, b: Array, first: Column, bound: Number) -> Column:
    column, limits = first, Limits(bound, grid.m)
    for start, stop in slices("Aligning", -(-len(b) // LANES), grid.rows.size * LANES):
        column = carry(grid, b, start * LANES, min(stop * LANES, len(b)), column, limits)
    return column


def total(grid: Grid, a: Array, b: Array) -> Number:
    """From both ends where it can, since half the bound leaves about a quarter of the cells.

    Real numbers go one way, so that they round as they do in `path`.
    """
    bound, halfway = first_path(grid, a, b)
    if halfway is None or grid.window or isinstance(bound, float):
        least: Number = last_column(grid, b, grid.corner(), bound).values.item(-1)
        return least
    back, share = grid.with_rows(a[::-1]), int(bound * _FIRST_SHARE)
    ahead = last_column(grid, b[:halfway], grid.corner(), share)
    behind = last_column(back, b[halfway:][::-1].copy(), back.corner(), bound - _least(ahead))
    # A better path than those that meet would have to cost less than this on its way there.
    needed = min(meet(ahead, behind, grid.m, grid.column.item(0)), bound) - _least(behind)
    if needed > share:
        ahead = last_column(grid, b[:halfway], grid.corner(), needed)
    return meet(ahead, behind, grid.m, grid.column.item(0))


def _least(column: Column) -> Number:
    least: Number = column.values.min().item()
    return least


def path(grid: Grid, a: Array, b: Array) -> tuple[Array, Number]:
    stack = Stack(grid, grid.corner())
    stack.restart(first_path(grid, a, b).bound)
    return trace(stack, b, cut(grid, 0, len(b)), prefer_up=True)


def cheapest_end(grid: Grid, b: Array) -> tuple[int, Number]:
    """The first row in which a best path ends, if it may start in any, and that path's cost."""
    anywhere = Column(0, np.zeros(grid.m, grid.column.dtype))
    last = last_column(grid, b, anywhere, grid.bound())
    return last.top + int(last.values.argmin()), _least(last)
