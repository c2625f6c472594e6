"""The shape of a table's arrays, and their allocation."""

import math
from typing import Any

import numpy as np

from ddtw_core._lanes import CACHE_LINE, LANES
from ddtw_core._numbers import UNREACHABLE, Array
from ddtw_core._strips.tiles import Tiles
from ddtw_core._strips.wavefront import FRONT

# Lower tiles follow a trail of changes more closely; higher ones store fewer fronts.
_TILES_PER_STRIP = 128
_HIGHEST_TILE = 8 * LANES


class Grid:
    """The rows of a table, padded to whole tiles with room for the wavefront's slant."""

    def __init__(self, a: Array, dtype: np.dtype[Any]) -> None:
        self.m = len(a)
        self.dtype = dtype
        self.height = min(LANES * max(1, self.m // (LANES * _TILES_PER_STRIP)), _HIGHEST_TILE)
        self.tiles = -(-(self.m + LANES - 1) // self.height)
        size = LANES + self.tiles * self.height
        self.rows = padded(a[::-1], size - LANES - self.m, LANES, dtype)
        self.slot_cells = size + self.tiles * FRONT
        self.slot_bytes = self.slot_cells * dtype.itemsize + self.tiles

    def edge(self) -> Array:
        """The column before the first."""
        column = np.full(len(self.rows), UNREACHABLE[self.dtype], self.dtype)
        column[LANES - 1] = 0
        return column

    def allocate(self, slots: int) -> Tiles:
        """Slots in which every tile is yet to be computed."""
        columns = _aligned((slots, len(self.rows)), self.dtype)
        columns[:, :LANES] = UNREACHABLE[self.dtype]
        return Tiles(
            self.rows,
            columns,
            fronts=_aligned((slots, self.tiles, FRONT), self.dtype),
            stale=np.ones((slots, self.tiles), bool),
            scratch=_aligned(self.rows.shape, self.dtype),
            m=self.m,
            skips=self.dtype.kind == "i",
        )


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


def _aligned(shape: tuple[int, ...], dtype: np.dtype[Any]) -> Array:
    """An empty array that starts on a cache line, so that no vector access straddles two."""
    size = math.prod(shape) * dtype.itemsize
    room = np.empty(size + CACHE_LINE, np.uint8)
    start = -room.ctypes.data % CACHE_LINE
    return room[start : start + size].view(dtype).reshape(shape)
