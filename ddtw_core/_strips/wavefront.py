"""Kernels that carry a column of D across a strip.

    D[i, j] = (a[i] - b[j])^2 + min(D[i - 1, j], D[i, j - 1], D[i - 1, j - 1])

Lane k of a vector works on column k of the strip, and at step t on row t - k. The cells of a step
lie on an anti-diagonal, so none depends on another. A *front* is all that the next step needs:
for each lane, the cell above it and the cell diagonally before it. A *tile* is a fixed number of
steps.

A column holds row i at index `LANES + i`. Row -1 is 0 at the table's corner and unreachable
elsewhere, and index 0 always holds the unreachable value. `rows` is `a` backwards, so that one
load gives each lane its row. Both are padded to whole tiles: see `Grid`.
"""

from ddtw_core._jit import inlined, lean_kernel
from ddtw_core._lanes import LANES, Vector, equal, lane, load, minimum, shift, spread, store
from ddtw_core._numbers import Array, Number

FRONT = 2 * LANES  # numbers in a stored front


@inlined
def advance(
    rows: Array, strip: Vector, before: Array, step: int, up: Vector, diagonal: Vector
) -> tuple[Vector, Vector]:
    """The front after `step`, from the front before it."""
    left = shift(up, spread(before, LANES + step))
    gap = load(rows, len(rows) - LANES - 1 - step) - strip
    return gap * gap + minimum(left, minimum(up, diagonal)), left


@inlined
def _first_front(before: Array) -> tuple[Vector, Vector]:
    unreachable = spread(before, 0)
    return unreachable, shift(unreachable, spread(before, LANES - 1))


@lean_kernel
def cross(rows: Array, m: int, b: Array, start: int, stop: int, column: Array) -> None:
    """Carry `column` across `b[start:stop]` in place. `b` is padded by `LANES` characters."""
    for first in range(start, stop, LANES):
        last = min(LANES, stop - first) - 1
        strip = load(b, first)
        up, diagonal = _first_front(column)
        for step in range(m + last):
            up, diagonal = advance(rows, strip, column, step, up, diagonal)
            column[LANES + step - last] = lane(up, last)
        column[LANES - 1] = column[0]


@inlined
def _differ_by(offset: Vector, new: Array, old: Array, start: int, stop: int) -> bool:
    for at in range(start, stop, LANES):  # noqa: SIM110 (numba has no generator expressions)
        if not equal(load(new, at) - load(old, at), offset):
            return False
    return True


@lean_kernel
def sweep(
    rows: Array,
    m: int,
    values: Array,
    width: int,
    fronts: Array,
    before: Array,
    after: Array,
    old_before: Array,
    old_after: Array,
    reuse: bool,
) -> int:
    """Compute `after` from `before` and keep each tile's front. Returns the tiles computed.

    With `reuse`, `fronts` and the old columns are an earlier sweep of the same strip. A tile whose
    inputs all moved by one offset has unchanged differences, so by the paper's propagation lemma
    its outputs move by that offset too, and it needn't be computed.
    """
    tiles = len(fronts) - 1
    height = (len(before) - LANES) // tiles
    last = width - 1
    strip = load(values, 0)
    up, diagonal = _first_front(before)
    computed = 0
    for tile in range(tiles):
        top, front = tile * height, tile * FRONT
        offset = up - load(fronts, front)
        unchanged = (
            reuse
            and equal(offset, spread(before, LANES + top) - spread(old_before, LANES + top))
            and equal(offset, diagonal - load(fronts, front + LANES))
            and _differ_by(offset, before, old_before, LANES + top, LANES + top + height)
        )
        store(fronts, front, up)
        store(fronts, front + LANES, diagonal)
        if unchanged:
            for at in range(LANES + top - last, LANES + top - last + height, LANES):
                store(after, at, load(old_after, at) + offset)
            up = load(fronts, front + FRONT) + offset
            diagonal = load(fronts, front + FRONT + LANES) + offset
        else:
            computed += 1
            for step in range(top, top + height):
                up, diagonal = advance(rows, strip, before, step, up, diagonal)
                after[LANES + step - last] = lane(up, last)
    store(fronts, tiles * FRONT, up)
    store(fronts, tiles * FRONT + LANES, diagonal)
    after[0] = after[LANES - 1] = before[0]
    for at in range(LANES + m, len(after)):  # padding moves with the last row, so it is reusable
        after[at] = after[LANES + m - 1]
    return computed


@lean_kernel
def meet(forward: Array, backward: Array, m: int) -> Number:
    """The least cost of a path, from the costs up to a border and the costs on from it.

    A path leaves the column before the border at some row, and goes on in that row or the next.
    """
    ahead = backward[LANES - 1 : LANES + m]
    behind = forward[LANES : LANES + m]
    best: Number = forward[LANES - 1] + ahead[m]
    for row in range(m):
        best = min(best, behind[row] + min(ahead[m - row], ahead[m - row - 1]))
    return best
