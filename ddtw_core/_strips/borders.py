"""Where `b` is cut into strips, and how the cuts follow an edit."""

import numpy as np

from ddtw_core._layout import Splice
from ddtw_core._numbers import Array

STRIP = 64  # the most characters in a strip, unless the budget calls for wider ones

# As shares of that: fuller strips are fewer to sweep and store, emptier ones are cut less often.
_NEW_SHARE = 15 / 16
_LEAST_SHARE = 3 / 4


def strip_count(n: int, width: int) -> int:
    return -(-n // int(width * _NEW_SHARE))


def even_borders(n: int, width: int) -> Array:
    count = strip_count(n, width)
    return n * np.arange(count + 1) // count


def around(borders: Array, edit: Splice) -> tuple[int, int]:
    """The two borders around the strips that an edit touches."""
    start = min(int(borders.searchsorted(edit.start, "right")), len(borders) - 1) - 1
    if borders.item(start + 1) >= edit.start + edit.removed:
        return start, start + 1
    return start, int(borders.searchsorted(edit.start + edit.removed))


def stretched(borders: Array, edit: Splice, start: int, stop: int, width: int) -> Array | None:
    """As many borders as before, unless the edit leaves a strip far too wide or too narrow."""
    moved = borders.copy()
    moved[stop:] += edit.added - edit.removed
    for k in range(start + 1, stop + 1):
        if k < stop:
            moved[k] = min(moved.item(k), edit.start + edit.added)
        if not width // 2 <= moved.item(k) - moved.item(k - 1) <= 3 * width:
            return None
    return moved


def recut(
    borders: Array, edit: Splice, start: int, stop: int, width: int
) -> tuple[Array, int, int]:
    """Borders for well-filled strips, and the two old ones between which strips were replaced."""
    count, growth = len(borders) - 1, edit.added - edit.removed
    while True:
        left = borders.item(start)
        length = borders.item(stop) + growth - left
        pieces = max(1, -(-length // width))
        if length >= pieces * width * _LEAST_SHARE or stop - start == count:
            break
        if stop < count:  # too narrow: share with a neighbour
            stop += 1
        else:
            start -= 1
    if pieces == stop - start == 1:
        if growth:
            borders = borders.copy()
            borders[stop:] += growth
        return borders, start, stop
    inner = left + length * np.arange(pieces) // pieces
    return np.concatenate((borders[:start], inner, borders[stop:] + growth)), start, stop
