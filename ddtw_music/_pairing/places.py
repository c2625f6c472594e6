"""The stretches of the reference laid end to end, so that all are judged at once.

A *place* counts notes along them, and a passage that is played twice has two places for each note.
"""

from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Floats, Ints
from ddtw_music._pairing.clock import Clock, clock_through
from ddtw_music._pairing.ordered import Ordered


class Partners(NamedTuple):
    """Pairs, to be looked up from either side. A note without a partner has `NO_NOTE`."""

    note: Ints  # of the take, for each place
    place: Ints  # for each note of the take


class Places(NamedTuple):
    reference: Ordered
    take: Ordered
    spans: list[range]  # the positions of the reference in each stretch
    # Where each stretch starts, and where the last one stops.
    first_place: Ints
    first_note: Ints
    # These go by place.
    position: Ints
    pitch: Ints
    attempted: Flags  # it is of the hand or the line that its stretch plays

    @classmethod
    def of(
        cls,
        reference: Ordered,
        take: Ordered,
        spans: list[range],
        first_note: Ints,
        attempted: list[Flags],
    ) -> "Places":
        """Each stretch has a span, a first note, and flags for the whole reference."""
        position = np.concatenate([np.arange(span.start, span.stop) for span in spans])
        own = [flags[span.start : span.stop] for flags, span in zip(attempted, spans, strict=True)]
        return cls(
            reference,
            take,
            spans,
            np.array([0, *accumulate(map(len, spans))]),
            first_note,
            position,
            reference.pitch[position],
            np.concatenate(own),
        )

    def excerpt(self, stretch: int, span: range, notes: range) -> "Places":
        """Some positions and notes of one stretch, with the notes counted from their first."""
        first = self.first_place.item(stretch) + span.start - self.spans[stretch].start
        own = slice(first, first + len(span))
        return Places(
            self.reference,
            self.take.excerpt(notes.start, notes.stop),
            [span],
            np.array([0, len(span)]),
            np.array([0, len(notes)]),
            self.position[own],
            self.pitch[own],
            self.attempted[own],
        )

    def clocks(self, note: Ints) -> list[tuple[Clock, bool]]:
        """Each stretch's clock through each place's `note`, and whether it had two knots."""
        reference, clocks = self.reference, []
        for span, first in zip(self.spans, self.first_place.tolist(), strict=False):
            own, notes = slice(span.start, span.stop), note[first : first + len(span)]
            clocks.append(
                clock_through(reference.chord[own], reference.onset[own], notes, self.take.onset)
            )
        return clocks

    def when(self, clocks: list[Clock], places: Ints, seconds: Floats) -> Floats:
        """The take's time for `seconds` of the reference, each in the stretch of its place."""
        if len(clocks) == 1:
            return clocks[0].to_take(seconds)
        times = np.empty(len(places))
        bounds = pairwise(places.searchsorted(self.first_place).tolist())
        for clock, (a, b) in zip(clocks, bounds, strict=True):
            if a < b:
                times[a:b] = clock.to_take(seconds[a:b])
        return times
