"""Which rows tell of the first time through each note on the page, and which of the latest."""

from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Ints
from ddtw_music._model import columns_of
from ddtw_music._pairing import NO_NOTE
from ddtw_music._report.analysis import Analysis
from ddtw_music._report.metre import written_notes


class Passes(NamedTuple):
    """For each row."""

    note: Ints  # its note as first written in the reference; for an extra note, the nearest
    is_first: Flags
    is_latest: Flags


def find_passes(analysis: Analysis, attempt_of_row: Ints) -> Passes:
    """Within one attempt, both times through a written repeat count, but not a false start."""
    written, own = written_notes(analysis.reference), analysis.pairing.pairs[:, 0]
    is_written = own != NO_NOTE
    notes = nearest_notes(analysis, side=0)

    def is_last(turn: Ints, of_note: Ints) -> Flags:
        last = np.full(len(written), turn.min(initial=0))
        np.maximum.at(last, of_note[is_written], turn[is_written])
        found: Flags = turn >= last[of_note]
        return found

    stretch, on_page = analysis.pairing.stretch_of_pair, written[notes]
    return Passes(
        on_page,
        is_last(-attempt_of_row, on_page) & is_last(-stretch, notes),
        is_last(attempt_of_row, on_page) & is_last(stretch, notes),
    )


def nearest_notes(analysis: Analysis, side: int, rows: Ints | None = None) -> Ints:
    """Each row's note in the reference (0) or take (1), or if it has none, the nearest in time."""
    rows = np.arange(len(analysis.status)) if rows is None else rows
    notes: Ints = analysis.pairing.pairs[rows, side]
    lacking = np.flatnonzero(notes == NO_NOTE)
    melodies = analysis.reference, analysis.take
    onsets, others = columns_of(melodies[side]).onset, columns_of(melodies[1 - side]).onset
    times = others[analysis.pairing.pairs[rows[lacking], 1 - side]]
    own, middles = analysis.pairing.stretch_of_pair[rows[lacking]], (onsets[:-1] + onsets[1:]) / 2
    for number in np.unique(own).tolist():
        stretch, here = analysis.pairing.stretches[number], own == number
        span = (stretch.reference, stretch.take)[side]
        mapped = (stretch.clock.to_reference, stretch.clock.to_take)[side](times[here])
        nearest = np.searchsorted(middles[span.start : span.stop - 1], mapped)
        notes[lacking[here]] = span.start + nearest
    return notes
