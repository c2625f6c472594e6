"""Both sides of an editor, and the core's table that follows them."""

from functools import cache
from typing import Any, Literal

from numpy.typing import NDArray

from ddtw_core import DynamicDTW, dtw
from ddtw_music._distance.side import EditedSide, Plan
from ddtw_music._distance.splices import Side, Splice
from ddtw_music._model import Note

_CORE_SIDE: dict[Side, Literal["a", "b"]] = {"reference": "a", "take": "b"}

# More splices than this in one step are one update of the table, from the first to the last.
_MOST_SPLICES = 16

# The note that each changed id of each side is to have, or none.
Targets = dict[Side, dict[int, Note | None]]
Plans = dict[Side, Plan]


class Sides:
    def __init__(
        self, reference: EditedSide, take: EditedSide, distance: float | None = None
    ) -> None:
        """Where the `distance` is known, no table is built until an edit needs it."""
        self.edited: dict[Side, EditedSide] = {"reference": reference, "take": take}
        self._table: DynamicDTW | None = None
        self.respliced = 0  # how often the characters have changed, which many edits don't do
        self.distance = self.table.distance if distance is None else distance
        if not take.notes:
            _load_kernels()

    @property
    def table(self) -> DynamicDTW:
        if self._table is None:
            reference, take = self.edited.values()
            self._table = DynamicDTW(reference.characters.whole(), take.characters.whole())
        return self._table

    def plan(self, targets: Targets) -> Plans:
        return {side: self.edited[side].plan(changed) for side, changed in targets.items()}

    def commit(self, plans: Plans) -> None:
        """If this is interrupted, only `restore` makes the sides whole again."""
        table = self.table
        self.respliced += any(plan.splices for plan in plans.values())
        for side, plan in plans.items():
            many = len(plan.splices) > _MOST_SPLICES
            for _, start, removed, values in [self._as_one(plan.splices)] if many else plan.splices:
                table.splice(start, removed, values, side=_CORE_SIDE[side])
        self.distance = table.distance
        for side, plan in plans.items():
            self.edited[side].commit(plan)

    def restore(self, targets: Targets, distance: float) -> None:
        """Go back to these notes and their distance, however far a commit had come."""
        self.respliced += 1
        self._table, self.distance = None, distance
        for side, changed in targets.items():
            self.edited[side].restore(changed)

    def preview(self, targets: Targets) -> float:
        """The distance that the changes would lead to."""
        return self.distance_after({side: p.splices for side, p in self.plan(targets).items()})

    def distance_after(self, splices: dict[Side, list[Splice]]) -> float:
        splices = {side: own for side, own in splices.items() if own}
        if not splices:
            return self.distance
        table = self.table
        if len(splices) == 2:
            a, b = splices["reference"], splices["take"]
            return dtw(_spliced(table.a, 0, a), _spliced(table.b, 0, b))
        side, start, removed, values = self._as_one(*splices.values())
        return table.preview(start, removed, values, side=_CORE_SIDE[side])

    def _as_one(self, splices: list[Splice]) -> Splice:
        """One side's splices, which run backwards, with the characters between them."""
        last, first = splices[0], splices[-1]
        if last is first:
            return first
        start, stop = first.start, last.start + last.removed
        old = (self.table.b if first.side == "take" else self.table.a)[start:stop]
        return Splice(first.side, start, stop - start, tuple(_spliced(old, start, splices)))


@cache
def _load_kernels() -> float:
    """An empty take needs no table, which would leave a player's first note to wait for numba."""
    table = DynamicDTW([0, 1], [0, 1])
    table.insert(2, 2)
    return table.distance


def _spliced(characters: NDArray[Any], offset: int, splices: list[Splice]) -> list[float]:
    """Characters that stand at `offset` in a sequence, after splices that run backwards."""
    spliced: list[float] = characters.tolist()
    for _, start, removed, values in splices:
        spliced[start - offset : start - offset + removed] = values
    return spliced
