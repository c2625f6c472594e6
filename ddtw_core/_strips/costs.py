"""The cost of the cell in each lane of a wavefront.

numba compiles a step anew where an argument is `None`, and drops the branch that it doesn't take.
So each kind of cost gets machine code of its own, with no test in it.
"""

import numpy as np

from ddtw_core._jit import inlined
from ddtw_core._lanes import LANES, Vector, load, magnitude, root, weave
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
def costs(grid: Grid, step: int, gap: Vector, numbers: int | None, absolute: bool | None) -> Vector:
    """`gap` is all that is needed where a character is a single number."""
    if numbers is not None:
        return weave(_rooted(_sum_of_squares(grid, step), grid.rooted))
    if absolute is not None:
        return magnitude(gap)
    return gap * gap


@inlined
def _sum_of_squares(grid: Grid, step: int) -> Vector:
    at = row_index(grid, step)
    gap = load(grid.rows, at) - load(grid.strip, 0)
    total = gap * gap
    for number in range(1, len(grid.strip)):
        gap = load(grid.rows, number * grid.rows.shape[1] + at) - load(grid.strip, number * LANES)
        total = total + gap * gap
    return total


@inlined
def _rooted(squares: Vector, rooted: bool | None) -> Vector:
    if rooted is not None:
        return root(squares)
    return squares
