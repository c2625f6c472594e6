"""What a wavefront works on: the rows of a table, its columns, and the limits on their cells."""

import sys
from typing import Any, NamedTuple

import numpy as np

from ddtw_core._lanes import LANES
from ddtw_core._numbers import UNREACHABLE, Array, Metric, Number

CHANGED, VISITED = 0, 1

_CACHE_LINE = 64  # bytes

# The steps that a wavefront takes at a time. After so many, each part of a woven vector is back in
# its own register, so none has to be moved.
STRIDE = 4

# Boxes are crossed whole where `a` has this many rows, in runs of this mean length. Real numbers
# never are, since a product and a repeated sum round differently.
_BOXED_ROWS = 2048
_BOXED_RUN = 24


class Column(NamedTuple):
    """D in the rows from `top` on. Rows that it leaves out count as unreachable."""

    top: int
    values: Array

    def at(self, row: int) -> Number | None:
        inside = 0 <= row - self.top < len(self.values)
        return self.values.item(row - self.top) if inside else None


class Limits(NamedTuple):
    """Which cells a wavefront may leave out."""

    bound: Number  # those that cost more to reach than this
    bottom: int  # those from this row on


class Grid(NamedTuple):
    """The rows of a table and room to work in. What is `None` is left out of the machine code."""

    m: int
    rows: Array  # [number, row]: `a` backwards and padded, so that a load gives each lane its row
    strip: Array  # [number, lane]: room for some characters of `b`
    column: Array  # room for a column, with row i at `LANES + i`. Index 0 stays unreachable.
    tally: Array  # cells [CHANGED or VISITED]
    delayed: Array | None  # [step, lane]: room for costs, if a character has several numbers
    absolute: bool | None  # for the absolute cost of single numbers
    rooted: bool | None  # for the absolute cost of several
    run_ends: Array | None  # for each row, the row after its run, if runs are long
    window: tuple[int, int] | None = None  # the least and the greatest i - j on a path
    replay: Array | None = None  # [step, lane]: a ring that keeps the last fronts

    @classmethod
    def of(cls, a: Array, metric: Metric, dtype: np.dtype[Any]) -> "Grid":
        column = np.empty(len(a) + 2 * LANES + STRIDE, dtype)
        column[0] = UNREACHABLE[dtype]
        return cls(
            m=len(a),
            rows=padded(a[::-1].reshape(len(a), -1).T, LANES + STRIDE, LANES, dtype),
            strip=_vectors(metric.numbers, dtype),
            column=column,
            tally=np.zeros(2, np.int64),
            delayed=_vectors(LANES, dtype) if metric.numbers > 1 else None,
            absolute=(metric.absolute and not metric.rooted) or None,
            rooted=metric.rooted or None,
            run_ends=_run_ends(a) if len(a) >= _BOXED_ROWS and dtype.kind == "i" else None,
        )

    def with_rows(self, a: Array) -> "Grid":
        """Another table with the same costs, and no window."""
        metric = Metric(bool(self.absolute or self.rooted), len(self.strip))
        return Grid.of(a, metric, self.column.dtype)

    @property
    def nbytes(self) -> int:
        return sum(field.nbytes for field in self if isinstance(field, np.ndarray))

    def corner(self) -> Column:
        """The column before the first. Paths start from its row -1."""
        return Column(-1, np.zeros(1, self.column.dtype))

    def bound(self, cost: float = np.inf) -> Number:
        """A cost as a bound: in the table's kind of number, and short of unreachable."""
        if self.column.dtype.kind == "f":
            return float(min(cost, sys.float_info.max))
        return int(min(cost, UNREACHABLE[self.column.dtype] - 1))


def _vectors(count: int, dtype: np.dtype[Any]) -> Array:
    """Zeros. Several vectors start on a cache line, so that no load of one straddles two."""
    room = np.zeros((count + 1) * LANES, dtype)
    start = -room.ctypes.data % _CACHE_LINE // room.itemsize if count > 1 else 0
    return room[start : start + count * LANES].reshape(count, LANES)


def _run_ends(a: Array) -> Array | None:
    differs = a[1:] != a[:-1]
    if a.ndim > 1 or np.count_nonzero(differs) * _BOXED_RUN > len(a):
        return None
    ends = np.append(np.flatnonzero(differs) + 1, len(a))
    return ends.repeat(np.diff(ends, prepend=0))


def padded(values: Array, ahead: int, behind: int, dtype: np.dtype[Any]) -> Array:
    """`values` with the first and the last repeated along the last axis.

    Integers too large for `dtype` wrap, which leaves the gaps between them as they were.
    """
    end = ahead + values.shape[-1]
    result = np.empty((*values.shape[:-1], end + behind), dtype)
    result[..., ahead:end] = values
    result[..., :ahead] = result[..., ahead : ahead + 1]
    result[..., end:] = result[..., end - 1 : end]
    return result
