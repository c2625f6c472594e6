"""D held twice: forward from the first cell, and backward from the last.

An edit spoils the forward columns only to its right and the backward ones only to its left, and
the distance needs just one strip between current columns. So an edit near the last one crosses a
single strip, and one far from it also sweeps the strips between the two.
"""

from typing import NamedTuple

import numpy as np

from ddtw_core._jit import kernel
from ddtw_core._numbers import Array, Number
from ddtw_core._strips.grid import Column, Grid, Limits
from ddtw_core._strips.stack import EVERY_ROW, Stack
from ddtw_core._strips.wavefront import carry


class Gap(NamedTuple):
    """The strips between two borders, and what they hold, or would after an edit."""

    start: int
    stop: int
    characters: Array


class Band:
    """Only cells within a bound are held, and in a corridor only some rows of those."""

    def __init__(self, forward: Grid, backward: Grid) -> None:
        self.forward = Stack(forward, forward.corner())
        self.backward = Stack(backward, backward.corner(), way=-1)

    @property
    def bound(self) -> Number:
        return self.forward.bound

    @property
    def cells(self) -> int:
        return self.forward.cells + self.backward.cells

    @property
    def nbytes(self) -> int:
        return self.forward.nbytes + self.backward.nbytes

    def restart(self, bound: Number, rows: Array = EVERY_ROW) -> None:
        """`rows` has, for each border, the range of rows in which a path may arrive at it."""
        m = self.forward.grid.m
        self.forward.restart(bound, rows)
        # A path goes on in the same row or the next, and backward rows count from the last.
        self.backward.restart(bound, np.minimum((m - 1, m) - rows[::-1, ::-1], m))

    def take_room(self, other: "Band") -> None:
        """Move into the arrays of a band that is done with. New memory is slow the first time."""
        self.forward.move_into(other.forward.columns.values)
        self.backward.move_into(other.backward.columns.values)

    def spoil(self, start: int, stop: int, count: int) -> None:
        """Note that the strips between two borders, of `count` strips in all, have changed."""
        self.forward.depth = min(self.forward.depth, start)
        self.backward.depth = min(self.backward.depth, count - stop)

    def shrink(self, columns: int) -> None:
        """Give back room, where there is far more than so many columns can ever need."""
        for stack in self.forward, self.backward:
            if len(stack.columns.values) > 1.5 * columns * stack.grid.m:
                stack.trim()

    def lag(self, start: int, stop: int, count: int) -> int:
        """The strips to sweep before the columns at two borders are current."""
        return max(start - self.forward.depth, 0) + max(count - stop - self.backward.depth, 0)

    def total(self, b: Array, borders: Array, gap: Gap) -> Number:
        """The least cost of a path in the band, if that is within the bound; or else too much."""
        forward, grid = self.forward, self.forward.grid
        before = forward.reach(b, borders, gap.start)
        after = self.backward.reach(b, borders, len(borders) - 1 - gap.stop)
        bottom = forward.rows.item(gap.stop, 1) if len(forward.rows) else grid.m
        limits = Limits(forward.bound, bottom)
        across = carry(grid, gap.characters, 0, len(gap.characters), before, limits)
        return meet(across, after, grid.m, grid.column.item(0))


@kernel
def meet(forward: Column, backward: Column, m: int, unreachable: Number) -> Number:
    """The least cost of a path, from the costs up to a border and the costs on from it.

    A path leaves the column before the border at some row, and goes on in that row or the next.
    """
    best, ahead, behind = unreachable, forward.values, backward.values
    if not len(behind):
        return best
    opposite = m - 1 - forward.top - backward.top  # the sum of the indices of one row
    first = opposite + 1 - len(behind)
    # Unsigned indices can't count from the end, so this loop vectorises.
    for k in range(max(first, 0), min(opposite, len(ahead))):
        onward = min(behind[np.uintp(opposite - k)], behind[np.uintp(opposite - k - 1)])
        best = min(best, ahead[np.uintp(k)] + onward)
    for k, onward in (first - 1, behind[-1]), (opposite, behind[0]):  # with only one way on
        if 0 <= k < len(ahead):
            best = min(best, ahead[k] + onward)
    return best
