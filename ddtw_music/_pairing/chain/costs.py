"""What one pair, link or jump of a chain earns or costs, and the tempo that timing is held to."""

import numpy as np

from ddtw_core._toolkit import inlined
from ddtw_music._arrays import Floats
from ddtw_music._pairing.chain.records import Prices, Record, Records, Reference

SCORE_GRID = 2.0**20
# The binary digits of a tempo. More follow the player better, but forget an edit later.
TEMPO_BITS = 7
OCTAVE = 12

# The lengths of a jump, in chords, at which it pays half of `Prices.near` and of `Prices.far`.
NEAR_CHORDS, FAR_CHORDS = 4.0, 40.0
# Players go back more readily than they skip, so a jump forward counts as this many times as long.
FORWARD_FACTOR = 3.0
# Fewer chords than this, left out, are missing notes and not a passage. So a player who leaves out
# a repeat may be found again that much later.
PASSAGE_CHORDS = 4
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


@inlined
def pair_gain(target: Record, note: Record, gains: Floats, prices: Prices, off: float) -> float:
    """What a pair earns after one whose notes were `off` apart."""
    gain = gains[min(abs(target.pitch - note.pitch), len(gains) - 1)]
    if note.pitch - target.pitch == off and (abs(off) == OCTAVE or abs(off) == 2 * OCTAVE):
        gain += prices.octave
    earned: float = gain * target.weight * note.weight + target.bonus + note.bonus
    return earned


@inlined
def stop_before(written: Records, note: Record, leader: Record) -> float:
    """How plainly the player stopped before this note's chord, from 0 to 1."""
    if leader.position < 0:
        return 1.0
    late: float = note.pause - leader.tempo * written[leader.position].wait
    return min(max(late / STOP_SECONDS, 0.0), 1.0)


@inlined
def jump_cost(
    reference: Reference, prices: Prices, source: int, target: int, stop: float
) -> tuple[float, float]:
    """What a jump costs, and how far it goes, from 0 to 1."""
    chords = reference.chord[target] - reference.chord[source]
    cost = prices.near if reference.notes[target].hand != reference.notes[source].hand else 0.0
    # Two float32 fields are never added directly, so that plain Python rounds as numba does.
    cost += reference.notes[source].after
    cost += reference.notes[target].before
    if chords > 0:
        once = max(reference.once[target] - reference.once[source] - 1, 0)
        if reference.notes[target].seam and once <= PASSAGE_CHORDS < chords - 1 - once:
            return float(cost + prices.repeat + prices.chord * once), 0.0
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
def timing_cost(price: float, written: float, played: float, tempo: float) -> float:
    """What it costs to take `played` seconds over `written` seconds of the reference."""
    expected = tempo * written
    # About half the log of the ratio of the two intervals, but never beyond 1.
    error = (played - expected) / (abs(played) + abs(expected) + SLACK_SECONDS * (1 + tempo))
    cost = price * error * error / (abs(error) + RUBATO)
    return min(cost, PAUSE + PAUSE_SHARE * cost) if error > 0 else cost


@inlined
def next_tempo(guess: Record, written: float) -> tuple[float, float]:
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
def on_grid(score: float) -> float:
    return float(np.rint(score * SCORE_GRID) / SCORE_GRID)


@inlined
def rounded(value: float, bits: int) -> float:
    """`value` to so many binary digits, by Veltkamp's splitting."""
    large = value * ((1 << (53 - bits)) + 1)
    return large - (large - value)
