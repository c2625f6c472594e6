"""A second look at which part plays which, now that there is a clock.

Motifs can't tell the voices of a canon apart, and say little of a short part. Here two parts are
alike by the notes that they have at the same time.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Ints
from ddtw_music._parts.ensemble.judging import Judged
from ddtw_music._parts.ensemble.nearest import within
from ddtw_music._parts.lineup import Lineup
from ddtw_music._parts.matching import (
    ALIKE,
    LEAST_SHIFTED_NOTES,
    SHIFT_GAIN,
    PartPair,
    assigned,
    same_sound,
    same_title,
)
from ddtw_music._parts.part import Part

# A pair that is this much alike needs no second look.
_SURE = 0.98
# A transposed part is at least this much like its partner.
_SHIFTED_ALIKE = 0.5
# Wider bears with looser playing, but takes in the next note of a run.
_TOGETHER_SECONDS = 0.06
_MOST_TOGETHER = 64  # only a bound on the work
# A part is a further staff of another if this share of its notes fill that one's gaps.
_FILLING_SHARE = 0.6
_STEPS = 255  # from the lowest pitch to the highest, either way


class Review(NamedTuple):
    pairs: list[PartPair]
    joined: list[tuple[Part, Part]]  # two parts of one side that together play one of the other


def review(
    ours: Lineup, theirs: Lineup, pairs: Sequence[PartPair], judged: Judged, shift: int
) -> Review:
    owed = np.bincount(ours.part[judged.turns.note], minlength=len(ours.parts))
    scores = {
        pair: 2 * judged.right[k] / (owed[k] + len(pair.take))
        for k, pair in enumerate(pairs)
        if pair.reference and pair.take
    }
    doubtful = [k for k, pair in enumerate(pairs) if scores.get(pair, 0) < _SURE]
    numbers = [k for k in doubtful if k < len(ours.parts)]
    reference = [ours.parts[k] for k in numbers]
    take = [part for k in doubtful if (part := pairs[k].take)]
    if not (reference and take):
        return Review(list(pairs), [])

    sizes = np.array([len(part) for part in take])
    counts = np.stack([*_coincidences(ours, judged, numbers, take, shift)], axis=1)
    counts = np.minimum(counts, np.minimum.outer(owed[numbers], sizes)[..., None])
    plain, best = counts[..., _STEPS // 2], counts.max(axis=2)
    half = np.add.outer(owed[numbers], sizes) / 2
    is_shifted = best >= np.maximum(SHIFT_GAIN * plain, _SHIFTED_ALIKE * half)
    is_shifted &= best >= LEAST_SHIFTED_NOTES
    likeness = np.where(is_shifted, best, plain) / half
    shifts = np.where(is_shifted, counts.argmax(axis=2) - _STEPS // 2, 0)
    # Judging bears with a part that lags, which the count of coincidences doesn't.
    for i, pair in enumerate(pairs[k] for k in numbers):
        if pair.take and (not pair.shift or scores[pair] >= _SHIFTED_ALIKE):
            j = take.index(pair.take)
            if scores[pair] > likeness[i, j] and (
                pair.shift == shifts[i, j] or not is_shifted[i, j]
            ):
                likeness[i, j], shifts[i, j] = scores[pair], pair.shift

    anew = assigned(reference, take, likeness, shifts)
    changed = dict(zip(numbers, anew, strict=False))
    settled = [changed.get(k, pair) for k, pair in enumerate(pairs[: len(ours.parts)])]
    added = sorted(anew[len(numbers) :], key=lambda pair: pair.take.lanes if pair.take else ())
    # Two parts that only a sound or a place has paired are both still to be had.
    partner = {
        a: b
        for a, b, _ in anew
        if a and b and (same_title(a, b) or likeness[reference.index(a), take.index(b)] >= ALIKE)
    }
    joined = [
        *_further_staves(reference, take, plain, owed[numbers], sizes, partner),
        *_further_staves(
            take, reference, plain.T, sizes, owed[numbers], {b: a for a, b in partner.items()}
        ),
    ]
    return Review(settled + added, joined)


def _coincidences(
    ours: Lineup, judged: Judged, numbers: list[int], take: Sequence[Part], shift: int
) -> Iterator[Ints]:
    """For each part of the take: how often each of ours has a note at its time, by interval."""
    turns, rank = judged.turns, np.full(len(ours.parts), -1)
    rank[numbers] = np.arange(len(numbers))
    own = np.flatnonzero(rank[ours.part[turns.note]] >= 0)
    own = own[turns.due[own].argsort(kind="stable")]
    due, notes = turns.due[own], turns.note[own]
    bins, pitch = _STEPS * rank[ours.part[notes]] + _STEPS // 2, ours.pitch[notes] - shift
    for part in take:
        j, i = within(part.onset, due, _TOGETHER_SECONDS, _MOST_TOGETHER)
        steps = np.clip(pitch[i] - part.pitch[j], -127, 127)
        yield np.bincount(bins[i] + steps, minlength=_STEPS * len(numbers)).reshape(-1, _STEPS)


def _further_staves(
    wholes: Sequence[Part],
    shares: Sequence[Part],
    common: Ints,
    whole_sizes: Ints,
    share_sizes: Ints,
    partner: dict[Part, Part],
) -> Iterator[tuple[Part, Part]]:
    """Each of `shares` that has no partner, but plays what a part's partner leaves of that part.

    That is a hand on a track of its own, or the altos where the other side has one staff for all
    the women. `common` counts the notes that each whole has together with each share.
    """
    for j, spare in enumerate(shares):
        i = int(common[:, j].argmax())
        if spare in partner.values() or not (first := partner.get(wholes[i])):
            continue
        unplayed = whole_sizes[i] - common[i, shares.index(first)]
        fills = min(common[i, j], unplayed) >= _FILLING_SHARE * max(share_sizes[j], 1)
        is_one = same_title(first, spare) or (first.is_keyboard and spare.is_keyboard)
        if fills and (is_one or not _stands_for(wholes[i], first, spare)):
            yield first, spare


def _stands_for(whole: Part, first: Part, spare: Part) -> bool:
    """Whether the files say that `whole` is `first` alone, so that the rest is misplaced there."""
    if whole.title and first.title:
        return same_title(whole, first)
    is_same_place = not (whole.title or first.title) and whole.lanes[0] == first.lanes[0]
    return is_same_place or (same_sound(whole, first) and not same_sound(whole, spare))
