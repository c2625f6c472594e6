"""An edit of DS, or a preview of one, in one compiled call.

The paper lists the ways in which an edit reshapes boxes. Here one procedure covers them all:
cut the runs on both sides of the edit, compute the new columns and the first one after them
whole, push the changes on from there, and join the runs that were cut without need.
"""

import numpy as np

from ddtw_core._jit import inlined, kernel
from ddtw_core._numbers import Array, Number
from ddtw_core._runs.cells import SCRATCH, Cells, L, U, cost, is_border, offset, read, row_at
from ddtw_core._runs.draft import SPARE, Draft, enter, take_slots
from ddtw_core._runs.fill import fill, recall
from ddtw_core._runs.lists import Lists
from ddtw_core._runs.push import push
from ddtw_core._runs.quads import QUAD, ROWS, compare, count_bits

NO_ROOM = -1


@kernel
def update(
    cells: Cells,
    lists: Lists,
    free: Array,
    old: Array,
    new: Array,
    start: int,
    removed: int,
    added: int,
    is_edit: bool,
) -> tuple[Number, int, int]:
    """Follow the splice that makes `new` of `old`. Returns the total, #chg and the cells visited.

    If free slots are lacking, nothing changes, and #chg is `NO_ROOM`. A preview doesn't count.
    """
    start, removed, added = _trimmed(old, new, start, removed, added)
    gain: Number = 0
    last, changed, visited = cells.slot[len(old) - 1], 0, 0
    if removed or added:
        shift = max(len(old), len(new)) + 1 - start
        draft = Draft(start, min(start + added + 1, len(new)), added - removed, shift)
        if not take_slots(cells, free, new, draft, SPARE if is_edit else 0):
            return 0, NO_ROOM, 0
        if start and cells.slot[start - 1] < 0:
            recall(cells, start - 1, old[start - 1], cells.slot[start - 1 + shift])
            visited = len(cells.a)
        fill(cells, new, start, draft.stop, shift)
        count, changed, filled = _compare_draft(cells, lists, old, new, draft, is_edit)

        j, end = draft.stop - 1 - draft.growth, cells.slot[draft.stop - 1 + shift]
        gain, pushed, looked_at = push(cells, lists, old, j, end, count, is_edit)
        changed, visited = changed + pushed, visited + filled + looked_at
        if draft.stop == len(new):
            last = end
        if is_edit:
            enter(cells, free, new, draft)
    return _total(cells, new, last) + gain, changed, visited


@inlined
def _trimmed(old: Array, new: Array, start: int, removed: int, added: int) -> tuple[int, int, int]:
    """An edit's start and counts, less the characters at its ends that it leaves as they were."""
    while removed and added and old[start + removed - 1] == new[start + added - 1]:
        removed, added = removed - 1, added - 1
    while removed and removed == added and old[start] == new[start]:
        start, removed, added = start + 1, removed - 1, added - 1
    return start, removed, added


@inlined
def _compare_draft(
    cells: Cells, lists: Lists, old: Array, new: Array, draft: Draft, is_edit: bool
) -> tuple[int, int, int]:
    """Set the drafted columns against those that they replace, and list the last one's changes.

    Returns the quads listed, the cells of DS that changed, and the cells drafted.
    """
    m, (start, stop, growth, shift) = len(cells.a), draft
    count = changed = filled = 0
    paired = start + max(growth, 0)  # the columns before this one replace none
    inner = paired  # from here on, no column so far is a border
    for j in range(start if is_edit else max(stop - 1, start), stop):
        slot, on_border = cells.slot[j + shift], is_border(new, j)
        filled += m if slot >= 0 else cells.border_rows
        if j < paired:
            changed += m if on_border else cells.border_rows
        elif slot >= 0:
            before = cells.slot[j - growth]
            if before < 0:
                before = SCRATCH * cells.height
                recall(cells, j - growth, old[j - growth], before)
            count, differing = _compare_columns(cells, lists.quads, before, slot)
            changed += differing * on_border
            if is_edit:
                changed += _compare_rows(cells, inner, j if on_border else j + 1, draft)
            inner = j + 1
    return count, changed, filled


@inlined
def _compare_columns(cells: Cells, quads: Array, old: int, new: int) -> tuple[int, int]:
    """List the quads with a new U. Returns their count, and that of the cells that differ."""
    first = offset(0) + ROWS
    count, changed = 0, int(cells.columns[old + first] != cells.columns[new + first])
    rows = len(cells.a) - 1
    for at in range(QUAD, cells.height, QUAD):
        new_u, _, either = compare(cells.columns, at, old, new)
        real = (1 << min(rows, ROWS)) - 1  # the last quad may reach past the last row
        quads[np.uintp(2 * count)], quads[np.uintp(2 * count + 1)] = at, new_u & real
        count += new_u & real != 0
        changed += count_bits(either & real)
        rows -= ROWS
    return count, changed


@inlined
def _compare_rows(cells: Cells, start: int, stop: int, draft: Draft) -> int:
    """The cells that changed in the border rows of some drafted columns."""
    changed = 0
    for i in range(len(cells.a) if start < stop else 0):
        row = row_at(cells, i)
        for j in range(start, stop if row.line >= 0 else start):
            was, now = read(cells, row, j - draft.growth), read(cells, row, j + draft.shift)
            changed += (was[U] != now[U]) | (was[L] != now[L])
    return changed


@inlined
def _total(cells: Cells, b: Array, last: int) -> Number:
    """D's last cell: along the first row, then down the last column, which starts at `last`."""
    total: Number = 0
    first = cells.a[0]
    for j in range(len(b)):
        total += cost(first - b[np.uintp(j)], cells.absolute)
    full = (len(cells.a) - 1) // ROWS
    for quad in range(1, full + 1):
        for row in range(ROWS):
            total += cells.columns[np.uintp(last + QUAD * quad + row)]
    for i in range(ROWS * full + 1, len(cells.a)):
        total += cells.columns[last + offset(i)]
    return total
