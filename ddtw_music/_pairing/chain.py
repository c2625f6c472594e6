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

from ddtw_core._toolkit import inlined, kernel, slices
from ddtw_music._arrays import Flags, Floats, Ints

# The most notes that a link can pass over on either side, whatever they cost.
LOOKBACK = 64
# The length of a jump, as the cost of the notes in it, at which it pays half of `Prices.far`.
FAR_LENGTH = 100.0
# Players go back more readily than they skip, so a jump forward counts as this many times as long.
FORWARD_FACTOR = 3.0
# Added to two intervals before they are compared, since the notes of a chord scatter this much.
SLACK_SECONDS = 0.08
# Timing errors well below this are nearly free. Above it their cost grows in a straight line.
RUBATO = 0.1
# Players hesitate more than they jump ahead: beyond this cost, a late note pays only this share.
PAUSE, PAUSE_SHARE = 2.5, 0.2
# The playing that a chain's tempo is averaged over. Shorter follows rubato, but also each slip.
MEMORY_SECONDS = 2.0

_TO_JUMP_FROM, _TO_END_ON = 0, 1


class Prices(NamedTuple):
    """The costs that differ between searches."""

    jump: float  # going to another place in the reference
    far: float  # added to a jump, at most, for its length
    repeat: float  # a jump over nothing but a written repeat
    midway: float  # starting after the reference's start, or stopping before its end, at most
    reach: float  # the most that a link pays for the notes it passes over on one side
    stray: float  # the share of its cost that a take note pays outside all links
    timing: float  # an interval that is nothing like the one expected
    trust: float  # the share of the expected tempo that is `Voice.tempo` and not the chain's own


class Voice(NamedTuple):
    """One side, by position. `passed` and `owed` are running sums, one longer than the rest."""

    pitch: Ints
    onset: Floats
    weight: Floats  # multiplies the gain of a pair
    bonus: Floats  # is added to it
    worth: Floats  # about what the note earns in a flawless chain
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
    # For the candidates of the last LOOKBACK take notes only: the best chain that ends there.
    score: Floats
    tempo: Floats
    heard: Floats  # the seconds of playing that `tempo` rests on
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
        np.empty((LOOKBACK, width)),
        np.empty((LOOKBACK, width)),
        np.empty((LOOKBACK, width)),
        np.array([[-np.inf, -1, 0, 1]] * 2),
    )
    for start, stop in slices("Pairing notes", len(counts), LOOKBACK * width):
        _score_rows(reference, take, candidates, gains, prices, table, start, stop)

    numbers = []
    number = int(table.leaders[_TO_END_ON, 1])
    while number >= 0:
        numbers.append(number)
        number = abs(table.back.item(number)) - 1
    chain = np.array(numbers[::-1], np.int64)
    rows = np.searchsorted(first, chain, "right") - 1
    positions = candidates.pool[candidates.start[rows] + chain - first[rows]]
    return Chain(positions, rows, table.back[chain] <= 0, float(table.leaders[_TO_END_ON, 0]))


@kernel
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
    for j in range(start, stop):
        floor = _enter(reference, take, candidates, prices, table, j)
        for earlier in range(j - 1, max(j - LOOKBACK, -1), -1):
            if take.passed[j] - take.passed[earlier + 1] > prices.reach:
                break
            _link(reference, take, candidates, prices, table, earlier, j, floor)
        _add_gains(reference, take, candidates, gains, prices, table, j)


@inlined
def _enter(
    reference: Voice, take: Voice, candidates: Candidates, prices: Prices, table: _Table, j: int
) -> float:
    """Reach each candidate of take note `j` by a start or a jump. Returns the lowest score."""
    row, leader, floor = j % LOOKBACK, table.leaders[_TO_JUMP_FROM], np.inf
    for k in range(candidates.stop[j] - candidates.start[j]):
        i = candidates.pool[candidates.start[j] + k]
        score, back, tempo = -min(reference.passed[i], prices.midway), 0, take.tempo[j]
        # Only to break ties: start at the same time on both clocks.
        score -= 1e-6 * abs(reference.onset[i] - take.onset[j])
        if leader[1] >= 0:
            jumped = leader[0] - _jump_cost(reference, prices, int(leader[2]), i)
            if jumped > score:
                score, back, tempo = jumped, -1 - int(leader[1]), leader[3]
        score -= prices.stray * take.passed[j]
        table.score[row, k], table.tempo[row, k], table.heard[row, k] = score, tempo, 0.0
        table.back[table.first[j] + k] = back
        floor = min(floor, score)
    return floor


@inlined
def _link(
    reference: Voice,
    take: Voice,
    candidates: Candidates,
    prices: Prices,
    table: _Table,
    earlier: int,
    j: int,
    floor: float,
) -> None:
    """Try the links from the candidates of take note `earlier` to those of take note `j`."""
    row, source_row = j % LOOKBACK, earlier % LOOKBACK
    low, count = candidates.start[j], candidates.stop[j] - candidates.start[j]
    extra = take.passed[j] - take.passed[earlier + 1]
    played = take.onset[j] - take.onset[earlier]
    ahead = count  # the first candidate of `j` that lies beyond the source
    for b in range(candidates.stop[earlier] - candidates.start[earlier] - 1, -1, -1):
        carried = table.score[source_row, b] - extra
        if carried <= floor:  # true of nearly all: a chance match soon falls behind a fresh jump
            continue
        source = candidates.pool[candidates.start[earlier] + b]
        while ahead and candidates.pool[low + ahead - 1] > source:
            ahead -= 1
        for k in range(ahead, min(count, ahead + LOOKBACK)):
            i = candidates.pool[low + k]
            missing = reference.passed[i] - reference.passed[source + 1]
            if missing > prices.reach:
                break
            if carried - missing <= table.score[row, k]:
                continue
            tempo, heard = table.tempo[source_row, b], table.heard[source_row, b]
            written = reference.onset[i] - reference.onset[source]
            expected_tempo = tempo + prices.trust * (take.tempo[j] - tempo)
            score = carried - missing - _timing_cost(prices, written, played, expected_tempo)
            if score > table.score[row, k]:
                table.score[row, k] = score
                table.tempo[row, k], table.heard[row, k] = _follow(tempo, heard, written, played)
                table.back[table.first[j] + k] = 1 + table.first[earlier] + b


@inlined
def _add_gains(
    reference: Voice,
    take: Voice,
    candidates: Candidates,
    gains: Floats,
    prices: Prices,
    table: _Table,
    j: int,
) -> None:
    """Add to each candidate of take note `j` what it earns itself, and see whether it leads."""
    row, low = j % LOOKBACK, candidates.start[j]
    for k in range(candidates.stop[j] - low):
        i = candidates.pool[low + k]
        gain = gains[min(abs(reference.pitch[i] - take.pitch[j]), len(gains) - 1)]
        gain *= reference.weight[i] * take.weight[j] * candidates.favour[low + k]
        table.score[row, k] += gain + reference.bonus[i] + take.bonus[j]
        # Leaders are compared across take notes, so the strays that all must pay are given back.
        score = table.score[row, k] + prices.stray * take.passed[j + 1]
        for purpose in _TO_JUMP_FROM, _TO_END_ON:
            leader = table.leaders[purpose]
            if score > leader[0]:
                leader[0], leader[1] = score, table.first[j] + k
                leader[2], leader[3] = i, table.tempo[row, k]
            score -= _stop_cost(reference, prices, i)


@inlined
def _jump_cost(reference: Voice, prices: Prices, source: int, target: int) -> float:
    length: float = abs(reference.passed[target] - reference.passed[source + 1])
    if target > source:
        owed: float = reference.owed[target] - reference.owed[source + 1]
        if owed < prices.reach < length:
            return prices.repeat + owed
        length *= FORWARD_FACTOR
    return prices.jump + prices.far * length / (length + FAR_LENGTH)


@inlined
def _stop_cost(reference: Voice, prices: Prices, last: int) -> float:
    left: float = reference.passed[-1] - reference.passed[last + 1]
    owed: float = reference.owed[-1] - reference.owed[last + 1]
    return min(left, owed + prices.repeat / 2, prices.midway)


@inlined
def _timing_cost(prices: Prices, written: float, played: float, tempo: float) -> float:
    """What it costs to take `played` seconds over `written` seconds of the reference."""
    expected = tempo * written
    # About half the log of the ratio of the two intervals, but never beyond 1.
    error = (played - expected) / (abs(played) + abs(expected) + SLACK_SECONDS * (1 + tempo))
    cost = prices.timing * error * error / (abs(error) + RUBATO)
    return min(cost, PAUSE + PAUSE_SHARE * cost) if error > 0 else cost


@inlined
def _follow(tempo: float, heard: float, written: float, played: float) -> tuple[float, float]:
    """A chain's tempo, and the seconds that it rests on, after one more interval."""
    if played <= 0 or written <= 0:
        return tempo, heard
    seconds = min(played + tempo * written, MEMORY_SECONDS) / 2
    step = (played - tempo * written) / (played + tempo * written)
    step *= seconds / (heard + seconds + SLACK_SECONDS)
    return tempo * (1 + step) / (1 - step), min(heard + seconds, MEMORY_SECONDS)
