"""The editable table of the strips layout.

It holds D twice: forward from the first cell, and backward from the last. An edit spoils the
forward table only to its right and the backward table only to its left, and the distance needs
just one border where both are current. So an edit near the last one sweeps a single strip, and
one far from it sweeps the strips between the two, computing only the tiles whose inputs changed.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from ddtw_core._lanes import LANES
from ddtw_core._layout import Splice, Update, check_budget
from ddtw_core._numbers import Array, Number
from ddtw_core._progress import slices
from ddtw_core._strips import wavefront
from ddtw_core._strips.grid import Grid, Sweep, padded
from ddtw_core._strips.trace import Tracer
from ddtw_core._strips.wavefront import FRONT

# Fuller strips are fewer to sweep and store; emptier ones are cut anew less often.
_NEW_WIDTH = LANES * 15 // 16
_LEAST_WIDTH = LANES * 3 // 4


class _Strip:
    """Some columns, as one direction sees them, and their latest sweep."""

    __slots__ = ("sweep", "values", "width")

    def __init__(self, values: Array, dtype: np.dtype[Any]) -> None:
        self.width = len(values)
        self.values = padded(values, 0, LANES - self.width, dtype)
        self.sweep: Sweep | None = None


class _Direction:
    """D from one corner. The first `current` strips have sweeps that no edit has spoiled."""

    def __init__(self, a: Array, dtype: np.dtype[Any]) -> None:
        self.grid = Grid(a, dtype)
        self.strips: list[_Strip] = []
        self.current = 0
        self.tiles_computed = 0

    def replace(self, start: int, stop: int, pieces: list[Array]) -> None:
        self.current = min(self.current, start)
        self.strips[start:stop] = [_Strip(piece, self.grid.dtype) for piece in pieces]

    def column(self, border: int) -> Array:
        """The column of D after `border` strips, which this brings up to date."""
        if border > self.current:
            spoiled = self.strips[self.current : border]
            column = self.column(self.current)
            for start, stop in slices("Aligning", len(spoiled), self.grid.m * LANES):
                for strip in spoiled[start:stop]:
                    # The sweep overwrites the old fronts: an interrupt mustn't find them in use.
                    old, strip.sweep = strip.sweep, None
                    strip.sweep, tiles = self.grid.sweep(strip.values, strip.width, column, old)
                    column = strip.sweep.after
                    self.tiles_computed += tiles
                    self.current += 1
        sweep = self.strips[border - 1].sweep if border else None
        return sweep.after if sweep else self.grid.edge

    def arrays(self) -> Iterator[Array]:
        """The columns and fronts held, each once."""
        held = {id(array): array for strip in self.strips for array in strip.sweep or ()}
        held[id(self.grid.edge)] = self.grid.edge
        return iter(held.values())


class StripsTable:
    def __init__(self, a: Array, b: Array, dtype: np.dtype[Any], max_bytes: int) -> None:
        self._forward, self._backward = _Direction(a, dtype), _Direction(a[::-1], dtype)
        self._grid = grid = self._forward.grid
        self._max_bytes = max_bytes
        # At worst, no sweep shares a column with its neighbour.
        self._strip_bytes = 2 * (grid.sweep_bytes + grid.edge.nbytes + LANES * dtype.itemsize)
        self._borders = np.zeros(1, np.int64)  # where each strip starts, and the last one ends
        self._cursor = 0  # the border after the last edit
        self._total: Number | None = None
        self._tiles_before_edit = self._tiles_of_edit = 0

        count = -(-len(b) // _NEW_WIDTH)
        self._replace(0, 0, b, [len(b) * k // count for k in range(count + 1)])
        self._forward.column(count)
        self._backward.column(count)

    @property
    def cells(self) -> int:
        return sum(array.size for side in self._directions for array in side.arrays())

    @property
    def nbytes(self) -> int:
        padding = self._grid.rows.size + LANES * len(self._forward.strips)
        return (self.cells + 2 * padding) * self._grid.dtype.itemsize + self._borders.nbytes

    def splice(self, edit: Splice) -> None:
        start, stop, borders = self._recut(edit)
        self._replace(start, stop, edit.b, borders)

    def preview(self, edit: Splice) -> Number:
        self.squared_distance()
        start, stop, borders = self._recut(edit)
        column = self._forward.column(start).copy()
        values = padded(edit.b[borders[0] : borders[-1]], 0, LANES, self._grid.dtype)
        wavefront.cross(self._grid.rows, self._grid.m, values, 0, len(values) - LANES, column)
        return self._meet(column, stop)

    def squared_distance(self) -> Number:
        if self._total is None:
            total = self._meet(self._forward.column(self._cursor), self._cursor)
            self._tiles_of_edit = self._tiles_computed - self._tiles_before_edit
            self._total = total
        return self._total

    def last_update(self) -> Update:
        self.squared_distance()
        tiles, height = self._tiles_of_edit, self._grid.height
        return Update(changed=tiles * (height + FRONT), visited=tiles * height * LANES)

    def path(self, prefer_up: bool) -> Array:
        self.squared_distance()
        self._forward.column(len(self._forward.strips))
        tracer = Tracer(self._grid, int(self._borders[-1]), prefer_up)
        for strip in reversed(self._forward.strips):
            assert strip.sweep
            tracer.cross(strip.values, strip.width, strip.sweep)
        return tracer.path()

    @property
    def _directions(self) -> tuple[_Direction, _Direction]:
        return self._forward, self._backward

    @property
    def _tiles_computed(self) -> int:
        return self._forward.tiles_computed + self._backward.tiles_computed

    def _meet(self, column: Array, border: int) -> Number:
        onward = self._backward.column(len(self._backward.strips) - border)
        return wavefront.meet(column, onward, self._grid.m)

    def _recut(self, edit: Splice) -> tuple[int, int, list[int]]:
        """The range of strips that an edit replaces, and the borders of their successors."""
        borders, count = self._borders, len(self._borders) - 1
        start = min(int(borders.searchsorted(edit.start, "right")), count) - 1
        stop = max(int(borders.searchsorted(edit.start + edit.removed)), start + 1)
        while True:
            left = borders.item(start)
            width = borders.item(stop) + edit.added - edit.removed - left
            pieces = max(1, -(-width // LANES))
            if width >= pieces * _LEAST_WIDTH or stop - start == count:
                return start, stop, [left + width * k // pieces for k in range(pieces + 1)]
            if stop < count:  # too narrow: share with a neighbour
                stop += 1
            else:
                start -= 1

    def _replace(self, start: int, stop: int, b: Array, borders: list[int]) -> None:
        old, count = self._borders, len(self._borders) - 1
        strips = count - (stop - start) + len(borders) - 1
        check_budget((strips + 1) * self._strip_bytes, self._max_bytes, self._grid.m, len(b))
        pieces = [b[left:right] for left, right in pairwise(borders)]
        self._forward.replace(start, stop, pieces)
        self._backward.replace(count - stop, count - start, [piece[::-1] for piece in pieces[::-1]])
        growth = len(b) - old.item(-1)
        self._borders = np.concatenate((old[:start], borders, old[stop + 1 :] + growth))
        self._cursor = start + len(pieces)
        self._total = None
        self._tiles_before_edit = self._tiles_computed
