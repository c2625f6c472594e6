"""The core's table under an editor: splices go in, and distances and paths come out."""

import threading
import weakref
from collections.abc import Callable
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray

from ddtw_core import DynamicDTW, dtw, dtw_path
from ddtw_core._toolkit import Batch, Update, previews
from ddtw_music._distance.splices import Side, Splice
from ddtw_music._errors import MusicError

LayoutName = Literal["runs", "strips"]
LayoutChoice = Literal["auto", LayoutName]

Splices = dict[Side, list[Splice]]  # each side's run backwards, so that none shifts a later one

_CORE_SIDE: dict[Side, Literal["a", "b"]] = {"reference": "a", "take": "b"}

# On strips, more splices than this in one step are one update, from the first to the last.
_MOST_SPLICES = 16

# DS takes them one by one, until it has visited this many cells, and as many as it has.
_MOST_VISITED = 2**21

_NO_WORK = Update()


class TableTooLarge(MusicError, MemoryError):
    """DS was asked for, and can't hold these melodies."""


class KeptTable:
    """`build` makes it when it is first needed, from the characters as they then are."""

    def __init__(self, build: Callable[[LayoutChoice], DynamicDTW], choice: LayoutChoice) -> None:
        if choice not in get_args(LayoutChoice):
            raise MusicError(f"layout must be 'auto', 'runs' or 'strips', not {choice!r}")
        self._build, self._choice = build, choice
        self._core: DynamicDTW | None = None
        self._lock = threading.RLock()  # a report may ask for its path from any thread

    @property
    def core(self) -> DynamicDTW:
        if self._core is None:
            try:
                self._core = self._build(self._choice)
            except MemoryError as error:
                raise self._explained(error) from None
        return self._core

    @property
    def layout(self) -> LayoutName:
        with self._lock:
            return self.core.layout

    def forget(self) -> None:
        self._core = None

    def splice(self, splices: Splices) -> tuple[float, Update]:
        """The new distance, and the work that it took."""
        with self._lock:
            core, update = self.core, _NO_WORK
            for own in splices.values():
                for k, splice in enumerate(own):
                    at_once = len(own) - k > _MOST_SPLICES and not self._goes_singly(update)
                    side, start, removed, values = self.as_one(own[k:]) if at_once else splice
                    try:
                        core.splice(start, removed, values, side=_CORE_SIDE[side])
                    except MemoryError as error:
                        raise self._explained(error) from None
                    update = core.last_update if update is _NO_WORK else update + core.last_update
                    if at_once:
                        break
            return core.distance, update

    def preview(self, splices: Splices) -> float:
        """The distance that splices would lead to. Each side that is named has some."""
        with self._lock:
            core = self.core
            if len(splices) == 2:
                a, b = splices["reference"], splices["take"]
                return dtw(_spliced(core.a, 0, a), _spliced(core.b, 0, b))
            side, start, removed, values = self.as_one(*splices.values())
            return core.preview(start, removed, values, side=_CORE_SIDE[side])

    def previews(self, batch: Batch) -> NDArray[np.float64]:
        with self._lock:
            return previews(self.core, batch)

    def as_one(self, splices: list[Splice]) -> Splice:
        """One side's splices, with the characters between them."""
        last, first = splices[0], splices[-1]
        if last is first:
            return first
        start, stop = first.start, last.start + last.removed
        old = (self.core.b if first.side == "take" else self.core.a)[start:stop]
        return Splice(first.side, start, stop - start, tuple(_spliced(old, start, splices)))

    def path_of(self, a: NDArray[Any], b: NDArray[Any]) -> NDArray[np.int64] | None:
        """The warping path, if these are the sequences that the table holds."""
        with self._lock:
            core = self._core
            is_held = core and np.array_equal(core.a, a) and np.array_equal(core.b, b)
            return core.path() if core and is_held else None

    def _goes_singly(self, done: Update) -> bool:
        return self.core.layout == "runs" and done.visited < max(_MOST_VISITED, self.core.cells)

    def _explained(self, error: MemoryError) -> MemoryError:
        if self._choice != "runs":
            return error
        return TableTooLarge(
            "these melodies take more memory than layout='runs' may have; choose layout='auto' or "
            "'strips', which need far less"
        )


class Tracer:
    """Gives the warping path of two sequences: from an editor's table, while that holds them.

    A report keeps one. It doesn't keep the table alive, and a copy of it knows no table.
    """

    def __init__(self, table: KeptTable | None = None) -> None:
        self._table = table and weakref.ref(table)

    def __call__(self, a: NDArray[Any], b: NDArray[Any]) -> NDArray[np.int64]:
        table = self._table() if self._table else None
        path = table.path_of(a, b) if table else None
        return dtw_path(a, b)[0] if path is None else path

    def __reduce__(self) -> tuple[type["Tracer"], tuple[()]]:
        return Tracer, ()


def _spliced(characters: NDArray[Any], offset: int, splices: list[Splice]) -> list[float]:
    """Characters that stand at `offset` in a sequence, after splices that run backwards."""
    spliced: list[float] = characters.tolist()
    for _, start, removed, values in splices:
        spliced[start - offset : start - offset + removed] = values
    return spliced
