"""Tracing an optimal path back through a stack, computing again only the cells around it."""

import numpy as np

from ddtw_core._jit import kernel
from ddtw_core._lanes import LANES, place
from ddtw_core._numbers import Array, Number
from ddtw_core._strips.grid import STRIDE, Column, Grid, Limits
from ddtw_core._strips.stack import Columns, Stack
from ddtw_core._strips.wavefront import cross

# A strip of up to this many characters is crossed again for each pass. A wider one is cut finer.
_WIDEST = 128

# The columns of one cut may take this much memory, or be this many. Fewer need more rounds of cuts.
_CUT_BYTES = 2**25
_LEAST_STRIPS = 8

# The ring of fronts holds at least this many steps, and this share of the rows. A path that climbs
# further within one pass has the pass made again.
_REPLAY_STEPS = 4 * LANES
_REPLAY_SHARE = 1 / 32


def cut(grid: Grid, start: int, stop: int) -> Array:
    """Borders as close together as memory allows."""
    most = max(_CUT_BYTES // grid.column.nbytes, _LEAST_STRIPS)
    width = LANES * -(-(stop - start) // (LANES * most))
    return np.append(np.arange(start, stop, width), stop)


def trace(stack: Stack, b: Array, borders: Array, prefer_up: bool) -> tuple[Array, Number]:
    """An optimal path and its cost, which must be within the stack's limits."""
    grid = stack.grid
    steps = 1 << int(max(_REPLAY_STEPS - 1, grid.m * _REPLAY_SHARE)).bit_length()
    recording = grid._replace(run_ends=None, replay=np.empty((steps, 2 * LANES), grid.column.dtype))
    cells = np.empty((grid.m + len(b), 2), np.int64)  # the path fills this from the back
    cells[-1] = grid.m - 1, len(b) - 1

    def through(stack: Stack, borders: Array, at: int) -> int:
        """Go on from `cells[at]`, in the last column of these strips, to before their first."""
        stack.reach(b, borders, len(borders) - 1)
        if np.diff(borders).max() <= _WIDEST:
            return _follow(recording, b.ravel(), borders, stack.columns, prefer_up, cells, at)
        for k in reversed(range(len(borders) - 1)):
            finer, end = Stack(grid, stack[k]), stack[k + 1]
            finer.restart(end.values.item(cells[at, 0] - end.top))
            at = through(finer, cut(grid, borders[k], borders[k + 1]), at)
        return at

    first = through(stack, borders, len(cells) - 1) + 1  # the last step left for (-1, -1)
    return cells[first:], stack[len(borders) - 1].values.item(-1)


@kernel
def _follow(
    grid: Grid, b: Array, borders: Array, columns: Columns, prefer_up: bool, cells: Array, at: int
) -> int:
    """Cross to the path's cell with its cost as the bound, then walk back through the fronts."""
    values, starts, tops = columns
    replay, row, j = grid.replay, cells[at, 0], cells[at, 1]
    assert replay is not None
    for s in range(len(borders) - 2, -1, -1):
        column = Column(tops[s], values[starts[s] : starts[s + 1]])
        bound = values[starts[s + 1] + row - tops[s + 1]] + 0  # in 64 bits, as every bound is
        while j >= borders[s]:
            cross(grid, b, borders[s], j + 1, column, Limits(bound, row + 1))
            k = (j - borders[s]) % LANES
            oldest = row + k + STRIDE - len(replay)
            while k >= 0 and row + k > oldest:
                now, before = (row + k) & (len(replay) - 1), (row + k - 1) & (len(replay) - 1)
                above, corner = replay[before, place(k)], replay[before, LANES + place(k)]
                left = replay[now, LANES + place(k)]
                if corner <= above and corner <= left:
                    row, j, k = row - 1, j - 1, k - 1
                elif above < left or (above == left and prefer_up):
                    row -= 1
                else:
                    j, k = j - 1, k - 1
                at -= 1
                cells[at, 0], cells[at, 1] = row, j
    return at
