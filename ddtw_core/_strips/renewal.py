"""Drawing the next corridor a little with each edit, so that no edit waits for a whole survey.

The survey is of `b` as it was when this began. To the new corridor, the edits since then are like
any that come after its survey: their strips have debts.

Only the forward half is complete. Backward, each border keeps just the rows that are within the
bound even after the cheapest way to that border, which are few. A path that passes a border above
its *cap* is then beyond the bound, by the corridor's proof at the last border where it does so.
"""

from collections.abc import Iterator

import numpy as np

from ddtw_core._numbers import Array, Number
from ddtw_core._strips.band import Band
from ddtw_core._strips.corridor import Corridor
from ddtw_core._strips.grid import VISITED

# The forward half gets this much more room than the old one took, so that it is never copied.
_LEAST_ROOM, _ROOM = 1.1, 1.5


class Renewal:
    def __init__(
        self,
        old: Band,
        b: Array,
        borders: Array,
        bound: Number,
        reserve: Number,
        spare: Band | None,
    ) -> None:
        """`spare` is an earlier survey, whose room this one takes."""
        self.band = Band(old.forward.grid, old.backward.grid)
        self.band.restart(bound)
        if spare:
            self.band.take_room(spare)
        cells, room = (
            old.forward.columns.starts.item(len(borders)),
            self.band.forward.columns.values,
        )
        if len(room) < _LEAST_ROOM * cells:
            self.band.forward.move_into(np.empty(int(_ROOM * cells), room.dtype))
        self._count, self._reserve = len(borders) - 1, reserve
        self._steps = self._survey(b.copy(), borders)
        self._corridor: Corridor | None = None
        self._edited: list[tuple[int, int]] = []

    def spoil(self, start: int, stop: int) -> None:
        self._edited.append((start, stop))

    def advance(self, cells: float, b: Array, borders: Array) -> Corridor | None:
        """Work until the edit has visited so many cells. Returns the corridor once it is ready."""
        tally = self.band.forward.grid.tally
        while tally.item(VISITED) < cells:
            if self._corridor is None:
                self._corridor = next(self._steps)
            elif self._edited:
                self._corridor.spoil(*self._edited[-1])
                self.band.spoil(*self._edited.pop(), self._count)
            elif not self._corridor.settle(b, borders):
                return self._corridor
        return None

    def _survey(self, b: Array, borders: Array) -> Iterator[Corridor | None]:
        """A border at a time, and at last the corridor."""
        forward, backward, caps = self.band.forward, self.band.backward, []
        for k in range(self._count + 1):
            caps.append(forward.bound - forward.reach(b, borders, k).values.min().item())
            yield None
        for k, cap in enumerate(reversed(caps)):
            backward.bound = cap
            backward.reach(b, borders, k)
            yield None
        backward.restart(forward.bound)  # these columns serve the corridor, and no edit
        yield Corridor(self.band, self._count, self._reserve, caps)
