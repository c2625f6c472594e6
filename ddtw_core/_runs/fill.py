"""Computing columns of DS whole: the edited ones, and any that is not stored."""

import numpy as np

from ddtw_core._jit import inlined
from ddtw_core._numbers import Array, Number
from ddtw_core._runs.cells import (
    Box,
    Cells,
    L,
    Row,
    U,
    box_at,
    cost,
    from_borders,
    from_neighbours,
    next_whole,
    offset,
    read,
    row_at,
    write,
)
from ddtw_core._runs.quads import QUAD, ROWS, advance


@inlined
def fill(cells: Cells, b: Array, start: int, stop: int, shift: int) -> None:
    """Compute these columns, whose slots are entered `shift` places further on.

    The one before them is whole, and so is their last.
    """
    j = start
    while j < stop:
        slot, left = cells.slot[j + shift], j + shift - 1
        if j == 0:
            for i in range(len(cells.a)):
                u = cost(cells.a[i] - b[0], cells.absolute) if i else 0
                write(cells, row_at(cells, i), shift, u, 0)
        elif slot >= 0:
            write(cells, row_at(cells, 0), j + shift, 0, cost(cells.a[0] - b[j], cells.absolute))
            starts, character = (cells.slot[left], slot, slot, slot), b[j]
            for at in range(QUAD, cells.height, QUAD):
                advance(cells.columns, at, starts, character, cells.absolute)
        else:
            j, top = next_whole(cells.slot, j + shift) - shift, 0
            while top < len(cells.a):
                _fill_box(cells, box_at(cells, top, left, j + shift, b[j]))
                top = cells.bottom[top] + 1
        j += 1


@inlined
def _fill_box(cells: Cells, box: Box) -> None:
    """Compute a box's other three borders from its left column, without touching its inside."""
    top, upper = row_at(cells, box.top), row_at(cells, max(box.top - 1, 0))
    u, left = read(cells, top, box.left)[U], box.cost
    for j in range(box.left + 1, box.right + 1):
        if box.top:
            u, left = from_neighbours(box.cost, read(cells, upper, j)[L], u)
        write(cells, top, j, u, left)

    # Each cell of the left column or the top row gives one diagonal its U, and the next its L.
    height, width = box.bottom - box.top, box.right - box.left
    bottom, before = row_at(cells, box.bottom), cells.slot[box.left]
    left = box.cost - read(cells, bottom, box.left)[U]
    for diagonal in range(1 - height, width if height else 0):
        if diagonal < 0:
            u = cells.columns[np.uintp(before + offset(box.top - diagonal))]
            following = box.cost - u
        else:
            following = read(cells, top, box.left + diagonal + 1)[L]
            u = box.cost - following
        if diagonal < width - height:  # where it ends: the paper's diagonal link
            write(cells, bottom, box.left + height + diagonal, u, left)
        else:
            write(cells, Row(-1, offset(box.top + width - diagonal)), box.right, u, left)
        left = following


@inlined
def recall(cells: Cells, j: int, character: Number, start: int) -> None:
    """Write out every row of a column that isn't whole, to this start in `columns`."""
    left = j
    while cells.slot[left] < 0:
        left -= 1
    for i in range(len(cells.a)):
        if cells.line[i] >= 0:
            cell = read(cells, row_at(cells, i), j)
            u, beside = cell[U] + 0, cell[L] + 0  # in 64 bits, as the other case has them
        else:
            box = box_at(cells, i, left, j, character)
            u, beside = from_borders(cells, box, (j - left) - (i - box.top))
        cells.columns[start + offset(i)], cells.columns[start + offset(i) + ROWS] = u, beside
