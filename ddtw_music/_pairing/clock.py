"""The map between the reference's clock and the take's, along one stretch."""

from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Floats, Ints, group_medians
from ddtw_music._pairing.side import Side

# Beyond its knots, a clock runs at the mean tempo of this many of the nearest.
EDGE_KNOTS = 6
# Knots are at least this far apart, so that the map can be inverted.
_LEAST_SECONDS = 1e-6


class Clock(NamedTuple):
    """Knots in seconds: at least two, strictly increasing on both sides."""

    reference: Floats
    take: Floats

    def to_take(self, seconds: Floats) -> Floats:
        """When the take would play what the reference plays at `seconds`."""
        x, y = self
        edge = min(EDGE_KNOTS, len(x)) - 1
        early = np.minimum(seconds - x[0], 0) * (y[edge] - y[0]) / (x[edge] - x[0])
        late = np.maximum(seconds - x[-1], 0) * (y[-1] - y[-1 - edge]) / (x[-1] - x[-1 - edge])
        mapped: Floats = np.interp(seconds, x, y) + early + late
        return mapped

    def covering(self, first: float, last: float) -> "Clock":
        """The same map, with knots that reach from `first` to `last` in the reference."""
        before = [first] if first < self.reference[0] - 1000 * _LEAST_SECONDS else []
        after = [last] if last > self.reference[-1] + 1000 * _LEAST_SECONDS else []
        knots = np.concatenate([before, self.reference, after])
        return Clock(knots, self.to_take(knots))


def clock_through(reference: Side, take: Side, ours: Ints, theirs: Ints) -> Clock:
    """The clock through pairs of positions that ascend: a knot for each chord, at its median."""
    x, y = (
        group_medians(onsets, reference.chord[ours])
        for onsets in (reference.onset[ours], take.onset[theirs])
    )
    forward = np.append(True, y[1:] > np.maximum.accumulate(y)[:-1] + _LEAST_SECONDS)
    x, y = x[forward], y[forward]
    return Clock(x, y) if len(x) > 1 else Clock(np.append(x, x + 1), np.append(y, y + 1))
