"""Pushing changes through the boxes between two whole columns, without entering them.

A box hands the one below it the columns whose L changed, from left to right. The lists carry the
new values too, so that a preview needn't store them.
"""

import numpy as np

from ddtw_core._jit import inlined
from ddtw_core._lanes import prefetch
from ddtw_core._numbers import Array, Number
from ddtw_core._runs.cells import (
    Box,
    Cells,
    L,
    U,
    box_at,
    from_neighbours,
    offset,
    read,
    row_at,
    write,
)
from ddtw_core._runs.lists import Lists, Passage
from ddtw_core._runs.quads import QUAD, ROWS

# The borders of boxes wider than this are fetched ahead, but no more of each than so many numbers.
_WIDE = 8
_MOST_FETCHED = 256
_CACHE_LINE = 16  # numbers

index = np.uintp  # unsigned, which saves the check for a negative one


@inlined
def push_boxes(
    cells: Cells,
    lists: Lists,
    passage: Passage,
    quads: Array,
    count: int,
    next_quads: Array,
    left: int,
    right: int,
    character: Number,
) -> tuple[int, int, int]:
    """Update the boxes that a change enters, from the top down.

    Returns the quads listed, the cells changed and the cells visited.
    """
    rows, beyond = lists.rows, max(cells.slot[index(right + 1)], 0)
    _list_rows(quads, count, rows, len(cells.a))
    k = found = from_above = changed = visited = 0
    i = rows[0] + 0  # in 64 bits, as it will be
    while i < len(cells.a):
        box = box_at(cells, i, left, right, character)
        if right - left > _WIDE:
            _fetch(cells, box, passage.old, beyond)
        at_corner = rows[index(k)] == box.top
        k += at_corner
        first = k
        while rows[index(k)] <= box.bottom:
            k += 1
        diagonals = k - first
        for n in range(diagonals):  # a new U is a new L on the diagonal that starts beside it
            row = rows[index(k - 1 - n)]
            u = cells.columns[index(passage.new_left + offset(row))]
            _list_diagonal(lists, n, box.top + 1 - row, u, box.cost - u)

        if at_corner or from_above:
            walk = _push_top_row(cells, lists, passage, box, at_corner, from_above, diagonals)
            diagonals, changed, visited = walk[0], changed + walk[1], visited + walk[2]
            if walk[3]:
                found = _list_row(cells.columns, passage, next_quads, found, box.top, walk[4])
        from_above = _push_bottom_row(cells, lists, passage, box, diagonals)
        if box.bottom > box.top:
            found, ends = _push_right_column(
                cells, lists, passage, box, diagonals, next_quads, found
            )
            changed, visited = changed + ends, visited + ends
        i = box.bottom + 1 if from_above else rows[index(k)]
    return found, changed, visited


@inlined
def _fetch(cells: Cells, box: Box, right: int, beyond: int) -> None:
    """Ask for a box's far borders and the cells just past them, which a change will soon reach."""
    bottom, below = cells.line[box.bottom], cells.line[min(box.bottom + 1, len(cells.a) - 1)]
    for j in range(box.left + 1, min(box.right, box.left + _MOST_FETCHED // 2), _CACHE_LINE // 2):
        prefetch(cells.rows, bottom + ~cells.slot[index(j)])
        prefetch(cells.rows, below + ~cells.slot[index(j)])
    first = offset(box.top)
    for at in range(first, min(offset(box.bottom), first + _MOST_FETCHED), _CACHE_LINE):
        prefetch(cells.columns, right + at)
        prefetch(cells.columns, beyond + at)


@inlined
def _push_top_row(
    cells: Cells,
    lists: Lists,
    passage: Passage,
    box: Box,
    at_corner: bool,
    count: int,
    diagonals: int,
) -> tuple[int, int, int, bool, Number]:
    """Go right from each listed column while U changes.

    Returns the diagonals listed, the cells changed and visited, whether the last column has a new
    U, and that U.
    """
    k = changed = visited = 0
    columns, new_u = lists.columns, at_corner
    top, upper = row_at(cells, box.top), row_at(cells, box.top - 1)
    columns[index(count)] = box.right + 1
    j = box.left
    u = cells.columns[index((passage.new_left if at_corner else passage.old_left) + top.offset)]
    while j < box.right and (new_u or k < count):
        listed = columns[index(k)]
        j += 1
        if not new_u and listed > j:
            j, u = listed, read(cells, top, listed - 1)[U]
        above = lists.aboves[index(k)] if listed == j else read(cells, upper, j)[L]
        k += listed == j
        old, (u, left) = read(cells, top, j), from_neighbours(box.cost, above, u)
        if passage.new == passage.old:
            write(cells, top, j, u, left)
        new_u, new_l = u != old[U], left != old[L]
        _list_diagonal(lists, diagonals, j - box.left, box.cost - left, left)
        diagonals += new_l
        changed += new_u | new_l
        visited += 1
    return diagonals, changed, visited, new_u, u


@inlined
def _push_bottom_row(cells: Cells, lists: Lists, passage: Passage, box: Box, count: int) -> int:
    """Carry changes across the box in one step each (Lemma 5). Returns the columns listed."""
    height, line = box.bottom - box.top, cells.line[index(box.bottom)]
    writes = height > 0 and passage.new == passage.old
    for k in range(count):
        j, left = box.left + height + lists.diagonals[index(k)], lists.carried[index(2 * k + L)]
        if j > box.right:
            return k
        lists.columns[index(k)], lists.aboves[index(k)] = j, left
        if writes and j < box.right:
            cells.rows[index(line + ~cells.slot[index(j)] + L)] = left
        if writes and j > box.left + 1:
            cells.rows[index(line + ~cells.slot[index(j - 1)])] = lists.carried[index(2 * k)]
    return count


@inlined
def _push_right_column(
    cells: Cells, lists: Lists, passage: Passage, box: Box, count: int, quads: Array, found: int
) -> tuple[int, int]:
    """The same for the other diagonals. Returns the quads listed, and the ends of all diagonals."""
    width = box.right - box.left
    for k in range(count - 1, -1, -1):
        i = box.top + width - lists.diagonals[index(k)]
        if i > box.bottom:
            break
        if passage.new == passage.old:
            cells.columns[index(passage.new + offset(i) + ROWS)] = lists.carried[index(2 * k + L)]
        if i < box.bottom:
            u = lists.carried[index(2 * k)]
            found = _list_row(cells.columns, passage, quads, found, i + 1, u)

    ends, done = 0, box.top - box.bottom
    for k in range(count):  # each changes its own end, and that of the one before it
        diagonal = lists.diagonals[index(k)]
        ends, done = ends + (diagonal - 1 > done) + (diagonal < width), diagonal
    return found, ends


@inlined
def _list_rows(quads: Array, count: int, rows: Array, end: int) -> None:
    """The rows of some listed quads, and then `end`."""
    found = 0
    for k in range(count):
        at, new_u = quads[index(2 * k)], quads[index(2 * k + 1)]
        for row in range(ROWS):
            rows[index(found)] = (at >> 1) + row - (ROWS - 1)
            found += new_u >> row & 1
    rows[index(found)] = end


@inlined
def _list_row(columns: Array, passage: Passage, quads: Array, found: int, i: int, u: Number) -> int:
    """Store and list a new U of the right column. Returns the quads listed."""
    at = offset(i)
    quad = at & -QUAD
    if found == 0 or quads[index(2 * found - 2)] != quad:
        quads[index(2 * found)], quads[index(2 * found + 1)] = quad, 0
        found += 1
        if passage.new != passage.old:
            for row in range(quad, quad + ROWS):
                columns[index(passage.new + row)] = columns[index(passage.old + row)]
    quads[index(2 * found - 1)] |= 1 << at - quad
    columns[index(passage.new + at)] = u
    return found


@inlined
def _list_diagonal(lists: Lists, k: int, diagonal: int, u: Number, left: Number) -> None:
    lists.diagonals[index(k)] = diagonal
    lists.carried[index(2 * k)], lists.carried[index(2 * k + L)] = u, left
