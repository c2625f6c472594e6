"""Two melodies of several parts, judged part by part."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ddtw_music._arrays import Ints
from ddtw_music._model import Lane, origin_of
from ddtw_music._pairing import NO_NOTE
from ddtw_music._parts.ensemble.judging import Turns
from ddtw_music._parts.ensemble.swaps import Swap, find_swaps
from ddtw_music._parts.lineup import Lineup
from ddtw_music._parts.matching import PartPair
from ddtw_music._parts.seating import seats


@dataclass(frozen=True, eq=False)
class Ensemble:
    """A part's *number* is its index in `pairs`: the reference's in order, then the added ones."""

    reference: Lineup
    take: Lineup
    pairs: tuple[PartPair, ...]
    turns: Turns
    rows: Ints  # the pairing's, but of the lineups' notes

    @cached_property
    def names(self) -> tuple[str, ...]:
        names = [part.name for part in self.reference.parts]
        for part in (pair.take for pair in self.pairs if pair.take and not pair.reference):
            names.append(part.name)
            while names[-1] in names[:-1]:
                names[-1] += " (added)"
        return tuple(names)

    @cached_property
    def part_of_played(self) -> Ints:
        """The number of each note of the take's lineup."""
        numbers = {pair.take: k for k, pair in enumerate(self.pairs)}
        played: Ints = np.array([numbers[part] for part in self.take.parts])[self.take.part]
        return played

    @cached_property
    def part_of_row(self) -> Ints:
        written, played = self.rows.T
        own, theirs = self.reference.part[written], self.part_of_played[played]
        parts: Ints = np.where(played == NO_NOTE, own, theirs)
        return parts

    @cached_property
    def shifts(self) -> Ints:
        """For each part, the semitones that bring it to its partner."""
        return np.array([pair.shift for pair in self.pairs])

    @cached_property
    def missing(self) -> dict[int, Ints]:
        """The turns of each part that nobody plays. One that rests meanwhile is not missing."""
        unpaired = [k for k, pair in enumerate(self.pairs) if not pair.take]
        parts = self.reference.part[self.turns.note] if unpaired else None
        return {k: own for k in unpaired if len(own := np.flatnonzero(parts == k))}

    @cached_property
    def added(self) -> dict[int, Ints]:
        """The notes of each part that the reference lacks. Of chosen bars, only those in them."""
        first, last = -np.inf, np.inf
        if origin_of(self.reference.melody).selection.bars:
            first, last = self.turns.due.min() - 1e-6, self.turns.due.max() + 1e-6
        return {
            k: own
            for k, (ours, theirs, _) in enumerate(self.pairs)
            if theirs and not ours
            if len(own := theirs.notes[(first <= theirs.onset) & (theirs.onset <= last)])
        }

    @cached_property
    def swaps(self) -> list[Swap]:
        return find_swaps(self.pairs)

    @property
    def faults(self) -> int:
        """How many findings there are on whole parts."""
        return len(self.missing) + len(self.added) + len(self.swaps) + sum(map(bool, self.shifts))

    def lane_of(self, number: int) -> Lane | None:
        """Where a new note of this part goes in the take."""
        ours, theirs, _ = self.pairs[number]
        if theirs or not ours:
            return theirs.lanes[0] if theirs else None
        partners = [pair.take for pair in self.pairs if pair.reference]
        return next(iter(seats(self.reference, self.take, partners).get(ours.lanes[0], ())), None)
