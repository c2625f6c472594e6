"""Pushing changes rightwards through DS, in time proportional to their number.

A cell changes only if the L above it or the U to its left did (Lemma 3). So a column is visited
from each quad that the one before it listed, and downwards for as long as L changes.
"""

import numpy as np

from ddtw_core._jit import inlined
from ddtw_core._lanes import prefetch
from ddtw_core._numbers import Array, Number
from ddtw_core._runs.boxes import push_boxes
from ddtw_core._runs.cells import SCRATCH, Cells, next_whole
from ddtw_core._runs.lists import Lists, Passage
from ddtw_core._runs.quads import QUAD, ROWS, advance, count_bits

# This many columns ahead, memory arrives in time, and changes are still in about the same rows.
_PREFETCH_COLUMNS = 2


@inlined
def push(
    cells: Cells, lists: Lists, b: Array, j: int, start: int, count: int, is_edit: bool
) -> tuple[Number, int, int]:
    """Update all after column `j`, which now is at `start` and has `count` listed quads.

    Returns what a preview must add to the U of the last column, and the cells changed and visited.
    """
    quads, next_quads = lists.quads, lists.next_quads
    passage, scratch = Passage(start, start, start, start), SCRATCH * cells.height
    changed = visited = 0
    while count and j + 1 < len(b):
        left, j = j, next_whole(cells.slot, j + 1)
        old = cells.slot[np.uintp(j)]
        scratch = (2 * SCRATCH + 1) * cells.height - scratch  # the other one of the two
        passage = Passage(passage.old, passage.new, old, old if is_edit else scratch)
        if j > left + 1:
            done = push_boxes(cells, lists, passage, quads, count, next_quads, left, j, b[j])
        else:
            ahead = max(cells.slot[np.uintp(min(j + _PREFETCH_COLUMNS, len(b) - 1))], 0)
            done = _push_column(cells, passage, quads, count, next_quads, b[np.uintp(j)], ahead)
        count, changed, visited = done[0], changed + done[1], visited + done[2]
        quads, next_quads = next_quads, quads

    gain = 0
    for k in range(count):
        for row in range(ROWS):
            if quads[2 * k + 1] >> row & 1:
                at = quads[2 * k] + row
                gain += cells.columns[passage.new + at] - cells.columns[passage.old + at]
    return gain, changed, visited


@inlined
def _push_column(
    cells: Cells,
    passage: Passage,
    quads: Array,
    count: int,
    next_quads: Array,
    character: Number,
    ahead: int,
) -> tuple[int, int, int]:
    """Update a whole column beside another. Returns the quads listed, and the cells as above."""
    columns, (old_left, new_left, old, new) = cells.columns, passage
    found = changed = visited = at = new_u = either = 0
    quads[np.uintp(2 * count)], stop = cells.height, quads[0]
    for k in range(1, count + 1):
        starts = new_left, new if stop == at else old, old, new
        at, stop = stop, quads[np.uintp(2 * k)]
        prefetch(columns, ahead + at)
        while True:
            new_u, new_l, either = advance(columns, at, starts, character, cells.absolute)
            next_quads[np.uintp(2 * found)], next_quads[np.uintp(2 * found + 1)] = at, new_u
            found += new_u != 0
            changed += count_bits(either)
            at += QUAD
            # One test, which is easy to foresee, for two that are not.
            if (new_l >> ROWS - 1) * stop <= at:
                break
            starts, visited = (old_left, new, old, new), visited + 1
    visited = ROWS * (visited + count)

    if at == cells.height:  # the last quad may reach past the last row
        rows = (len(cells.a) - 2) % ROWS + 1
        changed, visited = changed - count_bits(either >> rows), visited - (ROWS - rows)
        if new_u:
            new_u &= (1 << rows) - 1
            next_quads[2 * found - 1] = new_u
            found -= new_u == 0
    return found, changed, visited
