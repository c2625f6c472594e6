"""Whether a take's notes would keep their partners at other times."""

import numpy as np

from ddtw_music._arrays import Floats, Ints
from ddtw_music._compare import Settings, build_report
from ddtw_music._editing.notes.beats import beats_and_bars
from ddtw_music._model import (
    Columns,
    columns_of,
    notes_of,
    remake_notes,
    timeline_of,
    with_sorted_notes,
)
from ddtw_music._pairing import NO_NOTE, Memory
from ddtw_music._report import Analysis


def paired_otherwise(
    analysis: Analysis, onsets: Floats, ends: Floats, settings: Settings, memory: Memory
) -> Ints:
    """The notes of the take that would gain, lose or change a partner."""
    take, old = analysis.take, columns_of(analysis.take)
    notes, order = notes_of(take), np.lexsort((old.id, old.pitch, onsets))
    beats, bars = beats_and_bars(timeline_of(take), notes, onsets.tolist())
    new = {
        "onset": onsets,
        "duration": ends - onsets,
        "beat": np.array(beats),
        "bar": np.array(bars),
    }
    columns = Columns._make(column[order] for column in old._replace(**new))
    fields = {name: getattr(columns, name).tolist() for name in new}
    moved = remake_notes([notes[k] for k in order.tolist()], **fields)
    melody = with_sorted_notes(take, moved, columns)
    after = build_report(analysis.reference, melody, settings, 0, memory)._analysis
    changed = np.setxor1d(_pairs(analysis, np.arange(len(take))), _pairs(after, order))
    return np.unique(changed % len(take))


def _pairs(analysis: Analysis, numbers: Ints) -> Ints:
    """One number for each pair, from these numbers for the take's notes."""
    pairs = analysis.pairing.pairs
    ours, theirs = pairs[(pairs != NO_NOTE).all(axis=1)].T
    found: Ints = ours * len(numbers) + numbers[theirs]
    return found
