"""The DTW distance of two sequences, kept current while they are edited."""

import math
from typing import Any, Literal, NamedTuple, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ddtw_core._choice import smaller_as_runs, suits_runs
from ddtw_core._layout import MAX_BYTES, Layout, OverBudget, Splice, Update, check_budget
from ddtw_core._numbers import Array, Number, Span, as_integer, as_sequence
from ddtw_core._oneoff import squared_dtw
from ddtw_core._runs.table import RunsTable
from ddtw_core._strips.table import StripsTable

Side = Literal["a", "b"]

# "auto" looks at the data again after this many edited characters, and changes the layout only
# for one that is this many times better. Less of either follows the data sooner, but rebuilds more.
_REVIEW_CHARACTERS = 256
_REVIEW_LEEWAY = 2


class _State(NamedTuple):
    """All that an edit changes. It is replaced in one step, so a failed edit leaves no trace."""

    side: Side  # the edited one, which runs along the table's columns
    fixed: Array
    edited: Array
    span: Span
    dtype: np.dtype[Any]
    table: Layout | None = None  # none while a side is empty, or after an interrupted update
    rebuilt: Update = Update()  # the work of a rebuild that the last edit needed
    unreviewed: int = 0


class DynamicDTW:
    """Two sequences of numbers and their exact DTW distance, which follows every edit.

    `a` is the reference and `b` is edited. Pass `side="a"` to edit the reference instead; each
    change of side costs one rebuild. `layout="runs"` is the sparse table DS of Nishi et al.,
    "Towards Efficient Interactive Computation of Dynamic Time Warping Distance", and "auto"
    chooses the fastest layout for the data. A table that would pass `max_bytes` is refused with a
    `MemoryError`. An edit that fails changes nothing. Use a table from one thread at a time.

    >>> table = DynamicDTW([1, 2, 3], [1, 1, 2, 5])
    >>> table.substitute(3, 4)
    >>> table.distance
    1.0
    """

    def __init__(
        self,
        a: ArrayLike,
        b: ArrayLike,
        layout: Literal["auto", "runs"] = "auto",
        *,
        max_bytes: int = MAX_BYTES,
    ) -> None:
        if layout not in ("auto", "runs"):
            raise ValueError(f"layout must be 'auto' or 'runs', not {layout!r}")
        self._layout = layout
        self._reviewing = layout == "auto"
        self._max_bytes = as_integer(max_bytes, "max_bytes")
        self._state = self._built(_fresh("b", as_sequence(a, "a"), as_sequence(b, "b")))

    def insert(self, j: SupportsIndex, value: float, count: int = 1, *, side: Side = "b") -> None:
        """Put a run of `count` times `value` before position `j`, in one update."""
        self._apply(side, j, 0, self._run(value, count))

    def delete(self, j: SupportsIndex, count: int = 1, *, side: Side = "b") -> None:
        """Remove `count` characters from position `j` on, in one update."""
        self._apply(side, j, count, np.empty(0, np.int64))

    def substitute(
        self, j: SupportsIndex, value: float, count: int = 1, *, side: Side = "b"
    ) -> None:
        """Make `count` characters from position `j` on `value`, in one update."""
        self._apply(side, j, count, self._run(value, count))

    def splice(self, j: SupportsIndex, count: int, values: ArrayLike, *, side: Side = "b") -> None:
        """`b[j : j + count] = values`, in one update."""
        self._apply(side, j, count, as_sequence(values, "values"))

    def preview(
        self, j: SupportsIndex, count: int, values: ArrayLike, *, side: Side = "b"
    ) -> float:
        """The distance that this splice would lead to. The table stays as it is."""
        values = as_sequence(values, "values")
        old = self._facing(side)
        edit = _splice(old, j, count, values)
        new = _after(old, edit, values)
        if old.table and new.table:
            try:
                return math.sqrt(old.table.preview(edit))
            except OverBudget:
                pass
            except BaseException:
                self._state = old._replace(table=None)
                raise
        return math.sqrt(squared_dtw(new.fixed, new.edited))

    @property
    def distance(self) -> float:
        """The DTW distance, which is infinite while exactly one side is empty."""
        return math.sqrt(self.squared_distance)

    @property
    def squared_distance(self) -> Number:
        """The least sum of squared differences: an exact `int` for integer input."""
        table = self._table()
        return table.squared_distance() if table else squared_dtw(self.a, self.b)

    def path(self) -> NDArray[np.int64]:
        """An optimal warping path: for integers, the very one that `dtw_path` gives."""
        table = self._table()
        if not table:
            return np.empty((0, 2), np.int64)
        if self._state.side == "b":
            return table.path(prefer_up=True)
        return table.path(prefer_up=False)[:, ::-1].copy()

    @property
    def a(self) -> NDArray[Any]:
        """The reference as it now is, read-only."""
        return self._sequence("a")

    @property
    def b(self) -> NDArray[Any]:
        """The edited sequence as it now is, read-only."""
        return self._sequence("b")

    @property
    def cells(self) -> int:
        """The cells stored: in the runs layout, the size of DS."""
        table = self._table()
        return table.cells if table else 0

    @property
    def nbytes(self) -> int:
        """The memory of all arrays held, spare room included."""
        table = self._table()
        return self.a.nbytes + self.b.nbytes + (table.nbytes if table else 0)

    @property
    def last_update(self) -> Update:
        """The cells that the last edit `changed`, and those it `visited`."""
        table, rebuilt = self._table(), self._state.rebuilt
        update = table.last_update() if table else Update()
        return Update(update.changed + rebuilt.changed, update.visited + rebuilt.visited)

    def __repr__(self) -> str:
        return f"<DynamicDTW of {len(self.a)} by {len(self.b)}, layout={self._layout!r}>"

    def _sequence(self, side: Side) -> Array:
        view = (self._state.edited if side == self._state.side else self._state.fixed).view()
        view.flags.writeable = False
        return view

    def _table(self) -> Layout | None:
        if not self._state.table:
            self._state = self._built(self._state)
        return self._state.table

    def _run(self, value: float, count: int) -> Array:
        if not isinstance(value, int | float) and np.ndim(value):
            raise TypeError("value must be a single number; use splice for several")
        run, count = as_sequence([value], "value"), _as_count(count)
        if count == 1:
            return run
        check_budget(count * run.itemsize, self._max_bytes, len(self._state.fixed), count)
        return run.repeat(count)

    def _facing(self, side: Side) -> _State:
        """The state with `side` as the edited one, which has no table if that is a change."""
        state = self._state
        if side == state.side:
            return state
        if side not in ("a", "b"):
            raise ValueError(f"side must be 'a' or 'b', not {side!r}")
        return _State(side, state.edited, state.fixed, state.span, state.dtype)

    def _built(self, state: _State) -> _State:
        if not (len(state.fixed) and len(state.edited)):
            return state._replace(table=None)
        a, b, dtype = state.fixed, state.edited, state.dtype
        if self._layout == "auto" and not suits_runs(a, b, dtype):
            try:
                return state._replace(table=StripsTable(a, b, dtype, self._max_bytes))
            except OverBudget:
                if not smaller_as_runs(a, b, dtype):
                    raise
            table = RunsTable(a, b, dtype, self._max_bytes)
            self._reviewing = False  # or each review would rebuild, to find that strips don't fit
            return state._replace(table=table)
        return state._replace(table=RunsTable(a, b, dtype, self._max_bytes))

    def _apply(self, side: Side, j: SupportsIndex, count: int, values: Array) -> None:
        old = self._facing(side)
        edit = _splice(old, j, count, values)
        new = _after(old, edit, values)
        if self._reviewing and new.unreviewed >= _REVIEW_CHARACTERS:
            new = _reviewed(new)

        if not new.table and len(old.edited) and len(new.edited) and self._layout == "runs":
            # Rebuild from before the edit, so that #chg can be counted all the same.
            table = self._built(old._replace(dtype=new.dtype)).table
            new = new._replace(table=table, rebuilt=Update(0, table.cells if table else 0))
        if new.table:
            try:
                new.table.splice(edit)
                self._state = new
                return
            except OverBudget:
                if self._layout == "runs":
                    raise
            except BaseException:  # Ctrl-C: the table is half updated, but the sequences are whole
                self._state = self._state._replace(table=None)
                raise
        new = self._built(new)
        cells = new.table.cells if new.table else 0
        self._state = new._replace(rebuilt=Update(cells, cells))


def _fresh(side: Side, fixed: Array, edited: Array) -> _State:
    span = Span().including(fixed).including(edited)
    return _State(side, fixed, edited, span, span.number_type(max(len(fixed), len(edited))))


def _as_count(count: int) -> int:
    count = as_integer(count, "count")
    if count < 0:
        raise ValueError(f"count must not be negative, but is {count}")
    return count


def _splice(state: _State, j: SupportsIndex, count: int, values: Array) -> Splice:
    """The checked edit, with the sequence that it makes."""
    j, count, old = as_integer(j, "the position"), _as_count(count), state.edited
    if not 0 <= j <= len(old) - count:
        what = f"position {j} is" if count <= 1 else f"positions {j} to {j + count - 1} reach"
        raise IndexError(f"{what} outside {state.side}, which has {len(old)} characters")
    return Splice(np.concatenate((old[:j], values, old[j + count :])), j, count, len(values))


def _after(old: _State, edit: Splice, values: Array) -> _State:
    """The state that an edit leads to, with the old table if that can follow the edit."""
    span, length = old.span.including(values), max(len(old.fixed), len(edit.b))
    if not span.fits(old.dtype, length):
        # The span only ever grows, so it may still count values that are long gone.
        fresh = _fresh(old.side, old.fixed, edit.b)
        if not fresh.span.fits(old.dtype, length):
            return fresh
        span = fresh.span
    table = old.table if len(edit.b) else None
    unreviewed = old.unreviewed + edit.removed + edit.added
    return _State(old.side, old.fixed, edit.b, span, old.dtype, table, unreviewed=unreviewed)


def _reviewed(state: _State) -> _State:
    """The state without its table, if the other layout has become much the better one."""
    runs = isinstance(state.table, RunsTable)
    leeway = _REVIEW_LEEWAY if runs else 1 / _REVIEW_LEEWAY
    suits = suits_runs(state.fixed, state.edited, state.dtype, leeway) == runs
    return state._replace(table=state.table if suits else None, unreviewed=0)
