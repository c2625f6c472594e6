"""The editable table of the strips layout.

It holds D twice: forward from the first cell, and backward from the last. An edit spoils the
forward table only to its right and the backward table only to its left, and the distance needs
just one border where both are current. So an edit near the last one sweeps a single strip, and
one far from it sweeps the strips between the two, computing only the tiles whose inputs changed.
"""

from typing import Any

import numpy as np

from ddtw_core._lanes import LANES
from ddtw_core._layout import Splice, Update, capacity, check_budget
from ddtw_core._numbers import Array, Number
from ddtw_core._progress import slices
from ddtw_core._strips.grid import Grid, padded
from ddtw_core._strips.tiles import Tiles, sweep
from ddtw_core._strips.trace import Tracer
from ddtw_core._strips.wavefront import FRONT, cross, meet

# Fuller strips are fewer to sweep and store; emptier ones are cut anew less often.
_NEW_WIDTH = LANES * 15 // 16
_LEAST_WIDTH = LANES * 3 // 4


class _Direction:
    """D from one corner. Its columns are current from that corner up to the border `reach`."""

    def __init__(self, grid: Grid, slots: int, corner: int, way: int) -> None:
        self.grid = grid
        self.tiles: Tiles = grid.allocate(slots)
        self.tiles.columns[corner] = grid.edge()
        self.reach = corner
        self.way = way

    def moved(self, slots: Array, capacity: int) -> Tiles:
        """A pool of another capacity that has these slots first."""
        old, new = self.tiles, self.grid.allocate(capacity)
        for name in "columns", "fronts", "stale":
            getattr(old, name).take(slots, 0, getattr(new, name)[: len(slots)], mode="clip")
        return new


class StripsTable:
    def __init__(self, a: Array, b: Array, dtype: np.dtype[Any], max_bytes: int) -> None:
        self._b = b
        self._grid = Grid(a, dtype)
        self._max_bytes = max_bytes
        count = -(-len(b) // _NEW_WIDTH)
        self._borders = len(b) * np.arange(count + 1) // count  # where strips start and end
        self._slots = np.arange(count + 1)  # for each border, its place in both directions' pools
        slots = self._checked_capacity(count + 1, 0, len(b))
        self._forward = _Direction(self._grid, slots, 0, 1)
        self._backward = _Direction(Grid(a[::-1], dtype), slots, count, -1)
        self._cursor = count  # the border after the last edit
        self._total: Number | None = None
        self._tiles_computed = self._tiles_of_edit = 0

        self._column(self._forward, count)
        self._column(self._backward, 0)
        self._tiles_computed = 0

    @property
    def cells(self) -> int:
        return 2 * len(self._slots) * self._grid.slot_cells

    @property
    def nbytes(self) -> int:
        held = *self._forward.tiles, *self._backward.tiles, self._borders, self._slots
        return sum(array.nbytes for array in held if isinstance(array, np.ndarray))

    def splice(self, edit: Splice) -> None:
        start, stop, inner = self._recut(edit)
        end = start + len(inner) + 1  # what the border `stop` is numbered afterwards
        if end != stop:
            self._resize(start, stop, end, len(edit.b))
        if inner:
            self._borders[start + 1 : end] = inner
        if edit.added != edit.removed:
            self._borders[end:] += edit.added - edit.removed
        forward, backward = self._forward, self._backward
        for k in range(start, end):
            forward.tiles.stale[self._slots[k]] = backward.tiles.stale[self._slots[k + 1]] = True
        forward.reach = min(forward.reach, start)
        backward.reach = max(backward.reach, stop) + end - stop
        self._b, self._cursor, self._total, self._tiles_computed = edit.b, end, None, 0

    def preview(self, edit: Splice) -> Number:
        self.squared_distance()
        start, stop, _ = self._recut(edit)
        grid, left = self._grid, self._borders[start]
        width = self._borders.item(stop) + edit.added - edit.removed - int(left)
        column = self._column(self._forward, start).copy()
        values = padded(edit.b[left : left + width], 0, LANES, grid.dtype)
        cross(grid.rows, grid.m, values, 0, width, column)
        return meet(column, self._column(self._backward, stop), grid.m)

    def squared_distance(self) -> Number:
        if self._total is None:
            behind = self._column(self._forward, self._cursor)
            total = meet(behind, self._column(self._backward, self._cursor), self._grid.m)
            self._total, self._tiles_of_edit = total, self._tiles_computed
        return self._total

    def last_update(self) -> Update:
        self.squared_distance()
        tiles, height = self._tiles_of_edit, self._grid.height
        return Update(changed=tiles * (height + FRONT), visited=tiles * height * LANES)

    def path(self, prefer_up: bool) -> Array:
        self.squared_distance()
        self._column(self._forward, len(self._borders) - 1)
        tracer = Tracer(self._grid, self._b, prefer_up)
        tracer.cross(self._forward.tiles, self._borders, self._slots)
        return tracer.path()

    def _column(self, direction: _Direction, border: int) -> Array:
        """The column of D at a border, which this brings up to date."""
        tiles, start, way = direction.tiles, direction.reach, direction.way
        if (spoiled := (border - start) * way) > 0:
            for _, done in slices("Aligning", spoiled, tiles.m * LANES):
                self._tiles_computed += sweep(
                    tiles, self._b, self._borders, self._slots, direction.reach, start + done * way
                )
                direction.reach = start + done * way
        column: Array = tiles.columns[self._slots[border]]
        return column

    def _recut(self, edit: Splice) -> tuple[int, int, list[int]]:
        """The two borders around the strips that an edit replaces, and the new ones between."""
        borders, count = self._borders, len(self._borders) - 1
        start = min(int(borders.searchsorted(edit.start, "right")), count) - 1
        stop = start + 1
        if borders.item(stop) < edit.start + edit.removed:
            stop = int(borders.searchsorted(edit.start + edit.removed))
        while True:
            left = borders.item(start)
            width = borders.item(stop) + edit.added - edit.removed - left
            pieces = max(1, -(-width // LANES))
            if width >= pieces * _LEAST_WIDTH or stop - start == count:
                return start, stop, [left + width * k // pieces for k in range(1, pieces)]
            if stop < count:  # too narrow: share with a neighbour
                stop += 1
            else:
                start -= 1

    def _resize(self, start: int, stop: int, end: int, n: int) -> None:
        """Make room for another number of borders between two, so that `stop` becomes `end`."""
        kept, inner = np.delete(self._slots, slice(start + 1, stop)), end - start - 1
        held = len(self._forward.tiles.columns)
        slots = self._checked_capacity(len(kept) + inner, held, n)
        if slots != held:
            for direction in self._forward, self._backward:
                direction.tiles = direction.moved(kept, slots)
            kept = np.arange(len(kept))
        free = np.delete(np.arange(slots), kept)[:inner]
        self._slots = np.concatenate((kept[: start + 1], free, kept[start + 1 :]))
        self._borders = np.concatenate((self._borders[: start + 1], free, self._borders[stop:]))

    def _checked_capacity(self, needed: int, held: int, n: int) -> int:
        slots = capacity(needed, held)
        check_budget(2 * (slots + 2) * self._grid.slot_bytes, self._max_bytes, self._grid.m, n)
        return slots
