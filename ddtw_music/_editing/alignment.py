"""Both sides of an editor, and the core's table that follows them."""

from functools import cache
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ddtw_core import DynamicDTW, dtw
from ddtw_music._editing.checks import Side
from ddtw_music._editing.draft import Targets
from ddtw_music._editing.part import Part
from ddtw_music._editing.steps import NoteChange, Splice

_CORE_SIDE: dict[Side, Literal["a", "b"]] = {"reference": "a", "take": "b"}


class Alignment:
    def __init__(self, reference: Part, take: Part) -> None:
        self.parts: dict[Side, Part] = {"reference": reference, "take": take}
        self._table: DynamicDTW | None = None
        self.distance = self.table.distance
        if not take.notes:
            _load_kernels()

    @property
    def table(self) -> DynamicDTW:
        if self._table is None:
            reference, take = self.parts.values()
            self._table = DynamicDTW(reference.characters(), take.characters())
        return self._table

    def change(self, targets: Targets) -> tuple[tuple[NoteChange, ...], tuple[Splice, ...]]:
        """Make the changes, or raise and make none."""
        plans = [(self.parts[side], self.parts[side].plan(targets[side])) for side in targets]
        splices = tuple([splice for _, plan in plans for splice in plan.splices])
        table = self.table
        try:
            for side, start, removed, values in splices:
                table.splice(start, removed, values, side=_CORE_SIDE[side])
            distance = table.distance
        except BaseException:
            # Out of memory, or Ctrl-C. The table may have taken some of the splices, but the notes
            # are untouched, and it is built from them again when next needed.
            self._table = None
            raise
        changes = [
            NoteChange(part.side, part.by_id.get(note_id), note)
            for part, plan in plans
            for note_id, note in plan.targets.items()
            if note or note_id in part.by_id
        ]
        for part, plan in plans:
            part.commit(plan)
        self.distance = distance
        return tuple(changes), splices

    def preview(self, targets: Targets) -> float:
        """The distance that the changes would lead to."""
        plans = {side: self.parts[side].plan(targets[side]).splices for side in targets}
        splices = {side: found for side, found in plans.items() if found}
        if not splices:
            return self.distance
        table = self.table
        if len(splices) == 2:
            a, b = splices["reference"], splices["take"]
            return dtw(_spliced(table.a, 0, a), _spliced(table.b, 0, b))
        ((side, found),) = splices.items()
        last, first = found[0], found[-1]
        start, stop = first.start, last.start + last.removed
        old = (table.b if side == "take" else table.a)[start:stop]
        values = first.values if len(found) == 1 else _spliced(old, start, found)
        return table.preview(start, stop - start, values, side=_CORE_SIDE[side])


@cache
def _load_kernels() -> float:
    """An empty take needs no table, which would leave a player's first note to wait for numba."""
    table = DynamicDTW([0, 1], [0, 1])
    table.insert(2, 2)
    return table.distance


def _spliced(characters: NDArray[Any], offset: int, splices: list[Splice]) -> NDArray[Any]:
    """Characters that stand at `offset` in a sequence, after splices that run backwards."""
    spliced = characters.tolist()
    for _, start, removed, values in splices:
        spliced[start - offset : start - offset + removed] = values
    return np.array(spliced)
