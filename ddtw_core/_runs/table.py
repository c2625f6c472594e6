"""The editable table of the runs layout.

The paper lists the ways in which an edit reshapes boxes. Here one procedure covers them all:
cut the runs on both sides of the edit, compute the new columns and the first one after them
whole, push the changes on from there, and join the runs that were cut without need.
"""

from typing import Any

import numpy as np

from ddtw_core._layout import OverBudget, Splice, Update
from ddtw_core._numbers import Array, Metric, Number
from ddtw_core._progress import slices
from ddtw_core._runs import storage
from ddtw_core._runs.cells import Cells, L, U
from ddtw_core._runs.fill import count_changed_rows, fill, recall_column
from ddtw_core._runs.push import Lists, push
from ddtw_core._runs.trace import trace

_CUTS = 4  # columns that an update may hold whole for a while: two at each end of the edit


class RunsTable:
    def __init__(
        self, a: Array, b: Array, metric: Metric, dtype: np.dtype[Any], max_bytes: int
    ) -> None:
        self._cells = storage.allocate(a, b, metric.absolute, dtype, max_bytes)
        self._border_rows = np.flatnonzero(self._cells.rank >= 0)
        self._max_bytes = max_bytes
        self._update = Update()
        self._total: Number | None = None
        j = 0
        for _, stop in slices("Building the table", len(b), self.cells // len(b)):
            j = fill(self._cells, j, stop)

    @property
    def cells(self) -> int:
        return self._stored(self._cells.whole)

    @property
    def nbytes(self) -> int:
        held = *self._cells, self._border_rows
        return sum(array.nbytes for array in held if isinstance(array, np.ndarray))

    def splice(self, edit: Splice) -> None:
        b = edit.b.astype(self._cells.b.dtype)
        start, removed, added = _trimmed(self._cells.b, Splice(b, *edit[1:]))
        if removed == added == 0:
            self._update = Update()
            return
        # The new columns, and the first after them, of which the propagation lemma says nothing.
        whole = np.append(storage.borders(b[start : start + added]), True)[: len(b) - start]
        stop, growth = start + len(whole), added - removed
        wholes = int(np.count_nonzero(whole))
        self._cells = storage.reserve(
            self._cells, wholes + _CUTS, len(whole) - wholes + _CUTS, len(b), self._max_bytes
        )
        self._total = None

        visited = self._cut(start - 1) + self._stored(whole)
        old = self._cells
        new = old._replace(
            b=b,
            whole=np.concatenate((old.whole[:start], whole, old.whole[stop - growth :])),
            slot=np.concatenate(
                (old.slot[:start], storage.free_slots(old, whole), old.slot[stop - growth :])
            ),
        )
        fill(new, start, stop)
        is_border = storage.borders(b)
        paired = range(start + max(growth, 0), stop)  # column j was column j - growth
        changed = self._stored(is_border[start : paired.start])
        changed += self._count_changes(old, new, paired, growth, is_border)
        pushed = self._push(old, new, stop - 1, growth) if stop < len(b) else Update()

        self._cells = new
        for j in {start - 1, start, stop - 2, stop - 1}:
            if 0 <= j < len(b) and new.whole[j] and not is_border[j]:
                self._join(j)
        self._update = Update(changed + pushed.changed, visited + pushed.visited)

    def preview(self, edit: Splice) -> Number | None:
        undo = Splice(self._cells.b, edit.start, edit.added, edit.removed)
        kept = self.total(), self._update
        max_bytes = self._max_bytes
        try:
            self.splice(edit)
        except OverBudget:
            return None
        total = self.total()
        self._max_bytes = 2 * max_bytes  # the way back must not be refused
        self.splice(undo)
        self._max_bytes = max_bytes
        self._total, self._update = kept
        return total

    def total(self) -> Number:
        if self._total is None:
            a, b = self._cells.a, self._cells.b
            cost = np.abs if self._cells.absolute else np.square
            if a.dtype.kind == "f":  # large differences that cancel would swamp a small total
                i, j = self.path(prefer_up=True).T
                self._total = float(cost(a[i] - b[j]).sum())
            else:  # along the first row, then down the last column
                last = self._cells.columns[self._cells.slot[-1], :, U]
                self._total = int(cost(b - a[0]).sum() + last.sum(dtype=np.int64))
        return self._total

    def last_update(self) -> Update:
        return self._update

    def path(self, prefer_up: bool) -> Array:
        path = np.empty((len(self._cells.a) + len(self._cells.b), 2), np.int64)
        return path[trace(self._cells, prefer_up, path) :]

    def _stored(self, whole: Array) -> int:
        """The cells in some columns, given which of them are whole."""
        wholes = int(np.count_nonzero(whole))
        return wholes * len(self._cells.a) + (len(whole) - wholes) * len(self._border_rows)

    def _cut(self, j: int) -> int:
        """Make column `j` whole, if there is one. Returns the cells computed."""
        cells = self._cells
        if j < 0 or cells.whole[j]:
            return 0
        slot = storage.free_slots(cells, np.array([True]))[0]
        cells.columns[slot] = _column(cells, j)
        cells.whole[j], cells.slot[j] = True, slot
        return len(cells.a)

    def _join(self, j: int) -> None:
        """Keep only the border rows of the whole column `j`."""
        cells = self._cells
        slot = storage.free_slots(cells, np.array([False]))[0]
        cells.rows[:, slot] = cells.columns[cells.slot[j], self._border_rows]
        cells.whole[j], cells.slot[j] = False, slot

    def _count_changes(
        self, old: Cells, new: Cells, columns: range, growth: int, is_border: Array
    ) -> int:
        """How many cells of DS in these new columns differ from those they correspond to."""
        span = np.arange(columns.start, columns.stop)
        inner, changed = span[~is_border[span]], 0
        if len(inner):
            changed = count_changed_rows(old, new, self._border_rows, inner, growth)
        for j in span[is_border[span]].tolist():
            unequal = _column(old, j - growth) != _column(new, j)
            changed += int(np.count_nonzero(unequal[:, U] | unequal[:, L]))
        return changed

    def _push(self, old: Cells, new: Cells, j: int, growth: int) -> Update:
        """Push on what changed in the whole column `j`."""
        rows = np.flatnonzero(_column(old, j - growth)[:, U] != _column(new, j)[:, U])
        lists = Lists._make(
            [*np.empty((4, len(new.a) + len(new.b) + 1), np.int64), np.zeros(2, np.int64)]
        )
        lists.rows[: len(rows)] = rows
        push(new, j, lists, len(rows))
        return Update(*lists.tally.tolist())


def _trimmed(old: Array, edit: Splice) -> tuple[int, int, int]:
    """An edit's start and counts, less the characters at its ends that it leaves as they were."""
    b, start, removed, added = edit
    shared = min(removed, added)
    was, now = old[start + removed - shared : start + removed], b[start + added - shared :][:shared]
    differing = np.flatnonzero(was != now).tolist()
    behind = shared - 1 - differing[-1] if differing else shared
    ahead = differing[0] if differing and removed == added else 0
    return start + ahead, removed - ahead - behind, added - ahead - behind


def _column(cells: Cells, j: int) -> Array:
    """Every row of a column, stored or not."""
    if cells.whole[j]:
        stored: Array = cells.columns[cells.slot[j]]
        return stored
    column = np.empty(cells.columns.shape[1:], cells.columns.dtype)
    recall_column(cells, j, j - int(cells.whole[j::-1].argmax()), column)
    return column
