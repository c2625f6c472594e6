"""The player's own tempo, and how early or late each note is against it.

Times are seconds. An *event* is a note or a chord that both sides played, with its onset in each.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ddtw_music._arrays import Floats, group_medians, mapped

# Reference notes closer than this are one chord. More would swallow the notes of fast runs.
CHORD_SECONDS = 0.035
# Events on either side that set the local tempo. More is steadier, but follows rubato later.
_TEMPO_EVENTS = 5


@dataclass(frozen=True)
class Clock:
    """A map between the two sides' times, through at least two knots that rise in both."""

    reference: Floats
    take: Floats

    def to_take(self, seconds: Floats | float) -> Floats:
        return mapped(seconds, self.reference, self.take)

    def to_reference(self, seconds: Floats | float) -> Floats:
        return mapped(seconds, self.take, self.reference)


@dataclass(frozen=True)
class Pulse:
    """The events of one stretch."""

    clock: Clock  # with a knot for each event
    pace: Floats  # seconds of the take for a second of the reference, around each event

    def pace_at(self, reference: Floats) -> Floats:
        return self.pace[self._nearest(reference)]

    def lateness(self, reference: Floats, take: Floats) -> Floats:
        """How long after it was due each note came.

        Each of the two events before a note says when it is due, and the kinder one counts. So
        one late note doesn't make the next one early, nor does a pause make all later ones late.
        """
        event, last = self._nearest(reference), len(self.pace) - 1
        errors = []
        for back in 1, 2:
            # The first events have nothing before them, and are measured from those after them.
            other = np.where(event >= back, event - back, np.minimum(event + back, last))
            gap = (reference - self.clock.reference[other]) * self.pace[event]
            errors.append(take - self.clock.take[other] - gap)
        return np.where(np.abs(errors[0]) <= np.abs(errors[1]), errors[0], errors[1])

    def _nearest(self, reference: Floats) -> NDArray[np.intp]:
        knots = self.clock.reference
        return np.searchsorted((knots[:-1] + knots[1:]) / 2, reference)


def find_pulse(reference: Floats, take: Floats) -> Pulse | None:
    """The pulse of paired onsets, or None where they make fewer than two events."""
    if len(reference) < 2:
        return None
    order = np.argsort(reference, kind="stable")
    reference, take = reference[order], take[order]
    event = np.cumsum(np.diff(reference, prepend=-np.inf) > CHORD_SECONDS) - 1
    reference, take = group_medians(reference, event), group_medians(take, event)
    rising = _in_order(take)
    if rising.sum() < 2:
        return None
    clock = Clock(reference[rising], take[rising])
    return Pulse(clock, _local_pace(clock))


def _in_order(times: Floats) -> NDArray[np.bool_]:
    """Which times come after all earlier ones and before all later ones."""
    before = np.maximum.accumulate(np.concatenate(([-np.inf], times[:-1])))
    after = np.minimum.accumulate(np.concatenate(([np.inf], times[:0:-1])))[::-1]
    return (before < times) & (times < after)


def _local_pace(clock: Clock) -> Floats:
    """A running median, which neither a pause nor a stray note can move."""
    events = np.arange(len(clock.take))
    # From the event before to the event after, so that uneven pairs of notes cancel out.
    before, after = np.maximum(events - 1, 0), np.minimum(events + 1, len(events) - 1)
    paces = clock.take[after] - clock.take[before]
    paces /= clock.reference[after] - clock.reference[before]
    width = min(2 * _TEMPO_EVENTS + 1, len(events))
    medians = np.sort(sliding_window_view(paces, width))[:, width // 2]
    return medians[np.clip(events - _TEMPO_EVENTS, 0, len(medians) - 1)]
