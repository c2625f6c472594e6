"""The DTW distance of two sequences, kept current while they are edited."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple, SupportsIndex, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ddtw_core._choice import runs_allowance
from ddtw_core._layout import MAX_BYTES, Batch, Layout, OverBudget, Splice, Update, check_budget
from ddtw_core._numbers import (
    FEW,
    Array,
    Cost,
    Metric,
    Number,
    Span,
    as_integer,
    as_sequence,
    as_sequences,
    shaped_like,
)
from ddtw_core._oneoff import least_cost
from ddtw_core._runs.table import RunsTable
from ddtw_core._strips.table import StripsTable

Side = Literal["a", "b"]
Result = TypeVar("Result")

# "auto" looks at the data again after this many edited characters. On long runs, it changes only to
# a layout this many times better. Less of either follows the data sooner, but rebuilds more.
_REVIEW_CHARACTERS = 256
_REVIEW_LEEWAY = 2

# Building strips takes about as long as so many one-off distances.
_CALLS_PER_BUILD = 4

_NO_WORK = Update()


class _State(NamedTuple):
    """All that an edit changes. It is replaced in one step, so a failed edit leaves no trace."""

    side: Side  # the edited one, which runs along the table's columns
    fixed: Array
    edited: Array
    span: Span
    dtype: np.dtype[Any]
    table: Layout | None = None  # none while a side is empty, or until it is built again
    rebuilt: Update = _NO_WORK  # the work of a rebuild that the last edit needed
    unreviewed: int = 0


class DynamicDTW:
    """Two sequences of numbers and their exact DTW distance, which follows every edit.

    `a` is the reference and `b` is edited. Pass `side="a"` to edit the reference instead; each
    change of side costs one rebuild. `layout="runs"` is the sparse table DS of Nishi et al.,
    "Towards Efficient Interactive Computation of Dynamic Time Warping Distance", and
    "strips" keeps only some columns of the full table. For integers, "auto" takes DS while that
    fits in 12 MiB, as 1,000 characters against 1,000 do, or where runs are very long. It changes
    over as the sequences do. `cost` and rows of several numbers are as in `dtw`.

    To stay within `max_bytes`, strips store less and take longer. A table that can't is refused
    with a `MemoryError`. An edit that fails changes nothing, and one that is interrupted is made
    whole or not at all. A table can be copied and pickled. Use it from one thread at a time.

    >>> table = DynamicDTW([1, 2, 3], [1, 1, 2, 5])
    >>> table.substitute(3, 4)
    >>> table.distance
    1.0
    """

    def __init__(
        self,
        a: ArrayLike,
        b: ArrayLike,
        layout: Literal["auto", "runs", "strips"] = "auto",
        *,
        max_bytes: int = MAX_BYTES,
        cost: Cost = "squared",
    ) -> None:
        if layout not in ("auto", "runs", "strips"):
            raise ValueError(f"layout must be 'auto', 'runs' or 'strips', not {layout!r}")
        self._layout = layout
        self._max_bytes = as_integer(max_bytes, "max_bytes")
        a, b = as_sequences(a=a, b=b)
        if layout == "runs" and a.ndim > 1:
            raise ValueError("layout='runs' takes single numbers; use layout='auto' for rows")
        self._metric = Metric.of(cost, a)
        self._state = self._built(_fresh("b", a, b, self._metric))
        self._unfinished: Layout | None = None  # a table that is, or was left, in mid-work

    def insert(
        self, j: SupportsIndex, value: ArrayLike, count: int = 1, *, side: Side = "b"
    ) -> None:
        """Put a run of `count` times `value` before position `j`, in one update."""
        self._apply(side, j, 0, self._run(value, count))

    def delete(self, j: SupportsIndex, count: int = 1, *, side: Side = "b") -> None:
        """Remove `count` characters from position `j` on, in one update."""
        self._apply(side, j, count, self._values(()))

    def substitute(
        self, j: SupportsIndex, value: ArrayLike, count: int = 1, *, side: Side = "b"
    ) -> None:
        """Make `count` characters from position `j` on `value`, in one update."""
        self._apply(side, j, count, self._run(value, count))

    def splice(self, j: SupportsIndex, count: int, values: ArrayLike, *, side: Side = "b") -> None:
        """`b[j : j + count] = values`, in one update."""
        self._apply(side, j, count, self._values(values))

    def preview(
        self, j: SupportsIndex, count: int, values: ArrayLike, *, side: Side = "b"
    ) -> float:
        """The distance that this splice would lead to. The table stays as it is."""
        values = self._values(values)
        old = self._facing(side)
        edit = _splice(old, j, count, values)
        new, total = _after(old, edit, values), None
        if new.table:
            total = self._use(new.table, new.table.preview, edit)
        if total is None:
            total = least_cost(new.fixed, new.edited, self._metric)
        return self._metric.distance(total)

    @property
    def distance(self) -> float:
        """The DTW distance, which is infinite while exactly one side is empty."""
        return self._metric.distance(self._total())

    @property
    def squared_distance(self) -> Number:
        """The square of the distance: an exact `int` for integer input."""
        total = self._total()
        return total * total if self._metric.absolute else total

    def path(self) -> NDArray[np.int64]:
        """An optimal warping path: for integers, the very one that `dtw_path` gives."""
        table = self._table()
        if not table:
            return np.empty((0, 2), np.int64)
        if self._state.side == "b":
            return self._use(table, table.path, True)
        return self._use(table, table.path, False)[:, ::-1].copy()

    @property
    def a(self) -> NDArray[Any]:
        """The reference as it now is, read-only."""
        return self._sequence("a")

    @property
    def b(self) -> NDArray[Any]:
        """The edited sequence as it now is, read-only."""
        return self._sequence("b")

    @property
    def layout(self) -> Literal["runs", "strips"]:
        """The layout in use now. While a side is empty, the one that a first character gets."""
        state = self._sound()
        if state.table:
            return "runs" if isinstance(state.table, RunsTable) else "strips"
        return "runs" if self._allowance(state) else "strips"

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
        update = self._use(table, table.last_update) if table else _NO_WORK
        return update if rebuilt is _NO_WORK else update + rebuilt

    def __getstate__(self) -> dict[str, Any]:
        """A copy has the sequences, which never change in place. It builds its table when used."""
        state = self._sound()
        if state.table:
            state = state._replace(table=None, rebuilt=self.last_update)
        return {**vars(self), "_state": state}

    def __repr__(self) -> str:
        return f"<DynamicDTW of {len(self.a)} by {len(self.b)}, layout={self._layout!r}>"

    def _sequence(self, side: Side) -> Array:
        view = (self._state.edited if side == self._state.side else self._state.fixed).view()
        view.flags.writeable = False
        return view

    def _total(self) -> Number:
        table = self._table()
        return self._use(table, table.total) if table else least_cost(self.a, self.b, self._metric)

    def _use(self, table: Layout, work: Callable[..., Result], *arguments: object) -> Result:
        """Let a table work. Wherever Ctrl-C lands in that, the table stays marked as unfinished."""
        self._unfinished = table
        result = work(*arguments)
        self._unfinished = None
        return result

    def _sound(self) -> _State:
        """The state, less a table that was left unfinished. The sequences are always whole."""
        if self._unfinished:
            self._state = self._state._replace(table=None)
            self._unfinished = None
        return self._state

    def _table(self) -> Layout | None:
        if self._unfinished or not self._state.table:
            self._sound()
            self._state = self._built(self._state)
        return self._state.table

    def _values(self, values: Any, name: str = "values") -> Array:
        fixed = self._state.fixed
        if type(values) in (list, tuple) and len(values) <= FEW and fixed.ndim == 1:
            for value in values:
                if type(value) is not int or abs(value) >= 2**63:
                    break
            else:  # the usual edit, which needs none of the checks below
                return np.array(values, np.int64)
        return shaped_like(as_sequence(values, name), name, fixed, "the table")

    def _run(self, value: ArrayLike, count: int) -> Array:
        dimensions = self._state.fixed.ndim - 1
        if type(count) is not int or count < 0:
            count = _as_count(count)
        if type(value) is int and abs(value) < 2**63 and not dimensions:  # the usual edit
            run = np.array([value], np.int64)
        elif np.ndim(value) == dimensions:
            run = self._values(np.asanyarray(value)[None], "value")
        else:
            kind = "row" if dimensions else "number"
            raise TypeError(f"value must be a single {kind}; use splice for several")
        if count == 1:
            return run
        check_budget(count * run.nbytes, self._max_bytes, len(self._state.fixed), count)
        return run.repeat(count, axis=0)

    def _facing(self, side: Side) -> _State:
        """The state with `side` as the edited one, which has no table if that is a change."""
        state = self._sound()
        if side == state.side:
            return state
        if side not in ("a", "b"):
            raise ValueError(f"side must be 'a' or 'b', not {side!r}")
        return _State(side, state.edited, state.fixed, state.span, state.dtype)

    def _allowance(self, state: _State, leeway: float = 1) -> int:
        """The memory that DS may have for these sequences, or 0 if they get strips."""
        if self._layout == "auto":
            return runs_allowance(state.fixed, state.edited, state.dtype, self._max_bytes, leeway)
        return max(self._max_bytes, 1) if self._layout == "runs" else 0

    def _built(self, state: _State) -> _State:
        if not (len(state.fixed) and len(state.edited)):
            return state._replace(table=None)
        table = state.fixed, state.edited, self._metric, state.dtype, self._max_bytes
        allowance = self._allowance(state)
        return state._replace(
            table=RunsTable(*table, allowance) if allowance else StripsTable(*table)
        )

    def _reviewed(self, state: _State) -> _State:
        """The state without its table, if that is no longer what "auto" would choose."""
        held = state.table.allowance if isinstance(state.table, RunsTable) else 0
        suits = self._allowance(state, _REVIEW_LEEWAY if held else 1 / _REVIEW_LEEWAY) == held
        return state._replace(table=state.table if suits else None, unreviewed=0)

    def _apply(self, side: Side, j: SupportsIndex, count: int, values: Array) -> None:
        old = self._facing(side)
        edit = _splice(old, j, count, values)
        new = _after(old, edit, values)
        if new.unreviewed >= _REVIEW_CHARACTERS and self._layout == "auto":
            new = self._reviewed(new)

        if not new.table and len(old.edited) and len(edit.b) and self._allowance(new):
            # Rebuild from before the edit, so that #chg can be counted all the same.
            before = old._replace(dtype=new.dtype)
            if self._allowance(before) == self._allowance(new):
                table = self._built(before).table
                new = new._replace(table=table, rebuilt=Update(0, table.cells if table else 0))
        if table := new.table:
            self._unfinished = table
            try:
                table.splice(edit)
                self._state = new
                self._unfinished = None
                return
            except OverBudget:
                self._unfinished = None
                if self._layout == "runs":
                    raise
        new = self._built(new)
        cells = new.table.cells if new.table else 0
        self._state = new._replace(rebuilt=Update(cells, cells))


def previews(table: DynamicDTW, batch: Batch) -> NDArray[np.float64]:
    """`preview` of each of many splices of `b`, which must lie within it. Strips share the work."""
    starts, stops, values, offsets = batch
    totals, state = np.full(len(starts), -1), table._facing("b")
    if not state.table and len(starts) > _CALLS_PER_BUILD:  # as after an edit of `a`
        cost: Cost = "absolute" if table._metric.absolute else "squared"
        table = DynamicDTW(table.a, table.b, "strips", cost=cost)
        state = table._state
    if len(starts) and isinstance(state.table, StripsTable) and state.edited.ndim == 1:
        lengths = len(state.edited) + np.diff(offsets) - (stops - starts)
        fits = state.span.including(values).fits(state.dtype, max(len(state.fixed), lengths.max()))
        if fits and state.dtype.kind == "i" and lengths.min():
            batch = batch._replace(values=values.astype(np.int64))
            totals = table._use(state.table, state.table.previews, batch)
    known = np.maximum(totals, 0).astype(np.float64)
    distances: NDArray[np.float64] = known if table._metric.absolute else np.sqrt(known)
    for k in np.flatnonzero(totals < 0).tolist():
        own = values[offsets.item(k) : offsets.item(k + 1)]
        distances[k] = table.preview(starts.item(k), stops.item(k) - starts.item(k), own.tolist())
    return distances


def _fresh(side: Side, fixed: Array, edited: Array, metric: Metric) -> _State:
    span = Span(metric).including(fixed).including(edited)
    return _State(side, fixed, edited, span, span.number_type(max(len(fixed), len(edited))))


def _as_count(count: int) -> int:
    count = as_integer(count, "count")
    if count < 0:
        raise ValueError(f"count must not be negative, but is {count}")
    return count


def _splice(state: _State, j: SupportsIndex, count: int, values: Array) -> Splice:
    """The checked edit, with the sequence that it makes."""
    if type(j) is not int or type(count) is not int or count < 0:
        j, count = as_integer(j, "the position"), _as_count(count)
    old = state.edited
    if not 0 <= j <= len(old) - count:
        what = f"position {j} is" if count <= 1 else f"positions {j} to {j + count - 1} reach"
        raise IndexError(f"{what} outside {state.side}, which has {len(old)} characters")
    return Splice(np.concatenate((old[:j], values, old[j + count :])), j, count, len(values))


def _after(old: _State, edit: Splice, values: Array) -> _State:
    """The state that an edit leads to, with the old table if that can follow the edit."""
    span, length = old.span.including(values), max(len(old.fixed), len(edit.b))
    has_grown = span is not old.span or edit.added > edit.removed
    if has_grown and not span.fits(old.dtype, length):
        # The span only ever grows, so it may still count values that are long gone.
        fresh = _fresh(old.side, old.fixed, edit.b, span.metric)
        if not fresh.span.fits(old.dtype, length):
            return fresh
        span = fresh.span
    table = old.table if len(edit.b) else None
    unreviewed = old.unreviewed + edit.removed + edit.added
    return _State(old.side, old.fixed, edit.b, span, old.dtype, table, _NO_WORK, unreviewed)
