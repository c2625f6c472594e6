"""The cost of the cell in each lane of a wavefront.

numba compiles a step anew where an argument is `None`, and drops the branch that it doesn't take.
So each kind of cost gets machine code of its own, with no test in it.
"""

import numpy as np

from ddtw_core._jit import inlined
from ddtw_core._lanes import (
    LANES,
    Vector,
    add_square,
    load,
    magnitude,
    quarters,
    root,
    store,
    weave,
)
from ddtw_core._numbers import Array
from ddtw_core._strips.grid import STRIDE, Grid


@inlined
def take_strip(grid: Grid, b: Array, first: int, last: int, way: int) -> Vector:
    """Put `b[first]` and the `last` characters that follow it this way into the lanes."""
    numbers = len(grid.strip)
    for number in range(numbers):
        for k in range(LANES):
            grid.strip[number, k] = b[np.uintp((first + way * min(k, last)) * numbers + number)]
    return weave(load(grid.strip, 0))


@inlined
def row_index(grid: Grid, step: int) -> int:
    """Where `grid.rows` has the character of lane 0 at this step."""
    return LANES + STRIDE + grid.m - 1 - step


@inlined
def costs(
    grid: Grid, step: int, gap: Vector, delayed: Array | None, absolute: bool | None
) -> Vector:
    """`gap` is all that is needed where a character is a single number."""
    if delayed is not None:
        return weave(_rooted(_sum_of_squares(grid, step, delayed), grid.rooted))
    if absolute is not None:
        return magnitude(gap)
    return gap * gap


@inlined
def _sum_of_squares(grid: Grid, step: int, delayed: Array) -> Vector:
    """The rows in the first quarter of the lanes reach each other quarter some steps later.

    So they are loaded once for all four, and the sums wait in a ring until they are due.
    """
    at, quarter = row_index(grid, step), LANES // 4
    gap = quarters(grid.rows, (at, at, at, at)) - load(grid.strip, 0)
    total = gap * gap
    for number in range(1, len(grid.strip)):
        at += grid.rows.shape[1]
        gap = quarters(grid.rows, (at, at, at, at)) - load(grid.strip, number * LANES)
        total = add_square(total, gap)
    store(delayed, _slot(step), total)
    return quarters(
        delayed,
        (
            _slot(step),
            _slot(step - quarter) + quarter,
            _slot(step - 2 * quarter) + 2 * quarter,
            _slot(step - 3 * quarter) + 3 * quarter,
        ),
    )


@inlined
def _slot(step: int) -> int:
    return (step & (LANES - 1)) * LANES


@inlined
def _rooted(squares: Vector, rooted: bool | None) -> Vector:
    if rooted is not None:
        return root(squares)
    return squares
