"""The editable table of the strips layout.

A band holds every cell that a path within a bound can reach, and answers for any edit, slowly for
one far from the last. A corridor drawn from it answers for far edits quickly, for as long as it can
prove its answer. This module chooses between them, and decides when to draw a corridor anew:
in one go, or in a tall table bit by bit (`renewal`).
"""

import math
from typing import Any

import numpy as np

from ddtw_core._layout import Batch, OverBudget, Splice, Update, check_budget
from ddtw_core._numbers import Array, Metric, Number
from ddtw_core._strips import borders
from ddtw_core._strips.band import Band, Gap
from ddtw_core._strips.corridor import Corridor
from ddtw_core._strips.grid import VISITED, Grid
from ddtw_core._strips.once import first_path
from ddtw_core._strips.previews import totals_after
from ddtw_core._strips.renewal import Renewal
from ddtw_core._strips.trace import trace

# A band that lags by no more strips than this is brought up to date, at the cost of the corridor.
_NEAR_STRIPS = 2

# A preview on its own costs about as much as sweeping so many strips.
_STRIPS_PER_PREVIEW = 4

# A corridor's bound passes the distance by this many typical costs, times the root of the length.
# More make a corridor last longer; fewer make it narrower.
_SLACK = 1

# A bound that the distance has passed is raised this far above it.
_HEADROOM = 1.15

# A survey sweeps the table twice. It waits until far edits have travelled this many times as far.
_SURVEY_PRICE = 4

# A corridor with more than this share of the band's cells saves less than its proofs cost.
_CORRIDOR_SHARE = 0.5

# Past this many rows, a survey cuts strips twice as wide, which halves its memory. Edits near each
# other then cut their own strip finer.
_TALL = 2**14

# A tall table starts on its next corridor with this share of the slack left. Later wastes less of a
# corridor's life, but more often runs out before the next is ready.
_RENEWAL_SHARE = 0.45

# In case it does, the survey reaches so many slacks further, and the corridor widens into that.
_RESERVE = 1

# An edit that has done the first many sweeps of the corridor is slow anyway. It goes on to work on
# the next one, until it has done the second many in all.
_SLOW_SWEEPS, _INSTALMENT_SWEEPS = 0.5, 3

# Columns that a border may take: two in the band, one in the corridor, and one while they grow.
_COLUMNS_PER_BORDER = 4


class StripsTable:
    _borders: Array  # where in `b` the strips start and end
    _width: int  # the most characters in a strip that is cut anew
    _slack: float  # by how much a corridor's bound passes the distance
    _reserve: float  # and a survey's passes that

    def __init__(
        self, a: Array, b: Array, metric: Metric, dtype: np.dtype[Any], max_bytes: int
    ) -> None:
        self._a, self._b, self._metric, self._max_bytes = a, b, metric, max_bytes
        self._grid = Grid.of(a, metric, dtype)
        check_budget(self._most_bytes(b, strips=1), max_bytes, len(a), len(b))
        backward = Grid.of(a[::-1], metric, dtype)._replace(tally=self._grid.tally)
        self._band = Band(self._grid, backward)
        self._corridor: Corridor | None = None
        self._renewal: Renewal | None = None  # only ever beside a corridor
        self._spare: Band | None = None  # the survey before, whose room the next renewal takes
        self._cursor = 0  # the strip of the last edit
        self._total: Number | None = self._survey()
        self._credit: float = self._price  # strips that a corridor has saved, or would have
        self._work = [0, 0]  # the tally of the last edit

    @property
    def cells(self) -> int:
        return self._band.cells + (self._corridor.band.cells if self._corridor else 0)

    @property
    def nbytes(self) -> int:
        bands = [self._band, *(each.band for each in (self._corridor, self._renewal) if each)]
        held = sum(band.nbytes for band in (*bands, self._spare) if band)
        return held + 2 * self._grid.nbytes + self._borders.nbytes

    def splice(self, edit: Splice) -> None:
        old, count = self._borders, self._count
        start, stop = borders.around(old, edit)
        new = None
        if self._corridor and (
            abs(start - self._cursor) > 1 or self._band.lag(start, stop, count) > _NEAR_STRIPS
        ):
            new = borders.stretched(old, edit, start, stop, self._width)
        if self._corridor and new is not None:
            self._corridor.spoil(start, stop)
            if self._renewal:
                self._renewal.spoil(start, stop)
        else:
            new, start, stop = borders.recut(old, edit, start, stop, self._width)
            if len(new) > len(old) and self._most_bytes(edit.b, len(new) - 1) > self._max_bytes:
                raise OverBudget("the table needs wider strips")
            self._drop_corridor()
        self._band.spoil(start, stop, count)
        if len(new) < len(old):
            self._band.shrink(len(new))
        # A large edit soon uses a corridor up, so it earns little.
        self._credit += abs(start - self._cursor) / max(edit.removed, edit.added, 1)
        self._b, self._borders, self._cursor, self._total = edit.b, new, start, None

    def preview(self, edit: Splice) -> Number | None:
        self.total()
        start, stop = borders.around(self._borders, edit)
        left, right = self._borders.item(start), self._borders.item(stop)
        gap = Gap(start, stop, edit.b[left : right + edit.added - edit.removed])
        if 2 * len(gap.characters) > len(edit.b) + 4 * self._width:
            return None
        total = self._through_corridor(gap, supposed=True)
        if total is None:
            total = self._band.total(self._b, self._borders, gap)
        return total if total <= self._band.bound else None

    def previews(self, batch: Batch) -> Array:
        """For single integers: each total, or -1 where a `preview` had better find it."""
        total, band = self.total(), self._band
        if lag := band.lag(self._count, 0, self._count):
            if lag > _STRIPS_PER_PREVIEW * len(batch.starts):
                return np.full(len(batch.starts), -1)
            self._drop_corridor()
        totals = totals_after(band, self._b, self._borders, total, batch)
        return np.where(totals <= band.bound, totals, -1)

    def total(self) -> Number:
        if self._total is None:
            self._grid.tally.fill(0)
            gap = self._edited_strip()
            total = self._through_corridor(gap, supposed=False)
            self._total = self._through_band(gap) if total is None else total
            if self._corridor and total is not None:
                self._renew(self._corridor, total)
            self._work = self._grid.tally.tolist()
        return self._total

    def last_update(self) -> Update:
        self.total()
        return Update(*self._work)

    def path(self, prefer_up: bool) -> Array:
        self.total()
        corridor, gap = self._corridor, self._edited_strip()
        if corridor and corridor.total(self._b, self._borders, gap, supposed=False) is not None:
            return trace(corridor.band.forward, self._b, self._borders, prefer_up)[0]
        self._drop_corridor()
        forward = self._band.forward
        if forward.reach(self._b, self._borders, self._count).at(len(self._a) - 1) is None:
            self._band.restart(self._grid.bound())  # real numbers, rounded just past the bound
        return trace(forward, self._b, self._borders, prefer_up)[0]

    @property
    def _count(self) -> int:
        return len(self._borders) - 1

    @property
    def _price(self) -> int:
        return _SURVEY_PRICE * self._count

    def _edited_strip(self) -> Gap:
        k = self._cursor
        return Gap(k, k + 1, self._b[self._borders.item(k) : self._borders.item(k + 1)])

    def _through_corridor(self, gap: Gap, supposed: bool) -> Number | None:
        """The corridor's answer, if that is the one to take. If not, the band is free to sweep."""
        if self._corridor and (lag := self._band.lag(gap.start, gap.stop, self._count)):
            if lag > _NEAR_STRIPS:
                total = self._corridor.total(self._b, self._borders, gap, supposed)
                if total is not None:
                    return total
            self._drop_corridor()
        return None

    def _drop_corridor(self) -> None:
        self._corridor = self._renewal = self._spare = None

    def _renew(self, corridor: Corridor, total: Number) -> None:
        """In a tall table, work on the next corridor while this one lasts."""
        left = corridor.margin / self._slack
        if self._renewal is None:
            is_due = self._grid.m > _TALL and left < _RENEWAL_SHARE
            if not (is_due and self._credit >= self._price and 3 * self.nbytes <= self._max_bytes):
                return
            self._credit = min(self._credit - self._price, self._price)
            bound = self._grid.bound(total + self._slack + self._reserve)
            self._renewal = Renewal(
                self._band, self._b, self._borders, bound, self._reserve, self._spare
            )
            self._spare = None
        # While there is time, only slow edits pay, so the usual edit stays quick.
        sweep = corridor.height * len(self._b)
        if self._grid.tally.item(VISITED) > _SLOW_SWEEPS * sweep or left < -_RESERVE / 2:
            cells = _INSTALMENT_SWEEPS * sweep
            if renewed := self._renewal.advance(cells, self._b, self._borders):
                renewed.band.take_room(corridor.band)
                self._spare = self._band
                self._band, self._corridor, self._renewal = renewed.survey, renewed, None

    def _through_band(self, gap: Gap) -> Number:
        band = self._band
        if (
            self._credit >= self._price
            and band.lag(gap.start, gap.stop, self._count) > _NEAR_STRIPS
        ):
            self._credit = min(self._credit - self._price, self._price)
            return self._survey()
        while (total := band.total(self._b, self._borders, gap)) > band.bound:
            self._drop_corridor()
            total = min(total, first_path(self._grid, self._a, self._b).bound)
            band.restart(self._grid.bound(_HEADROOM * total))
        return total

    def _survey(self) -> Number:
        """Cut even strips, complete the band, and draw a corridor. Returns the least cost."""
        grid, b, forward, backward = self._grid, self._b, self._band.forward, self._band.backward
        place = self._borders.item(self._cursor) if self._cursor else 0
        self._width = borders.STRIP
        while (count := borders.strip_count(len(b), self._width)) > 1:
            if self._most_bytes(b, count + count // 4) <= self._max_bytes:  # edits add strips
                break
            self._width *= 2
        self._borders = borders.even_borders(len(b), self._width * (2 if grid.m > _TALL else 1))
        count = self._count
        self._cursor = int(self._borders.searchsorted(place, "right")) - 1

        self._drop_corridor()
        self._slack = slack = _SLACK * math.sqrt(grid.m) * _typical_cost(self._a, b, self._metric)
        self._reserve = _RESERVE * slack if grid.m > _TALL else 0
        slack += self._reserve
        self._band.restart(grid.bound(first_path(grid, self._a, b).bound + slack))
        total: Number = forward.reach(b, self._borders, count).values.item(-1)
        forward.bound = backward.bound = grid.bound(total + slack)
        backward.reach(b, self._borders, count)
        forward.trim()
        backward.trim()
        corridor = Corridor(self._band, count, self._reserve)
        is_narrow = corridor.height * (count + 1) <= _CORRIDOR_SHARE * forward.cells
        self._corridor = corridor if is_narrow else None
        return total

    def _most_bytes(self, b: Array, strips: int) -> int:
        """The memory that the table can come to, where nothing prunes."""
        columns = _COLUMNS_PER_BORDER * (strips + 1) * self._grid.column.nbytes
        return self._a.nbytes + b.nbytes + 2 * self._grid.nbytes + columns


def _typical_cost(a: Array, b: Array, metric: Metric) -> float:
    """About what two characters cost that have nothing to do with each other."""
    a, b = a - a[0], b - a[0]  # their sums can't overflow
    square = float(np.sum(a.var(0) + b.var(0) + (a.mean(0) - b.mean(0)) ** 2))
    return math.sqrt(square) if metric.absolute else square
