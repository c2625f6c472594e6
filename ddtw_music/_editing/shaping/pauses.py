"""Breaks in a player's tempo: hesitations, which are cut out, and pauses, which stay."""

from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Floats

# A break is at least this long, and this share of the time due, as a logarithm. A smaller one is
# smoothed over like any unevenness.
LEAST_BREAK_SECONDS = 0.15
_LEAST_ERROR = 0.25
# It is also this many times the median error of a step, which jitter hardly ever reaches.
_STANDS_OUT = 5.0
# Beside a lone break, the steps are off by less than this share of its error.
_LONE = 0.25


class Breaks(NamedTuple):
    """An entry for each step from one chord to the next."""

    seconds: Floats  # more than was due, or 0 where the line goes on
    is_lone: Flags  # the tempo is in order on both sides, as it isn't in a ritardando


def find_breaks(due: Floats, played: Floats) -> Breaks:
    """From the seconds that each step was due to take, and those that it took."""
    lost = played - due
    error = np.log(np.maximum(played, 1e-3) / due)
    least = max(LEAST_BREAK_SECONDS, _STANDS_OUT * float(np.median(np.abs(lost))))
    breaks = (np.abs(lost) > least) & (np.abs(error) > _LEAST_ERROR) & (played > 0)
    is_lone = breaks.copy()
    for beside in slice(None, -2), slice(2, None):
        # Where the step beside it gives the time back, one chord was early or late.
        breaks &= np.abs(lost + np.pad(lost, 1)[beside]) > np.abs(lost) / 2
        is_lone &= np.pad(error, 1)[beside] * np.sign(error) < _LONE * np.abs(error)
    return Breaks(np.where(breaks, lost, 0.0), is_lone)


def cutting(starts: Floats, stops: Floats, cuts: Floats, moments: Floats) -> tuple[Floats, Floats]:
    """The times before and after `cuts` seconds are taken from between each start and its stop.

    The time comes out of the longest waits between `moments`, at which keys go down or up. So a
    short note before a hesitation stays as long, and a grace note after it stays with its note.
    """
    before, earlier = [np.zeros(1)], [np.zeros(1)]
    for start, stop, cut in zip(starts.tolist(), stops.tolist(), cuts.tolist(), strict=True):
        inside = moments[moments.searchsorted(start, "right") : moments.searchsorted(stop)]
        times = np.r_[start, inside, stop]
        before.append(times)
        earlier.append(earlier[-1][-1] + np.r_[0, _shares(np.diff(times), cut).cumsum()])
    old = np.concatenate(before)
    return old, old - np.concatenate(earlier)


def _shares(waits: Floats, cut: float) -> Floats:
    """What each wait gives up. The longest takes all time that is added."""
    if cut < 0:
        return cut * (np.arange(len(waits)) == waits.argmax())
    limits = np.r_[0, np.sort(waits)]
    left = limits.cumsum() + limits * np.arange(len(waits), -1, -1)  # with no wait over each limit
    shares: Floats = np.maximum(waits - np.interp(left[-1] - cut, left, limits), 0)
    return shares
