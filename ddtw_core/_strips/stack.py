"""The columns of D at a row of borders, each only as high as it has to be.

An edit spoils all columns from some border on, and they are computed again in order. So they lie
end to end in one array, as a stack.
"""

from typing import NamedTuple

import numpy as np

from ddtw_core._jit import kernel
from ddtw_core._lanes import LANES
from ddtw_core._layout import capacity
from ddtw_core._numbers import Array, Number
from ddtw_core._progress import slices
from ddtw_core._strips.grid import CHANGED, Column, Grid, Limits
from ddtw_core._strips.wavefront import cross

EVERY_ROW = np.empty((0, 2), np.int64)

_FIRST_CELLS = 2**18  # the room that a stack may start with


class Columns(NamedTuple):
    values: Array
    starts: Array  # for each column, and for one more, its place in `values`
    tops: Array


class Stack:
    """D from the first border on, or backward from the last. Columns count from that corner."""

    def __init__(self, grid: Grid, first: Column, way: int = 1) -> None:
        self.grid, self.way = grid, way
        self.columns = Columns(
            first.values.copy(), np.array([0, len(first.values)]), np.array([first.top])
        )
        self.restart(grid.bound())

    def restart(self, bound: Number, rows: Array = EVERY_ROW) -> None:
        """Start again, under other limits. `rows` has each column's top and bottom, or none."""
        self.bound, self.rows = bound, rows
        self.depth = 0  # the last column that is current

    @property
    def cells(self) -> int:
        return int(self.columns.starts[self.depth + 1])

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self.columns) + self.rows.nbytes

    def __getitem__(self, k: int) -> Column:
        """A column as it was last computed."""
        values, starts, tops = self.columns
        return Column(tops.item(k), values[starts.item(k) : starts.item(k + 1)])

    def reach(self, b: Array, borders: Array, k: int) -> Column:
        """A column, which this brings up to date."""
        if (first := self.depth) < k:
            grid, count = self.grid, len(borders) - 1
            if len(self.columns.starts) < count + 2:
                starts, tops = (np.resize(held, count + 2) for held in self.columns[1:])
                self.columns = Columns(self.columns.values, starts, tops)
            width = (borders.item(-1) - borders.item(0)) // count
            for _, done in slices("Aligning", k - first, grid.m * width):
                self._sweep(b.ravel(), borders, first + done)
        return self[k]

    def move_into(self, values: Array) -> None:
        values[: self.cells] = self.columns.values[: self.cells]
        self.columns = self.columns._replace(values=values)

    def trim(self) -> None:
        """Give back room that the current columns don't need."""
        if capacity(self.cells, 0) < len(self.columns.values) * 0.9:
            self._resize(capacity(self.cells, 0))

    def _sweep(self, b: Array, borders: Array, k: int) -> None:
        while True:
            self.depth = sweep(
                self.grid, b, borders, self.way, self.columns, self.rows, self.bound, self.depth, k
            )
            if self.depth == k:
                return
            most = self.cells + (len(borders) - 1 - self.depth) * (self.grid.m + 1)
            self._resize(min(max(self.cells * 3 // 2, _FIRST_CELLS) + self.grid.m + 1, most))

    def _resize(self, cells: int) -> None:
        self.move_into(np.empty(cells, self.columns.values.dtype))


@kernel
def sweep(
    grid: Grid,
    b: Array,
    borders: Array,
    way: int,
    columns: Columns,
    rows: Array,
    bound: Number,
    start: int,
    stop: int,
) -> int:
    """Compute the columns after `start`, up to `stop` or until room runs out. Returns the last."""
    values, starts, tops = columns
    for k in range(start, stop):
        border, at = k if way > 0 else len(borders) - 1 - k, starts[k + 1]
        highest, lowest = (rows[k + 1, 0], rows[k + 1, 1]) if len(rows) else (-1, grid.m)
        if at + lowest - highest > len(values):
            return k
        column, limits = Column(tops[k], values[starts[k] : at]), Limits(bound, lowest)
        top, bottom = cross(grid, b, borders[border], borders[border + way], column, limits)
        top = min(max(top, highest), bottom)
        for row in range(top, bottom):
            values[np.uintp(at + row - top)] = grid.column[np.uintp(LANES + row)]
        tops[k + 1], starts[k + 2] = top, at + bottom - top
        grid.tally[CHANGED] += bottom - top
    return stop
