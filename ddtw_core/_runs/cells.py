"""Where the cells of DS are, and the two lemmas that give a cell's value.

A cell holds two differences: U = D[i, j] - D[i - 1, j] and L = D[i, j] - D[i, j - 1], with U = 0
in the first row and L = 0 in the first column. A *box* is where a run of `a` crosses a run of
`b`, and DS stores only the cells on the borders of boxes.

A *whole* column stores every row. Any other column stores only the border rows, and has the same
character as the whole columns on its two sides. Between updates the whole columns are exactly the
borders of runs. During one there are a few more, which does no harm: the lemmas need a box to
have one cost, not to be as large as possible.
"""

from typing import NamedTuple

import numpy as np

from ddtw_core._jit import inlined
from ddtw_core._numbers import Array, Number
from ddtw_core._runs.quads import ROWS

U, L = 0, 1

# The first slots of `columns` hold no cells: one has `a`, and two are for passing use.
SCRATCH = 1
RESERVED = 3

Cell = tuple[Number, Number]


class Cells(NamedTuple):
    """The arrays of a table. An edit moves entries of `slot`, never the cells of other columns."""

    a: Array
    top: Array  # for each row, the first row of its run
    bottom: Array  # for each row, the last row of its run
    line: Array  # for each border row, where it starts in `rows`; for any other, -1
    slot: Array  # for each column: if whole, its start in `columns`; or else ~(its place in a line)
    columns: Array  # the whole columns, in quads
    rows: Array  # U and L of the other columns, row by row: a walk along one stays in the cache
    height: int  # the numbers that a whole column takes
    border_rows: int
    absolute: bool | None  # `None` for the squared cost, so that kernels are compiled for one


class Row(NamedTuple):
    """Where the cells of one row are."""

    line: int  # in `rows`
    offset: int  # in a whole column


class Box(NamedTuple):
    """A box's border rows and columns, and the cost of each of its cells."""

    top: int
    bottom: int
    left: int
    right: int
    cost: Number


def _offset(i: int) -> int:
    """Where a whole column has the U of a row. Its L comes `ROWS` later.

    The first row follows no recurrence, so it has a quad to itself, in which it is the last.
    """
    return i + ROWS - 1 + ((i + ROWS - 1) & -ROWS)


offset = inlined(_offset)


def offsets(m: int) -> Array:
    """`offset` of each row."""
    return _offset(np.arange(m))  # type: ignore[arg-type, return-value]


@inlined
def is_border(b: Array, j: int) -> bool:
    return bool(j == 0 or j == len(b) - 1 or b[j - 1] != b[j] or b[j] != b[j + 1])


@inlined
def cost(gap: Number, absolute: bool | None) -> Number:
    return gap * gap if absolute is None else abs(gap)


@inlined
def box_at(cells: Cells, i: int, left: int, right: int, character: Number) -> Box:
    price = cost(cells.a[i] - character, cells.absolute)
    return Box(cells.top[i], cells.bottom[i], left, right, price)


@inlined
def next_whole(slot: Array, j: int) -> int:
    while slot[np.uintp(j)] < 0:  # an unsigned index saves the check for a negative one
        j += 1
    return j


@inlined
def row_at(cells: Cells, i: int) -> Row:
    return Row(cells.line[np.uintp(i)], offset(i))


@inlined
def read(cells: Cells, row: Row, j: int) -> Cell:
    """A stored cell."""
    slot = cells.slot[np.uintp(j)]
    if slot >= 0:
        at = slot + row.offset
        return cells.columns[np.uintp(at)], cells.columns[np.uintp(at + ROWS)]
    at = row.line + ~slot
    return cells.rows[np.uintp(at)], cells.rows[np.uintp(at + L)]


@inlined
def write(cells: Cells, row: Row, j: int, u: Number, left: Number) -> None:
    slot = cells.slot[np.uintp(j)]
    if slot >= 0:
        at = slot + row.offset
        cells.columns[np.uintp(at)], cells.columns[np.uintp(at + ROWS)] = u, left
    else:
        at = row.line + ~slot
        cells.rows[np.uintp(at)], cells.rows[np.uintp(at + L)] = u, left


@inlined
def from_neighbours(cost: Number, above: Number, beside: Number) -> Cell:
    """A cell from the L above it and the U to its left: the recurrence on differences (Lemma 2).

    The cost is added last, so that where a neighbour cancels out, its rounding does too.
    """
    least = min(above, beside, 0)
    return cost + (least - above), cost + (least - beside)


@inlined
def from_borders(cells: Cells, box: Box, diagonal: int) -> Cell:
    """Any cell below a box's top row and right of its left column, from those two (Lemma 5).

    There, D[i, j] = D[i - 1, j - 1] + cost, so differences repeat along diagonals. The cell
    (top + y, left + x) lies on diagonal x - y.
    """
    top = row_at(cells, box.top)
    if diagonal >= 0:
        u = box.cost - read(cells, top, box.left + diagonal + 1)[L]
    else:
        u = read(cells, row_at(cells, box.top - diagonal), box.left)[U]
    if diagonal > 0:
        return u, read(cells, top, box.left + diagonal)[L]
    return u, box.cost - read(cells, row_at(cells, box.top - diagonal + 1), box.left)[U]
