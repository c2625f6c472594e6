"""A piano's two hands: either may be played alone, or in the wrong octave, or out of step."""

from itertools import product
from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Ints
from ddtw_music._model import HANDS, Hand, columns_of
from ddtw_music._pairing.ordered import Ordered

Octaves = tuple[int, int]  # how far above the reference the left and the right hand play

_SIGNS = [sign.value for sign in HANDS.values()]
# A hand is at rest if at most this share of its notes is found, and the other is played from this
# share on. Some are always found: a note that changed staves, or a slip onto the other's key.
RESTING_SHARE, PLAYING_SHARE = 0.15, 0.6
# So few notes of a hand may simply have been missed.
LEAST_NOTES = 4
# What a hand's being an octave out must add to the log likelihood of each note, to be tried.
OCTAVE_EVIDENCE = 0.05
_OCTAVES = range(-2, 3)
# A hand's lag is told in steps this long, up to so many, if this share of its notes agree on it.
LAG_STEP_SECONDS, LAG_STEPS, LAG_SHARE = 1 / 32, 24, 0.2


class HandOffset(NamedTuple):
    """What a player does to a hand throughout."""

    octaves: Octaves = (0, 0)
    lag: float = 0.0  # of the left hand, in the reference's seconds


def hand_notes(side: Ordered) -> list[Flags]:
    """Which notes are the left hand's, and which the right's. Empty unless there are both."""
    hands = [side.signs & sign > 0 for sign in _SIGNS]
    return hands if all((hand & ~other).any() for hand, other in (hands, hands[::-1])) else []


def hands_played(hands: list[Flags], matched: list[Ints], spans: list[range]) -> list[Hand | None]:
    """For each stretch, the hand that plays it alone, if any. `matched` are its right notes."""
    if not hands:
        return [None] * len(spans)
    own = np.array([hands[0] & ~hands[1], hands[1] & ~hands[0]])
    played: list[Hand | None] = []
    doubtful: list[tuple[int, Hand]] = []
    for number, (notes, span) in enumerate(zip(matched, spans, strict=True)):
        found = own[:, notes].sum(axis=1).tolist()
        written = own[:, span.start : span.stop].sum(axis=1).tolist()
        played.append(None)
        for hand, this, other in zip(HANDS, (0, 1), (1, 0), strict=True):
            alone = found[other] <= RESTING_SHARE * written[other]
            if alone and found[this] >= max(PLAYING_SHARE * written[this], 1):
                if written[other] >= LEAST_NOTES:
                    played[-1] = hand
                else:
                    doubtful.append((number, hand))
    # A few notes of one hand are played alone if those before or after them are.
    for step, stretches in (-1, doubtful), (1, doubtful[::-1]):
        for number, hand in stretches:
            if 0 <= number + step < len(played) and played[number + step] == hand:
                played[number] = hand
    return played


def likely_octaves(reference: Ordered, hands: list[Flags], take: Ordered) -> list[Octaves]:
    """The few ways of moving the hands that would best explain the keys of the take."""
    margin = 12 * _OCTAVES[-1]
    left, right = (
        np.bincount(reference.pitch[h] + margin, minlength=128 + 2 * margin) for h in hands
    )
    keys = np.bincount(take.pitch.clip(0, 127), minlength=128) / len(take)
    options = list(product(_OCTAVES, _OCTAVES))
    moved = [[hand[margin - 12 * up :][:128] for up in _OCTAVES] for hand in (left, right)]
    counts = (np.array(moved[0])[:, None] + np.array(moved[1])).reshape(len(options), -1)
    # A key that the piece never uses is about as likely as one in a hundred notes.
    fit = np.log(counts / counts.sum(axis=1, keepdims=True) + 1e-3) @ keys
    fit -= OCTAVE_EVIDENCE * np.abs(options).sum(axis=1)
    best = np.argsort(-fit, kind="stable")[:2]
    return [options[k] for k in best.tolist() if fit[k] > fit[options.index((0, 0))]]


def on_right_hand_keys(reference: Ordered, hands: list[Flags], take: Ordered) -> Flags:
    """Which notes of the take are on keys that the right hand plays more than the left."""
    left, right = (np.bincount(reference.pitch[hand], minlength=128) for hand in hands)
    on_keys: Flags = (right > left)[take.pitch.clip(0, 127)]
    return on_keys


def likely_lags(
    reference: Ordered, hands: list[Flags], take: Ordered, ours: Ints, theirs: Ints
) -> list[float]:
    """The seconds of the reference by which the left hand may follow the right, likeliest first.

    `ours` and `theirs` are the positions of right pairs. The hand with more of them tells the time,
    and each other note of the take votes by how far it is from the other hand's notes of its key.
    """
    leading = int(2 * np.count_nonzero(hands[1][ours]) >= len(ours))
    timing, lagging = hands[leading][ours], hands[1 - leading]
    others = np.ones(len(take), np.bool_)
    others[theirs[timing]] = False
    if not (timing.any() and others.any()):
        return []
    seconds = np.interp(
        take.onset[others], take.onset[theirs[timing]], reference.onset[ours[timing]]
    )
    # Complex numbers sort by their real part first.
    written = np.sort(reference.pitch[lagging] + 1j * reference.onset[lagging])
    played = take.pitch[others] + 1j * seconds
    beside = (written.searchsorted(played) + np.array([[-1], [0]])).clip(0, len(written) - 1)
    apart = played - written[beside]
    steps = np.rint(apart.imag[apart.real == 0] / LAG_STEP_SECONDS).astype(np.int64)
    votes = np.bincount(steps[abs(steps) <= LAG_STEPS] + LAG_STEPS, minlength=2 * LAG_STEPS + 1)
    near = np.convolve(votes, [1, 2, 3, 2, 1], "same") / 3
    best = int(near.argmax())
    if near[best] <= near[LAG_STEPS] or near[best] < LAG_SHARE * len(played):
        return []
    # The steps beside it are tried too, since a small change can put notes in another order.
    late = abs(best - LAG_STEPS)
    step = LAG_STEP_SECONDS * (1 if bool(leading) == (best > LAG_STEPS) else -1)
    return [step * (late + more) for more in (0, 1, -1)]


def moved_by(reference: Ordered, offset: HandOffset) -> Ordered:
    """The reference as a player would play it who displaces a hand so."""
    left, right = (columns_of(reference.melody).signs & sign > 0 for sign in _SIGNS)
    shift = 12 * np.where(right, offset.octaves[1], left * offset.octaves[0])
    return Ordered(
        reference.melody,
        shift,
        np.where(left & ~right, offset.lag, 0.0) if offset.lag else None,
    )
