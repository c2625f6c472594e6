"""The passages most worth practising: those where mistakes lie closest together."""

import numpy as np

from ddtw_music._pairing import NO_NOTE
from ddtw_music._report.analysis import Analysis, Indices
from ddtw_music._report.places import passage
from ddtw_music._report.timing import CHORD_SECONDS
from ddtw_music._report.values import Finding

# About a phrase, in the reference's time: longer holds more mistakes, but is harder to drill.
_PASSAGE_SECONDS = 8.0
_MOST_PASSAGES = 3


def practice_passages(analysis: Analysis) -> tuple[Finding, ...]:
    """The worst first. The slips in one chord are one accident, and one alone is no passage."""
    times = analysis.onsets[0]
    rows = analysis.mistakes[np.argsort(times[analysis.mistakes], kind="stable")]
    passages: list[Indices] = []
    while len(rows) and len(passages) < _MOST_PASSAGES:
        stops = np.searchsorted(times[rows], times[rows] + _PASSAGE_SECONDS)
        stops = np.maximum(stops, np.arange(len(rows)) + 1)
        accidents = np.cumsum(np.diff(times[rows], prepend=-np.inf) > CHORD_SECONDS)
        others: Indices = accidents[stops - 1] - accidents
        start = int(others.argmax())
        if not others[start]:
            break
        passages.append(rows[start : stops[start]])
        rows = np.delete(rows, slice(start, stops[start]))
    return tuple(_passage(analysis, rows) for rows in sorted(passages, key=len, reverse=True))


def _passage(analysis: Analysis, rows: Indices) -> Finding:
    # Of a passage played twice, name the time through that went worse.
    stretches = analysis.pairing.stretch_of_pair[rows]
    values, counts = np.unique(stretches, return_counts=True)
    worst = rows[stretches == values[counts.argmax()]]
    reference, take = _notes(analysis, rows, side=0), _notes(analysis, worst, side=1)
    text = f"{passage(analysis, reference, take)} ({len(rows)} mistakes)"
    return Finding("practice", text, reference, take)


def _notes(analysis: Analysis, rows: Indices, side: int) -> range:
    """One side's notes from the first of the rows to the last."""
    onsets = (analysis.reference_table, analysis.take_table)[side]["onset"][:-1]
    own = analysis.pairing.pairs[rows, side]
    nearest = np.searchsorted((onsets[:-1] + onsets[1:]) / 2, analysis.onsets[side][rows])
    notes = np.where(own == NO_NOTE, nearest, own)
    return range(int(notes.min()), int(notes.max()) + 1)
