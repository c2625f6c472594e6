"""The best chain of note pairs: the one dynamic programme that pairing rests on.

A *chain* of pairs moves forward in the take. Each *link* of it also moves forward in the reference,
or else is a *jump*. A *guess* is the best chain that ends in one pair. With scores that read
roughly as log odds,

    score(c) = gain(c) + max(  -cost of starting at c,
                               score(b) - notes passed over - timing(b, c)   for b just before c,
                               best score so far - cost of the jump to c  )

Each guess carries the tempo of its own chain, so `timing` follows rubato.

The take is read note by note, and all that is known after a note is a short list of guesses. As in
the paper's table, the list holds differences (each score less the best) and never totals. So some
notes after an edit it is once more exactly what it was, and nothing later needs scoring again.
For that, scores lie on a grid on which sums are exact, and tempos on one on which they meet.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ddtw_core._toolkit import inlined, kernel
from ddtw_music._arrays import Floats, Ints

Records = NDArray[Any]
Record = Any  # one entry of those

SCORE_GRID = 2.0**20
# The binary digits of a tempo. More follow the player better, but forget an edit later.
TEMPO_BITS = 7

# The most guesses that are kept, the most places that a jump is tried to, and the most notes that
# a link can pass over. Only bounds on the work.
BEAM, JUMP_PLACES, LINK_NOTES = 1536, 1024, 64
# A search beside a known route tries jumps to this many notes either side of it.
BAND_NOTES, SLIP_NOTES = 32, 3
# The share of `Prices.room` that a guess has after a jump, until it has earned more.
ENTRY_SHARE = 0.25

# The lengths of a jump, in chords, at which it pays half of `Prices.near` and of `Prices.far`.
NEAR_CHORDS, FAR_CHORDS = 4.0, 40.0
# Players go back more readily than they skip, so a jump forward counts as this many times as long.
FORWARD_FACTOR = 3.0
# A jump over so few chords, besides those of a written repeat, is that repeat left out.
REPEAT_CHORDS = 4
# Music repeats itself, and another copy of a passage may fit a little better by chance. So after a
# far jump, up to this many links earn less. A higher price would hide short passages instead.
DOUBT_LINKS = 128.0
# What a jump adds to a guess's restlessness, and what a link takes from it.
UNSETTLING, CALMING = 1 / 2, 1 / 128
# A chord that comes this much later than it was due follows a full stop.
STOP_SECONDS = 0.5

# Added to two intervals before they are compared, since the notes of a chord scatter this much.
SLACK_SECONDS = 0.08
# Timing errors well below this are nearly free. Above it their cost grows in a straight line.
RUBATO = 0.1
# Players hesitate more than they jump ahead: beyond this cost, a late note pays only this share.
PAUSE, PAUSE_SHARE = 2.5, 0.2
# The playing that a chain's tempo is averaged over. Shorter follows rubato, but also each slip.
MEMORY_SECONDS = 2.0

# A note of the reference. Nothing in it counts from the start of the piece but the onset, so a
# passage reads the same after an edit elsewhere.
WRITTEN = np.dtype(
    [
        ("onset", "f8"),
        ("soon", "u8"),  # a bit for the pitch, modulo 64, of each of the next few notes
        ("wait", "f4"),  # seconds to the next chord
        ("cost", "f4"),  # of leaving it unpaired
        ("weight", "f4"),  # multiplies the gain of a pair
        ("bonus", "f4"),  # is added to it
        ("start", "f4"),  # the cost of starting here
        ("stop", "f4"),
        ("remote", "f4"),  # how far this is from the start, as for a jump: from 0 to 1
        ("chords", "i4"),  # on from the note before
        ("owed", "i4"),  # the same, without those of written repeats
        ("pitch", "i2"),
        ("low", "i2"),  # the pitches that an ornament sounding here may use
        ("high", "i2"),
        ("seam", "?"),  # playing may go on here after a repeat that is left out
        (
            "hand",
            "i1",
        ),  # 0 among all notes; else it stands in a copy of one hand, and links stay there
    ]
)
# A note of the take.
PLAYED = np.dtype(
    [
        ("next", "u8"),  # such a bit for the next note, and one for the note after
        ("later", "u8"),
        ("gap", "f4"),  # seconds since the note before
        ("pause", "f4"),  # and between the chord before and its own
        ("cost", "f4"),
        ("weight", "f4"),
        ("bonus", "f4"),
        ("tempo", "f4"),  # its seconds per second of the reference, as far as known
        ("timing", "f4"),  # the cost of an interval that is nothing like the one expected
        ("pitch", "i4"),
        ("near", "i4"),  # where an earlier search has it in the reference
    ]
)
GUESS = np.dtype(
    [
        ("score", "f8"),
        ("room", "f8"),  # how much further it may fall behind before it is dropped
        ("waited", "f8"),  # seconds since its last pair
        ("extra", "f8"),  # what the take's notes since then have cost
        ("tempo", "f8"),
        ("heard", "f8"),  # the seconds of playing that `tempo` rests on
        ("restless", "f8"),  # from 0 to 1: how much it has jumped of late
        ("doubt", "f8"),  # for how many more links it earns less, having come from afar
        ("position", "i4"),  # of its last pair, in the reference
        ("pair", "i4"),  # that pair, as a row of `Work.pairs`
    ]
)
# The first guesses are never linked from: the chain with no pair yet, the best one to jump from,
# and the best one to end on.
EMPTY, LEADER, ENDER, LIVE = range(4)
# The columns of a pair. `BACK` is the row of the pair before.
POSITION, NOTE, BACK, JUMPED = range(4)


class Prices(NamedTuple):
    """The costs that differ between searches."""

    jump: float  # going to another place in the reference, however near
    near: float  # added, at most, for going further than a stumble does
    far: float  # and for going a long way
    doubt: float  # the share of their gains that the pairs after such a jump forgo
    stopped: float  # taken off after a full stop
    restless: float  # the share taken off for a player who keeps jumping
    repeat: float  # a jump over nothing but a written repeat
    chord: float  # each further chord that such a jump leaves out
    reach: float  # the most that a link pays for the notes it passes over on one side
    stray: float  # the share of its cost that a take note pays outside all links
    trust: float  # the share of the expected tempo that is the note's `tempo` and not the chain's
    room: float  # a guess is dropped once it has lost this much on the best
    slips: float  # one that has lost more than this is continued by right notes only
    leap: float  # the most that a link to a wrong note pays for the notes it passes over
    margin: float  # of two guesses at one position, one this much worse is dropped
    content: float  # no jump is tried at a note that earns the best guess this share of a match


class Reference(NamedTuple):
    """The part of the reference that a search looks at."""

    notes: Records
    chord: Ints  # running sums of the notes' fields
    owed: Ints
    # The positions by pitch and then chord, and where each pitch starts among them. They are empty
    # in a search that keeps near an earlier one.
    pool: Ints
    bounds: Ints


class Work(NamedTuple):
    guesses: Records
    fresh: Records  # those that end in the present note
    slot: Ints  # for a position, its entry in `fresh`, if that entry agrees
    pairs: NDArray[np.int32]
    row: NDArray[np.int32]  # beside `pairs`
    tally: Ints


@kernel
def score_notes(
    reference: Reference, take: Records, gains: Floats, prices: Prices, work: Work, count: int
) -> tuple[int, int, float]:
    """Carry `count` guesses through the notes of `take`. `gains[d]` is for a pair `d` apart.

    Returns the number of guesses, the number of pairs, and what the best score has gained. The
    first `count` pairs stand for the chains that came in.
    """
    guesses, came, used, gained = work.guesses, count, count, 0.0
    for g in range(count):
        guesses[g].pair = g
    for j in range(len(take)):
        note = take[j]
        for g in range(count):
            guesses[g].waited += note.gap
        new, best = _link(reference.notes, note, gains, prices, work, count, used)
        stop = _stop_before(reference.notes, note, guesses[LEADER])
        if stop > 0.5 or best < prices.content * gains[0] * note.weight:
            new = _enter(reference, note, gains, prices, work, new, used, stop)
        _pass_over(reference.notes, note, prices, work, count, new)
        for k in range(new):
            work.pairs[used + k, POSITION], work.pairs[used + k, NOTE] = work.fresh[k].position, j
            guesses[count + k] = work.fresh[k]
        used += new
        rise = _choose_leaders(reference.notes, guesses, count + new)
        count = _prune(prices, work, count + new, rise)
        gained += rise
    return count, _keep_reachable(work, came, count, used), gained


@inlined
def _link(
    written: Records, note: Record, gains: Floats, prices: Prices, work: Work, count: int, used: int
) -> tuple[int, float]:
    """Continue each guess by `note`. Returns the number of fresh guesses, and their best score."""
    new, best, forfeit = 0, -prices.stray * note.cost, prices.doubt * gains[0] * note.weight
    for g in range(count - 1, LIVE - 1, -1):
        source = work.guesses[g]
        last, missing = written[source.position], 0.0
        forgone = prices.doubt if source.doubt else 0.0
        may_slip = prices.room - source.room <= prices.slips
        for i in range(source.position + 1, min(source.position + LINK_NOTES, len(written))):
            target = written[i]
            if missing > min(prices.reach, source.room + gains[0] - best):
                break
            if target.hand != last.hand:
                break
            change, missing = -missing, missing + target.cost
            if target.pitch != note.pitch and not (may_slip and -change <= prices.leap):
                continue
            gain = _gain(target, note, gains)
            change += gain
            if source.room + change < best:
                continue
            seconds = target.onset - last.onset
            expected = source.tempo + prices.trust * (note.tempo - source.tempo)
            if seconds or not last.low <= target.pitch <= last.high:  # a rolled chord takes time
                change -= _timing_cost(note.timing, seconds, source.waited, expected)
            change = _on_grid(change)
            if source.room + change < best:
                continue
            doubt = max(source.doubt - 1, 0.0)
            score = source.score + change - _on_grid(forgone * max(gain, 0.0))
            k, new = _claim(work, i, score, doubt, forfeit, new, False)
            if k >= 0:
                guess = work.fresh[k]
                guess.room = source.room + change
                _record(work, used, k, source, False)
                guess.restless = max(source.restless - CALMING, 0.0)
                guess.tempo, guess.heard = _follow(source, seconds)
                best = max(best, guess.score)
    return new, best


@inlined
def _enter(
    reference: Reference,
    note: Record,
    gains: Floats,
    prices: Prices,
    work: Work,
    new: int,
    used: int,
    stop: float,
) -> int:
    """Reach `note` by a start or a jump. Returns the number of fresh guesses."""
    empty, leader = work.guesses[EMPTY], work.guesses[LEADER]
    first, last = _places(reference, note, leader.position)
    share = 1 - prices.restless * leader.restless * (1 + stop) / 2
    forfeit = prices.doubt * gains[0] * note.weight
    for place in range(first, last):
        i = reference.pool[place] if len(reference.pool) else place
        target = reference.notes[i]
        if target.pitch != note.pitch:
            if abs(i - note.near) > SLIP_NOTES:
                continue
        elif not (target.soon & note.next and (stop > 0.5 or target.soon & note.later)):
            if len(reference.pool) or i != note.near:
                continue
        # Only to break ties: start at the same time on both clocks.
        score = empty.score - target.start - min(1e-4 * abs(target.onset - empty.waited), 0.1)
        source, far = empty, target.remote
        if leader.position >= 0:
            cost, length = _jump_cost(reference, prices, leader.position, i, stop)
            if leader.score - share * cost > score:
                score, source, far = leader.score - share * cost, leader, length
        gain = _gain(target, note, gains)
        doubt = max(DOUBT_LINKS * far, source.doubt)
        k, new = _claim(work, i, _on_grid(score + gain), doubt, forfeit, new, True)
        if k >= 0:
            guess = work.fresh[k]
            guess.room = _on_grid(gain) + prices.room * (ENTRY_SHARE if source.position >= 0 else 1)
            _record(work, used, k, source, True)
            guess.restless = min(source.restless + UNSETTLING * (source.position >= 0), 1.0)
            guess.tempo, guess.heard = source.tempo if source.position >= 0 else note.tempo, 0.0
    return new


@inlined
def _places(reference: Reference, note: Record, position: int) -> tuple[int, int]:
    """What a jump may go to: the notes of this pitch in `pool`, or else a band of positions."""
    if not len(reference.pool):
        return max(note.near - BAND_NOTES, 0), min(note.near + BAND_NOTES, len(reference.notes))
    if not 0 <= note.pitch < len(reference.bounds) - 1:
        return 0, 0
    first, last = reference.bounds[note.pitch], reference.bounds[note.pitch + 1]
    # Of too many, those nearest to the leader.
    here = reference.chord[max(position, 0)]
    while last - first > JUMP_PLACES:
        before, after = reference.pool[first], reference.pool[last - 1]
        if here - reference.chord[before] > reference.chord[after] - here:
            first += 1
        else:
            last -= 1
    return first, last


@inlined
def _claim(
    work: Work, position: int, score: float, doubt: float, forfeit: float, new: int, jumped: bool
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
def _record(work: Work, used: int, k: int, source: Record, jumped: bool) -> None:
    work.fresh[k].pair = used + k
    work.pairs[used + k, BACK], work.pairs[used + k, JUMPED] = source.pair, jumped


@inlined
def _pass_over(
    written: Records, note: Record, prices: Prices, work: Work, count: int, new: int
) -> None:
    """Let the guesses from before `note` leave it unpaired, and hold them against the fresh."""
    cost = _on_grid(note.cost)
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
def _choose_leaders(written: Records, guesses: Records, count: int) -> float:
    """Find the guesses to jump from and to end on. Returns the best score."""
    for g in range(LIVE, count):
        score = guesses[g].score
        if score > guesses[LEADER].score:
            guesses[LEADER] = guesses[g]
        if score > guesses[ENDER].score:
            score -= _on_grid(written[guesses[g].position].stop)
            if score > guesses[ENDER].score:
                guesses[ENDER] = guesses[g]
                guesses[ENDER].score = score
    best: float = max(guesses[LEADER].score, guesses[EMPTY].score)
    return best


@inlined
def _prune(prices: Prices, work: Work, count: int, rise: float) -> int:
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
    return kept if kept <= BEAM else _keep_best(work, kept)


@inlined
def _keep_best(work: Work, count: int) -> int:
    """Cut the guesses down to `BEAM`, by a count of their scores in quarters."""
    guesses, tally = work.guesses, work.tally
    for level in range(len(tally)):
        tally[level] = 0
    for g in range(LIVE, count):
        tally[min(int(-4 * guesses[g].score), len(tally) - 1)] += 1
    left = BEAM - LIVE
    for level in range(len(tally)):
        tally[level] = min(tally[level], left)
        left -= tally[level]
    kept = LIVE
    for g in range(LIVE, count):
        level = min(int(-4 * guesses[g].score), len(tally) - 1)
        if tally[level]:
            tally[level] -= 1
            guesses[kept] = guesses[g]
            kept += 1
    return kept


@inlined
def _gain(target: Record, note: Record, gains: Floats) -> float:
    gain = gains[min(abs(target.pitch - note.pitch), len(gains) - 1)]
    earned: float = gain * target.weight * note.weight + target.bonus + note.bonus
    return earned


@inlined
def _stop_before(written: Records, note: Record, leader: Record) -> float:
    """How plainly the player stopped before this note's chord, from 0 to 1."""
    if leader.position < 0:
        return 1.0
    late: float = note.pause - leader.tempo * written[leader.position].wait
    return min(max(late / STOP_SECONDS, 0.0), 1.0)


@inlined
def _jump_cost(
    reference: Reference, prices: Prices, source: int, target: int, stop: float
) -> tuple[float, float]:
    """What a jump costs, and how far it goes, from 0 to 1."""
    chords = reference.chord[target] - reference.chord[source]
    cost = prices.near if reference.notes[target].hand != reference.notes[source].hand else 0.0
    if chords > 0:
        owed = max(reference.owed[target] - reference.owed[source] - 1, 0)
        if reference.notes[target].seam and owed <= REPEAT_CHORDS < chords - 1 - owed:
            return float(cost + prices.repeat + prices.chord * owed), 0.0
        length = FORWARD_FACTOR * (chords - 1)
        cost += prices.near
    else:
        length = -chords
        cost += prices.near * (length / (length + NEAR_CHORDS) if length else 1.0)
    far = prices.far * length / (length + FAR_CHORDS)
    return float(cost + prices.jump + far - prices.stopped * stop), abs(chords) / (
        abs(chords) + FAR_CHORDS
    )


@inlined
def _timing_cost(price: float, written: float, played: float, tempo: float) -> float:
    """What it costs to take `played` seconds over `written` seconds of the reference."""
    expected = tempo * written
    # About half the log of the ratio of the two intervals, but never beyond 1.
    error = (played - expected) / (abs(played) + abs(expected) + SLACK_SECONDS * (1 + tempo))
    cost = price * error * error / (abs(error) + RUBATO)
    return min(cost, PAUSE + PAUSE_SHARE * cost) if error > 0 else cost


@inlined
def _follow(guess: Record, written: float) -> tuple[float, float]:
    """A chain's tempo, and the seconds that it rests on, after one more interval."""
    tempo, heard, played = guess.tempo, guess.heard, guess.waited
    if played <= 0 or written <= 0:
        return tempo, heard
    seconds = min(played + tempo * written, MEMORY_SECONDS) / 2
    step = (played - tempo * written) / (played + tempo * written)
    step *= seconds / (heard + seconds + SLACK_SECONDS)
    tempo = min(max(tempo * (1 + step) / (1 - step), 1e-3), 1e3)
    return rounded(tempo, TEMPO_BITS), min(heard + seconds, MEMORY_SECONDS)


@inlined
def _on_grid(score: float) -> float:
    return float(np.rint(score * SCORE_GRID) / SCORE_GRID)


@inlined
def rounded(value: float, bits: int) -> float:
    """`value` to so many binary digits, by Veltkamp's splitting."""
    large = value * ((1 << (53 - bits)) + 1)
    return large - (large - value)


@inlined
def _keep_reachable(work: Work, came: int, count: int, used: int) -> int:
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
        work.guesses[g].pair = row[work.guesses[g].pair]
    return kept
