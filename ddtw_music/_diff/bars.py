"""Bars that were inserted or deleted, which move all that follows them in every part."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Floats
from ddtw_music._diff.diagonals import (
    UNLIKE,
    Leap,
    ToneTable,
    best_chain,
    has_lost_a_passage,
    votes,
)
from ddtw_music._diff.tones import BEAT, SLACK, Tone, units
from ddtw_music._model import Timeline

_GRID = BEAT // 4  # bars are found on rounded times, so that quantising them too hides nothing
_MOST_SHIFTS = 24
# In notes: what it takes to believe in a jump at a bar line, and a little more elsewhere.
_JUMP_PRICE, _MID_BAR_PRICE = 2.5, 0.25
_LEAST_VOTES = 0.05  # for each note; with fewer, the two share no passages to line up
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

    def counts(self, times: Floats) -> Floats:
        """The first of those, for many times at once."""
        starts, origins, lengths, before = np.array(
            [self._starts, self._origins, self._lengths, self._before], np.float64
        )
        k = np.searchsorted(starts[1:], times, side="right")
        counts: Floats = before[k] + (times - origins[k]) // lengths[k]
        return counts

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
        cuts = _cuts_between(earlier, run, found.offset, old, new)
        first, last = earlier.last - _GRID, run.first + _GRID
        near = [
            (_between(a, first, last), _between(b, first + earlier.shift, last + run.shift))
            for a, b in parts
        ]
        found.add(max(cuts, key=partial(_fit, near), default=None))
        earlier = run
    found.add(_cut_at_end(parts, found, earlier.shift, old, new))
    return found


def _runs(parts: Sequence[tuple[list[Tone], list[Tone]]], lines: BarLines) -> list[_Run]:
    """The stretches that all parts agree on, in order."""
    tables = [[ToneTable.of(side).rounded(_GRID) for side in part] for part in parts]
    if all(np.array_equal(old.start, new.start) for old, new in tables) or not any(
        has_lost_a_passage(new.holds(old, Leap(), UNLIKE), _JUMP_PRICE) for old, new in tables
    ):
        return []
    polls = [votes(old, new) for old, new in tables]
    wanted: Counter[int] = Counter()
    for poll in polls:
        for step, count in poll.items():
            wanted[step.time] += count
    shifts = list(dict.fromkeys([0, *(shift for shift, _ in wanted.most_common(_MOST_SHIFTS))]))

    times, notes = np.unique(np.concatenate([old.start for old, _ in tables]), return_counts=True)
    if sum(wanted[shift] for shift in shifts) < _LEAST_VOTES * notes.sum():
        return []
    found = []  # for each part, how many of its notes each shift finds at each time
    for (old, new), poll in zip(tables, polls, strict=True):
        places = np.searchsorted(times, old.start)
        intervals = {0, next(iter(poll), Leap()).pitch}
        rows = (
            np.max([new.holds(old, Leap(shift, k), UNLIKE) for k in intervals], axis=0)
            for shift in shifts
        )
        found.append(np.array([np.bincount(places, row, len(times)) for row in rows], np.float32))
    gains: Floats = np.sum(found, axis=0, dtype=np.float64)

    bars = lines.counts(times)
    prices = _JUMP_PRICE + _MID_BAR_PRICE * (np.diff(bars, prepend=-1) == 0)
    chain = best_chain(times, gains, notes, shifts, prices)
    runs: list[_Run] = []
    current = 0
    for stretch in np.split(np.arange(len(times)), np.flatnonzero(np.diff(chain)) + 1):
        k = chain[stretch[0]]
        held = stretch[gains[k, stretch] > 0]
        if k < 0 or not len(held):
            continue
        span = slice(held[0], held[-1] + 1)
        # A part that has stayed where it was shows that only others were shifted.
        if not any(
            own[current, span].sum() > 2 * own[k, span].sum() + _JUMP_PRICE for own in found
        ):
            current = k
        runs.append(_Run(int(times[held[0]]), int(times[held[-1]]), shifts[current]))
    return runs


def _cuts_between(
    earlier: _Run, later: _Run, offset: int, old: BarLines, new: BarLines
) -> Iterator[Cut]:
    """Where the bars may lie that account for a jump, unless it is not by whole bars."""
    length = later.shift - earlier.shift
    latest = later.first + min(length, 0)
    # Right after the music that stayed is best, so that the rests before an entry go with it.
    _, own, following = old.around(earlier.last) if earlier.last >= 0 else (0, 0, 0)
    starts = [t for t in (following, old.around(max(latest, 0))[1], latest) if t > earlier.last]
    # The runs' times are rounded, so a note that stayed may seem to be on the bar line.
    for start in (*starts, *[own] * (own == earlier.last)) if length else ():
        lines, first = (new, start + offset) if length > 0 else (old, start)
        if start <= latest and (bars := lines.whole_bars(first, first + abs(length))):
            yield Cut(start, start + offset, length, bars)


def _between(tones: list[Tone], first: int, last: int) -> list[Tone]:
    return tones[bisect_left(tones, (first,)) : bisect_left(tones, (last,))]


def _fit(parts: Sequence[tuple[list[Tone], list[Tone]]], cut: Cut) -> int:
    """How many old notes a cut brings to a new one exactly."""
    fit = 0
    for old, new in parts:
        places = {tone[:2] for tone in new}
        for tone in old:
            if tone.start < cut.old:
                fit += (tone.start + cut.new - cut.old, tone.pitch) in places
            elif tone.start >= cut.old - cut.length:
                fit += (tone.start + cut.offset, tone.pitch) in places
    return fit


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
