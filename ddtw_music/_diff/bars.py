"""Bars that were inserted or deleted, which move all that follows them in every part."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Floats
from ddtw_music._diff.diagonals import UNLIKE, Displacement, Table, best_chain, votes
from ddtw_music._diff.tones import BEAT, SLACK, Tone, units
from ddtw_music._model import Timeline

_GRID = BEAT // 4  # bars are found on rounded times, so that quantising them too hides nothing
_MOST_SHIFTS = 24
# In notes: what it takes to believe in a jump at a bar line, and a little more elsewhere.
_JUMP_PRICE, _MID_BAR_PRICE = 2.5, 0.25
_FEWEST_AT_END = 4  # notes past the last bar that are bars of music, and not a stray note


class Cut(NamedTuple):
    """Whole bars that only one version has."""

    old: int  # where they start, or would, in each version
    new: int
    length: int  # negative where they were deleted
    bars: int

    @property
    def offset(self) -> int:
        """How much later than before the music after it stands."""
        return self.new + self.length - self.old


class BarLines:
    """The bars of one version, counted as they are played."""

    def __init__(self, timeline: Timeline) -> None:
        self._starts = [units(bar.beat) for bar in timeline.bars]
        self._origins = [units(bar.beat - bar.absent_beats) for bar in timeline.bars]
        self._lengths = [max(units(bar.length), 1) for bar in timeline.bars]
        self._before = [0]
        for k, end in enumerate(self._starts[1:]):
            count = -((self._origins[k] - end + SLACK) // self._lengths[k])
            self._before.append(self._before[-1] + count)

    def around(self, time: int) -> tuple[int, int, int]:
        """The count of the bars before the one that holds a time, and that bar's start and end."""
        k = bisect_right(self._starts, time, 1) - 1
        later = (time - self._origins[k]) // self._lengths[k]
        start = self._origins[k] + later * self._lengths[k]
        end = min([start + self._lengths[k], *self._starts[k + 1 : k + 2]])
        return self._before[k] + later, max(start, self._starts[k]), end

    def whole_bars(self, start: int, end: int) -> int:
        """How many bars lie between two times, or 0 unless both are as far into their bars."""
        (first, line, _), (last, other, _) = self.around(start), self.around(end)
        return last - first if abs((start - line) - (end - other)) <= SLACK else 0


class Cuts:
    """The way from the old version's times to the new one's."""

    def __init__(self) -> None:
        self.cuts: list[Cut] = []

    @property
    def offset(self) -> int:
        return self.cuts[-1].offset if self.cuts else 0

    def add(self, cut: Cut | None) -> None:
        """Take a cut, if it comes after all the others."""
        last = self.cuts[-1] if self.cuts else Cut(0, 0, 0, 0)
        if cut and cut.old >= last.old - min(last.length, 0):
            self.cuts.append(cut)

    def before_old(self, time: int) -> Cut | None:
        at = bisect_right(self.cuts, time, key=attrgetter("old"))
        return self.cuts[at - 1] if at else None

    def deleting(self, time: int) -> Cut | None:
        """The deleted bars that hold an old time."""
        cut = self.before_old(time)
        return cut if cut and time < cut.old - cut.length else None

    def inserting(self, time: int) -> Cut | None:
        """The inserted bars that hold a new time."""
        at = bisect_right(self.cuts, time, key=attrgetter("new"))
        return cut if at and time < (cut := self.cuts[at - 1]).new + cut.length else None

    def moved(self, time: int) -> int:
        """Where an old time now falls. All of a deleted bar falls where it was cut out."""
        cut = self.before_old(time)
        return max(time + cut.offset, cut.new) if cut else time


class _Run(NamedTuple):
    """Old music that lies `shift` later in the new version."""

    first: int  # the times of its first and last note
    last: int
    shift: int


def find_cuts(parts: Sequence[tuple[list[Tone], list[Tone]]], old: BarLines, new: BarLines) -> Cuts:
    """`parts` are the old and the new notes of each part that both versions have."""
    if not parts:
        return Cuts()
    found = Cuts()
    earlier = _Run(-1, -1, 0)
    for run in _runs(parts, old):
        found.add(_cut_between(earlier, run, found.offset, old, new))
        earlier = run
    found.add(_cut_at_end(parts, found, earlier.shift, old, new))
    return found


def _rounded(time: int) -> int:
    return (time + _GRID // 2) // _GRID * _GRID


def _runs(parts: Sequence[tuple[list[Tone], list[Tone]]], lines: BarLines) -> list[_Run]:
    """The stretches that all parts agree on, in order."""
    if all([t.start for t in old] == [t.start for t in new] for old, new in parts):
        return []
    coarse = [[sorted(t.at(_rounded(t.start)) for t in side) for side in part] for part in parts]
    polls = [votes(*part) for part in coarse]
    wanted: Counter[int] = Counter()
    for poll in polls:
        for step, count in poll.items():
            wanted[step.time] += count
    shifts = list(dict.fromkeys([0, *(shift for shift, _ in wanted.most_common(_MOST_SHIFTS))]))

    tables = [(Table(old), Table(new)) for old, new in coarse]
    times = np.unique(np.concatenate([old.times for old, _ in tables]))
    found = []  # for each part, how many of its notes each shift finds at each time
    for (old, new), poll in zip(tables, polls, strict=True):
        places = np.searchsorted(times, old.start)
        intervals = {0, *(step.pitch for step, _ in poll.most_common(1))}
        rows = (
            np.max([new.holds(old, Displacement(shift, k), UNLIKE) for k in intervals], axis=0)
            for shift in shifts
        )
        found.append(np.array([np.bincount(places, row, len(times)) for row in rows], np.float32))
    gains: Floats = np.sum(found, axis=0, dtype=np.float64)

    bars = np.array([lines.around(int(time))[0] for time in times])
    prices = _JUMP_PRICE + _MID_BAR_PRICE * (np.diff(bars, prepend=-1) == 0)
    chain = best_chain(times, gains, shifts, prices)
    runs: list[_Run] = []
    current = 0
    for k, group in groupby(range(len(times)), chain.tolist().__getitem__):
        held = [i for i in group if k >= 0 and gains[k, i]]
        if not held:
            continue
        span = slice(held[0], held[-1] + 1)
        # A part that has stayed where it was shows that only others were shifted.
        if not any(
            own[current, span].sum() > 2 * own[k, span].sum() + _JUMP_PRICE for own in found
        ):
            current = k
        runs.append(_Run(int(times[held[0]]), int(times[held[-1]]), shifts[current]))
    return runs


def _cut_between(
    earlier: _Run, later: _Run, offset: int, old: BarLines, new: BarLines
) -> Cut | None:
    """The bars that account for a jump, unless it is not by whole bars."""
    length = later.shift - earlier.shift
    latest = later.first + min(length, 0)
    # Right after the music that stayed, so that the rests before an entry go with that entry.
    line = old.around(earlier.last)[2] if earlier.last >= 0 else 0
    for start in (line, old.around(max(latest, 0))[1], latest) if length else ():
        if earlier.last < start <= latest:
            lines, own = (new, start + offset) if length > 0 else (old, start)
            if bars := lines.whole_bars(own, own + abs(length)):
                return Cut(start, start + offset, length, bars)
    return None


def _cut_at_end(
    parts: Sequence[tuple[list[Tone], list[Tone]]],
    found: Cuts,
    shift: int,
    old: BarLines,
    new: BarLines,
) -> Cut | None:
    """Bars of music past the other version's last one. `shift` is how far that one has moved."""
    last_old, last_new = (max(part[side][-1].start for part in parts) for side in (0, 1))
    offset = found.offset
    grown = last_new > last_old + offset
    if grown:
        lines, last, other = new, last_new, last_old + max(offset, shift)
    else:
        lines, last, other = old, last_old, last_new - min(offset, shift)
    count, _, start = lines.around(other)
    final, _, end = lines.around(last)
    if sum(tone.start >= start for part in parts for tone in part[grown]) < _FEWEST_AT_END:
        return None
    # Notes that were only pushed over the last bar line, in one part, are no new music.
    for part in parts:
        longer, shorter = part[grown], part[not grown]
        is_past = longer[-1].start >= start
        if is_past and len(longer) == len(shorter):
            return None
    if grown:
        return Cut(start - offset, start, end - start, final - count)
    return Cut(start, start + offset, start - end, final - count)
