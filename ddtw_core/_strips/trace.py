"""Tracing an optimal path back through swept strips, recomputing only the tiles that it enters."""

import numpy as np

from ddtw_core._jit import lean_kernel
from ddtw_core._lanes import LANES, load, store
from ddtw_core._numbers import Array
from ddtw_core._strips.grid import Grid, Sweep
from ddtw_core._strips.wavefront import FRONT, advance


class Tracer:
    """Builds a path from its end. Give it every strip, from the last to the first."""

    def __init__(self, grid: Grid, n: int, prefer_up: bool) -> None:
        self._rows = grid.rows
        self._prefer_up = prefer_up
        self._tile = np.empty((grid.height, FRONT), grid.dtype)
        # The path fills this from the back. The entry at `_at` is the cell it has got to.
        self._cells = np.empty((grid.m + n, 2), np.int64)
        self._at = grid.m + n - 1
        self._cells[-1] = grid.m - 1, n - 1

    def cross(self, values: Array, width: int, sweep: Sweep) -> None:
        self._at = _trace_strip(
            self._rows,
            values,
            width,
            sweep.before,
            sweep.fronts,
            self._tile,
            self._prefer_up,
            self._cells,
            self._at,
        )

    def path(self) -> Array:
        return self._cells[self._at + 1 :]  # the last step left the table, for (-1, -1)


@lean_kernel
def _trace_strip(
    rows: Array,
    values: Array,
    width: int,
    before: Array,
    fronts: Array,
    tile: Array,
    prefer_up: bool,
    cells: Array,
    at: int,
) -> int:
    height = len(tile)
    row, k = cells[at, 0], width - 1
    first_column = cells[at, 1] - k
    top = row + k + 1
    while k >= 0:
        step = row + k
        if step < top:  # the path has entered another tile: replay it, keeping every front
            top = step - step % height
            up = load(fronts, top // height * FRONT)
            diagonal = load(fronts, top // height * FRONT + LANES)
            for replayed in range(top, step + 1):
                store(tile, (replayed - top) * FRONT, up)
                store(tile, (replayed - top) * FRONT + LANES, diagonal)
                up, diagonal = advance(rows, load(values, 0), before, replayed, up, diagonal)
        above, corner = tile[step - top, k], tile[step - top, LANES + k]
        left = tile[step - top, k - 1] if k else before[LANES + row]
        if corner <= above and corner <= left:
            row, k = row - 1, k - 1
        elif above < left or (above == left and prefer_up):
            row -= 1
        else:
            k -= 1
        at -= 1
        cells[at, 0], cells[at, 1] = row, first_column + k
    return at
