"""The passages most worth practising: where mistakes and faults of rhythm lie closest together."""

from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Ints
from ddtw_music._model import Melody, chords_of, columns_of
from ddtw_music._remembering import once_each
from ddtw_music._report.analysis import Analysis
from ddtw_music._report.assessment import Assessment
from ddtw_music._report.metre import has_repeats, metre_of, written_bars
from ddtw_music._report.places import has_bars, passage, written_passage
from ddtw_music._report.practice.passes import nearest_notes
from ddtw_music._report.rhythm.words import named_event
from ddtw_music._report.values import Finding
from ddtw_music._report.wording import is_comparable
from ddtw_music._words import counted

# About a phrase, in the reference's time: longer holds more mistakes, but is harder to drill.
_PASSAGE_SECONDS = 8.0
_MOST_PASSAGES = 3

_NO_FAULT = -1


class Drill(NamedTuple):
    """A passage to practise."""

    place: str
    reference: range
    take: range
    mistakes: int
    faults: int

    @property
    def finding(self) -> Finding:
        counts = (self.mistakes, "mistake"), (self.faults, "rhythm fault")
        why = ", ".join(counted(*each) for each in counts if each[0])
        return Finding("practice", f"{self.place} ({why})", self.reference, self.take)


@once_each
def practice_findings(assessment: Assessment) -> tuple[Finding, ...]:
    return tuple(drill.finding for drill in passages_to_practise(assessment))


def passages_to_practise(assessment: Assessment, attempt: int | None = None) -> list[Drill]:
    """The worst first, by one attempt or else by the latest go at each note."""
    if not (
        is_comparable(assessment.route) and (len(assessment.single_mistakes) or assessment.faults)
    ):
        return []
    rows, faults = _troubles(assessment)
    counts = (
        assessment.stands[rows] if attempt is None else assessment.attempt_of_row[rows] == attempt
    )
    rows, faults = rows[counts], faults[counts]
    notes = _with_their_bars(assessment.analysis.reference, assessment.passes.note[rows])
    drills = []
    for own in _clusters(assessment.analysis.reference, notes):
        reference = range(notes[own[0]], notes[own[-1]] + 1)
        take = _worst_time_through(assessment.analysis, rows[own])
        if assessment.is_rehearsal or has_bars(assessment.analysis.reference):
            place = written_passage(assessment.analysis, reference)
        else:
            place = passage(assessment.analysis, reference, take)
        mistakes = int(np.count_nonzero(faults[own] == _NO_FAULT))
        drills.append(Drill(place, reference, take, mistakes, len({*faults[own]} - {_NO_FAULT})))
    return sorted(drills, key=lambda drill: -drill.mistakes - drill.faults)


def _troubles(assessment: Assessment) -> tuple[Ints, Ints]:
    """Rows, and the number of each one's fault of rhythm.

    A fault of several notes stands at its first and at its last, so it is a passage by itself.
    """
    steps, mistakes = assessment.steps, assessment.single_mistakes
    ends = [
        (steps.events.row[event], number)
        for number, fault in enumerate(assessment.faults)
        for event in (named_event(steps, fault), fault.events[-1])[: len(fault.steps)]
    ]
    rows, faults = np.array(ends, np.int64).reshape(-1, 2).T
    return np.r_[mistakes, rows], np.r_[np.full(len(mistakes), _NO_FAULT), faults]


def _with_their_bars(reference: Melody, notes: Ints) -> Ints:
    """A note that is struck only the second time through belongs with the rest of its bar."""
    if not has_repeats(reference):
        return notes
    metre = metre_of(reference)
    _, firsts, bar = np.unique(written_bars(metre), return_index=True, return_inverse=True)
    return np.where(metre.repetition[notes] > 0, firsts[bar[notes]], notes)


def _clusters(reference: Melody, notes: Ints) -> list[Ints]:
    """Indices into `notes` for each passage, in the piece's order within it.

    The slips in one chord are one accident, and one alone is no passage. No two share a bar.
    """
    columns, chords = columns_of(reference), chords_of(reference)
    units = np.cumsum(np.diff(columns.bar, prepend=0) != 0) if has_bars(reference) else chords
    left, found = np.argsort(notes, kind="stable"), list[Ints]()
    while len(left) and len(found) < _MOST_PASSAGES:
        times, own = columns.onset[notes[left]], units[notes[left]]
        stops = np.searchsorted(times, times + _PASSAGE_SECONDS)
        stops = np.maximum(stops, np.arange(len(left)) + 1)
        accidents = np.cumsum(np.diff(chords[notes[left]], prepend=-1) != 0)
        others = accidents[stops - 1] - accidents
        start = int(others.argmax())
        if not others[start]:
            break
        inside = (own[start] <= own) & (own <= own[stops[start] - 1])
        found.append(left[inside])
        left = left[~inside]
    return found


def _worst_time_through(analysis: Analysis, rows: Ints) -> range:
    """The take's notes, which for a passage played twice are those of the time that went worse."""
    stretches = analysis.pairing.stretch_of_pair[rows]
    worst = rows[stretches == np.bincount(stretches).argmax()]
    played = nearest_notes(analysis, side=1, rows=worst)
    return range(played.min(), played.max() + 1)
