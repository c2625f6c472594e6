"""Finding the stretches of two versions that lie a fixed time and interval apart.

Short figures that both versions have vote for a few such *steps*. The best chain of steps through
the old notes is then found as in a sequence alignment, with a price on each change of step. That
price, and the rule that time runs forwards in both versions, keep one chorus from being taken for
another.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Floats, Ints
from ddtw_music._diff.tones import Tone

# More steps find more separate edits in one file, at a cost that grows with their square.
_MOST_STEPS = 24
_FIGURE_NOTES = 4
# A figure that comes often is tried against so many of its neighbours on either side.
_NEIGHBOURS = 1
# A note far away with another velocity is weak evidence: it may be of a repeat of the same music.
UNLIKE = 0.5
_MOST_VOTERS = 1500  # of a long piece's figures, an even sample votes


class Displacement(NamedTuple):
    time: int = 0
    pitch: int = 0


def likely_displacements(old: Sequence[Tone], new: Sequence[Tone]) -> list[Displacement]:
    """What may lead from the old notes of one part to its new ones, the likeliest first."""
    return [step for step, _ in votes(old, new).most_common(_MOST_STEPS)]


def votes(old: Sequence[Tone], new: Sequence[Tone]) -> Counter[Displacement]:
    found: Counter[tuple[int, int]] = Counter()
    theirs = _figures(new)
    every = 1 + len(old) // _MOST_VOTERS
    for figure, own in _figures(old).items():
        if not (others := theirs.get(figure)):
            continue
        gained = len(others) - len(own)
        for rank, index in enumerate(own):
            if index % every:
                continue
            # Before an insertion a figure keeps its rank from the start, and after it from the end.
            ranks = {
                middle + k
                for middle in (rank, rank + gained)
                for k in range(-_NEIGHBOURS, _NEIGHBOURS + 1)
            }
            tone = old[index]
            for other in (new[others[k]] for k in ranks if 0 <= k < len(others)):
                found[other.start - tone.start, other.pitch - tone.pitch] += 1
    return Counter({Displacement(*step): count for step, count in found.items()})


def _figures(tones: Sequence[Tone]) -> dict[tuple[tuple[int, int], ...], list[int]]:
    """Where each run of a few intervals and gaps starts, whatever its pitch and time."""
    steps = [(b.start - a.start, b.pitch - a.pitch) for a, b in pairwise(tones)]
    found = defaultdict(list)
    runs = zip(*(steps[k:] for k in range(_FIGURE_NOTES - 1)), strict=False)
    for index, figure in enumerate(runs):
        found[figure].append(index)
    return found


class Table:
    """Tones as arrays, to look many up at once."""

    def __init__(self, tones: Sequence[Tone]) -> None:
        self.start = np.array([tone.start for tone in tones], np.float64)
        self.pitch = np.array([tone.pitch for tone in tones], np.int64)
        self.times, self.onset = np.unique(self.start, return_inverse=True)
        self.velocity = np.array([tone.velocity for tone in tones], np.int64)
        self._keys = 128 * self.onset + self.pitch  # in order, as the tones are

    def holds(self, other: "Table", step: Displacement, unlike: float = 1.0) -> Floats:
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


def best_chain(times: Floats, gains: Floats, shifts: Sequence[int], prices: Floats) -> Ints:
    """The step to take at each of the old `times`, or -1 where the new version has no room for it.

    Step `k` moves a time by `shifts[k]` and earns `gains[k, i]` at `times[i]`. To change to another
    step there costs `prices[i]`. Step 0 is where the chain starts.
    """
    useful = np.flatnonzero(_best_run(gains - gains[0]) > prices.min())
    if not len(useful):
        return np.zeros(len(times), np.int64)
    steps = np.concatenate(([0], useful))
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
        chain[start:stop] = steps[k]
        if not start:
            return chain
        stops = before[k][:, start]
        k = int(best[np.arange(count), stops].argmax())
        stop = int(stops[k])


def _best_run(values: Floats) -> Floats:
    """The greatest sum of neighbours in each row."""
    sums = np.cumsum(values, axis=1)
    best: Floats = (sums - np.minimum(np.minimum.accumulate(sums, axis=1), 0)).max(axis=1)
    return best
