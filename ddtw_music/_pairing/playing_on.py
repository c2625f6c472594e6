"""A jump must explain the notes much better than playing on does.

The search pays for each wrong note. So where a passage is played in another octave, or a run of
grace notes in another order, a few jumps may cost it less. Each group of jumps that the player made
without stopping is therefore weighed against the plainest other account: the edit distance between
the notes that were played meanwhile and those that stand there.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ddtw_core._toolkit import inlined, kernel
from ddtw_music._arrays import Floats, Ints
from ddtw_music._model import CHORD_SECONDS
from ddtw_music._pairing.chain.costs import STOP_SECONDS
from ddtw_music._pairing.jumps import longest_pause
from ddtw_music._pairing.ordered import Ordered
from ddtw_music._pairing.stretches import (
    WHOLE_SHARE,
    Pairs,
    reference_spans,
    take_spans,
)

# Jumps must spare this many mistakes for each note that they call repeated, skipped or moved. A
# true one spares nearly one. Lower keeps false jumps, and higher loses a restart that has slips.
SPARED_SHARE = 1 / 3
# A pause this many times as long as was due is a stop, and a jump after it is believed.
STOP_RATIO = 1.25
# A note in the wrong octave counts as this much of a mistake.
OCTAVE_SHARE = 0.25
# So many pairs on either side are weighed too, since they may have been bent to suit a jump.
_BESIDE = 8
# The most notes of either side, and the most jumps, that are weighed at once. They bound the work.
_MOST_NOTES, _MOST_JUMPS = 256, 8


def without_needless_jumps(
    stretches: list[Pairs], reference: Ordered, take: Ordered
) -> list[Pairs]:
    """Join the stretches around each group of jumps that explains too little."""
    kept, first = stretches[:1], 1
    while first < len(stretches):
        group, best, jumps = kept[-1:], None, 1
        for stretch in stretches[first : first + _MOST_JUMPS]:
            is_far = stretch.take[0] - group[0].take[-1] > _MOST_NOTES
            if is_far or _stops(group, stretch, reference, take):
                break
            group.append(stretch)
            account = _played_on(group, reference, take)
            if account and (not best or account.lead > best.lead):
                best, jumps = account, len(group) - 1
        kept[-1:] = [best.pairs] if best else [kept[-1], stretches[first]]
        first += jumps
    return kept


class _Account(NamedTuple):
    pairs: Pairs
    lead: float  # how many more mistakes the jumps would have had to spare


def _played_on(group: list[Pairs], reference: Ordered, take: Ordered) -> _Account | None:
    """One stretch from the first of `group` to the last, if that is about as good an account."""
    first, *between, last = group
    # The pairs before and after what both play, less those beside it, are not in question.
    before = int(first.reference.searchsorted(last.reference[0]))
    after = int(last.reference.searchsorted(first.reference[-1], "right"))
    if not (before and after < len(last.take) and _is_whole(first) and _is_whole(last)):
        return None
    before, after = max(before - _BESIDE, 1), min(after + _BESIDE, len(last.take) - 1)
    i, j = (side[before - 1] + 1 for side in first)
    ours, theirs = reference.pitch[i : last.reference[after]], take.pitch[j : last.take[after]]
    if max(len(ours), len(theirs)) > _MOST_NOTES:
        return None

    jumps = [b.reference[0] - a.reference[-1] - 1 for a, b in pairwise(group)]
    elsewhere = abs(last.reference[0] - first.reference[-1] - 1) + sum(len(s.take) for s in between)
    most = SPARED_SHARE * min(sum(map(abs, jumps)), elsewhere)
    weighed = [first.after(before - 1), *between, last.before(after + 1)]
    # Most jumps are true, and then playing on leaves more notes over than they have unexplained.
    if abs(len(ours) - len(theirs)) >= most + _unexplained(weighed, reference, take):
        return None
    most += _mistakes(weighed, reference, take)
    mistakes, pairs = _aligned(ours, theirs)
    if mistakes >= most:
        return None
    middle = Pairs(i + pairs.reference, j + pairs.take)
    return _Account(first.before(before).then(middle).then(last.after(after)), most - mistakes)


def _stops(group: list[Pairs], stretch: Pairs, reference: Ordered, take: Ordered) -> bool:
    """Whether the player waits before `stretch` for longer than one who played on would.

    That one keeps the tempo of the group's first stretch, and goes on from its end note for note.
    """
    left, resumed = group[-1].take.item(-1), stretch.take.item(0)
    pause = longest_pause(take.chord_onset, left, resumed)
    if pause <= STOP_SECONDS:
        return False
    ours, theirs = group[0].reference[-_BESIDE:].tolist(), group[0].take[-_BESIDE:].tolist()
    written = reference.chord_onset.item(ours[-1]) - reference.chord_onset.item(ours[0])
    played = take.chord_onset.item(theirs[-1]) - take.chord_onset.item(theirs[0])
    ahead, end = ours[-1] - theirs[-1], len(reference) - 1
    following = reference.chord_bounds.item(reference.chord.item(min(ahead + resumed - 1, end)) + 1)
    wait = longest_pause(reference.chord_onset, ahead + left, following)
    return bool(pause * (written + CHORD_SECONDS) >= STOP_RATIO * played * wait)


def _is_whole(stretch: Pairs) -> bool:
    """Whether it pairs most notes on both sides, unlike one hand or a line."""
    return all(len(side) >= WHOLE_SHARE * (side[-1] - side[0] + 1) for side in stretch)


def _unexplained(stretches: list[Pairs], reference: Ordered, take: Ordered) -> int:
    """The notes within these stretches that are in no right pair."""
    right = sum(np.count_nonzero(reference.pitch[i] == take.pitch[j]) for i, j in stretches)
    written = sum(i[-1] - i[0] + 1 for i, _ in stretches)
    return int(written + stretches[-1].take[-1] - stretches[0].take[0] + 1 - 2 * right)


def _mistakes(stretches: list[Pairs], reference: Ordered, take: Ordered) -> float:
    """The edit distances of these stretches, which meet at the ends of chords."""
    ours, theirs = reference_spans(stretches, reference), take_spans(stretches, take)
    (i, j), (k, n) = (side[0] + 1 for side in stretches[0]), (side[-1] for side in stretches[-1])
    ours[0], theirs[0] = range(i, ours[0].stop), range(j, theirs[0].stop)
    ours[-1], theirs[-1] = range(ours[-1].start, k), range(theirs[-1].start, n)
    return sum(
        _aligned(reference.pitch[a.start : a.stop], take.pitch[b.start : b.stop])[0]
        for a, b in zip(ours, theirs, strict=True)
    )


def _aligned(ours: Ints, theirs: Ints) -> tuple[float, Pairs]:
    """The edit distance between two rows of pitches, and the pairs that it rests on."""
    table, pairs = np.empty((len(ours) + 1, len(theirs) + 1)), np.empty((2, len(ours)), np.int64)
    count = _align(ours, theirs, table, pairs)
    return float(table[0, 0]), Pairs(*pairs[:, :count])


@kernel
def _align(ours: Ints, theirs: Ints, table: Floats, pairs: Ints) -> int:
    """Fill `table` with the edit distances of all suffixes, and `pairs` along the best path."""
    for i in range(len(ours), -1, -1):
        for j in range(len(theirs), -1, -1):
            if i == len(ours) or j == len(theirs):
                table[i, j] = len(ours) - i + len(theirs) - j
            else:
                unpaired = 1 + min(table[i + 1, j], table[i, j + 1])
                table[i, j] = min(unpaired, table[i + 1, j + 1] + _cost(ours[i] - theirs[j]))
    i = j = count = 0
    while i < len(ours) and j < len(theirs):
        if table[i, j] == table[i + 1, j + 1] + _cost(ours[i] - theirs[j]):
            pairs[0, count], pairs[1, count] = i, j
            i, j, count = i + 1, j + 1, count + 1
        elif table[i, j] == table[i + 1, j] + 1:
            i += 1
        else:
            j += 1
    return count


@inlined
def _cost(semitones: int) -> float:
    return 1.0 if semitones % 12 else OCTAVE_SHARE if semitones else 0.0
