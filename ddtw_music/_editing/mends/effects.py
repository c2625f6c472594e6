"""The distance that each mend would lead to.

A mend's splice depends only on the notes around it, so it is kept from one list of suggestions to
the next. Its distance may hang on any note, so that lasts only until a character changes.
"""

from collections.abc import Iterable
from typing import NamedTuple

from ddtw_music._distance import Sides, Splice, Surroundings
from ddtw_music._editing.edits import Edit, Suggestion
from ddtw_music._editing.mends.mends import Mend
from ddtw_music._editing.notes.draft import Draft


class _Planned(NamedTuple):
    around: Surroundings
    splices: list[Splice]  # counted from the first character of those notes


class Effects:
    def __init__(self, sides: Sides) -> None:
        self._alignment, self._take = sides, sides.edited["take"]
        self._planned: dict[Edit, _Planned] = {}
        self._distances: dict[tuple[object, ...], float] = {}  # by `respliced` and the splices

    def suggestions(self, mends: Iterable[Mend], *, whole: bool = True) -> list[Suggestion]:
        """The least distance first. After a `whole` list, only what it used is kept."""
        now, priced, planned, distances = self._alignment.distance, [], {}, {}
        # Mends come in playing order, so each preview is near the last one, and cheap.
        for mend in mends:
            planned[mend.edit], start = self._plan(mend.edit)
            splices = _moved(planned[mend.edit].splices, start)
            key = self._alignment.respliced, *splices
            if (distance := self._distances.get(key)) is None:
                distance = self._alignment.distance_after({"take": splices})
            distances[key] = distance
            effect = 0.0 if distance == now else distance - now  # both may be infinite
            priced.append(Suggestion(*mend[:5], distance, effect))
        if whole:
            self._planned, self._distances = planned, distances
        return sorted(priced, key=lambda suggestion: suggestion.distance)

    def _plan(self, edit: Edit) -> tuple[_Planned, int]:
        """An edit's plan, and the character that it now counts from."""
        take, known = self._take, self._planned.get(edit)
        if known and (start := take.start_of(known.around)) is not None:
            return known, start
        draft = Draft(self._alignment.edited)
        draft.add(edit)
        plan = take.plan(draft.targets["take"])
        around, start = take.surroundings(plan)
        return _Planned(around, _moved(plan.splices, -start)), start


def _moved(splices: list[Splice], by: int) -> list[Splice]:
    return [Splice(side, start + by, removed, values) for side, start, removed, values in splices]
