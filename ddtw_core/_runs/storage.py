"""Allocating the arrays of DS, and finding room in them for the columns that an edit makes."""

from typing import Any

import numpy as np

from ddtw_core._layout import capacity, check_budget
from ddtw_core._numbers import Array
from ddtw_core._runs.cells import Cells

# Bytes beside the cells, for each character: the directories, and the lists of a push.
_BYTES_PER_CHARACTER = 64


def borders(values: Array) -> Array:
    """Which characters are the first or the last of a run."""
    differs = np.ones(len(values) + 1, bool)
    differs[1:-1] = values[1:] != values[:-1]
    return differs[:-1] | differs[1:]


def size(a: Array, b: Array) -> int:
    """The number of cells in DS."""
    rows, columns = int(np.count_nonzero(borders(a))), int(np.count_nonzero(borders(b)))
    return rows * len(b) + columns * len(a) - rows * columns


def allocate(a: Array, b: Array, absolute: bool, dtype: np.dtype[Any], max_bytes: int) -> Cells:
    """A table for two sequences, with its cells yet to be filled."""
    is_border, whole = borders(a), borders(b)
    starts = np.flatnonzero(np.append(True, a[1:] != a[:-1]))
    lengths = np.diff(starts, append=len(a))
    bare = Cells(
        a=a.astype(dtype if dtype.kind == "f" else a.dtype),
        top=np.repeat(starts, lengths),
        bottom=np.repeat(starts + lengths - 1, lengths),
        rank=np.where(is_border, np.cumsum(is_border) - 1, -1),
        b=b[:0],
        whole=whole[:0],
        slot=np.empty(0, np.int64),
        columns=np.empty((0, len(a), 2), dtype),
        rows=np.empty((np.count_nonzero(is_border), 0, 2), dtype),
        absolute=absolute or None,
    )
    wholes = int(np.count_nonzero(whole))
    cells = reserve(bare, wholes, len(b) - wholes, len(b), max_bytes)
    return cells._replace(b=b.astype(bare.a.dtype), whole=whole, slot=free_slots(cells, whole))


def reserve(cells: Cells, wholes: int, others: int, n: int, max_bytes: int) -> Cells:
    """The same table with free slots for so many more columns, and not far more than that."""
    in_use = int(np.count_nonzero(cells.whole))
    wholes, others = wholes + in_use, others + len(cells.whole) - in_use
    held = len(cells.columns), cells.rows.shape[1]
    wanted = capacity(wholes, held[0]), capacity(others, held[1])
    m, border_rows = len(cells.a), len(cells.rows)
    needed = 2 * cells.rows.itemsize * (wanted[0] * m + wanted[1] * border_rows)
    check_budget(needed + _BYTES_PER_CHARACTER * (m + n + 1), max_bytes, m, n, " or layout='auto'")

    if wanted[0] != held[0]:
        columns, slot = _moved(cells.columns, 0, wanted[0], cells.slot, cells.whole)
        cells = cells._replace(columns=columns, slot=slot)
    if wanted[1] != held[1]:
        rows, slot = _moved(cells.rows, 1, wanted[1], cells.slot, ~cells.whole)
        cells = cells._replace(rows=rows, slot=slot)
    return cells


def free_slots(cells: Cells, whole: Array) -> Array:
    """Slots that `cells` doesn't use, for new columns that are or aren't whole."""
    slots = np.empty(len(whole), np.int64)
    for kind, held in (True, len(cells.columns)), (False, cells.rows.shape[1]):
        if count := np.count_nonzero(whole == kind):
            free = np.ones(held, bool)
            free[cells.slot[cells.whole == kind]] = False
            slots[whole == kind] = np.flatnonzero(free)[:count]
    return slots


def _moved(pool: Array, axis: int, slots: int, slot: Array, used: Array) -> tuple[Array, Array]:
    """A pool of another capacity with the used slots first, and the directory that goes with it."""
    shape = (*pool.shape[:axis], slots, *pool.shape[axis + 1 :])
    moved, count = np.empty(shape, pool.dtype), np.count_nonzero(used)
    if count:
        pool.take(slot[used], axis, moved[:, :count] if axis else moved[:count], mode="clip")
    slot = slot.copy()
    slot[used] = np.arange(count)
    return moved, slot
