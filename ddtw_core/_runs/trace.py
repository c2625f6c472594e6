"""Tracing an optimal path back through DS, in O(m + n)."""

from ddtw_core._jit import kernel
from ddtw_core._numbers import Array
from ddtw_core._runs.cells import Cells, L, U, read, row_at


@kernel
def trace(cells: Cells, b: Array, prefer_up: bool, path: Array) -> int:
    """Write the path to the end of `path`, and return the index at which it starts."""
    i, j, at = len(cells.a) - 1, len(b) - 1, len(path)
    while i >= 0:
        at -= 1
        path[at, 0], path[at, 1] = i, j
        if i == 0 or j == 0:
            i, j = (i, j - 1) if j else (i - 1, j)
        elif cells.a[i] == cells.a[i - 1] and b[j] == b[j - 1]:
            i, j = i - 1, j - 1  # D never falls inside a box (Lemma 4), so the diagonal is best
        else:
            # Both are stored, and both are measured from D[i - 1, j - 1].
            above = read(cells, row_at(cells, i - 1), j)[L]
            beside = read(cells, row_at(cells, i), j - 1)[U]
            if above >= 0 and beside >= 0:
                i, j = i - 1, j - 1
            elif above < beside or (above == beside and prefer_up):
                i -= 1
            else:
                j -= 1
    return at
