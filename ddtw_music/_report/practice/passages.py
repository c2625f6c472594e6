"""The passages most worth practising: those where mistakes lie closest together."""

import numpy as np

from ddtw_music._arrays import Ints
from ddtw_music._model import columns_of
from ddtw_music._report.analysis import Analysis
from ddtw_music._report.metre import has_repeats, metre_of, written_bars
from ddtw_music._report.places import has_bars, passage, written_passage
from ddtw_music._report.practice.passes import nearest_notes
from ddtw_music._report.values import Finding

# About a phrase, in the reference's time: longer holds more mistakes, but is harder to drill.
_PASSAGE_SECONDS = 8.0
_MOST_PASSAGES = 3


def practice_passages(
    analysis: Analysis, rows: Ints, notes: Ints, chords: Ints, in_rehearsal: bool
) -> tuple[Finding, ...]:
    """From the mistakes in `rows`, which stand at `notes` of the reference. The worst first.

    The slips in one chord are one accident, and one alone is no passage. No two share a bar.
    """
    if has_repeats(analysis.reference):
        # A note that is struck only the second time through belongs with the rest of its bar.
        metre = metre_of(analysis.reference)
        _, firsts, bar = np.unique(written_bars(metre), return_index=True, return_inverse=True)
        notes = np.where(metre.repetition[notes] > 0, firsts[bar[notes]], notes)
    order = np.argsort(notes, kind="stable")
    rows, notes = rows[order], notes[order]
    columns = columns_of(analysis.reference)
    units = chords
    if has_bars(analysis.reference):
        units = np.cumsum(np.diff(columns.bar, prepend=0) != 0)
    passages: list[tuple[Ints, range]] = []
    while len(rows) and len(passages) < _MOST_PASSAGES:
        times, own = columns.onset[notes], units[notes]
        stops = np.searchsorted(times, times + _PASSAGE_SECONDS)
        stops = np.maximum(stops, np.arange(len(rows)) + 1)
        accidents = np.cumsum(np.diff(chords[notes], prepend=-1) != 0)
        others = accidents[stops - 1] - accidents
        start = int(others.argmax())
        if not others[start]:
            break
        inside = (own[start] <= own) & (own <= own[stops[start] - 1])
        passages.append((rows[inside], range(notes[inside][0], notes[inside][-1] + 1)))
        rows, notes = rows[~inside], notes[~inside]
    passages.sort(key=lambda each: -len(each[0]))
    return tuple(_passage(analysis, *each, in_rehearsal) for each in passages)


def _passage(analysis: Analysis, rows: Ints, reference: range, in_rehearsal: bool) -> Finding:
    # Of a passage played twice, `take` is the time through that went worse.
    stretches = analysis.pairing.stretch_of_pair[rows]
    worst = rows[stretches == np.bincount(stretches).argmax()]
    played = nearest_notes(analysis, side=1, rows=worst)
    take = range(played.min(), played.max() + 1)
    if in_rehearsal or has_bars(analysis.reference):
        place = written_passage(analysis, reference)
    else:
        place = passage(analysis, reference, take)
    return Finding("practice", f"{place} ({len(rows)} mistakes)", reference, take)
