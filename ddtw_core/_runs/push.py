"""Pushing changes rightwards through DS, in time proportional to their number.

A cell changes only if the L above it or the U to its left did (Lemma 3). So a column hands the
next one a sorted list of the rows whose U changed, and a box hands the one below it a sorted
list of the columns whose L changed. Each list is an array with a count beside it.
"""

from typing import NamedTuple

import numpy as np

from ddtw_core._jit import inlined, kernel
from ddtw_core._lanes import prefetch
from ddtw_core._numbers import Array
from ddtw_core._runs.cells import (
    Box,
    Cell,
    Cells,
    L,
    U,
    box_at,
    cost_of,
    diagonal_end,
    from_borders,
    from_neighbours,
    next_whole,
    read,
    write,
)

CHANGED, VISITED = 0, 1

# Changes run along diagonals. This many cells ahead, memory arrives in time and is still wanted.
_PREFETCH_CELLS = 2

# Where more than one row in this many changed, visiting all rows is faster than picking them out.
_DENSE_ROWS = 3


class Lists(NamedTuple):
    """Room for the lists of one push: each has m + n + 1 entries."""

    rows: Array  # rows whose U changed in the last whole column
    next_rows: Array
    columns: Array  # columns whose L changed in the row above the current box
    diagonals: Array  # diagonals of the current box on which L changed
    tally: Array  # [CHANGED or VISITED]


@kernel
def push(cells: Cells, j: int, lists: Lists, count: int) -> None:
    """Update all that follows the whole column `j`, in which `count` listed rows changed."""
    while count and j + 1 < len(cells.b):
        left, j = j, next_whole(cells, j + 1)
        if j > left + 1:
            count = _push_boxes(cells, left, j, lists, count)
        elif count * _DENSE_ROWS > len(cells.a):
            count = _push_dense_column(cells, j, lists)
        else:
            count = _push_column(cells, j, lists, count)
        lists = Lists(lists.next_rows, lists.rows, lists.columns, lists.diagonals, lists.tally)


@inlined
def _push_column(cells: Cells, j: int, lists: Lists, count: int) -> int:
    """Update a whole column beside another: go down from each listed row while L changes."""
    before, column = cells.columns[cells.slot[j - 1]], cells.columns[cells.slot[j]]
    ahead = cells.slot[min(j + _PREFETCH_CELLS, len(cells.b) - 1)] * len(column) + _PREFETCH_CELLS
    k = found = changed = visited = 0
    i, character = lists.rows[0], cells.b[j]
    lists.rows[count] = len(column)
    while i < len(column):
        prefetch(cells.columns, 2 * (ahead + i))
        row, gap = np.uintp(i), cells.a[np.uintp(i)] - character  # unsigned: no check for i < 0
        cell = from_neighbours(cost_of(cells, gap), column[np.uintp(i - 1), L], before[row, U])
        new_u, new_l = cell[U] != column[row, U], cell[L] != column[row, L]
        column[row, U], column[row, L] = cell
        lists.next_rows[np.uintp(found)] = i
        found += new_u
        changed += new_u | new_l
        visited += 1
        k += lists.rows[np.uintp(k)] == i
        i = i + 1 if new_l else lists.rows[np.uintp(k)]
    lists.tally[CHANGED] += changed
    lists.tally[VISITED] += visited
    return found


@inlined
def _push_dense_column(cells: Cells, j: int, lists: Lists) -> int:
    """Update every row of a whole column beside another, without consulting the list."""
    before, column = cells.columns[cells.slot[j - 1]], cells.columns[cells.slot[j]]
    found = changed = 0
    above, character = column[0, L], cells.b[j]
    for i in range(1, len(column)):
        row, gap = np.uintp(i), cells.a[np.uintp(i)] - character
        u, above = from_neighbours(cost_of(cells, gap), above, before[row, U])
        new_u, new_l = u != column[row, U], above != column[row, L]
        column[row, U], column[row, L] = u, above
        lists.next_rows[np.uintp(found)] = i
        found += new_u
        changed += new_u | new_l
    lists.tally[CHANGED] += changed
    lists.tally[VISITED] += len(column) - 1
    return found


@inlined
def _push_boxes(cells: Cells, left: int, right: int, lists: Lists, count: int) -> int:
    """Update those boxes between two whole columns that a change enters, from the top down."""
    k = found = from_above = 0
    i = lists.rows[0]
    lists.rows[count] = len(cells.a)
    while i < len(cells.a):
        box = box_at(cells, i, left, right)
        at_corner = lists.rows[k] == box.top
        k += at_corner
        first = k
        while lists.rows[k] <= box.bottom:
            k += 1
        # A new U in the left column is a new L on the diagonal that starts beside it.
        for n in range(k - first):
            lists.diagonals[n] = box.top + 1 - lists.rows[k - 1 - n]
        diagonals, found = _push_top_row(cells, box, lists, at_corner, from_above, k - first, found)
        if box.bottom > box.top:
            from_above, found = _push_diagonals(cells, box, lists, diagonals, found)
        else:
            from_above = diagonals
            for n in range(diagonals):
                lists.columns[n] = left + lists.diagonals[n]
        i = box.bottom + 1 if from_above else lists.rows[k]
    return found


@inlined
def _push_top_row(
    cells: Cells, box: Box, lists: Lists, at_corner: bool, count: int, diagonals: int, found: int
) -> tuple[int, int]:
    """Go right from each listed column while U changes. Returns the two counts that grow."""
    k = 0
    lists.columns[count] = box.right + 1
    j = box.left + 1 if at_corner else lists.columns[0]
    while j <= box.right:
        above, beside = read(cells, box.top - 1, j)[L], read(cells, box.top, j - 1)[U]
        new_u, new_l = _renew(cells, box.top, j, from_neighbours(box.cost, above, beside), lists)
        lists.diagonals[diagonals] = j - box.left
        diagonals += new_l
        if new_u and j == box.right:
            lists.next_rows[found] = box.top
            found += 1
        k += lists.columns[k] == j
        j = j + 1 if new_u else lists.columns[k]
    return diagonals, found


@inlined
def _push_diagonals(
    cells: Cells, box: Box, lists: Lists, count: int, found: int
) -> tuple[int, int]:
    """Carry changes across a box's inside in one step each, to its bottom row and right column.

    A new L on one diagonal is a new U on the diagonal before it. Returns the counts of the
    columns and of the rows listed.
    """
    columns, first = 0, found
    done = box.top - box.bottom
    for k in range(count):
        last = min(lists.diagonals[k], box.right - box.left - 1)
        for diagonal in range(max(lists.diagonals[k] - 1, done + 1), last + 1):
            i, j = diagonal_end(box, diagonal)
            new_u, new_l = _renew(cells, i, j, from_borders(cells, box, diagonal), lists)
            lists.columns[columns], lists.next_rows[found] = j, i
            columns += new_l and i == box.bottom
            found += new_u and j == box.right
        done = last
    rows = lists.next_rows
    for k in range((found - first) // 2):  # the right column was reached from the bottom up
        rows[first + k], rows[found - 1 - k] = rows[found - 1 - k], rows[first + k]
    return columns, found


@inlined
def _renew(cells: Cells, i: int, j: int, cell: Cell, lists: Lists) -> tuple[bool, bool]:
    """Store a cell, and tell whether its U and its L changed."""
    old = read(cells, i, j)
    write(cells, i, j, cell)
    new_u, new_l = cell[U] != old[U], cell[L] != old[L]
    lists.tally[CHANGED] += new_u | new_l
    lists.tally[VISITED] += 1
    return new_u, new_l
