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

import numpy as np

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
    opens = np.ones(len(onset), np.bool_)
    if len(onset) > 1:
        np.logical_not(_joints(onset, end), out=opens[1:])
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


def _joints(onset: Floats, end: Floats) -> Flags:
    """Whether each note but the last is of one chord with the next."""
    step = onset[1:] - onset[:-1]
    overlap = np.minimum(end[:-1], end[1:]) - onset[1:]
    rolled = (step <= _ROLL_STEP_SECONDS) & (overlap >= _ROLL_HELD_STEPS * step)
    joints = _struck_together(onset, step, overlap)
    if np.count_nonzero(rolled > joints):
        joints |= _within(_ROLL_SECONDS, rolled, onset)
    return joints


def _struck_together(onset: Floats, step: Floats, overlap: Floats) -> Flags:
    quick = step <= _STEP_SECONDS
    held = quick & (overlap >= _HELD_STEPS * step) | (step <= _TINY_STEP_SECONDS) & (overlap > 0)
    if not np.count_nonzero(held):
        return held

    first, last = _runs(quick)
    gaps = np.concatenate(([np.inf], step, [np.inf]))  # before each note, and after the last
    widest = np.maximum.reduceat(step * quick, first)
    brief = onset[last] - onset[first] <= _SPAN_SECONDS
    clear = np.minimum(gaps[first], gaps[last + 1]) > widest + _CLEAR_SECONDS
    joints, clustered = held, _spread(quick, brief & clear, last - first)
    if np.count_nonzero(clustered > held):
        joints = held | clustered & _near(held)
    if np.count_nonzero(brief) == len(brief):
        return joints
    joints &= (step <= _FLOW_STEP_SECONDS) | _spread(quick, brief, last - first)
    joints = _within(_SPAN_SECONDS, joints, onset)  # a glissando is no chord
    joints[step == 0] = True
    return joints


def _within(seconds: float, joints: Flags, onset: Floats) -> Flags:
    """Those of `joints` whose run lasts no longer than `seconds`."""
    first, last = _runs(joints)
    brief = onset[last] - onset[first] <= seconds
    return joints if brief.all() else _spread(joints, brief, last - first)


def _runs(joints: Flags) -> tuple[Ints, Ints]:
    """The first and the last note of each run of joints."""
    padded = np.concatenate(([False], joints, [False]))
    edges = (padded[1:] != padded[:-1]).nonzero()[0]
    return edges[::2], edges[1::2]


def _spread(joints: Flags, of_runs: Flags, lengths: Ints) -> Flags:
    """Those of `joints` whose run is flagged."""
    kept = joints.copy()
    kept[joints] = of_runs.repeat(lengths)
    return kept


def _near(flags: Flags) -> Flags:
    """Whether there is a flag within `_NEAR_NOTES` places, found by doubling the reach."""
    near, reach = flags.copy(), 0
    while shift := min(reach + 1, _NEAR_NOTES - reach):
        near[shift:] |= near[:-shift]
        near[:-shift] |= near[shift:]
        reach += shift
    return near
