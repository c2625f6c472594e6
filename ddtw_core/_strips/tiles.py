"""Sweeping strips again after an edit, computing only the tiles that it reaches.

A *tile* is a fixed number of the wavefront's steps. Its inputs are a front and a piece of the
column before it. If these all moved by one offset, their differences are unchanged, so by the
paper's propagation lemma the outputs move by that offset too, and the tile needn't be computed.
"""

from typing import NamedTuple

import numpy as np

from ddtw_core._jit import inlined, kernel
from ddtw_core._lanes import (
    CACHE_LINE,
    LANES,
    Vector,
    equal,
    lane,
    load,
    place,
    prefetch,
    spread,
    store,
    weave,
)
from ddtw_core._numbers import Array
from ddtw_core._strips.wavefront import FRONT, Front, advance, characters, first_front

# How far ahead a column is fetched: enough to hide the wait for memory behind a few tiles.
_PREFETCH_ROWS = 4 * LANES


class Tiles(NamedTuple):
    """D from one corner. A slot holds the column at a border, and the strip that follows it."""

    rows: Array
    columns: Array  # [slot, row]
    fronts: Array  # [slot, tile, lane]: each tile's first front, less an offset it has skipped
    stale: Array  # [slot, tile]: whether the differences in the tile's piece of column changed
    scratch: Array  # room for one column
    m: int
    skips: bool  # not for real numbers: adding offsets would round, and the errors would pile up


@inlined
def strip_values(tiles: Tiles, b: Array, border: int, next_border: int) -> Vector:
    """The characters between two borders, from the first to the second, the last one repeated."""
    for k in range(LANES):
        if border < next_border:
            tiles.scratch[k] = b[np.uintp(min(border + k, next_border - 1))]
        else:
            tiles.scratch[k] = b[np.uintp(max(border - 1 - k, next_border))]
    return weave(load(tiles.scratch, 0))


@inlined
def tile_height(tiles: Tiles) -> int:
    height: int = (len(tiles.scratch) - LANES) // tiles.stale.shape[1]
    return height


@inlined
def stored_front(tiles: Tiles, slot: int, tile: int, top: int) -> Front:
    """A tile's first front. One of its cells lies in the column, which tells the offset."""
    fronts = tiles.fronts[slot]
    up, diagonal = load(fronts, tile * FRONT), load(fronts, tile * FRONT + LANES)
    if not tiles.skips:
        return up, diagonal, characters(tiles.rows, top - 1)
    offset = spread(tiles.columns[slot], LANES + top - 1) - spread(fronts, tile * FRONT + LANES)
    return up + offset, diagonal + offset, characters(tiles.rows, top - 1)


@kernel
def sweep(tiles: Tiles, b: Array, borders: Array, slots: Array, start: int, stop: int) -> int:
    """Carry D from one border to another, in either direction. Returns the tiles computed."""
    way, computed = 1 if start < stop else -1, 0
    for k in range(start, stop, way):
        strip = strip_values(tiles, b, borders[k], borders[k + way])
        last = abs(borders[k + way] - borders[k]) - 1
        computed += _sweep_strip(tiles, strip, last, slots[k], slots[k + way])
        _hand_on(tiles, slots[k + way])
    return computed


@inlined
def _sweep_strip(tiles: Tiles, strip: Vector, last: int, slot: int, next_slot: int) -> int:
    """Write the column after a strip, whose last lane is `last`, to the scratch room."""
    before, old, new = tiles.columns[slot], tiles.columns[next_slot], tiles.scratch
    stale, fronts, height = tiles.stale[slot], tiles.fronts[slot], tile_height(tiles)
    front, skipping, computed = first_front(tiles.rows, before), False, 0
    for tile in range(len(stale)):
        top = tile * height
        out = LANES + top - last
        _prefetch(old, top + _PREFETCH_ROWS, LANES)
        if tile and tiles.skips and not stale[tile]:
            if not skipping:
                up, diagonal, _ = stored_front(tiles, slot, tile, top)
                skipping = equal(up, front[0]) and equal(diagonal, front[1])
        elif skipping:
            front, skipping = stored_front(tiles, slot, tile, top), False

        if skipping:
            offset = spread(new, out - 1) - spread(old, out - 1)
            for at in range(out, out + height, LANES):
                store(new, at, load(old, at) + offset)
        else:
            # Changes run on in a trail, so the next strip will likely compute this tile too.
            _prefetch(tiles.fronts[next_slot], tile * FRONT, FRONT)
            store(fronts, tile * FRONT, front[0])
            store(fronts, tile * FRONT + LANES, front[1])
            for step in range(top, top + height):
                front = advance(tiles.rows, strip, before, step, front)
                new[np.uintp(LANES + step - last)] = lane(front[0], place(last))
            stale[tile] = False
            computed += 1
    return computed


@inlined
def _prefetch(array: Array, start: int, count: int) -> None:
    for at in range(0, count, CACHE_LINE // array.itemsize):
        prefetch(array, start + at)


@inlined
def _hand_on(tiles: Tiles, slot: int) -> None:
    """Move the scratch column into a slot, and mark the tiles whose differences that changes."""
    old, new, height = tiles.columns[slot], tiles.scratch, tile_height(tiles)
    bottom = LANES + tiles.m - 1
    for at in range(bottom + 1, len(new)):  # padding moves with the last row, so it can be skipped
        new[np.uintp(at)] = new[np.uintp(bottom)]
    offset = spread(new, LANES) - spread(old, LANES)  # any will do: the first tile is never skipped
    for tile in range(tiles.stale.shape[1]):
        top, same = LANES + tile * height, True
        next_offset = spread(new, top + height - 1) - spread(old, top + height - 1)
        for at in range(top, top + height, LANES):
            same &= equal(load(new, at) - load(old, at), offset)
            store(old, at, load(new, at))
        tiles.stale[slot, tile] |= not same
        offset = next_offset
