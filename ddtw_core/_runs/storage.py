"""Allocating the arrays of DS, with free slots for the columns that edits will make."""

from typing import Any, NamedTuple

import numpy as np

from ddtw_core._layout import capacity
from ddtw_core._numbers import Array
from ddtw_core._runs.cells import RESERVED, Cells, offsets
from ddtw_core._runs.draft import OTHER, SPARE, WHOLE
from ddtw_core._runs.lists import Lists
from ddtw_core._runs.quads import QUAD, ROWS

# Bytes beside the cells, at most, for each row and each slot: the directories and the lists.
_BYTES_PER_CHARACTER = 72

_CACHE_LINE = 64  # bytes


class Slots(NamedTuple):
    """A number of columns of each kind."""

    wholes: int
    others: int

    @classmethod
    def of(cls, b: Array) -> "Slots":
        """Those that a sequence takes."""
        wholes = int(np.count_nonzero(borders(b)))
        return cls(wholes, len(b) - wholes)

    def roomy(self, held: tuple[int, int] = (0, 0)) -> "Slots":
        """How many to hold where these are in use: as now, unless too few or far too many."""
        return Slots(capacity(self.wholes + SPARE, held[0]), capacity(self.others + SPARE, held[1]))


class Storage(NamedTuple):
    cells: Cells
    lists: Lists
    free: Array  # for each kind of column: a count, and so many free slots
    held: Slots

    @property
    def nbytes(self) -> int:
        arrays = *self.cells, *self.lists, self.free
        return sum(array.nbytes for array in arrays if isinstance(array, np.ndarray))

    @property
    def in_use(self) -> Slots:
        wholes, others = self.held
        return Slots(wholes - self.free.item(WHOLE, 0), others - self.free.item(OTHER, 0))


def borders(values: Array) -> Array:
    """Which characters are the first or the last of a run."""
    differs = np.ones(len(values) + 1, bool)
    differs[1:-1] = values[1:] != values[:-1]
    return differs[:-1] | differs[1:]


def size(a: Array, b: Array) -> int:
    """The number of cells in DS."""
    wholes, others = Slots.of(b)
    return wholes * len(a) + others * Slots.of(a).wholes


def bytes_for(m: int, border_rows: int, held: Slots, dtype: np.dtype[Any]) -> int:
    """The memory of a table with so many slots, at most."""
    numbers = (RESERVED + held.wholes) * _height(m) + 2 * held.others * border_rows
    return numbers * dtype.itemsize + _BYTES_PER_CHARACTER * (m + sum(held))


def allocate(a: Array, absolute: bool, dtype: np.dtype[Any], held: Slots) -> Storage:
    """A table without columns."""
    is_border, height = borders(a), _height(len(a))
    starts = np.flatnonzero(np.append(True, a[1:] != a[:-1]))
    lengths = np.diff(starts, append=len(a))
    columns = np.zeros(RESERVED * height, dtype)
    columns[offsets(len(a))] = a.astype(dtype)
    bare = Cells(
        a=a,
        top=np.repeat(starts, lengths).astype(np.int32),
        bottom=np.repeat(starts + lengths - 1, lengths).astype(np.int32),
        line=np.where(is_border, 0, -1),
        slot=np.empty(0, np.int64),
        columns=columns,
        rows=np.empty(0, dtype),
        height=height,
        border_rows=int(np.count_nonzero(is_border)),
        absolute=absolute or None,
    )
    return resized(bare, 0, Slots(0, 0), held)


def resized(cells: Cells, n: int, old: Slots, new: Slots) -> Storage:
    """A table of `n` columns with another number of slots. Only a pool that changes is copied."""
    slot, free = np.zeros(2 * sum(new) + 2, np.int64), np.zeros((2, max(new) + 1), np.int64)
    slot[:n] = cells.slot[:n]
    wholes, others = np.flatnonzero(slot[:n] >= 0), np.flatnonzero(slot[:n] < 0)
    height, border_rows = cells.height, cells.border_rows
    taken = [slot[wholes] // height - RESERVED, ~slot[others] // 2]

    if new.wholes != old.wholes:
        columns = _aligned((RESERVED + new.wholes) * height, cells.columns.dtype)
        kept = np.concatenate((np.arange(RESERVED), RESERVED + taken[WHOLE]))
        moved = columns.reshape(-1, height)[: len(kept)]
        cells.columns.reshape(-1, height).take(kept, 0, moved, mode="clip")
        cells, taken[WHOLE] = cells._replace(columns=columns), np.arange(len(wholes))
    if new.others != old.others:
        rows = np.empty((border_rows, new.others, 2), cells.rows.dtype)
        rows[:, : len(others)] = cells.rows.reshape(border_rows, -1, 2).take(taken[OTHER], 1)
        is_border = cells.line >= 0
        line = np.where(is_border, (np.cumsum(is_border) - 1) * 2 * new.others, -1)
        cells, taken[OTHER] = cells._replace(rows=rows.ravel(), line=line), np.arange(len(others))

    entries = (RESERVED + np.arange(new.wholes)) * height, ~(2 * np.arange(new.others))
    for kind, users in (WHOLE, wholes), (OTHER, others):
        slot[users] = entries[kind][taken[kind]]
        stack = np.delete(entries[kind], taken[kind])[::-1]
        free[kind, 0], free[kind, 1 : len(stack) + 1] = len(stack), stack
    return Storage(cells._replace(slot=slot), Lists.of(cells, sum(new)), free, new)


def _height(m: int) -> int:
    return QUAD * (1 + -(-(m - 1) // ROWS))


def _aligned(count: int, dtype: np.dtype[Any]) -> Array:
    """An array that starts on a cache line, so that no quad lies across two."""
    raw = np.empty(count + _CACHE_LINE // dtype.itemsize, dtype)
    return raw[-raw.ctypes.data % _CACHE_LINE // dtype.itemsize :][:count]
