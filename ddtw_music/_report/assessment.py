"""All that is said of a take beyond its single notes. Each item is worked out when first read."""

from functools import cached_property

import numpy as np

from ddtw_music._arrays import Flags, Floats, Ints
from ddtw_music._model import chords_of
from ddtw_music._report.analysis import Analysis
from ddtw_music._report.part_findings import with_parts
from ddtw_music._report.practice.habits import Habit, find_habits
from ddtw_music._report.practice.passes import Passes, find_passes
from ddtw_music._report.practice.rehearsal import Rehearsal
from ddtw_music._report.rhythm.faults import Fault, find_faults, judged_errors, steadiness
from ddtw_music._report.rhythm.played_steps import Steps, find_steps
from ddtw_music._report.rhythm.words import rhythm_finding
from ddtw_music._report.route.attempts import Restart
from ddtw_music._report.route.findings import Route, find_route
from ddtw_music._report.values import Attempt, Finding
from ddtw_music._report.wording import is_comparable


class Assessment:
    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis

    @property
    def chords(self) -> Ints:
        """The number of each reference note's chord."""
        return chords_of(self.analysis.reference)

    @cached_property
    def route(self) -> Route:
        return with_parts(find_route(self.analysis, self.chords), self.analysis.ensemble)

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        return (*(habit.finding for habit in self.habits), *self.route.findings)

    @cached_property
    def habits(self) -> tuple[Habit, ...]:
        """The findings that stand for many wrong notes, each with its rows."""
        return find_habits(self.analysis, self.chords) if is_comparable(self.route) else ()

    @cached_property
    def habit_of_row(self) -> Ints:
        """For each row, the index in `habits` of the one that gathers it, or -1."""
        numbers = np.full(len(self.analysis.status), -1)
        for number, habit in enumerate(self.habits):
            numbers[habit.rows] = number
        return numbers

    @cached_property
    def attempt_of_row(self) -> Ints:
        """For each row, its index in `attempts`, or -1 if there are none."""
        return self.route.attempt_of_stretch[self.analysis.pairing.stretch_of_pair]

    @property
    def attempts(self) -> tuple[Attempt, ...]:
        return self.route.attempts

    @property
    def restarts(self) -> tuple[Restart, ...]:
        return self.route.restarts

    @property
    def is_rehearsal(self) -> bool:
        return self.route.is_rehearsal

    @cached_property
    def rehearsal(self) -> Rehearsal:
        return Rehearsal(self.analysis, self.route, self.passes)

    @cached_property
    def passes(self) -> Passes:
        """Whether each row is of the latest go at its note. Only for a take that has attempts."""
        return find_passes(self.analysis, self.attempt_of_row)

    @cached_property
    def stands(self) -> Flags:
        """For each row, whether no later go has replaced it."""
        if len(self.route.attempts) > 1 or self.restarts:
            return self.passes.is_latest
        return np.ones(len(self.analysis.status), np.bool_)

    @cached_property
    def single_mistakes(self) -> Ints:
        """The rows of the mistakes that no habit stands for."""
        rows = self.analysis.mistakes
        return rows[self.habit_of_row[rows] < 0]

    @cached_property
    def standing_mistakes(self) -> Ints:
        """Those of them that no later go has replaced."""
        return self.single_mistakes[self.stands[self.single_mistakes]]

    @cached_property
    def steps(self) -> Steps:
        return find_steps(self.analysis, self.chords, self.attempt_of_row)

    @cached_property
    def errors(self) -> Floats:
        return judged_errors(self.steps, int(np.searchsorted(self.chords, self.chords[-1])))

    @cached_property
    def faults(self) -> list[Fault]:
        return find_faults(self.steps, self.errors) if is_comparable(self.route) else []

    @cached_property
    def rhythm(self) -> tuple[Finding, ...]:
        return tuple(rhythm_finding(self.analysis, self.steps, fault) for fault in self.faults)

    @cached_property
    def steadiness(self) -> float:
        if not is_comparable(self.route):
            return 0.0
        return steadiness(self.errors, len(self.restarts))

    @cached_property
    def standing_faults(self) -> list[Fault]:
        """The faults of rhythm that no later go has replaced."""
        rows = self.steps.events.row
        return [each for each in self.faults if self.stands[rows[each.events.start]]]
