"""A rehearsal bar by bar: how often each was played, and how it went first and last."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Ints, runs_where
from ddtw_music._model import columns_of
from ddtw_music._report.analysis import Analysis
from ddtw_music._report.metre import metre_of, written_bars, written_notes
from ddtw_music._report.places import has_bars
from ddtw_music._report.practice.passes import Passes
from ddtw_music._report.route.attempts import visits
from ddtw_music._report.route.findings import Route
from ddtw_music._report.values import MATCH

# What stands for a bar in a reference that has none.
_BAR_SECONDS = 2.0
# An improvement is told for up to this many bars.
_PHRASE_BARS = 4
# Bars played this share as often as the most played one are named with it.
_DRILLED_SHARE = 0.75


class Tally(NamedTuple):
    """Of some bars, the first or the latest time through."""

    notes: int
    mistakes: int

    @property
    def accuracy(self) -> float:
        return 1 - self.mistakes / max(self.notes, 1)


class Passage(NamedTuple):
    notes: Ints  # in the reference: the first of each of its bars, and its last
    least: int  # times that a bar of it was played
    most: int
    drilled: Ints | None  # the same of those bars in it that were played far more than the rest
    first: Tally
    latest: Tally


class Rehearsal:
    def __init__(self, analysis: Analysis, route: Route, passes: Passes) -> None:
        reference = analysis.reference
        labels = columns_of(reference).onset // _BAR_SECONDS
        if has_bars(reference):
            labels = written_bars(metre_of(reference)).astype(float)
        _, self._starts, bar = np.unique(labels, return_index=True, return_inverse=True)
        self._lasts = len(bar) - 1 - np.unique(bar[::-1], return_index=True)[1]
        sizes = np.bincount(bar[np.unique(written_notes(reference))], minlength=len(self._starts))
        self._times = _times_played(analysis, route, bar, sizes)

        def tallies(rows: Flags) -> Ints:
            chosen = rows, rows & (analysis.status != MATCH)
            bars = (bar[passes.note[each]] for each in chosen)
            return np.array([np.bincount(each, minlength=len(self._times)) for each in bars])

        self._first, self._latest = tallies(passes.is_first), tallies(passes.is_latest)

    def unplayed(self) -> list[Passage]:
        return [self._passage(bars) for bars in runs_where(self._times == 0)]

    def practised(self, most: int) -> list[Passage]:
        """Up to `most` passages in the piece's order, each of bars played about equally often."""
        times = self._times
        cuts = [0, *(np.flatnonzero(np.diff(times)) + 1).tolist(), len(times)]
        spans = [range(a, b) for a, b in pairwise(cuts) if times[a]]
        sums = np.concatenate(([0], np.cumsum(np.sqrt(times)))).tolist()

        def blur(k: int) -> float:
            """Ward's cost of joining two neighbours. Once or twice differ more than 11 or 12."""
            one, other = spans[k], spans[k + 1]
            means = [(sums[span.stop] - sums[span.start]) / len(span) for span in (one, other)]
            return float((means[0] - means[1]) ** 2 / (1 / len(one) + 1 / len(other)))

        while len(spans) > most:
            joints = [k for k in range(len(spans) - 1) if spans[k].stop == spans[k + 1].start]
            if not joints:
                spans.remove(min(spans, key=lambda span: sums[span.stop] - sums[span.start]))
                continue
            k = min(joints, key=blur)
            spans[k : k + 2] = [range(spans[k].start, spans[k + 1].stop)]
        return [self._passage(bars) for bars in spans]

    def improved(self, most: int) -> list[Passage]:
        """The phrases that lost the most mistakes, and at least half of them. The best first."""
        gains, found = self._first[1] - self._latest[1], list[Passage]()
        taken, window = np.zeros(len(gains), bool), np.ones(_PHRASE_BARS, np.int64)
        totals, before = (np.convolve(each, window) for each in (gains, self._first[1]))
        for last in np.argsort(-totals, kind="stable").tolist():
            if totals[last] <= 0 or len(found) == most:
                break
            start = max(last + 1 - _PHRASE_BARS, 0)
            if 2 * totals[last] >= before[last] and not taken[start : last + 1].any():
                better = start + np.flatnonzero(gains[start : last + 1] > 0)
                found.append(self._passage(range(better[0], better[-1] + 1)))
                taken[start : last + 1] = True
        return found

    def _notes(self, bars: range) -> Ints:
        return np.append(self._starts[bars.start : bars.stop], self._lasts[bars.stop - 1])

    def _drilled(self, bars: range) -> Ints | None:
        times = self._times[bars.start : bars.stop]
        if times.max() <= 2 * (times.min() + 1):
            return None
        runs = runs_where(times >= _DRILLED_SHARE * times.max(), bars.start)
        return self._notes(next(run for run in runs if bars.start + times.argmax() in run))

    def _passage(self, bars: range) -> Passage:
        own = slice(bars.start, bars.stop)
        return Passage(
            self._notes(bars),
            int(self._times[own].min()),
            int(self._times[own].max()),
            self._drilled(bars),
            Tally(*self._first[:, own].sum(axis=1).tolist()),
            Tally(*self._latest[:, own].sum(axis=1).tolist()),
        )


def _times_played(analysis: Analysis, route: Route, bar: Ints, sizes: Ints) -> Ints:
    """For each bar, how often it was gone through. Under half of it counts only if that is all."""
    times, touched = np.zeros(len(sizes), np.int64), np.zeros(len(sizes), bool)
    for attempt, reached in visits(analysis, route.attempts, route.attempt_of_stretch):
        own = bar[attempt.reference.start : attempt.reference.stop]
        played = np.bincount(own[reached], None, len(sizes))
        times += (2 * played + sizes) // (2 * sizes)
        touched |= played > 0
    return np.maximum(times, touched)
