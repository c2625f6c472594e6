"""Faults of rhythm: which steps are out of time, and what a teacher would call that."""

import math
from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Floats, Ints
from ddtw_music._report.rhythm.played_steps import DOUBLE, NEAR, Steps
from ddtw_music._report.values import Kind


class Limits(NamedTuple):
    """When steps are out of time. Lower limits notice more faults, and more of good playing."""

    error: float  # of each step
    weight: float  # the sum over a run of them, of the error times the seconds lost or gained


# A third too long or a quarter too short, and as plain as a note of 0.2 s that is doubled.
LIMITS = Limits(error=0.25, weight=0.16)

# The median error of playing that is neither exact nor free.
_USUAL_ERROR = 0.06
# So many steps before the end may be drawn out without the score asking for it.
_CLOSING_STEPS = 4
# No step upsets the flow more than one with this error, which a restart counts as.
_WORST_ERROR = 1.0
# Where the tempo was moving already, a change must be up to this share larger to be sudden.
_TREND = 0.5
# An error this near that of twice the length is called so.
_NEAR_DOUBLE = 0.15
# No rubato sounds like a miscount, so one weighs this many times its size.
_MISCOUNT_WEIGHT = 2
# A long wait has that error, and takes this many times as long as the usual step.
_LONG_WAIT = 1.5
# A slip is a mistake already. So long to put it right is not a fault of rhythm as well.
_MENDING_SECONDS = 1.0


class Fault(NamedTuple):
    kind: Kind
    steps: range
    events: range  # those that came at the wrong time
    seconds: float  # lost; negative where time was gained
    weight: float  # as `Limits` has it
    beats: int = 0  # added or dropped, where that is a whole number


def judged_errors(steps: Steps, last_note: int) -> Floats:
    """Each step's error, or 0 where the music allows it. `last_note` starts the last chord."""
    error, ends = steps.error, steps.events.note[steps.start + 1] >= last_note
    closing = ends.copy()
    for back in range(1, _CLOSING_STEPS):
        closing[:-back] |= ends[back:]
    # An ending slows down and stays slow. After a hesitation, the tempo comes back.
    stays_slow = ends | (np.roll(error, -1) > error / 4)
    lingers = steps.may_linger | (closing & stays_slow & (error < _WORST_ERROR))
    return np.where(steps.is_free | np.where(error > 0, lingers, steps.may_hurry), 0.0, error)


def steadiness(errors: Floats, restarts: int) -> float:
    total = np.minimum(np.abs(errors), _WORST_ERROR).sum() + _WORST_ERROR * restarts
    return 1 - float(total) / max(len(errors) + restarts, 1)


def find_faults(steps: Steps, errors: Floats, limits: Limits = LIMITS) -> list[Fault]:
    if not len(errors):
        return []
    if steps.against_playing:  # two players' freedom adds up, as variances do
        limits = Limits(limits.error * math.sqrt(2), limits.weight * 2)
    waited = np.maximum(np.minimum(steps.until_slip, steps.played), steps.played - _MENDING_SECONDS)
    errors = np.minimum(errors, np.maximum(np.log(waited / steps.due), 0))
    lost = steps.due * np.expm1(errors)
    beats = _whole(lost / steps.due * steps.beats, steps.beats)
    # A beat more or less is a small share of a long note, but one who counts would notice.
    least = np.where(beats != 0, NEAR, limits.error)
    off = np.abs(errors) > least
    follows = np.diff(steps.start, prepend=-2) == 1
    # A long wait is a fault of its own, whatever comes beside it.
    waits = (errors > _WORST_ERROR) & (steps.played > _LONG_WAIT * np.median(steps.played))
    firsts, stops = _runs(off, follows & (waits == np.roll(waits, 1)))
    # Against steady playing, a smaller fault stands out.
    looseness = np.median(np.abs(errors)) / _USUAL_ERROR
    weights = errors * lost * np.where(_are_miscounts(errors, beats), _MISCOUNT_WEIGHT, 1)
    heavy = _sums(weights, firsts, stops) > limits.weight * np.clip(looseness, 1 / 3, 1)
    plain = heavy & _are_sudden(steps.pace, np.sign(errors) / least, follows, firsts, stops)
    values = _Values(steps, errors.tolist(), lost.tolist(), beats.tolist(), steps.start.tolist())
    runs = map(range, firsts[plain].tolist(), stops[plain].tolist())
    # A displaced note may be found from the step before it and from the step after it.
    return list(dict.fromkeys(map(values.fault, runs)))


def _are_miscounts(errors: Floats, beats: Ints) -> Flags:
    """Just half, or whole beats off, between steps that are in time. Double may be lingering."""
    in_time = np.abs(errors) < NEAR / 2
    exact = (beats != 0) | (np.abs(errors + DOUBLE) < _NEAR_DOUBLE)
    miscounts: Flags = exact & np.roll(in_time, 1) & np.roll(in_time, -1)
    return miscounts


def _are_sudden(pace: Floats, scale: Floats, follows: Flags, firsts: Ints, stops: Ints) -> Flags:
    """A ritardando or rubato leaves the tempo by degrees, and a fault all at once.

    A change of pace is sudden if it is over 1 when multiplied by the step's `scale`.
    """
    change = np.where(follows, np.diff(pace, prepend=pace[:1]), 0.0)
    trend = np.clip(np.roll(change, 1) * scale, 0, _TREND)
    leaves = _sums(change * scale - trend > 1, firsts, stops) > 0
    # A run that opens a stretch has no tempo to leave, and is judged by how it finds one.
    finds = ~np.roll(follows, -1) | (-np.roll(change, -1) * scale > 1)
    sudden: Flags = leaves | (~follows[firsts] & (_sums(finds, firsts, stops) > 0))
    return sudden


def _whole(beats: Floats, written: Floats) -> Ints:
    """Whole beats more or less, or else 0. A wait longer than the note itself is no miscount."""
    nearest = np.nan_to_num(beats).round()
    miscounted = (np.abs(beats - nearest) < NEAR) & (nearest <= written + NEAR)
    return np.where(miscounted, nearest, 0).astype(np.int64)


def _runs(flags: Flags, follows: Flags) -> tuple[Ints, Ints]:
    """The starts and stops of the runs of true flags, which also end where a stretch does."""
    joins = flags & follows & np.roll(flags, 1)
    return np.flatnonzero(flags & ~joins), np.flatnonzero(flags & ~np.roll(joins, -1)) + 1


def _sums(values: Floats | Flags, firsts: Ints, stops: Ints) -> Floats:
    totals = np.concatenate(([0.0], np.cumsum(values)))
    sums: Floats = totals[stops] - totals[firsts]
    return sums


class _Values(NamedTuple):
    """The steps, and lists with an entry for each."""

    steps: Steps
    errors: list[float]
    lost: list[float]
    beats: list[int]
    start: list[int]

    def fault(self, run: range) -> Fault:
        own = slice(run.start, run.stop)
        errors, lost = self.errors[own], sum(self.lost[own])
        if min(errors) < 0 < max(errors):
            return self._uneven(run)
        if len(run) == 1 and (pair := self._made_up_for(run.start)):
            return self._uneven(pair)
        beats = self.beats[run.start] if len(run) == 1 else 0
        kind: Kind = "hesitation" if lost > 0 else "rushed"
        by_two = sum(abs(abs(error) - DOUBLE) for error in errors) < _NEAR_DOUBLE * len(run)
        if by_two and (len(run) > 1 or self.steps.is_one_note[run.start]):
            kind = "double_length" if lost > 0 else "half_length"
        elif beats:
            kind = "beat_added" if lost > 0 else "beat_dropped"
        elif lost > 0 and (levelled := self._levelled(run)):
            return Fault("uneven", levelled, self._ends(run), lost, self._weight(run))
        return Fault(kind, run, self._ends(run), lost, self._weight(run), beats)

    def _levelled(self, run: range) -> range | None:
        """Short notes that last just as long as a long one beside them are no hesitation."""
        if len(run) == 1 and run.start and self.start[run.start - 1] == self.start[run.start] - 1:
            run = range(run.start - 1, run.stop)
        return run if self.steps.are_levelled(run) else None

    def _made_up_for(self, step: int) -> range | None:
        """The step with a neighbour that gives back most of its time: one note is displaced."""
        for other in step + 1, step - 1:
            if (
                0 <= other < len(self.start)
                and abs(self.start[other] - self.start[step]) == 1
                and abs(self.lost[other] + self.lost[step]) < abs(self.lost[step]) / 2
            ):
                return range(min(step, other), max(step, other) + 1)
        return None

    def _uneven(self, run: range) -> Fault:
        lost, events = sum(self.lost[run.start : run.stop]), self._ends(run)
        on_time_again = abs(lost) < max(map(abs, self.lost[run.start : run.stop])) / 2
        return Fault(
            "uneven", run, events[:-1] if on_time_again else events, lost, self._weight(run)
        )

    def _weight(self, run: range) -> float:
        return sum(self.errors[step] * self.lost[step] for step in run)

    def _ends(self, run: range) -> range:
        return range(self.start[run[0]] + 1, self.start[run[-1]] + 2)
