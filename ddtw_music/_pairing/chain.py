"""The best chain of note pairs: the one dynamic programme that pairing rests on.

A *candidate* is a reference note that a take note may be playing. A *chain* is a series of
candidates that moves forward in the take. Each *link* of it also moves forward in the reference,
or else is a *jump*. With scores that read roughly as log odds,

    score(c) = gain(c) + max(  -cost of starting at c,
                               score(b) - notes passed over - timing(b, c)   for b just before c,
                               best score so far - cost of the jump to c  )

Each candidate carries the tempo of its own best chain, so `timing` follows rubato.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ddtw_core._jit import inlined, lean_kernel
from ddtw_core._progress import slices
from ddtw_music._pairing.arrays import Flags, Floats, Ints

# The most notes that a link can pass over on either side, whatever they cost. A power of two.
LOOKBACK = 64


class Prices(NamedTuple):
    jump: float  # going to another place in the reference
    far: float  # added to a jump, at most, for its length
    repeat: float  # a jump over nothing but a written repeat
    midway: float  # starting after the reference's start, or stopping before its end
    reach: float  # the most that a link pays for the notes it passes over on one side
    stray: float  # the share of its cost that a take note pays outside all links
    timing: float  # an interval that is nothing like the one expected
    slack_seconds: float  # added to both intervals before they are compared
    memory: float  # the seconds of playing that a chain's tempo is averaged over
    trust: float  # the share of the expected tempo that is `Voice.tempo` and not the chain's own


class Voice(NamedTuple):
    """One side, by position. `passed` and `owed` are running sums, one longer than the rest."""

    pitch: Ints
    onset: Floats
    weight: Floats  # multiplies the gain of a pair
    bonus: Floats  # is added to it
    passed: Floats  # the cost of leaving notes unpaired
    owed: Floats  # the same, but written repeats are free
    tempo: Floats  # of the take: its seconds per second of the reference, as far as known


class Candidates(NamedTuple):
    """Take position `j` may play the reference positions `pool[start[j]:stop[j]]`, ascending."""

    pool: Ints
    start: Ints
    stop: Ints
    favour: Floats  # beside `pool`: multiplies a candidate's gain


class Chain(NamedTuple):
    reference: Ints
    take: Ints
    jumped: Flags  # the pair was reached by a jump, or is the first
    score: float


class _Table(NamedTuple):
    first: Ints  # the number of each take note's first candidate
    back: NDArray[np.int32]  # per candidate: 0 at a start, else 1 + the one before; < 0 for a jump
    recent: Floats  # per candidate of the last LOOKBACK take notes: score, tempo, seconds behind it
    row_best: Floats
    leaders: Floats  # (score, candidate, reference position, tempo): to jump from, and to end on


def best_chain(
    reference: Voice, take: Voice, candidates: Candidates, gains: Floats, prices: Prices
) -> Chain:
    """The chain of highest score. `gains[d]` is for a pair `d` semitones apart, or more."""
    counts = candidates.stop - candidates.start
    first = np.concatenate([[0], np.cumsum(counts)])
    width = int(counts.max(initial=0))
    table = _Table(
        first,
        np.empty(first[-1], np.int32),
        np.empty((LOOKBACK, width, 3)),
        np.empty(LOOKBACK),
        np.array([[-np.inf, -1, 0, 1]] * 2),
    )
    for start, stop in slices("Pairing notes", len(counts), LOOKBACK * width):
        _score_rows(reference, take, candidates, gains, prices, table, start, stop)

    numbers = []
    number = int(table.leaders[1, 1])
    while number >= 0:
        numbers.append(number)
        number = abs(table.back.item(number)) - 1
    chain = np.array(numbers[::-1], np.int64)
    rows = np.searchsorted(first, chain, "right") - 1
    positions = candidates.pool[candidates.start[rows] + chain - first[rows]]
    return Chain(positions, rows, table.back[chain] <= 0, float(table.leaders[1, 0]))


@inlined
def _jump_cost(reference: Voice, prices: Prices, source: int, target: int) -> float:
    length: float = abs(reference.passed[target] - reference.passed[source + 1])
    if target > source:
        owed: float = reference.owed[target] - reference.owed[source + 1]
        if owed < prices.reach < length:
            return prices.repeat + owed
    return prices.jump + prices.far * length / (length + 10 * prices.reach)


@lean_kernel
def _score_rows(
    reference: Voice,
    take: Voice,
    candidates: Candidates,
    gains: Floats,
    prices: Prices,
    table: _Table,
    start: int,
    stop: int,
) -> None:
    """Score the candidates of the take notes `start:stop`, given all before them."""
    pool, recent, leaders = candidates.pool, table.recent, table.leaders
    for j in range(start, stop):
        low, count = candidates.start[j], candidates.stop[j] - candidates.start[j]
        row, first = j % LOOKBACK, table.first[j]
        strays = prices.stray * take.passed[j]

        # Enter each candidate by starting there or by jumping there.
        for k in range(count):
            i = pool[low + k]
            score, back, tempo = -min(reference.passed[i], prices.midway), 0, take.tempo[j]
            # Only to break ties: start early in the reference, at the same time on both clocks.
            score -= 1e-6 * abs(reference.onset[i] - take.onset[j])
            if leaders[0, 1] >= 0:
                jumped = leaders[0, 0] - _jump_cost(reference, prices, int(leaders[0, 2]), i)
                if jumped > score:
                    score, back, tempo = jumped, -1 - int(leaders[0, 1]), leaders[0, 3]
            recent[row, k, 0], recent[row, k, 1], recent[row, k, 2] = score - strays, tempo, 0.0
            table.back[first + k] = back

        # Or by a link from a candidate of an earlier take note.
        for earlier in range(j - 1, max(j - LOOKBACK, -1), -1):
            extra = take.passed[j] - take.passed[earlier + 1]
            if extra > prices.reach:
                break
            source, source_row = candidates.start[earlier], earlier % LOOKBACK
            sources = candidates.stop[earlier] - source
            ceiling = table.row_best[source_row] - extra
            played = take.onset[j] - take.onset[earlier]
            below = 0
            for k in range(count):
                i = pool[low + k]
                while below < sources and pool[source + below] < i:
                    below += 1
                for b in range(below - 1, max(below - LOOKBACK, -1), -1):
                    before = pool[source + b]
                    missing = reference.passed[i] - reference.passed[before + 1]
                    if missing > prices.reach or ceiling - missing <= recent[row, k, 0]:
                        break
                    score = recent[source_row, b, 0] - extra - missing
                    if score <= recent[row, k, 0]:
                        continue
                    tempo, behind = recent[source_row, b, 1], recent[source_row, b, 2]
                    usual = tempo + prices.trust * (take.tempo[j] - tempo)
                    written = reference.onset[i] - reference.onset[before]
                    expected = usual * written
                    span = abs(played) + abs(expected)
                    # About half the log of the ratio of the intervals, and never beyond 1.
                    error = (played - expected) / (span + prices.slack_seconds * (1 + usual))
                    score -= prices.timing * error * error / (abs(error) + 0.1)
                    if score > recent[row, k, 0]:
                        if played > 0 and written > 0:
                            seconds = min(span, prices.memory) / 2
                            step = (played - tempo * written) / (played + tempo * written)
                            step *= seconds / (behind + seconds + prices.slack_seconds)
                            tempo *= (1 + step) / (1 - step)
                            behind = min(behind + seconds, prices.memory)
                        recent[row, k, 0], recent[row, k, 1] = score, tempo
                        recent[row, k, 2] = behind
                        table.back[first + k] = 1 + table.first[earlier] + b

        # Add each candidate's own gain, and see whether it leads.
        table.row_best[row] = -np.inf
        for k in range(count):
            i = pool[low + k]
            gain = gains[min(abs(reference.pitch[i] - take.pitch[j]), len(gains) - 1)]
            gain *= reference.weight[i] * take.weight[j] * candidates.favour[low + k]
            score = recent[row, k, 0] + gain + reference.bonus[i] + take.bonus[j]
            recent[row, k, 0] = score
            table.row_best[row] = max(table.row_best[row], score)
            score += prices.stray * take.passed[j + 1]
            for leader in range(2):
                if score > leaders[leader, 0]:
                    leaders[leader, 0], leaders[leader, 1] = score, first + k
                    leaders[leader, 2], leaders[leader, 3] = i, recent[row, k, 1]
                score -= min(reference.owed[-1] - reference.owed[i + 1], prices.midway)
