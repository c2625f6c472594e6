"""Cutting a chain into stretches at those of its jumps that the player really made."""

from typing import NamedTuple

import numpy as np

from ddtw_core._toolkit import inlined, kernel
from ddtw_music._arrays import Flags, Floats, Ints
from ddtw_music._model import CHORD_SECONDS
from ddtw_music._pairing.chain.costs import PASSAGE_CHORDS, STOP_SECONDS
from ddtw_music._pairing.chain.search import Chain
from ddtw_music._pairing.ordered import Ordered
from ddtw_music._pairing.ornaments import STEP_SECONDS
from ddtw_music._pairing.stretches import SCRAP_CHORDS, Pairs, Views

# Fewer chords than this, played again, are extra notes and not a restart.
RESTART_CHORDS = 2
# A hand that drops out or joins in after such a silence begins a stretch. Sooner, it was missing.
HAND_PAUSE_SECONDS = 2.0
# A gap in the reference is no skip if the take spends at least this share of it on something else.
FILLED_SHARE = 0.6
# A visit to another passage is a fumble if it is this short, and made without a stop.
DETOUR_SECONDS = 6.0

# A stretch, as the numbers of its first pair and its last.
Ends = tuple[int, int]


class _Side(NamedTuple):
    paired: Ints  # the position in each of the chain's pairs
    chord: Ints  # the others go by position
    chord_onset: Floats


class Cut(NamedTuple):
    """A chain in stretches, which may leave out some of its pairs."""

    reference: _Side
    take: _Side
    kept: Flags
    ends: Ints  # a row for each stretch

    def stretches(self) -> list[Pairs]:
        ours, theirs, kept = self.reference.paired, self.take.paired, self.kept
        stretches = []
        for first, last in self.ends.tolist():
            own = slice(first, last + 1)
            stretch, flags = Pairs(ours[own], theirs[own]), kept[own]
            is_whole = np.count_nonzero(flags) == len(flags)
            stretches.append(stretch if is_whole else Pairs(*[side[flags] for side in stretch]))
        return stretches


def cut_at_jumps(
    chain: Chain, views: Views, reference: Ordered, take: Ordered, *, may_rest: bool
) -> Cut:
    """Cut a chain at those jumps that lead back, to another passage, or to another hand.

    A take that `may_rest` is a line, and may be silent while the reference goes on.
    """
    has_hands, jumps = len(views.position) > len(reference), chain.jumped.nonzero()[0]
    positions = views.position[chain.reference] if has_hands else chain.reference
    cut = Cut(
        _Side(positions, reference.chord, reference.chord_onset),
        _Side(chain.take, take.chord, take.chord_onset),
        np.ones(len(positions), np.bool_),
        np.empty((len(jumps), 2), np.int64),
    )
    times = take.onset, take.end, HAND_PAUSE_SECONDS
    count = _cut(cut, jumps, chain.reference, views, *times, may_rest)
    return Cut(*cut[:3], cut.ends[:count])


@kernel
def _cut(
    cut: Cut,
    jumps: Ints,
    seen: Ints,
    views: Views,
    onset: Floats,
    end: Floats,
    hand_pause: float,
    may_rest: bool,
) -> int:
    """`seen` has the pairs' notes among the `views`. Returns the number of stretches."""
    reference, take, count = cut.reference, cut.take, 0
    for jump in range(len(jumps)):
        first = start = jumps[jump]
        stretch = start, (jumps[jump + 1] if jump + 1 < len(jumps) else len(seen)) - 1
        if count:
            last, source, target = _ends(cut, count - 1), seen[start - 1], seen[start]
            chords, changes_hand = views.chord[target] - views.chord[source], False
            if views.hand[source] != views.hand[target]:
                chords = _chords(reference, last[1], start)
                swaps = views.hand[source] > 0 and views.hand[target] > 0
                pause = onset[take.paired[start]] - end[take.paired[last[1]]]
                changes_hand = pause >= (STOP_SECONDS if swaps else hand_pause)
            if not changes_hand and _goes_on(cut, last, stretch, chords - 1, may_rest):
                stays, count = _before(cut, reference, last, reference.paired[start]), count - 1
                first = last[0] if stays >= last[0] else start
            else:
                opening = take.paired[start]
                while opening and take.chord[opening - 1] == take.chord[opening]:
                    opening -= 1
                stays = cut.ends[count - 1, 1] = _before(cut, take, last, opening)
                count -= stays < last[0]
            _drop(cut, stays + 1, start)
        cut.ends[count, 0], cut.ends[count, 1] = first, stretch[1]
        count += 1
    return count


@inlined
def _goes_on(cut: Cut, last: Ends, stretch: Ends, skipped: int, may_rest: bool) -> bool:
    between = max(_chords(cut.take, last[1], stretch[0]) - 1, 0)
    if skipped < PASSAGE_CHORDS + between / FILLED_SHARE:
        return not _goes_back(cut, last, stretch[0])
    played, written = _gap(cut.take, last, stretch), _gap(cut.reference, last, stretch)
    return may_rest and played >= FILLED_SHARE * written


@inlined
def _goes_back(cut: Cut, last: Ends, start: int) -> bool:
    """Whether the pair `start` plays enough of `last` again, or what came before, for a restart."""
    again, take = _before(cut, cut.reference, last, cut.reference.paired[start]) + 1, cut.take
    if again == last[0]:
        return True
    while again <= last[1] and not cut.kept[again]:
        again += 1
    if again > last[1] or _chords(take, again, last[1]) + 1 < RESTART_CHORDS:
        return False
    # A short figure at the pace of a trill, with no break, just came once too often.
    return (
        _chords(take, again, start) > SCRAP_CHORDS
        or longest_pause(take.chord_onset, take.paired[again], take.paired[start]) > STEP_SECONDS
    )


def without_detours(cut: Cut, *, accompanied: bool) -> Cut:
    """Drop each stretch that only fills a gap in the reference, in about the time that that takes.

    The player has fumbled through a few bars, and hit upon notes that stand elsewhere too. Or, in
    an `accompanied` take, the accompaniment quotes the line while that rests, at any length.
    """
    return Cut(*cut[:3], cut.ends[: _drop_detours(cut, accompanied)])


@kernel
def _drop_detours(cut: Cut, accompanied: bool) -> int:
    """Returns the number of stretches that are left."""
    count = 0
    for number in range(len(cut.ends)):
        first, last = after = _ends(cut, number)
        if count > 1:
            before, stretch = _ends(cut, count - 2), _ends(cut, count - 1)
            if _is_detour(cut, before, stretch, after, accompanied):
                _drop(cut, stretch[0], first)
                first, count = before[0], count - 2
        cut.ends[count, 0], cut.ends[count, 1] = first, last
        count += 1
    return count


@inlined
def _is_detour(cut: Cut, before: Ends, stretch: Ends, after: Ends, accompanied: bool) -> bool:
    ours, take = cut.reference.paired, cut.take
    left, rejoined = ours[before[1]], ours[after[0]]
    if rejoined <= left:
        return False
    if not accompanied:
        first, last = take.paired[before[1]], take.paired[after[0]]
        lies_in_the_gap = left < ours[stretch[1]] and ours[stretch[0]] < rejoined
        if lies_in_the_gap or take.chord_onset[last] - take.chord_onset[first] > DETOUR_SECONDS:
            return False
        if longest_pause(take.chord_onset, first, last) > 2 * STOP_SECONDS:
            return False
    played, written = _gap(take, before, after), _gap(cut.reference, before, after)
    return FILLED_SHARE * written <= played <= written / FILLED_SHARE


@kernel
def longest_pause(chord_onset: Floats, first: int, last: int) -> float:
    """The longest time from one chord to the next, between two positions."""
    longest = 0.0
    for k in range(first, min(last, len(chord_onset) - 1)):
        longest = max(longest, chord_onset[k + 1] - chord_onset[k])
    return longest


@inlined
def _gap(side: _Side, before: Ends, after: Ends) -> float:
    """The time between two stretches, over their own length."""
    a, b = side.chord_onset[side.paired[before[0]]], side.chord_onset[side.paired[before[1]]]
    c, d = side.chord_onset[side.paired[after[0]]], side.chord_onset[side.paired[after[1]]]
    return float((c - b) / (b - a + d - c + CHORD_SECONDS))


@inlined
def _chords(side: _Side, pair: int, other: int) -> int:
    """How many chords it is from one pair to another."""
    return int(side.chord[side.paired[other]] - side.chord[side.paired[pair]])


@inlined
def _before(cut: Cut, side: _Side, stretch: Ends, position: int) -> int:
    """The last pair of a stretch that is before a position, or else the one before the stretch."""
    pair = stretch[1]
    while pair >= stretch[0] and not (cut.kept[pair] and side.paired[pair] < position):
        pair -= 1
    return pair


@inlined
def _ends(cut: Cut, stretch: int) -> Ends:
    return cut.ends[stretch, 0], cut.ends[stretch, 1]


@inlined
def _drop(cut: Cut, start: int, stop: int) -> None:
    for pair in range(start, stop):
        cut.kept[pair] = False
