"""The short list of guesses: which are kept, which lead, and the pairs that they rest on."""

import numpy as np

from ddtw_core._toolkit import inlined
from ddtw_music._pairing.chain.costs import on_grid
from ddtw_music._pairing.chain.records import (
    BACK,
    EMPTY,
    ENDER,
    GUESS,
    JUMPED,
    LEADER,
    LIVE,
    NOTE,
    POSITION,
    Prices,
    Record,
    Records,
    Reference,
    Workspace,
)

# The most guesses that are kept, and the most places that a jump is tried to. They bound the work.
BEAM, JUMP_PLACES = 1536, 1024
# The steps in a point of score, where too many guesses must be ranked.
_LEVELS = 32


def _no_guesses() -> bytes:
    guesses = np.zeros(LIVE, GUESS)
    guesses["position"], guesses["score"] = -1, -np.inf
    guesses["score"][EMPTY] = 0
    return guesses.tobytes()


NO_GUESSES = _no_guesses()


def new_work(reference_notes: int, take_notes: int) -> Workspace:
    """Room to score so many notes of a take at a time."""
    fresh = BEAM + JUMP_PLACES
    pairs = BEAM + take_notes * fresh
    return Workspace(
        np.empty(BEAM + fresh, GUESS),
        np.empty(fresh, GUESS),
        np.zeros(reference_notes, np.int64),
        np.empty((pairs, 4), np.int32),
        np.empty(pairs, np.int32),
        np.empty(32 * _LEVELS, np.int64),
        np.empty(BEAM, np.int32),
        np.empty(take_notes, np.int8),
        np.empty(pairs, np.int32),
        np.empty((reference_notes, 2), np.int32),
    )


@inlined
def claim(
    work: Workspace,
    position: int,
    score: float,
    doubt: float,
    forfeit: float,
    new: int,
    jumped: bool,
) -> tuple[int, int]:
    """Make `score` the fresh guess at `position`, unless that has a better one.

    Each link of doubt that a guess has yet to serve counts against it by `forfeit`.
    Returns its entry, or else -1, and the number of fresh guesses.
    """
    k = work.slot[position]
    if not (0 <= k < new and work.fresh[k].position == position):
        if new >= (len(work.fresh) if jumped else len(work.fresh) - JUMP_PLACES):
            return -1, new
        k = work.slot[position] = new
        new += 1
    elif score - work.fresh[k].score <= forfeit * (doubt - work.fresh[k].doubt):
        return -1, new
    guess = work.fresh[k]
    guess.score, guess.waited, guess.extra = score, 0.0, 0.0
    guess.position, guess.doubt = position, doubt
    return k, new


@inlined
def record(work: Workspace, used: int, k: int, source: Record, jumped: bool) -> None:
    work.fresh[k].pair = used + k
    work.pairs[used + k, BACK], work.pairs[used + k, JUMPED] = source.pair, jumped


@inlined
def pass_over(
    written: Records, note: Record, prices: Prices, work: Workspace, count: int, new: int
) -> None:
    """Let the guesses from before `note` leave it unpaired, and hold them against the fresh."""
    cost = on_grid(note.cost)
    for g in range(LIVE):
        work.guesses[g].score -= prices.stray * cost
    for g in range(LIVE, count):
        guess = work.guesses[g]
        last = written[guess.position]
        paid = 0.0 if last.low <= note.pitch <= last.high else cost
        guess.score -= paid
        guess.room -= paid
        guess.extra += paid
        k = work.slot[guess.position]
        if k < new and work.fresh[k].position == guess.position:
            if work.fresh[k].score > guess.score + prices.margin:
                guess.room = -np.inf
            elif guess.score > work.fresh[k].score + prices.margin:
                work.fresh[k].room = -np.inf


@inlined
def choose_leaders(written: Records, guesses: Records, count: int) -> float:
    """Find the guesses to jump from and to end on. Returns the best score."""
    for g in range(LIVE, count):
        score = guesses[g].score
        if score > guesses[LEADER].score:
            guesses[LEADER] = guesses[g]
        if score > guesses[ENDER].score:
            score -= on_grid(written[guesses[g].position].stop)
            if score > guesses[ENDER].score:
                guesses[ENDER] = guesses[g]
                guesses[ENDER].score = score
    best: float = max(guesses[LEADER].score, guesses[EMPTY].score)
    return best


@inlined
def prune(prices: Prices, work: Workspace, count: int, rise: float, beam: int) -> int:
    """Measure all scores from the new best, and drop the guesses that have fallen behind."""
    guesses, kept = work.guesses, LIVE
    for g in range(count):
        guess = guesses[g]
        guess.score, guess.room = guess.score - rise, min(guess.room - rise, prices.room)
        if g < LIVE:
            guess.room = 0.0
        elif guess.room >= 0 and guess.extra <= prices.reach:
            guesses[kept] = guess
            kept += 1
    if guesses[EMPTY].score < -(prices.jump + prices.near + prices.far):
        guesses[EMPTY].score, guesses[EMPTY].waited = -np.inf, np.inf
    return kept if kept <= beam else _keep_best(work, kept, beam)


@inlined
def _keep_best(work: Workspace, count: int, beam: int) -> int:
    """Cut the guesses down to `beam`, by a count of their scores in small steps."""
    guesses, tally = work.guesses, work.tally
    for level in range(len(tally)):
        tally[level] = 0
    for g in range(LIVE, count):
        tally[min(int(-_LEVELS * guesses[g].score), len(tally) - 1)] += 1
    left = beam - LIVE
    for level in range(len(tally)):
        tally[level] = min(tally[level], left)
        left -= tally[level]
    kept = LIVE
    for g in range(LIVE, count):
        level = min(int(-_LEVELS * guesses[g].score), len(tally) - 1)
        if tally[level]:
            tally[level] -= 1
            guesses[kept] = guesses[g]
            kept += 1
    return kept


@inlined
def lay_trail(reference: Reference, work: Workspace, used: int) -> int:
    """List the labels of all pairs, each once. Returns their number."""
    count = 0
    for p in range(used):
        position = work.pairs[p, POSITION]
        if position >= 0:
            k, label = work.slot[position], reference.label[position]
            if k >= count or work.trail[k, 0] != label:
                k, count = count, count + 1
                work.slot[position], work.trail[k, 0], work.trail[k, 1] = k, label, 0
            work.trail[k, 1] = max(work.trail[k, 1], work.ahead[p])
    return count


@inlined
def keep_reachable(work: Workspace, came: int, count: int, used: int) -> int:
    """Keep only the pairs that came in and those of the chains left. Returns their number."""
    pairs, row = work.pairs, work.row
    for p in range(used):
        row[p] = p < came
    for g in range(count):
        row[work.guesses[g].pair] = 1
    for p in range(used - 1, came - 1, -1):
        row[pairs[p, BACK]] |= row[p]
    kept = 0
    for p in range(used):
        if row[p]:
            row[p] = kept
            if p >= came:
                pairs[kept, POSITION], pairs[kept, NOTE] = pairs[p, POSITION], pairs[p, NOTE]
                pairs[kept, BACK], pairs[kept, JUMPED] = row[pairs[p, BACK]], pairs[p, JUMPED]
            kept += 1
    for g in range(count):
        work.ends[g] = row[work.guesses[g].pair]
    return kept
