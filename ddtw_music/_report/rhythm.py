"""Faults of rhythm: which steps are out of time, and what a teacher would call that."""

import math
from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Floats
from ddtw_music._report.steps import Steps
from ddtw_music._report.values import Kind


class Limits(NamedTuple):
    """A step is out of time if it is off by both of these. Less flags more of good playing."""

    error: float = 0.35  # in the logarithm: 1.4 times as long, or 0.7 times
    seconds: float = 0.15


# How near a length must be to twice or half its own, in the logarithm, or to whole beats more or
# less, in beats, to be called so.
_NEAR = 0.2
# So many steps before the end may be drawn out, up to this error, without being asked for.
_CLOSING_STEPS, _CLOSING_ERROR = 4, 1.0
# A restart upsets the flow as much as a step with this error, and no step does so more.
_WORST_ERROR = 1.0


class Fault(NamedTuple):
    kind: Kind
    steps: range
    events: range  # those that came at the wrong time
    seconds: float  # lost; negative where time was gained
    beats: int  # added or dropped


def judged_errors(steps: Steps, last_note: int) -> Floats:
    """Each step's error, or 0 where the music allows it. `last_note` starts the last chord."""
    error, ends = steps.error, steps.events.note[steps.start + 1] >= last_note
    closing = ends.copy()
    for back in range(1, _CLOSING_STEPS):
        closing[:-back] |= ends[back:]
    lingers = steps.may_linger | (closing & (error < _CLOSING_ERROR))
    return np.where(steps.is_free | (lingers & (error > 0)), 0.0, error)


def steadiness(errors: Floats, restarts: int) -> float:
    total = np.minimum(np.abs(errors), _WORST_ERROR).sum() + _WORST_ERROR * restarts
    return 1 - float(total) / max(len(errors) + restarts, 1)


def find_faults(steps: Steps, errors: Floats, limits: Limits = Limits()) -> list[Fault]:  # noqa: B008
    lost = np.where(errors == 0, 0.0, steps.played - steps.due)
    beats = lost / steps.due * steps.beats
    # A beat more or less in a long note is a small share of it, but a counter would notice.
    miscounted = (np.abs(beats) > 1 - _NEAR) & (np.abs(errors) > _NEAR)
    off = ((np.abs(errors) > limits.error) | miscounted) & (np.abs(lost) > limits.seconds)
    follows = np.diff(steps.start, prepend=-2) == 1
    firsts = np.flatnonzero(off & ~(follows & np.roll(off, 1)))
    lasts = np.flatnonzero(off & ~np.roll(follows & off, -1))
    values = _Values(errors.tolist(), lost.tolist(), beats.tolist(), steps.start.tolist())
    gradual = _is_gradual(steps, errors, follows, limits).tolist()
    return [
        _named(values, range(first, last + 1))
        for first, last in zip(firsts.tolist(), lasts.tolist(), strict=True)
        if not all(gradual[first : last + 1])
    ]


def _is_gradual(steps: Steps, errors: Floats, follows: Flags, limits: Limits) -> Flags:
    """Whether a step carries on a change of tempo, as in a ritardando, rather than breaking in."""
    change = np.diff(steps.pace, prepend=steps.pace[:1]) * np.sign(errors)
    gradual: Flags = follows & (change < limits.error * 0.7)
    return gradual


class _Values(NamedTuple):
    errors: list[float]
    lost: list[float]
    beats: list[float]
    start: list[int]


def _named(values: _Values, run: range) -> Fault:
    own = slice(run.start, run.stop)
    errors, lost = values.errors[own], sum(values.lost[own])
    events = range(values.start[run[0]] + 1, values.start[run[-1]] + 2)
    if min(errors) < 0 < max(errors):
        # Where the lengths make up for each other, the last note is on time again.
        on_time = abs(lost) < abs(values.lost[run[-1]]) / 2
        return Fault("uneven", run, events[:-1] if on_time else events, lost, 0)
    if len(run) == 1:
        for other in run.start - 1, run.stop:
            beside = (
                0 <= other < len(values.start) and abs(values.start[other] - events[0] + 1) == 1
            )
            if beside and abs(values.lost[other] + lost) < abs(lost) / 2:
                moved = events if other > run.start else range(events[0] - 1, events[0])
                return Fault(
                    "uneven", range(min(other, run.start), max(other + 1, run.stop)), moved, 0.0, 0
                )
    beats = sum(values.beats[own])
    whole = round(beats) if abs(beats) < 2 + _NEAR and abs(beats - round(beats)) < _NEAR else 0
    kind: Kind = "hesitation" if lost > 0 else "rushed"
    if (
        abs(abs(sum(errors)) / len(run) - math.log(2)) < _NEAR * 0.7
        and max(errors) - min(errors) < 2 * _NEAR
    ):
        kind = "double_length" if lost > 0 else "half_length"
    elif whole and len(run) == 1:
        kind = "beat_added" if lost > 0 else "beat_dropped"
    return Fault(kind, run, events, lost, whole)
