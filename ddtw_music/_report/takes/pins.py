"""Pinning a take's mistakes to notes of the reference, where those of other takes meet them."""

from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Ints
from ddtw_music._model import columns_of
from ddtw_music._pairing import NO_NOTE
from ddtw_music._remembering import once_each
from ddtw_music._report.assessment import Assessment
from ddtw_music._report.rhythm.played_events import SPREAD_SECONDS
from ddtw_music._report.wording import is_comparable


class Pins(NamedTuple):
    """The latest go at each note counts. Another piece or key has no notes and no mistakes."""

    judged: Flags  # for each note of the reference
    rows: Ints  # of the mistakes
    notes: (
        Ints  # each one's note in the reference; for an extra note, one that it comes with or after
    )
    pitches: Ints  # what was played, in the reference's key, or `NO_NOTE`


@once_each
def pins_of(assessment: Assessment) -> Pins:
    analysis = assessment.analysis
    judged = np.zeros(len(analysis.reference), np.bool_)
    if not is_comparable(assessment.route):
        return Pins(judged, *np.empty((3, 0), np.int64))
    own = analysis.pairing.pairs[assessment.stands, 0]
    judged[own[own != NO_NOTE]] = True
    rows = analysis.mistakes[assessment.stands[analysis.mistakes]]
    notes, played = analysis.pairing.pairs[rows].T
    pitches = columns_of(analysis.take).pitch[played] + analysis.shifts[rows]
    if len(extra := np.flatnonzero(notes == NO_NOTE)):
        written, candidates = columns_of(analysis.reference), np.flatnonzero(judged)
        chords = assessment.chords[candidates]
        times = analysis.onsets[0][rows[extra]] + SPREAD_SECONDS
        before = chords[np.maximum(written.onset[candidates].searchsorted(times) - 1, 0)]
        for k, chord in zip(extra.tolist(), before.tolist(), strict=True):
            near = candidates[slice(*chords.searchsorted([chord, chord + 1]))]
            notes[k] = near[np.abs(written.pitch[near] - pitches[k]).argmin()]
    return Pins(judged, rows, notes, np.where(played == NO_NOTE, NO_NOTE, pitches))
