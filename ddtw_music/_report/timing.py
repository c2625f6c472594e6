"""The player's own tempo, and how early or late each note is against it.

Times are seconds. An *event* is a note or a chord that both sides played: a knot of the clock.
"""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ddtw_core._toolkit import briefly, inlined, kernel
from ddtw_music._arrays import Floats, Ints
from ddtw_music._pairing import Clock

# Events on either side that set the local tempo. More is steadier, but follows rubato later.
_TEMPO_EVENTS = 5
# With up to so many, Python is through before the compiler would be.
_BRIEF_EVENTS = 400


@dataclass(frozen=True)
class Pulse:
    """The events of one stretch."""

    clock: Clock

    @cached_property
    def pace(self) -> Floats:
        """Seconds of the take for a second of the reference, around each event."""
        return self.measure(*self.clock)[1]

    def measure(self, reference: Floats, take: Floats) -> tuple[Floats, Floats]:
        """For notes with these onsets, how long after it was due each came, and the pace there.

        Each of the two events before a note says when it is due, and the kinder one counts. So
        one late note doesn't make the next one early, nor does a pause make all later ones late.
        """
        late, pace = np.empty(len(take)), np.empty(len(take))
        events, room = self.clock.reference.searchsorted(reference), np.empty(2 * _TEMPO_EVENTS + 1)
        work = partial(_measure, *self.clock, events, reference, take, room, late, pace)
        if len(self.clock.take) <= _BRIEF_EVENTS:
            briefly(work)
        else:
            work()
        return late, pace


def load_timing() -> None:
    """Have the kernel ready, so that no report waits for it."""
    many = np.arange(_BRIEF_EVENTS + 1.0)
    Pulse(Clock(many, many)).measure(many[:1], many[:1])


@kernel
def _measure(
    written: Floats,
    played: Floats,
    following: Ints,
    reference: Floats,
    take: Floats,
    room: Floats,
    late: Floats,
    pace: Floats,
) -> None:
    """`written` and `played` are the events, and the others go by note."""
    for k in range(len(take)):
        event = min(max(following[k], 1), len(written) - 1)
        event -= reference[k] <= (written[event - 1] + written[event]) / 2
        pace[k] = _pace_around(written, played, event, room)
        for back in 1, 2:
            # The first events have nothing before them, and are measured from those after them.
            other = event - back if event >= back else min(event + back, len(written) - 1)
            after = take[k] - played[other] - (reference[k] - written[other]) * pace[k]
            if back == 1 or abs(after) < abs(late[k]):
                late[k] = after


@inlined
def _pace_around(written: Floats, played: Floats, event: int, paces: Floats) -> float:
    """A running median, which neither a pause nor a stray note can move."""
    width = min(len(paces), len(played))
    first = min(max(event - _TEMPO_EVENTS, 0), len(played) - width)
    for k in range(width):
        # From the event before to the event after, so that uneven pairs of notes cancel out.
        before, after = max(first + k - 1, 0), min(first + k + 1, len(played) - 1)
        pace = (played[after] - played[before]) / (written[after] - written[before])
        while k and paces[k - 1] > pace:
            paces[k], k = paces[k - 1], k - 1
        paces[k] = pace
    return float(paces[width // 2])
