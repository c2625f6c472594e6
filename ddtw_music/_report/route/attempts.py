"""The take as attempts at a passage. An attempt is one or more stretches of the pairing."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Ints, times_covered
from ddtw_music._model import HANDS, Hand, columns_of, timeline_of
from ddtw_music._pairing import NO_NOTE, Stretch
from ddtw_music._report.analysis import Analysis
from ddtw_music._report.route.repeats import WrittenOrder
from ddtw_music._report.values import Attempt

# Going back over at most this many notes or chords is a stumble, and so is going back less than a
# bar and playing on. More is a new attempt.
_RESTART_CHORDS = 4
# A take is a rehearsal if at least this share of it goes over what was played before.
_REHEARSAL_SHARE = 0.35


class Restart(NamedTuple):
    reference: range  # what is played again
    take: range  # the notes that do so
    chords: int


def find_attempts(
    analysis: Analysis, order: WrittenOrder, chords: Ints
) -> tuple[tuple[Attempt, ...], Ints, tuple[Restart, ...]]:
    """The attempts, the number of each stretch's, and the restarts within them.

    `chords` numbers the reference's chords.
    """
    stretches = analysis.pairing.stretches
    firsts, spans, restarts = [0], [stretches[0].reference], []
    for number, (before, stretch) in enumerate(pairwise(stretches), 1):
        so_far, then = spans[-1], stretch.reference
        if stretch.hand != before.hand or not _carries_on(analysis, so_far, stretch, order, chords):
            firsts.append(number)
            spans.append(then)
            continue
        if again := range(then.start, min(so_far.stop, then.stop)):
            restarts.append(_restart(analysis, number, again, chords))
        spans[-1] = range(min(so_far.start, then.start), max(so_far.stop, then.stop))
    bounds = [*firsts, len(stretches)]
    attempts = (
        _attempt(analysis, range(*own), span)
        for own, span in zip(pairwise(bounds), spans, strict=True)
    )
    return tuple(attempts), np.repeat(np.arange(len(spans)), np.diff(bounds)), tuple(restarts)


def is_rehearsal(analysis: Analysis, attempts: Sequence[Attempt]) -> bool:
    # One who plays the whole piece may come to the chosen bars twice, by a written repeat.
    if len(attempts) <= (2 if analysis.pairing.outside else 1):
        return False
    times = times_covered((each.reference for each in attempts), len(analysis.reference))
    return int(np.count_nonzero(times)) <= (1 - _REHEARSAL_SHARE) * int(times.sum())


def visits(
    analysis: Analysis, attempts: Sequence[Attempt], attempt_of_stretch: Ints
) -> Iterator[tuple[Attempt, Flags]]:
    """Each attempt, and for each note in its `reference` whether it is played or jumped over."""
    reached = [np.zeros(len(attempt.reference), np.bool_) for attempt in attempts]
    for stretch, own in zip(analysis.pairing.stretches, attempt_of_stretch.tolist(), strict=False):
        start = attempts[own].reference.start
        reached[own][stretch.reference.start - start : stretch.reference.stop - start] = True
    return zip(attempts, reached, strict=True)


def rests_through(analysis: Analysis, hand: Hand | None, notes: range) -> bool:
    """Whether a single hand has nothing to play among these notes of the reference."""
    signs = columns_of(analysis.reference).signs[notes.start : notes.stop]
    return hand is not None and not (signs & int(HANDS[hand])).any()


def _carries_on(
    analysis: Analysis, so_far: range, then: Stretch, order: WrittenOrder, chords: Ints
) -> bool:
    reached, resumed = so_far.stop, then.reference.start
    if resumed >= reached:
        gap = range(reached, resumed)
        return not gap or rests_through(analysis, then.hand, gap) or not order.explain(gap).skipped
    if _count_chords(analysis, chords, range(resumed, reached), then.hand) <= _RESTART_CHORDS:
        return True
    timeline, beats = timeline_of(analysis.reference), columns_of(analysis.reference).beat
    if not timeline.metrical or then.reference.stop - reached < reached - resumed:
        return False
    back, left = timeline.place(beats[resumed]), timeline.place(beats[reached])
    return (back.bar, back.count) <= (left.bar, left.count) < (back.bar + 1, back.count)


def _restart(analysis: Analysis, number: int, again: range, chords: Ints) -> Restart:
    stretch = analysis.pairing.stretches[number]
    rows = analysis.pairing.stretch_of_pair.searchsorted([number, number + 1])
    pairs = analysis.pairing.pairs[slice(*rows)]
    played = pairs[(pairs[:, 0] != NO_NOTE) & (pairs[:, 0] < again.stop), 1]
    take = range(stretch.take.start, played.max(initial=stretch.take.start) + 1)
    return Restart(again, take, _count_chords(analysis, chords, again, stretch.hand))


def _attempt(analysis: Analysis, stretches: range, reference: range) -> Attempt:
    first, last = (analysis.pairing.stretches[stretches[end]] for end in (0, -1))
    rows = analysis.pairing.stretch_of_pair.searchsorted([stretches.start, stretches.stop])
    count, mistakes = (
        int(ends[1] - ends[0]) for ends in (rows, analysis.mistakes.searchsorted(rows))
    )
    take, accuracy = range(first.take.start, last.take.stop), (count - mistakes) / max(count, 1)
    return Attempt(reference, take, accuracy, analysis.tempo_of(stretches), first.hand)


def _count_chords(analysis: Analysis, chords: Ints, notes: range, hand: Hand | None) -> int:
    own = chords[notes.start : notes.stop]
    if hand:
        own = own[
            columns_of(analysis.reference).signs[notes.start : notes.stop] & int(HANDS[hand]) != 0
        ]
    return int(np.count_nonzero(np.diff(own, prepend=-1)))
