"""Computing columns of DS whole: all of them to build it, and the edited ones to update it."""

from ddtw_core._jit import inlined, kernel
from ddtw_core._numbers import Array
from ddtw_core._runs.cells import (
    Box,
    Cells,
    L,
    U,
    box_at,
    cost,
    diagonal_end,
    from_borders,
    from_neighbours,
    next_whole,
    read,
    write,
)


@kernel
def fill(cells: Cells, start: int, stop: int) -> int:
    """Compute the columns from `start` on, to the first whole one at or after `stop - 1`.

    The column before `start` is whole. Returns the column to go on from.
    """
    j = start
    while j < stop:
        if cells.whole[j]:
            _fill_column(cells, j)
        else:
            left, j, top = j - 1, next_whole(cells, j), 0
            while top < len(cells.a):
                _fill_box(cells, box_at(cells, top, left, j))
                top = cells.bottom[top] + 1
        j += 1
    return j


@inlined
def _fill_column(cells: Cells, j: int) -> None:
    column = cells.columns[cells.slot[j]]
    if j == 0:
        for i in range(len(column)):
            column[i, U], column[i, L] = cost(cells, i, j), 0
    else:
        before = cells.columns[cells.slot[j - 1]]
        column[0, L] = above = cost(cells, 0, j)
        for i in range(1, len(column)):
            column[i, U], above = from_neighbours(cost(cells, i, j), above, before[i, U])
            column[i, L] = above
    column[0, U] = 0


@inlined
def _fill_box(cells: Cells, box: Box) -> None:
    """Compute a box's other three borders from its left column, without touching its inside."""
    cell = read(cells, box.top, box.left)
    for j in range(box.left + 1, box.right + 1):
        if box.top == 0:
            write(cells, 0, j, (cell[U], box.cost))
        else:
            above = read(cells, box.top - 1, j)[L]
            write(cells, box.top, j, from_neighbours(box.cost, above, cell[U]))
            cell = read(cells, box.top, j)
    if box.bottom > box.top:
        for diagonal in range(box.top + 1 - box.bottom, box.right - box.left):
            i, j = diagonal_end(box, diagonal)
            write(cells, i, j, from_borders(cells, box, diagonal))


@kernel
def recall_column(cells: Cells, j: int, left: int, column: Array) -> None:
    """Write out every row of column `j`. `left` is the last whole column at or before it."""
    for i in range(len(column)):
        if j == left or cells.rank[i] >= 0:
            column[i, U], column[i, L] = read(cells, i, j)
        else:
            box = box_at(cells, i, left, j)
            column[i, U], column[i, L] = from_borders(cells, box, (j - left) - (i - box.top))


@kernel
def count_changed_rows(old: Cells, new: Cells, rows: Array, columns: Array, growth: int) -> int:
    """How many cells, in these border rows of these new columns, differ from the old ones."""
    changed = 0
    for i in rows:
        for j in columns:
            was, now = read(old, i, j - growth), read(new, i, j)
            changed += (was[U] != now[U]) | (was[L] != now[L])
    return changed
