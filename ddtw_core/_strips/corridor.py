"""The few rows through which a nearly best path can go, and a proof that no other path wins.

It is drawn from a complete band, the *survey*: a path that passes a border outside the corridor
then costs more than the bound. Later edits are swept in the corridor alone, and the survey stays as
it was.

An edit may make paths outside cheaper. Carry the survey's column across the edited strip, and let
the strip's *debt* be the most by which any row of the next column falls, forward or backward. By
induction over the strips, the surveyed cost up to any cell, less the debts before it, is still a
lower bound, and so is the cost on from it, less the debts after it. So while

    the best cost in the corridor + all debts < the bound,

every best path lies in the corridor. A corridor may be drawn for less than the survey's bound, and
keep the rest in *reserve*: when its proof fails, it widens once. After that it is of no more use.
"""

import numpy as np

from ddtw_core._jit import inlined, kernel
from ddtw_core._numbers import ROUNDING, Array, Number
from ddtw_core._strips.band import Band, Gap
from ddtw_core._strips.grid import Column, Limits
from ddtw_core._strips.stack import Columns
from ddtw_core._strips.wavefront import carry


class Corridor:
    def __init__(
        self, survey: Band, count: int, reserve: Number, caps: list[Number] | None = None
    ) -> None:
        """With `caps`, the backward half of the survey has a bound of its own at each border."""
        self.survey, self._count = survey, count
        self._caps = caps or [survey.bound] * (count + 1)
        self._debts = np.zeros(count)  # of each strip
        self._unsettled: set[int] = set()  # strips that have changed since their debt was taken
        self.margin: float = np.inf  # by how much the last answer was proved, less the reserve
        self._reserve = reserve
        self.band = Band(survey.forward.grid, survey.backward.grid)
        self._draw(survey.forward.grid.bound(survey.bound - reserve))
        self.height = float(np.diff(self.band.forward.rows).mean())  # before it widens

    def settle(self, b: Array, borders: Array) -> bool:
        """Take the debt of one strip that has changed, if there is one."""
        if not self._unsettled:
            return False
        k = self._unsettled.pop()
        self._debts[k] = self._debt(Gap(k, k + 1, b[borders.item(k) : borders.item(k + 1)]))
        return True

    def spoil(self, start: int, stop: int) -> None:
        self.band.spoil(start, stop, self._count)
        self._unsettled.update(range(start, stop))

    def total(self, b: Array, borders: Array, gap: Gap, supposed: bool) -> Number | None:
        """The least cost of any path, if the corridor can vouch for it.

        The gap's characters are those of `b`, unless they are only `supposed`.
        """
        while self.settle(b, borders):
            pass
        debt = self._debts.sum()
        if supposed:
            debt += self._debt(gap) - self._debts[gap.start : gap.stop].sum()
        while True:
            total = self.band.total(b, borders, gap)
            if not supposed:
                self.margin = self.survey.bound - self._reserve - debt - total
            if total < self.band.bound / ROUNDING - debt:
                return total
            if self.band.bound == self.survey.bound:
                return None
            self._draw(self.survey.bound)

    def _draw(self, bound: Number) -> None:
        forward, backward = self.survey.forward, self.survey.backward
        rows = np.empty((self._count + 1, 2), np.int64)
        draw(forward.columns, backward.columns, forward.grid.m, bound, rows)
        self.band.restart(bound, rows)

    def _debt(self, gap: Gap) -> Number:
        forward, backward, bound = self.survey.forward, self.survey.backward, self.survey.bound
        cap, m, width = self._caps[gap.start], forward.grid.m, len(gap.characters)
        onward = carry(forward.grid, gap.characters, 0, width, forward[gap.start], Limits(bound, m))
        last = backward[self._count - gap.stop]
        back = carry(backward.grid, gap.characters, width, 0, last, Limits(cap, m))
        return max(
            fall(forward[gap.stop], onward, bound),
            fall(backward[self._count - gap.start], back, cap),
        )


@kernel
def fall(old: Column, new: Column, bound: Number) -> Number:
    """The most by which a row has become cheaper. Of a row past the bound, only that is known."""
    offset, count = new.top - old.top, len(new.values)
    first, stop = min(max(-offset, 0), count), max(min(len(old.values) - offset, count), 0)
    most = bound - bound
    for k in range(first, stop):
        most = max(most, min(old.values[np.uintp(k + offset)], bound) - new.values[np.uintp(k)])
    for start, end in (0, first), (stop, count):
        for k in range(start, end):
            most = max(most, bound - new.values[np.uintp(k)])
    return most


@kernel
def draw(forward: Columns, backward: Columns, m: int, bound: Number, rows: Array) -> None:
    """For each border, the range of rows in which a path within the bound arrives at it."""
    for k in range(len(rows)):
        top, back = forward.tops[k], len(rows) - 1 - k
        bottom = top + forward.starts[k + 1] - forward.starts[k]
        end = m - backward.tops[back]  # no row from here on has a way to the last cell
        top = min(max(top, end - 1 - (backward.starts[back + 1] - backward.starts[back])), bottom)
        bottom = max(min(bottom, end), top)
        while top < bottom and _through(forward, k, backward, back, m, top) > bound:
            top += 1
        while top < bottom and _through(forward, k, backward, back, m, bottom - 1) > bound:
            bottom -= 1
        rows[k, 0], rows[k, 1] = top, bottom


@inlined
def _through(forward: Columns, k: int, backward: Columns, back: int, m: int, row: int) -> float:
    onward = min(_cost(backward, back, m - 1 - row), _cost(backward, back, m - 2 - row))
    return _cost(forward, k, row) + onward


@inlined
def _cost(columns: Columns, k: int, row: int) -> float:
    at = columns.starts[k] + row - columns.tops[k]
    held = columns.starts[k] <= at < columns.starts[k + 1]
    return float(columns.values[np.uintp(at)]) if held else np.inf
