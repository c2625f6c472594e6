"""Tracing an optimal path back through swept strips, recomputing only the tiles that it enters."""

import numpy as np

from ddtw_core._jit import kernel
from ddtw_core._lanes import LANES, place, store
from ddtw_core._numbers import Array
from ddtw_core._strips.grid import Grid
from ddtw_core._strips.tiles import Tiles, stored_front, strip_values
from ddtw_core._strips.wavefront import FRONT, advance


class Tracer:
    """Builds a path from its end. Give it all strips, in groups from the last to the first."""

    def __init__(self, grid: Grid, b: Array, prefer_up: bool) -> None:
        self._b = b
        self._prefer_up = prefer_up
        self._replay = np.empty((grid.height, FRONT), grid.dtype)
        # The path fills this from the back. The entry at `_at` is the cell it has got to.
        self._cells = np.empty((grid.m + len(b), 2), np.int64)
        self._at = len(self._cells) - 1
        self._cells[-1] = grid.m - 1, len(b) - 1

    def cross(self, tiles: Tiles, borders: Array, slots: Array) -> None:
        self._at = _trace(
            tiles, self._b, borders, slots, self._replay, self._prefer_up, self._cells, self._at
        )

    def path(self) -> Array:
        return self._cells[self._at + 1 :]  # the last step left the table, for (-1, -1)


@kernel
def _trace(
    tiles: Tiles,
    b: Array,
    borders: Array,
    slots: Array,
    replay: Array,
    prefer_up: bool,
    cells: Array,
    at: int,
) -> int:
    for s in range(len(borders) - 2, -1, -1):
        strip, before = strip_values(tiles, b, borders[s], borders[s + 1]), tiles.columns[slots[s]]
        row, k = cells[at, 0], cells[at, 1] - borders[s]
        top = row + k + 1
        while k >= 0:
            step = row + k
            if step < top:  # the path has entered another tile: replay it, keeping every front
                top = step - step % len(replay)
                front = stored_front(tiles, slots[s], top // len(replay), top)
                for replayed in range(top, step + 1):
                    store(replay, (replayed - top) * FRONT, front[0])
                    store(replay, (replayed - top) * FRONT + LANES, front[1])
                    front = advance(tiles.rows, strip, before, replayed, front)
            above, corner = replay[step - top, place(k)], replay[step - top, LANES + place(k)]
            left = replay[step - top, place(k - 1)] if k else before[LANES + row]
            if corner <= above and corner <= left:
                row, k = row - 1, k - 1
            elif above < left or (above == left and prefer_up):
                row -= 1
            else:
                k -= 1
            at -= 1
            cells[at, 0], cells[at, 1] = row, borders[s] + k
    return at
