"""The one map from the reference's seconds to the take's.

Each stretch of the pairing has a clock with a knot at every chord that both sides play. Where a
passage is played more than once, the last time through speaks for it.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from ddtw_music._arrays import Floats, Ints, group_medians, runs_where
from ddtw_music._errors import MusicError
from ddtw_music._model import CHORD_SECONDS, chords_of, columns_of
from ddtw_music._pairing import Clock
from ddtw_music._remembering import once_each
from ddtw_music._report.analysis import Analysis
from ddtw_music._report.values import WRONG

# Knots are at least this far apart, so that a clock can be read both ways.
_LEAST_SECONDS = 1e-6
# A chord that is this far out of order among so many on each side would drag them along, and is no
# knot. Less would also drop the chords of hands that are apart.
_STRAY_SECONDS, _NEIGHBOURS = 0.15, 3


class LastTime(NamedTuple):
    """A passage of the reference that one stretch is the last to play."""

    reference: tuple[float, float]  # from and until, in seconds
    take: tuple[float, float]
    clock: Clock


class TimeMap(NamedTuple):
    clocks: list[Clock]  # one for each stretch
    last_times: list[LastTime]  # in playing order

    def to_take(self, seconds: Floats) -> Floats:
        """NaN in a passage that the take doesn't play."""
        mapped = np.full(seconds.shape, np.nan)
        for (start, stop), _, clock in self.last_times:
            inside = (start <= seconds) & (seconds < stop)
            mapped[inside] = clock.to_take(seconds[inside])
        return mapped


@once_each
def time_map(analysis: Analysis) -> TimeMap:
    """It is empty if the two sides have no passage in common."""
    stretches = zip(analysis.rows_by_stretch(), analysis.clocks, strict=True)
    clocks = [_through_every_chord(analysis, rows) or guess for rows, guess in stretches]
    return TimeMap(clocks, _last_times(analysis, clocks))


def require_time_map(analysis: Analysis) -> TimeMap:
    if not time_map(analysis).last_times:
        raise MusicError(
            "the take can't be put in the reference's timing, as no passage is in both"
        )
    return time_map(analysis)


def take_time(analysis: Analysis, seconds: ArrayLike) -> float | Floats:
    times = np.asarray(seconds)
    if times.dtype.kind not in "iuf":
        raise MusicError(f"seconds must be a number or an array of numbers, not {seconds!r:.60}")
    mapped = require_time_map(analysis).to_take(times.astype(np.float64))
    return mapped if mapped.ndim else float(mapped)


def _through_every_chord(analysis: Analysis, rows: Ints) -> Clock | None:
    """A knot at the median of each chord's paired notes, or None with fewer than two chords.

    The pairing's own clock leaves out the chords that are out of order, as where the hands are
    apart. That suits judging a note's time, but a beat often falls on such a chord.
    """
    pairs = analysis.pairing.pairs[rows[analysis.status[rows] <= WRONG]]
    ours, theirs = pairs[pairs[:, 0].argsort()].T
    chords = chords_of(analysis.reference)[ours]
    sizes = np.unique(chords, return_counts=True)[1]
    if len(sizes) < 2:
        return None
    written = group_medians(columns_of(analysis.reference).onset[ours], chords)
    played = group_medians(columns_of(analysis.take).onset[theirs], chords)
    # Times that rise are the medians of those around them, so this drops only what is out of order.
    around = sliding_window_view(np.pad(played, _NEIGHBOURS, "edge"), 2 * _NEIGHBOURS + 1)
    kept = np.abs(played - np.median(around, axis=1)) < _STRAY_SECONDS
    written, played = written[kept], _rising(played[kept], sizes[kept])
    # Beyond its ends a clock keeps the tempo that it has there, and chords that met have none.
    apart = np.flatnonzero(np.diff(played) > 2 * _LEAST_SECONDS)
    if not len(apart):
        return None
    return Clock(written[apart[0] : apart[-1] + 2], played[apart[0] : apart[-1] + 2])


def _rising(seconds: Floats, weights: Ints) -> Floats:
    """The nearest strictly rising times: neighbours in the wrong order meet at their mean."""
    ramp = _LEAST_SECONDS * np.arange(len(seconds))
    pool = np.arange(len(seconds))
    while True:
        means = np.bincount(pool, weights * (seconds - ramp)) / np.bincount(pool, weights)
        in_order = np.diff(means, prepend=-np.inf) >= 0
        if in_order.all():
            rising: Floats = means[pool] + ramp
            return rising
        pool = (in_order.cumsum() - 1)[pool]


def _last_times(analysis: Analysis, clocks: list[Clock]) -> list[LastTime]:
    """Each stretch, without the passages that a later one plays again."""
    stretches = analysis.pairing.stretches
    if not (stretches and analysis.reference and analysis.take):
        return []
    owner = np.full(len(analysis.reference), -1)
    for number, stretch in enumerate(stretches):
        owner[stretch.reference.start : stretch.reference.stop] = number
    # A passage lasts until just before the next note, and the first and the last have no bounds.
    bounds = np.r_[-np.inf, columns_of(analysis.reference).onset[1:] - CHORD_SECONDS, np.inf]
    starts = [analysis.take[stretch.take.start].onset for stretch in stretches] + [np.inf]
    found = []
    for number, (stretch, clock) in enumerate(zip(stretches, clocks, strict=True)):
        for notes in runs_where(owner == number):
            start, stop = bounds[[notes.start, notes.stop]].tolist()
            is_first = notes.start == stretch.reference.start
            is_last = notes.stop == stretch.reference.stop
            take = (
                starts[number] if is_first else float(clock.to_take(start)),
                starts[number + 1] if is_last else float(clock.to_take(stop)),
            )
            found.append(LastTime((start, stop), take, clock))
    return found
