"""Which notes are one chord. Everything that asks, asks here.

Hands never strike a chord at one instant, and a fast run is no slower than an uneven chord, so no
one limit tells them apart. Two neighbouring notes are of one chord in any of three ways:

- They are *held together*: the second follows quickly, and both keys then stay down.
- They are in a *cluster*: a few quick notes that stand clear of those around them, such as a short
  chord, or a grace note with its beat. This counts only near notes that are held together, so a
  single line has no chords, however fast it is.
- They are in a *roll*: a few slower notes, all of which stay down for long.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import partial

import numpy as np

from ddtw_core._toolkit import briefly, inlined, kernel
from ddtw_music._arrays import Flags, Floats, Ints

# Times this close sound as one.
CHORD_SECONDS = 0.03

# The longest step from one note of a chord to the next, and the longest chord. Wider takes in more
# of an uneven chord, but also more of a run. Both lie clear of one, two and three grace notes.
_STEP_SECONDS, _SPAN_SECONDS = 0.082, 0.155
# In an unbroken flow of quick notes, the longest step within a chord.
_FLOW_STEP_SECONDS = 0.04
# Notes are held together if they overlap for this many times the step between them. Legato
# overlaps less. After a step too short for any run, any overlap will do.
_HELD_STEPS, _TINY_STEP_SECONDS = 2, 0.022
# How much wider the gaps around a cluster are than those in it: more than in an uneven run.
_CLEAR_SECONDS = 0.04
# How many notes from those held together a cluster may lie.
_NEAR_NOTES = 8
# The longest step of a roll, the longest roll, and for how many steps its notes go on to sound.
_ROLL_STEP_SECONDS, _ROLL_SECONDS, _ROLL_HELD_STEPS = 0.1, 0.45, 6
# With up to so many notes, Python is through before the compiler would be.
_BRIEF_NOTES = 2000

_REACH_SECONDS = max(2 * (_SPAN_SECONDS + _STEP_SECONDS), _ROLL_SECONDS + _ROLL_STEP_SECONDS)


def number_chords(onset: Floats, end: Floats) -> Ints:
    """The number of each note's chord, for notes in order of onset. A lone note is a chord of one.

    Notes with one onset are always of one chord.
    """
    numbers: Ints = chord_openings(onset, end).cumsum(dtype=np.int64)
    numbers -= 1
    return numbers


def chord_openings(onset: Floats, end: Floats) -> Flags:
    """Whether each note is the first of its chord."""
    opens, rolled = np.empty((2, len(onset)), np.bool_)
    mark = partial(_mark_openings, np.ascontiguousarray(onset, np.float64), end, opens, rolled)
    if len(onset) <= _BRIEF_NOTES:
        briefly(mark)
    else:
        mark()
    return opens


def chord_order(pitch: Ints, chords: Ints) -> Ints:
    """The indices of the notes, with each chord's from the lowest up."""
    # One key that is nearly in order sorts ten times as fast as two.
    return ((chords << 16) + pitch).argsort(kind="stable")


def chord_reach(onset: Floats | Sequence[float], start: int, stop: int) -> tuple[int, int]:
    """A range of notes, widened to all that bear on which of them open a chord."""
    if start == stop:
        return start, stop
    first = min(bisect_left(onset, onset[max(start - 1, 0)] - _REACH_SECONDS), start - _NEAR_NOTES)
    last = max(bisect_right(onset, onset[stop - 1] + _REACH_SECONDS), stop + _NEAR_NOTES)
    return max(first - 1, 0), min(last + 1, len(onset))


@kernel
def _mark_openings(onset: Floats, end: Floats, opens: Flags, rolled: Flags) -> None:
    """Until the last loop, both flags say whether a note is joined to the one before it."""
    joined, first = opens, 0
    while first < len(onset):
        joined[first] = rolled[first] = False
        first = _join_quick_notes(onset, end, first, joined)
    for k in range(1, len(onset)):
        step = onset[k] - onset[k - 1]
        is_held = min(end[k - 1], end[k]) - onset[k] >= _ROLL_HELD_STEPS * step
        rolled[k] = step <= _ROLL_STEP_SECONDS and is_held
    _part_longer_than(_SPAN_SECONDS, onset, joined)  # a glissando is no chord
    _part_longer_than(_ROLL_SECONDS, onset, rolled)
    for k in range(len(onset)):
        opens[k] = not (joined[k] or rolled[k] or (k > 0 and onset[k] == onset[k - 1]))


@inlined
def _join_quick_notes(onset: Floats, end: Floats, first: int, joined: Flags) -> int:
    """Join those that are held together or in a cluster, from `first` up to the next slow step."""
    stop, widest = first + 1, 0.0
    while stop < len(onset) and onset[stop] - onset[stop - 1] <= _STEP_SECONDS:
        widest, stop = max(widest, onset[stop] - onset[stop - 1]), stop + 1
    before = onset[first] - onset[first - 1] if first else np.inf
    after = onset[stop] - onset[stop - 1] if stop < len(onset) else np.inf
    is_brief = onset[stop - 1] - onset[first] <= _SPAN_SECONDS
    is_cluster = is_brief and min(before, after) > widest + _CLEAR_SECONDS
    for k in range(first + 1, stop):
        is_joined = _is_held(onset, end, k) or (is_cluster and _is_near_held(onset, end, k))
        joined[k] = is_joined and (is_brief or onset[k] - onset[k - 1] <= _FLOW_STEP_SECONDS)
    return stop


@inlined
def _is_held(onset: Floats, end: Floats, k: int) -> bool:
    """Whether a note is held together with the one before it."""
    step, overlap = onset[k] - onset[k - 1], min(end[k - 1], end[k]) - onset[k]
    is_tiny = step <= _TINY_STEP_SECONDS and overlap > 0
    return bool(is_tiny or (step <= _STEP_SECONDS and overlap >= _HELD_STEPS * step))


@inlined
def _is_near_held(onset: Floats, end: Floats, k: int) -> bool:
    other, stop = max(k - _NEAR_NOTES, 1), min(k + _NEAR_NOTES + 1, len(onset))
    while other < stop and not _is_held(onset, end, other):
        other += 1
    return other < stop


@inlined
def _part_longer_than(seconds: float, onset: Floats, joined: Flags) -> None:
    """Undo each run of joined notes that lasts longer."""
    first = 0
    for stop in range(1, len(onset) + 1):
        if stop == len(onset) or not joined[stop]:
            if onset[stop - 1] - onset[first] > seconds:
                for k in range(first, stop):
                    joined[k] = False
            first = stop
