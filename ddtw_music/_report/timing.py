"""The player's own tempo, and how early or late each note is against it.

Times are seconds. An *event* is a note or a chord that both sides played: a knot of the clock.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ddtw_music._arrays import Floats, Ints
from ddtw_music._pairing import Clock

# Events on either side that set the local tempo. More is steadier, but follows rubato later.
_TEMPO_EVENTS = 5


@dataclass(frozen=True)
class Pulse:
    """The events of one stretch."""

    clock: Clock

    @cached_property
    def pace(self) -> Floats:
        """Seconds of the take for a second of the reference, around each event."""
        return self._pace_around(np.arange(len(self.clock.take)))

    def measure(self, reference: Floats, take: Floats) -> tuple[Floats, Floats]:
        """For notes with these onsets, how long after it was due each came, and the pace there.

        Each of the two events before a note says when it is due, and the kinder one counts. So
        one late note doesn't make the next one early, nor does a pause make all later ones late.
        """
        knots = self.clock.reference
        event = np.minimum(np.maximum(knots.searchsorted(reference), 1), len(knots) - 1)
        event -= reference <= (knots[event - 1] + knots[event]) / 2
        pace, back = self._pace_around(event), np.array([[1], [2]])
        # The first events have nothing before them, and are measured from those after them.
        other = np.where(event >= back, event - back, np.minimum(event + back, len(knots) - 1))
        near, far = take - self.clock.take[other] - (reference - knots[other]) * pace
        return np.where(np.abs(near) <= np.abs(far), near, far), pace

    def _pace_around(self, events: Ints) -> Floats:
        """A running median, which neither a pause nor a stray note can move."""
        reference, take = self.clock
        width = min(2 * _TEMPO_EVENTS + 1, len(take))
        first = np.minimum(np.maximum(events - _TEMPO_EVENTS, 0), len(take) - width)
        around = first[:, None] + np.arange(width)
        # From the event before to the event after, so that uneven pairs of notes cancel out.
        before, after = np.maximum(around - 1, 0), np.minimum(around + 1, len(take) - 1)
        paces = (take[after] - take[before]) / (reference[after] - reference[before])
        return np.sort(paces)[:, width // 2]
