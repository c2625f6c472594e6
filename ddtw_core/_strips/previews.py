"""Many previews at once, each a single strip's crossing between the columns of a complete band.

No way on from a strip costs less than the least in its backward column. So a path that is to stay
within a ceiling must keep that much below it in the strip, which leaves few rows to cross.
"""

import numpy as np

from ddtw_core._jit import inlined, kernel
from ddtw_core._lanes import LANES
from ddtw_core._layout import Batch
from ddtw_core._numbers import Array, Number
from ddtw_core._strips.band import Band, meet
from ddtw_core._strips.grid import Column, Grid, Limits
from ddtw_core._strips.stack import Columns
from ddtw_core._strips.wavefront import cross


def totals_after(band: Band, b: Array, borders: Array, total: Number, batch: Batch) -> Array:
    """The total after each splice, or more than the band's bound. `total` is the present one."""
    count, forward, backward = len(borders) - 1, band.forward, band.backward
    forward.reach(b, borders, count)
    backward.reach(b, borders, count)
    left = np.minimum(borders.searchsorted(batch.starts, "right"), count) - 1
    right = np.maximum(borders.searchsorted(batch.stops), left + 1)
    room = np.empty((borders[right] - borders[left] + np.diff(batch.offsets)).max(), b.dtype)
    gaps = left.argsort(kind="stable"), left, right
    columns, totals = (forward.columns, backward.columns), np.empty(len(left), np.int64)
    _each(forward.grid, b, borders, columns, batch, gaps, room, total, band.bound, totals)
    return totals


@kernel
def _each(
    grid: Grid,
    b: Array,
    borders: Array,
    columns: tuple[Columns, Columns],
    batch: Batch,
    gaps: tuple[Array, Array, Array],
    room: Array,
    total: Number,
    bound: Number,
    totals: Array,
) -> None:
    order, lefts, rights = gaps
    left = right = least = -1
    before = near = after = _column(columns[0], 0)
    for k in order:
        if lefts[k] != left or rights[k] != right:
            left, right = lefts[k], rights[k]
            before, after = _column(columns[0], left), _column(columns[1], len(borders) - 1 - right)
            least = _least(after.values, bound)
            near = _within(before, total - least)
        length = _append(room, 0, b, borders[left], batch.starts[k])
        length = _append(room, length, batch.values, batch.offsets[k], batch.offsets[k + 1])
        length = _append(room, length, b, batch.stops[k], borders[right])
        # Most previews are of a mend, so the first ceiling is the present total. Failing that, the
        # path that was found gives one that holds.
        totals[k] = _through(grid, room, length, near, after, total - least)
        if totals[k] > total:
            totals[k] = _through(grid, room, length, before, after, min(totals[k], bound) - least)


@inlined
def _through(grid: Grid, b: Array, length: int, before: Column, after: Column, cap: Number) -> int:
    top, bottom = cross(grid, b, 0, length, before, Limits(cap, grid.m))
    across = Column(top, grid.column[LANES + top : LANES + bottom])
    return int(meet(across, after, grid.m, grid.column[0]))


@inlined
def _column(columns: Columns, k: int) -> Column:
    return Column(columns.tops[k], columns.values[columns.starts[k] : columns.starts[k + 1]])


@inlined
def _least(values: Array, most: Number) -> int:
    for k in range(len(values)):
        most = min(most, values[np.uintp(k)])
    return int(most)


@inlined
def _within(column: Column, cap: Number) -> Column:
    first, stop = 0, len(column.values)
    while first < stop and column.values[first] > cap:
        first += 1
    while first < stop and column.values[stop - 1] > cap:
        stop -= 1
    return Column(column.top + first, column.values[first:stop])


@inlined
def _append(room: Array, length: int, values: Array, start: int, stop: int) -> int:
    for k in range(start, stop):
        room[np.uintp(length + k - start)] = values[np.uintp(k)]
    return length + stop - start
