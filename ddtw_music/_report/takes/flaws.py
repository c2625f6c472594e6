"""One take's mistakes and faults of rhythm, in a form that a worker sends back and a class adds up.

Notes are as on the page: both times through a written repeat are one note.
"""

from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags
from ddtw_music._report.assessment import Assessment
from ddtw_music._report.metre import written_notes
from ddtw_music._report.places import written_moment
from ddtw_music._report.rhythm.words import named_event
from ddtw_music._report.takes.pins import pins_of
from ddtw_music._report.values import EXTRA, Kind


class Mistake(NamedTuple):
    """Two takes make the same one if these are equal."""

    note: int  # of the reference; for an extra note, the first of its chord
    status: int
    pitch: int  # what was played, in the reference's key
    part: str | None


class Mistiming(NamedTuple):
    """A fault of rhythm."""

    kind: Kind
    note: int  # by which the take's own report names it
    chords: frozenset[int]  # after each of these, the next comes at the wrong time


class Flaws(NamedTuple):
    reached: Flags  # for each note of the reference
    mistakes: frozenset[Mistake]
    habitual: frozenset[Mistake]  # those that one cause explains, such as a hand in another octave
    places: dict[Mistake, str]  # of the extra notes, which may lie between the written ones
    mistimings: list[Mistiming]
    against_playing: bool  # the reference is a free performance


def flaws_of(assessment: Assessment) -> Flaws:
    analysis, pins = assessment.analysis, pins_of(assessment)
    written, chords = written_notes(analysis.reference), assessment.chords
    reached = np.zeros(len(written), np.bool_)
    reached[written[pins.judged]] = True
    mistakes, habitual, places = set(), set(), {}
    columns = pins.rows, written[pins.notes], analysis.status[pins.rows], pins.pitches
    for row, note, status, pitch in np.transpose(columns).tolist():
        first = int(chords.searchsorted(chords[note])) if status == EXTRA else note
        mistakes.add(mistake := Mistake(first, status, pitch, analysis.part_name(row)))
        if assessment.habit_of_row[row] >= 0:
            habitual.add(mistake)
        if status == EXTRA:
            places[mistake] = written_moment(analysis.reference, float(analysis.onsets[0][row]))
    mistimings, is_free = (
        (_mistimings(assessment), assessment.steps.against_playing)
        if reached.any()
        else ([], False)
    )
    return Flaws(reached, frozenset(mistakes), frozenset(habitual), places, mistimings, is_free)


def _mistimings(assessment: Assessment) -> list[Mistiming]:
    steps = assessment.steps
    notes = written_notes(assessment.analysis.reference)[steps.events.note]
    chord_of_step = assessment.chords[notes[steps.start]]
    return [
        Mistiming(
            fault.kind,
            int(notes[named_event(steps, fault)]),
            frozenset(chord_of_step[fault.steps.start : fault.steps.stop].tolist()),
        )
        for fault in assessment.standing_faults
    ]
