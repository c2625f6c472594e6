"""The fixed sequence laid out for the wavefront, and the sweep of one strip against it."""

from typing import Any, NamedTuple

import numpy as np

from ddtw_core._lanes import LANES
from ddtw_core._numbers import UNREACHABLE, Array
from ddtw_core._strips import wavefront
from ddtw_core._strips.wavefront import FRONT

# Lower tiles follow a trail of changes more closely; higher ones store fewer fronts.
_TILES_PER_STRIP = 64
_HIGHEST_TILE = 8 * LANES


class Sweep(NamedTuple):
    """What is kept of a strip: the columns of D on its two sides, and the front of each tile.

    Columns are never written again, so neighbours share theirs.
    """

    before: Array
    after: Array
    fronts: Array


class Grid:
    """The rows of a table, padded to whole tiles with room for the wavefront's slant."""

    def __init__(self, a: Array, dtype: np.dtype[Any]) -> None:
        self.m = len(a)
        self.dtype = dtype
        self.height = min(LANES * max(1, self.m // (LANES * _TILES_PER_STRIP)), _HIGHEST_TILE)
        self.tiles = -(-(self.m + LANES - 1) // self.height)
        size = LANES + self.tiles * self.height
        self.rows = padded(a[::-1], size - LANES - self.m, LANES, dtype)
        self.edge = np.full(size, UNREACHABLE[dtype], dtype)  # the column before the first
        self.edge[LANES - 1] = 0
        # Adding an offset to real numbers would round, and the errors would pile up over edits.
        self._reusable = dtype.kind == "i"

    @property
    def sweep_bytes(self) -> int:
        """The memory of a sweep that shares one of its columns."""
        return (len(self.edge) + (self.tiles + 1) * FRONT) * self.dtype.itemsize

    def sweep(
        self, values: Array, width: int, before: Array, old: Sweep | None = None
    ) -> tuple[Sweep, int]:
        """Sweep a strip, using up its `old` sweep. Also returns how many tiles were computed."""
        after = np.empty_like(before)
        reuse = self._reusable and old is not None
        old_before, old_after, fronts = old or (
            before,
            after,
            np.empty((self.tiles + 1, FRONT), self.dtype),
        )
        computed = wavefront.sweep(
            self.rows, self.m, values, width, fronts, before, after, old_before, old_after, reuse
        )
        return Sweep(before, after, fronts), computed


def padded(values: Array, ahead: int, behind: int, dtype: np.dtype[Any]) -> Array:
    """`values` with the first and the last repeated.

    Integers too large for `dtype` wrap, which leaves the gaps between them as they were.
    """
    result = np.empty(ahead + len(values) + behind, dtype)
    result[ahead : ahead + len(values)] = values
    if ahead:
        result[:ahead] = result[ahead]
    result[ahead + len(values) :] = result[ahead + len(values) - 1]
    return result
