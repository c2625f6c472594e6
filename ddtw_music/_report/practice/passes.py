"""Which rows tell of the first time through each note on the page, and which of the latest."""

from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Ints
from ddtw_music._pairing import NO_NOTE
from ddtw_music._report.analysis import Analysis
from ddtw_music._report.metre import written_notes


class Passes(NamedTuple):
    """For each row."""

    note: Ints  # its note as first written in the reference; for an extra note, the nearest
    is_first: Flags
    is_latest: Flags


def find_passes(analysis: Analysis, own_go: Ints) -> Passes:
    """Within one go, both times through a written repeat count, but not a false start."""
    written, own = written_notes(analysis.reference), analysis.pairing.pairs[:, 0]
    is_written = own != NO_NOTE
    notes = np.where(is_written, own, nearest_notes(analysis, side=0))

    def is_last(turn: Ints, of_note: Ints) -> Flags:
        last = np.full(len(written), turn.min(initial=0))
        np.maximum.at(last, of_note[is_written], turn[is_written])
        found: Flags = turn >= last[of_note]
        return found

    stretch, on_page = analysis.pairing.stretch_of_pair, written[notes]
    return Passes(
        on_page,
        is_last(-own_go, on_page) & is_last(-stretch, notes),
        is_last(own_go, on_page) & is_last(stretch, notes),
    )


def nearest_notes(analysis: Analysis, side: int) -> Ints:
    """For each row, the note of the reference (0) or take (1) that is nearest in time."""
    onsets = (analysis.reference, analysis.take)[side]._columns.onset
    nearest = np.searchsorted((onsets[:-1] + onsets[1:]) / 2, analysis.onsets[side])
    spans = [(each.reference, each.take)[side] for each in analysis.pairing.stretches]
    ends = np.array([(span.start, span.stop - 1) for span in spans])
    first, last = ends[analysis.pairing.stretch_of_pair].T
    inside: Ints = np.clip(nearest, first, last)
    return inside
