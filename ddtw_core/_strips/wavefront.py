"""Kernels that carry a column of D across strips, and keep nothing else.

    D[i, j] = (a[i] - b[j])^2 + min(D[i - 1, j], D[i, j - 1], D[i - 1, j - 1])

Lane k of a vector works on column k of the strip, and at step t on row t - k. The cells of a step
lie on an anti-diagonal, so none depends on another. A *front* is all that the next step needs:
for each lane, the cell above it, the cell diagonally before it, and its character of `a`. Fronts
and strips are woven vectors.

A column holds row i at index `LANES + i`. Row -1 is 0 at the table's corner and unreachable
elsewhere, and index 0 always holds the unreachable value. `rows` is `a` backwards, so that one
load gives each lane its row. Both are padded: see `Grid`.
"""

import numpy as np

from ddtw_core._jit import inlined, kernel
from ddtw_core._lanes import LANES, WOVEN, Vector, lane, load, minimum, place, shift, spread, weave
from ddtw_core._numbers import Array, Number

Front = tuple[Vector, Vector, Vector]

FRONT = 2 * LANES  # numbers in a stored front, which leaves out the characters


@inlined
def characters(rows: Array, step: int) -> Vector:
    """The character of `a` in each lane's row at this step."""
    return weave(load(rows, len(rows) - LANES - 1 - step))


@inlined
def first_front(rows: Array, before: Array) -> Front:
    unreachable = spread(before, 0)
    return unreachable, shift(unreachable, spread(before, LANES - 1)), characters(rows, -1)


@inlined
def advance(rows: Array, strip: Vector, before: Array, step: int, front: Front) -> Front:
    """The front after `step`, from the front before it."""
    up, diagonal, a = front
    left = shift(up, spread(before, LANES + step))
    a = shift(a, spread(rows, len(rows) - LANES - 1 - step)) if WOVEN else characters(rows, step)
    gap = a - strip
    return gap * gap + minimum(left, minimum(up, diagonal)), left, a


@kernel
def cross(rows: Array, m: int, b: Array, start: int, stop: int, column: Array) -> None:
    """Carry `column` across `b[start:stop]` in place. `b` is padded by `LANES` characters."""
    for first in range(start, stop, LANES):
        last = min(LANES, stop - first) - 1
        strip = weave(load(b, first))
        front = first_front(rows, column)
        for step in range(m + last):
            front = advance(rows, strip, column, step, front)
            column[np.uintp(LANES + step - last)] = lane(front[0], place(last))
        column[LANES - 1] = column[0]


@kernel
def meet(forward: Array, backward: Array, m: int) -> Number:
    """The least cost of a path, from the costs up to a border and the costs on from it.

    A path leaves the column before the border at some row, and goes on in that row or the next.
    """
    best: Number = forward[LANES - 1] + backward[LANES + m - 1]
    for row in range(m):  # unsigned indices can't count from the end, so this loop vectorises
        opposite = LANES + m - 1 - row
        onward = min(backward[np.uintp(opposite)], backward[np.uintp(opposite - 1)])
        best = min(best, forward[np.uintp(LANES + row)] + onward)
    return best
