"""The distance that each mend would lead to.

A mend's splice depends only on the notes around it, so it is kept from one list of suggestions to
the next. Its distance may hang on any note, so the core previews all of them again, in one batch.
"""

from collections import deque
from collections.abc import Iterable
from dataclasses import fields
from itertools import chain, repeat
from operator import attrgetter

import numpy as np

from ddtw_music._arrays import Floats, Ints
from ddtw_music._distance import Batch, Sides
from ddtw_music._editing.edits import Edit, Suggestion
from ddtw_music._editing.mends.mends import Mend
from ddtw_music._editing.notes.draft import Draft

# A plan is four numbers: the range of notes that it was made from, and the range of characters that
# it replaces, counted from those notes' first. Its new characters go beside it.
_Values = tuple[float, ...]


class Effects:
    def __init__(self, sides: Sides) -> None:
        self._sides, self._take = sides, sides.edited["take"]
        # The row of each edit, the plans and their values, as of so many of the take's patches.
        self._kept: tuple[dict[Edit, int], Ints, list[_Values], int]
        self._kept = {}, np.empty((0, 4), np.int64), [], 0

    def suggestions(self, mends: Iterable[Mend], *, whole: bool = True) -> list[Suggestion]:
        """The least distance first. The plans of a `whole` list replace those that were kept."""
        if not (found := list(mends)):
            return []
        edits = [mend.edit for mend in found]
        plans, values = self._plans(edits)
        if whole:
            rows = dict(zip(edits, range(len(edits)), strict=True))
            self._kept = rows, plans, values, self._take.patched
        starts, stops = self._take.characters.starts(plans[:, 0]) + plans[:, 2:].T
        offsets = np.cumsum([0, *map(len, values)])
        joined = np.array([*chain.from_iterable(values)])
        batch = Batch(starts.copy(), stops.copy(), joined, offsets)
        return _ranked(found, self._sides.previews(batch), self._sides.distance)

    def _plans(self, edits: list[Edit]) -> tuple[Ints, list[_Values]]:
        row_of, plans, values, patched = self._kept
        # A last row, which is not intact, stands for each edit that is new.
        plans, values = np.vstack([plans, np.zeros(4, np.int64)]), [*values, ()]
        is_intact = self._take.follow(plans[:, :2], patched)
        is_intact[-1] = False
        rows = list(map(row_of.get, edits, repeat(-1)))
        plans, values = plans[rows], [values[row] for row in rows]
        for k in np.flatnonzero(~is_intact[rows]).tolist():
            plans[k], values[k] = self._plan(edits[k])
        return plans, values

    def _plan(self, edit: Edit) -> tuple[tuple[int, ...], _Values]:
        draft = Draft(self._sides.edited)
        draft.add(edit)
        plan = self._take.plan(draft.targets["take"])
        first, last = self._take.surroundings(plan)
        if not plan.splices:
            return (first, last, 0, 0), ()
        _, start, removed, values = self._sides.as_one(plan.splices)
        start -= self._take.characters.starts(np.array([first])).item()
        return (first, last, start, start + removed), values


def _ranked(mends: list[Mend], distances: Floats, now: float) -> list[Suggestion]:
    """Filling in one field of all at a time is several times as quick as making each."""
    order = distances.argsort(kind="stable")
    distances = distances[order]
    effects = np.subtract(distances, now, out=np.zeros(len(order)), where=distances != now)
    mends = [mends[k] for k in order.tolist()]
    made = list(map(object.__new__, repeat(Suggestion, len(order))))
    own = {"distance": distances.tolist(), "effect": effects.tolist()}
    for field in fields(Suggestion):
        column = own.get(field.name) or map(attrgetter(field.name), mends)
        deque(map(getattr(Suggestion, field.name).__set__, made, column), 0)
    return made
