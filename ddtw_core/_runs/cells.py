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

from ddtw_core._jit import inlined
from ddtw_core._numbers import Array, Number

U, L = 0, 1

Cell = tuple[Number, Number]


class Cells(NamedTuple):
    """The arrays of a table. An edit moves entries of `slot`, never the cells of other columns."""

    a: Array
    top: Array  # for each row, the first row of its run
    bottom: Array  # for each row, the last row of its run
    rank: Array  # for each row, its place among the border rows, or -1
    b: Array
    whole: Array  # for each column, whether it stores every row
    slot: Array  # for each column, its place in `columns` if it is whole, or else in `rows`
    columns: Array  # [slot, row, U or L]
    rows: Array  # [rank, slot, U or L], so that a walk along a row stays in the cache
    absolute: bool | None  # `None` for the squared cost, so that kernels are compiled for one


class Box(NamedTuple):
    """A box's border rows and columns, and the cost of each of its cells."""

    top: int
    bottom: int
    left: int
    right: int
    cost: Number


@inlined
def cost(cells: Cells, i: int, j: int) -> Number:
    return cost_of(cells, cells.a[i] - cells.b[j])


@inlined
def cost_of(cells: Cells, gap: Number) -> Number:
    return gap * gap if cells.absolute is None else abs(gap)


@inlined
def box_at(cells: Cells, i: int, left: int, right: int) -> Box:
    return Box(cells.top[i], cells.bottom[i], left, right, cost(cells, i, left))


@inlined
def next_whole(cells: Cells, j: int) -> int:
    while not cells.whole[j]:
        j += 1
    return j


@inlined
def read(cells: Cells, i: int, j: int) -> Cell:
    """A stored cell."""
    slot = cells.slot[j]
    if cells.whole[j]:
        return cells.columns[slot, i, U], cells.columns[slot, i, L]
    return cells.rows[cells.rank[i], slot, U], cells.rows[cells.rank[i], slot, L]


@inlined
def write(cells: Cells, i: int, j: int, cell: Cell) -> None:
    slot = cells.slot[j]
    if cells.whole[j]:
        cells.columns[slot, i, U], cells.columns[slot, i, L] = cell
    else:
        cells.rows[cells.rank[i], slot, U], cells.rows[cells.rank[i], slot, L] = cell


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
    if diagonal >= 0:
        u = box.cost - read(cells, box.top, box.left + diagonal + 1)[L]
    else:
        u = cells.columns[cells.slot[box.left], box.top - diagonal, U]
    if diagonal > 0:
        return u, read(cells, box.top, box.left + diagonal)[L]
    return u, box.cost - cells.columns[cells.slot[box.left], box.top - diagonal + 1, U]


@inlined
def diagonal_end(box: Box, diagonal: int) -> tuple[int, int]:
    """Where a diagonal reaches the bottom row or the right column: the paper's diagonal link."""
    down = min(box.bottom - box.top, box.right - box.left - diagonal)
    return box.top + down, box.left + down + diagonal
