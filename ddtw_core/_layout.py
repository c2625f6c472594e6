"""What `DynamicDTW` asks of a layout, which is one way to store a table and keep it current.

A layout gets checked, non-empty sequences. Its rows are the fixed sequence `a`, and its columns
the edited sequence `b`.
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

from ddtw_core._numbers import Array, Number

# The default limit on a table's memory.
MAX_BYTES = 2**31

# Spare slots in a pool, as a share of those in use and at least: more cost memory, fewer copying.
_SPARE_SHARE = 1 / 8
_SPARE_SLOTS = 8


@dataclass(frozen=True)
class Update:
    """The work that an edit took."""

    changed: int = 0  # stored cells with a new value: in the runs layout, the paper's #chg
    visited: int = 0  # cells that the update computed or compared

    def __add__(self, other: "Update") -> "Update":
        return Update(self.changed + other.changed, self.visited + other.visited)


class Splice(NamedTuple):
    """An edit: `removed` characters at `start` gave way to `added` others, which made `b`."""

    b: Array
    start: int
    removed: int
    added: int


class Batch(NamedTuple):
    """Rival splices, each `b[starts[k] : stops[k]] = values[offsets[k] : offsets[k + 1]]`."""

    starts: Array
    stops: Array
    values: Array
    offsets: Array


class Layout(Protocol):
    @property
    def cells(self) -> int: ...

    @property
    def nbytes(self) -> int: ...

    def splice(self, edit: Splice) -> None:
        """Follow the edit, or raise `OverBudget` before changing anything."""

    def preview(self, edit: Splice) -> Number | None:
        """The total that the edit would lead to, or `None` if it had better be computed anew."""

    def total(self) -> Number:
        """The sum of the costs along a best path."""

    def last_update(self) -> Update: ...

    def path(self, prefer_up: bool) -> Array:
        """The optimal path that, traced back, goes diagonally on a tie, or else as preferred."""


class OverBudget(MemoryError):
    """A table would take more memory than it may."""


def check_budget(needed: int, max_bytes: int, m: int, n: int, remedy: str = "") -> None:
    if needed > max_bytes:
        raise OverBudget(
            f"a table for {m:,} by {n:,} characters needs {needed:,} bytes, but the memory budget "
            f"is {max_bytes:,}; shorten the sequences, or give DynamicDTW a larger max_bytes"
            f"{remedy}"
        )


def capacity(needed: int, held: int) -> int:
    """The slots that a pool should have: those it has, unless they are too few or far too many."""
    roomy = needed + int(needed * _SPARE_SHARE) + _SPARE_SLOTS
    return held if needed <= held <= 2 * roomy else roomy
