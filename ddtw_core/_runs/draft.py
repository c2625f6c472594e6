"""The columns that an edit makes anew: finding slots for them, and putting them in place.

They are drafted in free slots, which are entered in `Cells.slot` past the table's end. So the table
stays as it was until `enter`, and a preview simply never calls that.
"""

from typing import NamedTuple

import numpy as np

from ddtw_core._jit import inlined
from ddtw_core._numbers import Array
from ddtw_core._runs.cells import Cells, is_border, offset
from ddtw_core._runs.quads import ROWS

WHOLE, OTHER = 0, 1

# Free slots of each kind that an edit leaves. Two are for its ends, and the rest for a preview.
SPARE = 4


class Draft(NamedTuple):
    """The edited columns and the first after them, of which Lemma 3 says nothing."""

    start: int
    stop: int
    growth: int  # column j after them was column j - growth
    shift: int  # the slot of the new column j is entered at j + shift


@inlined
def take_slots(cells: Cells, free: Array, b: Array, draft: Draft, spare: int) -> bool:
    """Give a slot to each drafted column, and to the one before. That and the last are whole.

    `free` has a stack of slots for each kind, which starts with its count. Returns whether there
    are enough, with `spare` more of each kind.
    """
    if draft.stop + draft.shift > len(cells.slot):
        return False
    wholes, others = free[WHOLE, 0], free[OTHER, 0]
    for j in range(max(draft.start - 1, 0), draft.stop):
        if j < draft.start and cells.slot[j] >= 0:
            slot = cells.slot[j]
        elif j < draft.start or j == draft.stop - 1 or is_border(b, j):
            slot, wholes = free[WHOLE, wholes], wholes - 1
        else:
            slot, others = free[OTHER, others], others - 1
        if min(wholes, others) < spare:
            return False
        cells.slot[j + draft.shift] = slot
    return True


@inlined
def enter(cells: Cells, free: Array, b: Array, draft: Draft) -> None:
    """Put the drafted columns in the place of the old ones."""
    slot, (start, stop, growth, shift) = cells.slot, draft
    first = max(start - 1, 0)
    kept = first < start and slot[first] >= 0
    for j in range(first + kept, stop):
        free[int(slot[j + shift] < 0), 0] -= 1
    for j in range(stop - growth - 1, first + kept - 1, -1):
        _release(free, slot[j])

    if growth > 0:
        for j in range(len(b) - 1, stop - 1, -1):
            slot[np.uintp(j)] = slot[np.uintp(j - growth)]
    elif growth < 0:
        for j in range(stop, len(b)):
            slot[np.uintp(j)] = slot[np.uintp(j - growth)]
    for j in range(first, stop):
        slot[j] = slot[j + shift]
        if slot[j] >= 0 and not is_border(b, j):
            _join(cells, free, j)


@inlined
def _join(cells: Cells, free: Array, j: int) -> None:
    """Keep only the border rows of a column that was whole without need."""
    whole, slot = cells.slot[j], free[OTHER, free[OTHER, 0]]
    free[OTHER, 0] -= 1
    for i in range(len(cells.a)):
        if cells.line[i] >= 0:
            source, target = whole + offset(i), cells.line[i] + ~slot
            cells.rows[target] = cells.columns[source]
            cells.rows[target + 1] = cells.columns[source + ROWS]
    cells.slot[j] = slot
    _release(free, whole)


@inlined
def _release(free: Array, slot: int) -> None:
    kind = int(slot < 0)
    free[kind, 0] += 1
    free[kind, free[kind, 0]] = slot
