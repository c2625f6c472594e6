"""The distance that each mend would lead to.

A mend's splice depends only on the notes around it, so it is kept from one list of suggestions to
the next. Its distance may hang on any note, so the core previews all of them again, in one batch.
"""

from collections.abc import Iterable
from itertools import accumulate, chain, repeat
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Floats, Ints
from ddtw_music._distance import Batch, Sides
from ddtw_music._editing.edits import Edit, Suggestion
from ddtw_music._editing.mends.mends import Mend
from ddtw_music._editing.notes.draft import Draft
from ddtw_music._making import make_many

_Values = tuple[float, ...]


class _Plans(NamedTuple):
    edits: list[Edit]
    # For each: the notes that it was made from, and the characters that it replaces, counted from
    # those notes' first.
    ranges: Ints
    values: list[_Values]
    patched: int  # how often the take had been, when they were made


class Effects:
    def __init__(self, sides: Sides) -> None:
        self._sides, self._take = sides, sides.edited["take"]
        self._kept = _Plans([], np.empty((0, 4), np.int64), [], 0)

    def suggestions(self, mends: Iterable[Mend], *, whole: bool = True) -> list[Suggestion]:
        """The least distance first. The plans of a `whole` list replace those that were kept."""
        if not (found := list(mends)):
            return []
        _, ranges, values, _ = plans = self._plans([mend.edit for mend in found])
        if whole:
            self._kept = plans
        starts, stops = self._take.characters.starts(ranges[:, 0]) + ranges[:, 2:].T
        offsets = np.fromiter(accumulate(map(len, values), initial=0), np.int64)
        batch = Batch(starts.copy(), stops.copy(), np.array([*chain(*values)]), offsets)
        return _ranked(found, self._sides.previews(batch), self._sides.distance)

    def _plans(self, edits: list[Edit]) -> _Plans:
        kept, rows = self._kept, _places(edits, self._kept.edits)
        # A last row, which is not intact, stands for each edit that is new.
        ranges, values = np.vstack([kept.ranges, np.zeros(4, np.int64)]), [*kept.values, ()]
        is_intact = self._take.follow(ranges[:, :2], kept.patched)
        is_intact[-1] = False
        ranges, values = ranges[rows], [values[row] for row in rows.tolist()]
        for k in np.flatnonzero(~is_intact[rows]).tolist():
            ranges[k], values[k] = self._plan(edits[k])
        return _Plans(edits, ranges, values, self._take.patched)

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


def _places(edits: list[Edit], among: list[Edit]) -> Ints:
    """The index of each, or -1. Most are the very same object, which is quicker to find."""
    by_address = dict(zip(map(id, among), range(len(among)), strict=True))
    places = np.fromiter(map(by_address.pop, map(id, edits), repeat(-1)), np.int64)
    by_value = {among[k]: k for k in by_address.values()}
    for k in np.flatnonzero(places < 0).tolist():
        places[k] = by_value.get(edits[k], -1)
    return places


def _ranked(mends: list[Mend], distances: Floats, now: float) -> list[Suggestion]:
    order = distances.argsort(kind="stable")
    distances = distances[order]
    effects = np.subtract(distances, now, out=np.zeros(len(order)), where=distances != now)
    mends = [mends[k] for k in order.tolist()]
    columns: dict[str, Iterable[object]] = {
        name: map(attrgetter(name), mends) for name in ("edit", "kind", "reference", "take", "text")
    }
    columns |= {"distance": distances.tolist(), "effect": effects.tolist()}
    return make_many(Suggestion, len(mends), columns)
