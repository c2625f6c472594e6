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
    mapped = np.interp(seconds, x, y)
    if not np.count_nonzero((seconds < x.item(0)) | (seconds > x.item(-1))):
        return np.asarray(mapped)
    edge = min(EDGE_KNOTS, len(x)) - 1
    early = np.minimum(seconds - x[0], 0) * ((y[edge] - y[0]) / (x[edge] - x[0]))
    late = np.maximum(seconds - x[-1], 0) * ((y[-1] - y[-1 - edge]) / (x[-1] - x[-1 - edge]))
    return np.asarray(mapped + early + late)


def clock_through(
    chord: Ints, written: Floats, partner: Ints, played: Floats
) -> tuple[Clock, bool]:
    """The clock through the paired notes of a passage, with a knot for each chord at its median.

    Each note has a `chord`, a `written` onset, and a `partner` among the `played` onsets or else
    a negative number. Returns also whether there were two knots; if not, the clock runs at the
    reference's tempo.
    """
    x, y, scratch = np.empty(len(chord)), np.empty(len(chord)), np.empty(len(chord))
    knots = _place_knots(chord, written, partner, played, x, y, scratch)
    if knots > 1:
        return Clock(x[:knots], y[:knots]), True
    first = (partner >= 0).nonzero()[0][:1]
    starts = written[first].sum(), played[partner[first]].sum()
    return Clock(*(start + np.arange(2.0) for start in starts)), False


@kernel
def _place_knots(
    chord: Ints,
    written: Floats,
    partner: Ints,
    played: Floats,
    x: Floats,
    y: Floats,
    soonest: Floats,
) -> int:
    """Write the knots to `x` and `y`, and return their number."""
    chords = size = 0
    for k in range(len(chord)):
        if partner[k] >= 0:
            x[chords + size], y[chords + size] = written[k], played[partner[k]]
            size += 1
        if size and (k + 1 == len(chord) or chord[k + 1] != chord[k]):
            if size > 1:
                x[chords] = _median(x, chords, chords + size)
                y[chords] = _median(y, chords, chords + size)
            chords, size = chords + 1, 0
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
