"""Breaks in a player's tempo: hesitations, which are cut out, and pauses, which stay."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ddtw_music._arrays import Flags, Floats
from ddtw_music._model import Columns

# A break is at least this long, and this share of the time due, as a logarithm. A smaller one is
# smoothed over like any unevenness.
LEAST_BREAK_SECONDS = 0.15
_LEAST_ERROR = 0.25
# It is also this many times the median error of a step, which jitter hardly ever reaches.
_STANDS_OUT = 5.0
# Beside a lone break, the steps are off by less than this share of its error.
_LONE = 0.25
# No rubato makes a step twice as long as those around it.
_SUDDEN_ERROR = 0.7
# The steps that give the tempo. More are steadier, and follow rubato later.
_TEMPO_STEPS = 11
_LEAST_SECONDS = 1e-3
# So much of a silence is left while notes are still held too long.
_BREATH_SECONDS = 0.05


class Breaks(NamedTuple):
    """An entry for each step from one chord to the next."""

    cut: Floats  # the seconds of a hesitation; negative where the player went on early
    kept: Floats  # those of a pause that the music allows
    pace: Floats  # seconds played for one that is written, without either


def find_breaks(written: Floats, played: Floats, is_fault: Flags, may_linger: Flags) -> Breaks:
    """From the seconds of each step. A fault of rhythm is cut, and so is any other wait that comes
    out of a steady tempo. One that the tempo leads up to is rubato, and no break."""
    is_break = is_fault
    for _ in range(2):  # the tempo is surer once the breaks are known
        steady = ~is_break if np.count_nonzero(~is_break) > 1 else np.ones_like(is_break)
        pace = _running_pace(written, np.maximum(played, _LEAST_SECONDS), steady)
        due = written * pace
        lost, error = played - due, np.log(np.maximum(played, _LEAST_SECONDS) / due)
        stands_out = is_fault | (np.abs(lost) > _STANDS_OUT * np.median(np.abs(lost[steady])))
        is_large = (np.abs(lost) > LEAST_BREAK_SECONDS) & (np.abs(error) > _LEAST_ERROR)
        is_break = stands_out & is_large & (played > 0)
        is_sudden = np.abs(error) > _SUDDEN_ERROR
        is_lone = np.ones_like(is_break)
        for beside in slice(None, -2), slice(2, None):
            # Where the step beside it gives the time back, one chord was early or late.
            is_break &= np.abs(lost + np.pad(lost, 1)[beside]) > np.abs(lost) / 2
            is_lone &= np.pad(error, 1)[beside] * np.sign(error) < _LONE * np.abs(error)
    is_cut = is_break & (is_fault | ((is_lone | is_sudden) & ~may_linger))
    return Breaks(lost * is_cut, lost * (is_break & may_linger & ~is_cut), pace)


def _running_pace(written: Floats, played: Floats, steady: Flags) -> Floats:
    """The median around each step of the steady ones, in twos, so that long and short cancel."""
    twos = np.convolve(played[steady], [1, 1], "valid") / np.convolve(
        written[steady], [1, 1], "valid"
    )
    width = min(_TEMPO_STEPS, len(twos))
    medians = np.median(sliding_window_view(twos, width), axis=1)
    middles = np.flatnonzero(steady)[width // 2 :][: len(medians)]
    pace: Floats = np.interp(np.arange(len(written)), middles, medians)
    return pace


def cutting(starts: Floats, stops: Floats, cuts: Floats, notes: Columns) -> tuple[Floats, Floats]:
    """The times before and after `cuts` seconds are taken from between each start and its stop.

    The time comes out of silence, and then out of the longest waits for a key to go down or up. So
    a short note before a hesitation stays as long, and a grace note after it stays with its note.
    """
    ends = np.sort(notes.onset + notes.duration)
    moments = np.sort(np.r_[notes.onset, ends])
    before, earlier = [np.zeros(1)], [np.zeros(1)]
    for start, stop, cut in zip(starts.tolist(), stops.tolist(), cuts.tolist(), strict=True):
        inside = moments[moments.searchsorted(start, "right") : moments.searchsorted(stop)]
        before.append(times := np.r_[start, inside, stop])
        waits, middles = np.diff(times), (times[1:] + times[:-1]) / 2
        is_silent = notes.onset.searchsorted(middles) == ends.searchsorted(middles)
        if cut < 0:
            shares = cut * (np.arange(len(waits)) == waits.argmax())
        else:
            shares = _shares(np.maximum(waits - _BREATH_SECONDS, 0) * is_silent, cut)
            shares += _shares(waits - shares, cut - shares.sum())
        earlier.append(earlier[-1][-1] + np.r_[0, shares.cumsum()])
    old = np.concatenate(before)
    return old, old - np.concatenate(earlier)


def _shares(waits: Floats, cut: float) -> Floats:
    """What each wait gives up, when the longest are cut down to one length."""
    limits = np.r_[0, np.sort(waits)]
    left = limits.cumsum() + limits * np.arange(len(waits), -1, -1)  # with no wait over each limit
    shares: Floats = np.maximum(waits - np.interp(left[-1] - cut, left, limits), 0)
    return shares
