"""The lists in which an update hands changes on. Each is an array with a count beside it.

A column hands the next one the quads in which a U changed, from the top down. An entry is two
numbers: the quad's place in its column, and a bit for each row with a new U.
"""

from typing import NamedTuple

import numpy as np

from ddtw_core._numbers import Array
from ddtw_core._runs.cells import Cells
from ddtw_core._runs.quads import QUAD


class Lists(NamedTuple):
    """Room for the lists of an update, kept from one to the next."""

    quads: Array
    next_quads: Array
    rows: Array  # the rows of `quads`, one by one
    columns: Array  # columns whose L changed in the row above the current box
    aboves: Array  # the new L of each
    diagonals: Array  # diagonals of the current box on which L changed
    carried: Array  # for each: the new U on the diagonal before it, and its own new L

    @classmethod
    def of(cls, cells: Cells, n: int) -> "Lists":
        """Enough for so many columns."""
        m, quads, dtype = len(cells.a), cells.height // QUAD + 1, cells.columns.dtype
        return cls(
            np.empty(2 * quads, np.int64),
            np.empty(2 * quads, np.int64),
            np.empty(m + 4, np.int32),
            np.empty(n + 1, np.int32),
            np.empty(n + 1, dtype),
            np.empty(m + n + 1, np.int32),
            np.empty(2 * (m + n + 1), dtype),
        )


class Passage(NamedTuple):
    """From one whole column to the next: four starts in `Cells.columns`.

    An edit writes a column's new cells over its old ones. A preview leaves those alone, and writes
    the quads that it visits to a column for passing use. Nothing else sets the two apart.
    """

    old_left: int  # right for the quads that are not listed
    new_left: int  # right for those that are
    old: int
    new: int
