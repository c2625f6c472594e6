"""Finding the stretches of two versions that lie a fixed time and interval apart.

Short figures that both versions have vote for a few such *steps*. The best chain of steps through
the old notes is then found as in a sequence alignment, with a price on each change of step. That
price, and the rule that time runs forwards in both versions, keep one chorus from being taken for
another.
"""

from collections.abc import Sequence
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Floats, Ints, joined_ranges
from ddtw_music._diff.tones import Tone

# More steps find more separate edits in one file, at a cost that grows with their square.
_MOST_STEPS = 24
# The notes of a figure. Among many notes, short ones agree by chance and waste the steps.
_SHORT_FIGURE, _LONG_FIGURE, _MANY_NOTES = 4, 6, 200
# A figure that comes often is tried against so many of its neighbours on either side.
_NEIGHBOURS = 1
# A note far away with another velocity is weak evidence: it may be of a repeat of the same music.
UNLIKE = 0.5
# A step is tried if somewhere it finds more than these shares of the notes, and of those that the
# likelier steps find. It is kept for a stretch of which it finds the first share.
_OF_ALL, _OF_FOUND = 0.2, 0.6
_MIXER = np.int64(0x5851F42D4C957F2D)  # any large odd number spreads a figure over its hash


class Leap(NamedTuple):
    time: int = 0
    pitch: int = 0


class ToneTable:
    """The tones of one part as arrays, in order of time and pitch, to look many up at once."""

    def __init__(self, rows: Floats) -> None:
        self.rows = rows
        self.start, pitch, self.length, self.velocity = rows
        self.pitch = pitch.astype(np.int64)
        is_first = np.diff(self.start, prepend=-np.inf) > 0
        self.times, self.onset = self.start[is_first], is_first.cumsum() - 1
        self._keys = 128 * self.onset + self.pitch

    @classmethod
    def of(cls, tones: Sequence[Tone]) -> "ToneTable":
        return cls(np.array([np.fromiter(map(itemgetter(k), tones), float) for k in range(4)]))

    def rounded(self, grid: int) -> "ToneTable":
        start = np.floor(self.start / grid + 0.5) * grid
        return ToneTable(np.vstack((start, self.rows[1:]))[:, np.lexsort((self.pitch, start))])

    def holds(self, other: "ToneTable", step: Leap, unlike: float = 1.0) -> Floats:
        """For each of the other's tones, 1 if one of these lies that far from it, and else 0.

        One with another velocity counts as `unlike`.
        """
        times, pitch = other.times + step.time, other.pitch + step.pitch
        onset = np.searchsorted(self.times[:-1], times)
        keys = 128 * onset[other.onset] + pitch
        at = np.searchsorted(self._keys[:-1], keys)
        found = (self.times[onset] == times)[other.onset] & (self._keys[at] == keys)
        found &= self.pitch[at] == pitch
        held: Floats = np.where(self.velocity[at] == other.velocity, 1.0, unlike) * found
        return held

    def beside(self, start: Floats, pitch: Ints, reach: int) -> tuple[Ints, Ints]:
        """Which of these tones lie beside each of some places, as pairs of a place and a tone.

        They are the last and the next of its pitch, and so many below and above it at its time.
        """
        own, onset = np.arange(len(start)), self.times.searchsorted(start)
        by_pitch, width = self.pitch.argsort(kind="stable"), len(self.times) + 1
        at = (width * self.pitch + self.onset)[by_pitch].searchsorted(width * pitch + onset)
        places, tones = own.repeat(2), by_pitch.take((at[:, None] + [-1, 0]).ravel(), mode="clip")
        is_alike = self.pitch[tones] == pitch[places]

        level = self._keys.searchsorted(128 * onset + pitch.clip(-1, 127), "right")
        first = np.maximum(self.start.searchsorted(start), level - reach)
        stop = np.maximum(np.minimum(self.start.searchsorted(start, "right"), level + reach), first)
        return (
            np.r_[places[is_alike], own.repeat(stop - first)],
            np.r_[tones[is_alike], joined_ranges(first, stop)],
        )

    def figures(self, notes: int, *, strictly: bool) -> Ints:
        """A number for each run of a few intervals and gaps, whatever its pitch and time."""
        rows = [np.diff(self.start), np.diff(self.pitch)]
        rows += [self.length[:-1], self.velocity[:-1]] if strictly else []
        count = max(len(self.start) - notes + 1, 0)
        hashes = np.zeros(count, np.int64)
        for row in rows:
            bits = row.astype(np.float64).view(np.int64)
            for k in range(notes - 1):
                hashes = (hashes ^ (hashes >> 29) ^ bits[k : k + count]) * _MIXER
        return hashes


def has_lost_a_passage(found: Floats, price: float) -> bool:
    """Whether the notes that are not found in their place lie close enough to be a passage."""
    return bool(_best_run(1 - 1.5 * found) > price)


def votes(old: ToneTable, new: ToneTable, *, strictly: bool = False) -> dict[Leap, int]:
    """What may lead from the old notes to the new, and how many figures say so, the most first.

    `strictly`, figures are alike only if their lengths and velocities are too.
    """
    notes = _LONG_FIGURE if len(old.start) > _MANY_NOTES else _SHORT_FIGURE
    figures = [each.figures(notes, strictly=strictly) for each in (old, new)]
    own, other = (each.argsort(kind="stable") for each in figures)
    ours, theirs = figures[0][own], figures[1][other]
    start, stop, first, last = (
        np.searchsorted(row, ours, side) for row in (ours, theirs) for side in ("left", "right")
    )
    # Before an insertion a figure keeps its rank from the start, and after it from the end.
    rank, near = np.arange(len(ours)), np.arange(-_NEIGHBOURS, _NEIGHBOURS + 1)[:, None]
    early, late = first + rank - start + near, last + rank - stop + near
    tried = np.vstack((early, np.where((late < early[0]) | (late > early[-1]), late, -1)))
    is_alike = (tried >= first) & (tried < last)
    a, b = own[is_alike.nonzero()[1]], other[tried[is_alike]]
    times, time = np.unique(new.start[b] - old.start[a], return_inverse=True)
    steps, counts = np.unique(256 * time + new.pitch[b] - old.pitch[a] + 128, return_counts=True)
    best = np.lexsort((abs(times[steps // 256]), -counts))[:_MOST_STEPS]
    return {
        Leap(int(times[step // 256]), step % 256 - 128): count
        for step, count in zip(steps[best].tolist(), counts[best].tolist(), strict=True)
    }


def best_chain(
    times: Floats, gains: Floats, notes: Ints, shifts: Sequence[int], prices: Floats
) -> Ints:
    """The step to take at each of the old `times`, or -1 where none explains enough.

    Step `k` moves a time by `shifts[k]` and earns `gains[k, i]` of the `notes[i]` at `times[i]`.
    To change to another step there costs `prices[i]`. Step 0 is where the chain starts.
    """
    steps, found, price = [0], gains[0].clip(0), prices.min()
    for k in (np.flatnonzero(_best_run(gains - gains[0]) > price)).tolist():
        if _best_run(gains[k] - _OF_ALL * notes - _OF_FOUND * found) > price:
            steps.append(k)
            found = np.maximum(found, gains[k])
    if len(steps) == 1:
        return np.zeros(len(times), np.int64)
    gains, shift = gains[steps], np.array(shifts, np.float64)[steps]
    count, length = gains.shape

    # before[k][j, i]: how many old times can take step j, if time i is to take step k.
    own = np.arange(length)
    before = [
        np.minimum(np.searchsorted(times, times + (to - shift)[:, None]), own).astype(np.int32)
        for to in shift
    ]
    earned = np.cumsum(gains, axis=1)
    best = np.full((count, length + 1), -np.inf)  # for so many times, ending with each step
    entry = np.empty((count, length))  # on changing to a step, less what it has earned until then
    while True:  # each round allows at least one more change of step
        earlier = best.copy()
        for k in range(count):
            entry[k] = np.take_along_axis(best, before[k], axis=1).max(axis=0) - prices
            entry[k, 0] = -prices[0] if k else 0.0
            entry[k] -= earned[k] - gains[k]
            best[k, 1:] = earned[k] + np.maximum.accumulate(entry[k])
        if np.array_equal(best, earlier):
            break

    chain = np.full(length, -1, np.int64)
    k, stop = int(best[:, -1].argmax()), length
    while True:
        start = stop - 1 - int(entry[k, stop - 1 :: -1].argmax())
        if gains[k, start:stop].clip(0).sum() >= _OF_ALL * notes[start:stop].sum():
            chain[start:stop] = steps[k]
        if not start:
            return chain
        stops = before[k][:, start]
        k = int(best[np.arange(count), stops].argmax())
        stop = int(stops[k])


def _best_run(values: Floats) -> Floats:
    """The greatest sum of neighbours in each row."""
    sums = np.cumsum(values, axis=-1)
    best: Floats = (sums - np.minimum(np.minimum.accumulate(sums, axis=-1), 0)).max(axis=-1)
    return best
