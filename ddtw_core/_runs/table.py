"""The editable table of the runs layout. It keeps the storage in shape; `update` does the rest."""

from collections.abc import Callable
from functools import cache
from typing import Any, cast

import numba
import numpy as np

from ddtw_core._layout import OverBudget, Splice, Update, check_budget
from ddtw_core._numbers import FLOAT64, INT64, Array, Metric, Number
from ddtw_core._progress import slices
from ddtw_core._runs import storage
from ddtw_core._runs.storage import Slots
from ddtw_core._runs.trace import trace
from ddtw_core._runs.update import NO_ROOM, update

# The columns at the two ends of an edit are held whole for a while, whatever they will be.
_CUTS = 2

_REMEDY = ", or choose layout='auto' or 'strips'"


def bytes_needed(a: Array, b: Array, dtype: np.dtype[Any]) -> int:
    """The memory of a new table, its spare room included."""
    return storage.bytes_for(len(a), Slots.of(a).wholes, Slots.of(b).roomy(), dtype)


class RunsTable:
    _total: Number | None  # of real numbers, none until it is asked for

    def __init__(
        self,
        a: Array,
        b: Array,
        metric: Metric,
        dtype: np.dtype[Any],
        max_bytes: int,
        allowance: int | None = None,
    ) -> None:
        """Between edits it keeps to its `allowance`. A large edit needs more while it lasts."""
        check_budget(bytes_needed(a, b, dtype), max_bytes, len(a), len(b), _REMEDY)
        self._max_bytes, self.allowance = max_bytes, allowance or max_bytes
        self._is_real, self._character = dtype.kind == "f", _character_type(dtype)
        self._update = _compiled(dtype, metric.absolute)
        a = np.ascontiguousarray(a, self._character)
        self._storage = storage.allocate(a, metric.absolute, dtype, Slots.of(b).roomy())
        self._b, self._until_tidying = a[:0], _tidying_interval(b)
        for start, stop in slices("Building the table", len(b), storage.size(a, b) // len(b)):
            self.splice(Splice(b[:stop], start, 0, stop - start))
        self._work = 0, 0

    @property
    def cells(self) -> int:
        cells, (wholes, others) = self._storage.cells, self._storage.in_use
        return wholes * len(cells.a) + others * cells.border_rows

    @property
    def nbytes(self) -> int:
        return self._storage.nbytes

    def splice(self, edit: Splice) -> None:
        (b, start, removed, added), (cells, lists, free, _) = edit, self._storage
        b = np.ascontiguousarray(b, self._character)
        done = self._update(cells, lists, free, self._b, b, start, removed, added, True)
        if done[1] == NO_ROOM:
            self._make_room(edit)
            self.splice(edit)
            return
        self._b, self._total, self._work = b, None if self._is_real else done[0], done[1:]
        self._until_tidying -= removed
        if self._until_tidying < 0:
            self._tidy()

    def preview(self, edit: Splice) -> Number | None:
        if self._is_real:  # its total needs a path, and that needs the cells
            return None
        (b, start, removed, added), (cells, lists, free, _) = edit, self._storage
        b = np.ascontiguousarray(b, self._character)
        done = self._update(cells, lists, free, self._b, b, start, removed, added, False)
        return None if done[1] == NO_ROOM else done[0]

    def total(self) -> Number:
        if self._total is None:  # large differences that cancel would swamp a small total
            cells, (i, j) = self._storage.cells, self.path(prefer_up=True).T
            cost = np.abs if cells.absolute else np.square
            self._total = float(cost(cells.a[i] - self._b[j]).sum())
        return self._total

    def last_update(self) -> Update:
        return Update(*self._work)

    def path(self, prefer_up: bool) -> Array:
        cells = self._storage.cells
        path = np.empty((len(cells.a) + len(self._b), 2), np.int64)
        return path[trace(cells, self._b, prefer_up, path) :]

    def _make_room(self, edit: Splice) -> None:
        """Hold enough slots for the old columns and the edit's new ones at once."""
        if self._bytes(Slots.of(edit.b).roomy()) > self.allowance < self._max_bytes:
            raise OverBudget("the table has outgrown its allowance")
        (wholes, others), new = self._storage.in_use, Slots.of(edit.b[edit.start :][: edit.added])
        needed = Slots(wholes + new.wholes + _CUTS, others + new.others + _CUTS)
        held = needed.roomy(self._storage.held)
        m, n = len(self._storage.cells.a), len(edit.b)
        check_budget(self._bytes(held), self._max_bytes, m, n, _REMEDY)
        self._resize(held)
        if self._bytes(held) > self.allowance:
            self._until_tidying = -1

    def _tidy(self) -> None:
        """Give back room, if there is far too much, or more than is allowed."""
        held, in_use = self._storage.held, self._storage.in_use
        wanted = in_use.roomy(held) if self._bytes(held) <= self.allowance else in_use.roomy()
        if self._bytes(wanted) < self._bytes(held):
            self._resize(wanted)
        self._until_tidying = _tidying_interval(self._b)

    def _resize(self, held: Slots) -> None:
        cells, _, _, old = self._storage
        self._storage = storage.resized(cells, len(self._b), old, held)

    def _bytes(self, held: Slots) -> int:
        cells = self._storage.cells
        return storage.bytes_for(len(cells.a), cells.border_rows, held, cells.columns.dtype)


@cache
def _compiled(dtype: np.dtype[Any], absolute: bool) -> Callable[..., tuple[Number, int, int]]:
    """`update` for one kind of table. It trusts the types of its arguments.

    Looking them up at each call would take a fifth of the time of an edit in a short tune.
    """
    a = np.zeros(1, _character_type(dtype))
    example = *storage.allocate(a, absolute, dtype, Slots(1, 1))[:3], a, a, 0, 0, 0, True
    compiled = cast(Any, update).compile(tuple(map(numba.typeof, example)))
    return cast(Callable[..., tuple[Number, int, int]], compiled)


def _character_type(dtype: np.dtype[Any]) -> np.dtype[Any]:
    return FLOAT64 if dtype.kind == "f" else INT64


def _tidying_interval(b: Array) -> int:
    """How many columns may go before it is worth looking for room to give back."""
    return len(b) // 8 + 64
