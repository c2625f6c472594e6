"""The map between the reference's seconds and the take's, along one stretch."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ddtw_core._toolkit import inlined, kernel
from ddtw_music._arrays import Floats, Ints

# Beyond its knots, a clock runs at the mean tempo of this many of the nearest.
EDGE_KNOTS = 6
# Knots are at least this far apart, so that the map can be inverted.
_LEAST_SECONDS = 1e-6


class Clock(NamedTuple):
    """Knots in seconds: at least two, strictly increasing on both sides."""

    reference: Floats
    take: Floats

    def to_take(self, seconds: ArrayLike) -> Floats:
        """When the take would play what the reference plays at `seconds`."""
        return _mapped(seconds, self.reference, self.take)

    def to_reference(self, seconds: ArrayLike) -> Floats:
        return _mapped(seconds, self.take, self.reference)


def _mapped(times: ArrayLike, x: Floats, y: Floats) -> Floats:
    seconds = np.asarray(times, np.float64)
    edge = min(EDGE_KNOTS, len(x)) - 1
    early = np.minimum(seconds - x[0], 0) * ((y[edge] - y[0]) / (x[edge] - x[0]))
    late = np.maximum(seconds - x[-1], 0) * ((y[-1] - y[-1 - edge]) / (x[-1] - x[-1 - edge]))
    return np.asarray(np.interp(seconds, x, y) + early + late)


def clock_through(chord: Ints, reference: Floats, take: Floats) -> tuple[Clock, bool]:
    """The clock through the onsets of some pairs, with a knot for each chord at its median.

    `chord` never decreases. Returns also whether there were two knots; if not, the clock runs at
    the reference's tempo.
    """
    x, y = reference.copy(), take.copy()
    if not len(x):
        return Clock(np.arange(2.0), np.arange(2.0)), False
    knots = _place_knots(chord, x, y, np.empty(len(x)))
    if knots > 1:
        return Clock(x[:knots], y[:knots]), True
    return Clock(np.array([x[0], x[0] + 1]), np.array([y[0], y[0] + 1])), False


@kernel
def _place_knots(chord: Ints, x: Floats, y: Floats, soonest: Floats) -> int:
    """Overwrite the first onsets with the knots, and return their number."""
    chords = start = 0
    for stop in range(1, len(chord) + 1):
        if stop == len(chord) or chord[stop] != chord[start]:
            x[chords], y[chords] = _median(x, start, stop), _median(y, start, stop)
            chords, start = chords + 1, stop
    # A chord that came before an earlier one or after a later one is no knot.
    after = np.inf
    for k in range(chords - 1, -1, -1):
        soonest[k], after = after, min(after, y[k])
    knots, before = 0, -np.inf
    for k in range(chords):
        in_order, before = before + _LEAST_SECONDS < y[k] < soonest[k], max(before, y[k])
        if in_order and (not knots or x[k] > x[knots - 1] + _LEAST_SECONDS):
            x[knots], y[knots] = x[k], y[k]
            knots += 1
    return knots


@inlined
def _median(values: Floats, start: int, stop: int) -> float:
    for k in range(start + 1, stop):
        value = values[k]
        while k > start and values[k - 1] > value:
            values[k] = values[k - 1]
            k -= 1
        values[k] = value
    return float(values[(start + stop - 1) // 2] + values[(start + stop) // 2]) / 2
