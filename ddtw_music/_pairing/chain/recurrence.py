"""The recurrence: carrying the guesses from one note of the take to the next."""

from ddtw_core._toolkit import inlined, kernel
from ddtw_music._arrays import Floats
from ddtw_music._pairing.chain.beam import (
    JUMP_PLACES,
    choose_leaders,
    claim,
    keep_reachable,
    lay_trail,
    pass_over,
    prune,
    record,
)
from ddtw_music._pairing.chain.costs import (
    OCTAVE,
    jump_cost,
    next_tempo,
    on_grid,
    pair_gain,
    stop_before,
    timing_cost,
)
from ddtw_music._pairing.chain.records import (
    ANY_PITCH,
    EMPTY,
    LEADER,
    LIVE,
    NOT_TRIED,
    NOTE,
    PLAYING_ON,
    POSITION,
    STOPPED,
    Prices,
    Record,
    Records,
    Reference,
    Workspace,
)

# The most notes that a link can pass over. Only a bound on the work.
LINK_NOTES = 64
# A search beside a known route tries jumps to this many notes either side of it, and to wrong
# notes only this near.
BAND_NOTES, SLIP_NOTES = 32, 3
# The share of `Prices.room` that a guess has after a jump, until it has earned more.
ENTRY_SHARE = 0.25
# Music repeats itself, and another copy of a passage may fit a little better by chance. So after a
# far jump, up to this many links earn less. A higher price would hide short passages instead.
DOUBT_LINKS = 128.0
# About this share of them follow a start midway. With more, an excerpt is heard as a skip.
START_DOUBT = 1 / 3
# What a jump adds to a guess's restlessness, and what a link takes from it.
UNSETTLING, CALMING = 1 / 2, 1 / 128


@kernel
def score_notes(
    reference: Reference, take: Records, gains: Floats, prices: Prices, work: Workspace, count: int
) -> tuple[int, int, int, float]:
    """Carry `count` guesses through the notes of `take`. `gains[d]` is for a pair `d` apart.

    Returns the numbers of guesses, of pairs and of labels in the trail, and what the best score has
    gained. The first `count` pairs stand for the chains that came in. Guesses come and go with
    labels for positions, and so do the pairs.
    """
    guesses, came, used, gained = work.guesses, count, count, 0.0
    for g in range(count):
        if guesses[g].position >= 0:
            guesses[g].position = reference.position[guesses[g].position]
        guesses[g].pair, work.pairs[g, POSITION], work.ahead[g] = g, guesses[g].position, 0
    for j in range(len(take)):
        note = take[j]
        for g in range(count):
            guesses[g].waited += note.gap
        new, best = _link(reference.notes, note, gains, prices, work, count, used)
        stop = stop_before(reference.notes, note, guesses[LEADER])
        work.tried[j] = NOT_TRIED
        if stop > 0.5 or best < prices.content * gains[0] * note.weight:
            work.tried[j] = STOPPED if stop > 0.5 else PLAYING_ON
            new = _enter(reference, note, gains, prices, work, new, used, stop)
        pass_over(reference.notes, note, prices, work, count, new)
        for k in range(new):
            work.pairs[used + k, POSITION], work.pairs[used + k, NOTE] = work.fresh[k].position, j
            guesses[count + k], work.ahead[used + k] = work.fresh[k], 0
        used += new
        rise = choose_leaders(reference.notes, guesses, count + new)
        count = prune(prices, work, count + new, rise, note.beam)
        gained += rise
    labels, pairs = lay_trail(reference, work, used), keep_reachable(work, came, count, used)
    for p in range(came, pairs):
        work.pairs[p, POSITION] = reference.label[work.pairs[p, POSITION]]
    for g in range(count):
        guesses[g].pair = 0
        if guesses[g].position >= 0:
            guesses[g].position = reference.label[guesses[g].position]
    return count, pairs, labels, gained


@inlined
def _link(
    written: Records,
    note: Record,
    gains: Floats,
    prices: Prices,
    work: Workspace,
    count: int,
    used: int,
) -> tuple[int, float]:
    """Continue each guess by `note`. Returns the number of fresh guesses, and their best score."""
    new, best, forfeit = 0, -prices.stray * note.cost, prices.doubt * gains[0] * note.weight
    pitch = note.pitch
    for g in range(count - 1, LIVE - 1, -1):
        source = work.guesses[g]
        last, missing, looked = written[source.position], 0.0, source.position
        forgone = prices.doubt if source.doubt else 0.0
        may_slip = prices.room - source.room <= prices.slips
        hope, hand = source.room + gains[0], last.hand
        leap, reach = prices.leap if may_slip else -1.0, min(prices.reach, hope - best)
        first = max(source.position + 1, 0)  # which tells the compiler that no index wraps round
        for i in range(first, min(source.position + LINK_NOTES, len(written))):
            target = written[i]
            if missing > reach:
                break
            looked = i
            if target.hand != hand:
                break
            change, missing = -missing, missing + target.cost
            if target.pitch != pitch and -change > leap:
                continue
            gain = pair_gain(target, note, gains, prices, source.off)
            change += gain
            if source.room + change < best:
                continue
            seconds = target.onset - last.onset
            expected = source.tempo + prices.trust * (note.tempo - source.tempo)
            if seconds or not last.low <= target.pitch <= last.high:  # a rolled chord takes time
                change -= timing_cost(note.timing, seconds, source.waited, expected)
            change = on_grid(change)
            if source.room + change < best:
                continue
            doubt = max(source.doubt - 1, 0.0)
            score = source.score + change - on_grid(forgone * max(gain, 0.0))
            k, new = claim(work, i, score, doubt, forfeit, new, False)
            if k >= 0:
                guess = work.fresh[k]
                guess.room, guess.off = source.room + change, note.pitch - target.pitch
                record(work, used, k, source, False)
                guess.restless = max(source.restless - CALMING, 0.0)
                guess.tempo, guess.heard = next_tempo(source, seconds)
                best = max(best, guess.score)
                reach = min(reach, hope - best)
        work.ahead[source.pair] = max(work.ahead[source.pair], looked - source.position)
    return new, best


@inlined
def _enter(
    reference: Reference,
    note: Record,
    gains: Floats,
    prices: Prices,
    work: Workspace,
    new: int,
    used: int,
    stop: float,
) -> int:
    """Reach `note` by a start or a jump. Returns the number of fresh guesses."""
    empty, leader = work.guesses[EMPTY], work.guesses[LEADER]
    first, last = places_for(reference, note)
    is_narrow, near = not len(reference.pool), reference.position[note.near]
    if not is_narrow:
        first, last = _nearest(reference, first, last, leader.position)
    share = 1 - prices.restless * leader.restless * (1 + stop) / 2
    forfeit = prices.doubt * gains[0] * note.weight
    for place in range(first, last):
        i = place if is_narrow else reference.pool[place]
        target = reference.notes[i]
        if not may_enter(target, note, abs(i - near) if is_narrow else BAND_NOTES, stop):
            continue
        # Only to break ties: start at the same time on both clocks.
        score = empty.score - target.start - min(1e-4 * abs(target.onset - empty.waited), 0.1)
        source, far = empty, START_DOUBT * target.start / prices.jump
        if leader.position >= 0:
            cost, length = jump_cost(reference, prices, leader.position, i, stop)
            if leader.score - share * cost > score:
                score, source, far = leader.score - share * cost, leader, length
        gain = pair_gain(target, note, gains, prices, 0.0)
        doubt = max(DOUBT_LINKS * far, source.doubt)
        k, new = claim(work, i, on_grid(score + gain), doubt, forfeit, new, True)
        if k >= 0:
            guess = work.fresh[k]
            guess.room = on_grid(gain) + prices.room * (ENTRY_SHARE if source.position >= 0 else 1)
            guess.off = note.pitch - target.pitch
            record(work, used, k, source, True)
            guess.restless = min(source.restless + UNSETTLING * (source.position >= 0), 1.0)
            guess.tempo, guess.heard = source.tempo if source.position >= 0 else note.tempo, 0.0
    return new


@inlined
def may_enter(target: Record, note: Record, away: int, stop: float) -> bool:
    """Whether to try a jump to `target`, which lies `away` notes from the known route."""
    if target.pitch != note.pitch:
        return bool(away <= SLIP_NOTES or abs(target.pitch - note.pitch) == OCTAVE)
    goes_on = _comes_soon(target, note.next) and (stop > 0.5 or _comes_soon(target, note.later))
    return bool(goes_on or not away)


@inlined
def _comes_soon(target: Record, pitch: int) -> bool:
    return bool(pitch == ANY_PITCH or target.soon >> (pitch & 63) & 1)


@inlined
def places_for(reference: Reference, note: Record) -> tuple[int, int]:
    """What a jump may go to: the notes of this pitch in `pool`, or else a band of positions."""
    if not len(reference.pool):
        near = reference.position[note.near]
        return max(near - BAND_NOTES, 0), min(near + BAND_NOTES, len(reference.notes))
    if not 0 <= note.pitch < len(reference.bounds) - 1:
        return 0, 0
    return reference.bounds[note.pitch], reference.bounds[note.pitch + 1]


@inlined
def _nearest(reference: Reference, first: int, last: int, position: int) -> tuple[int, int]:
    """Of too many places in `pool`, those nearest to a position."""
    here = reference.chord[max(position, 0)]
    while last - first > JUMP_PLACES:
        before, after = reference.pool[first], reference.pool[last - 1]
        if here - reference.chord[before] > reference.chord[after] - here:
            first += 1
        else:
            last -= 1
    return first, last
