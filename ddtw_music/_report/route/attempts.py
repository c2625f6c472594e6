"""The take as goes at a passage. A go is one or more stretches of the pairing."""

from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Ints, times_covered
from ddtw_music._model import HANDS, Hand, columns_of, timeline_of
from ddtw_music._pairing import NO_NOTE
from ddtw_music._report.analysis import Analysis
from ddtw_music._report.route.repeats import WrittenOrder
from ddtw_music._report.values import MATCH, Attempt

# Going back over at most this many notes or chords is a stumble, and so is going back less than a
# bar and playing on. More is a new go at a passage.
_RESTART_CHORDS = 4
# A take is a rehearsal if at least this share of it goes over what was played before.
_REHEARSAL_SHARE = 0.35


class Restart(NamedTuple):
    reference: range  # what is played again
    take: range  # the notes that do so
    chords: int


class Go(NamedTuple):
    stretches: range
    reference: range
    take: range
    hand: Hand | None
    restarts: tuple[Restart, ...] = ()


def find_goes(analysis: Analysis, order: WrittenOrder, chords: Ints) -> list[Go]:
    """`chords` numbers the reference's chords."""
    goes: list[Go] = []
    for number, stretch in enumerate(analysis.pairing.stretches):
        go = Go(range(number, number + 1), stretch.reference, stretch.take, stretch.hand)
        if goes and _carries_on(analysis, goes[-1], go, order, chords):
            go = _joined(analysis, goes.pop(), go, chords)
        goes.append(go)
    return goes


def is_rehearsal(analysis: Analysis, goes: list[Go]) -> bool:
    # One who plays the whole piece may come to the chosen bars twice, by a written repeat.
    if len(goes) <= (2 if analysis.pairing.outside else 1):
        return False
    times = times_covered((go.reference for go in goes), len(analysis.reference))
    return int(np.count_nonzero(times)) <= (1 - _REHEARSAL_SHARE) * int(times.sum())


def visited(analysis: Analysis, go: Go) -> Flags:
    """For each note in `go.reference`, whether it is gone through, and not jumped over."""
    reached, start = np.zeros(len(go.reference), np.bool_), go.reference.start
    for stretch in analysis.pairing.stretches[go.stretches.start : go.stretches.stop]:
        reached[stretch.reference.start - start : stretch.reference.stop - start] = True
    return reached


def rests_through(analysis: Analysis, hand: Hand | None, notes: range) -> bool:
    """Whether a single hand has nothing to play among these notes of the reference."""
    signs = columns_of(analysis.reference).signs[notes.start : notes.stop]
    return hand is not None and not (signs & int(HANDS[hand])).any()


def _carries_on(analysis: Analysis, go: Go, then: Go, order: WrittenOrder, chords: Ints) -> bool:
    reached, resumed = go.reference.stop, then.reference.start
    if then.hand != go.hand:
        return False
    if resumed >= reached:
        gap = range(reached, resumed)
        return not gap or rests_through(analysis, go.hand, gap) or not order.explain(gap).skipped
    if _count_chords(analysis, chords, range(resumed, reached), go.hand) <= _RESTART_CHORDS:
        return True
    timeline, beats = timeline_of(analysis.reference), columns_of(analysis.reference).beat
    if not timeline.metrical or then.reference.stop - reached < reached - resumed:
        return False
    back, left = timeline.place(beats[resumed]), timeline.place(beats[reached])
    return (back.bar, back.count) <= (left.bar, left.count) < (back.bar + 1, back.count)


def _joined(analysis: Analysis, go: Go, then: Go, chords: Ints) -> Go:
    restarts = go.restarts
    if again := range(then.reference.start, min(go.reference.stop, then.reference.stop)):
        own = analysis.pairing.stretch_of_pair
        pairs = analysis.pairing.pairs[
            slice(*np.searchsorted(own, [then.stretches.start, then.stretches.stop]))
        ]
        played = pairs[(pairs[:, 0] != NO_NOTE) & (pairs[:, 0] < again.stop), 1]
        take = range(then.take.start, played.max(initial=then.take.start) + 1)
        restarts += (Restart(again, take, _count_chords(analysis, chords, again, go.hand)),)
    ends = go.reference.start, go.reference.stop, then.reference.start, then.reference.stop
    return Go(
        range(go.stretches.start, then.stretches.stop),
        range(min(ends), max(ends)),
        range(go.take.start, then.take.stop),
        go.hand,
        restarts,
    )


def _count_chords(analysis: Analysis, chords: Ints, notes: range, hand: Hand | None) -> int:
    own = chords[notes.start : notes.stop]
    if hand:
        own = own[
            columns_of(analysis.reference).signs[notes.start : notes.stop] & int(HANDS[hand]) != 0
        ]
    return int(np.count_nonzero(np.diff(own, prepend=-1)))


def go_of_stretch(goes: list[Go], stretches: Ints) -> Ints:
    """The number of the go that each of these stretches is in, or -1 for -1."""
    starts = np.array([go.stretches.start for go in goes], np.int64)
    return np.searchsorted(starts, stretches, side="right") - 1


def as_attempts(analysis: Analysis, goes: list[Go], own_go: Ints) -> tuple[Attempt, ...]:
    rows = np.bincount(own_go + 1, minlength=len(goes) + 1)[1:].tolist()
    right = np.bincount(own_go[analysis.status == MATCH], minlength=len(goes)).tolist()
    return tuple(
        Attempt(
            go.reference, go.take, matches / max(count, 1), analysis.tempo_of(go.stretches), go.hand
        )
        for go, count, matches in zip(goes, rows, right, strict=True)
    )
