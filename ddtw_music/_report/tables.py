"""The report's rows as data: verdicts, JSON values, CSV and a structured array."""

import math
from collections.abc import Iterable, Iterator
from operator import attrgetter
from typing import Any

import numpy as np

from ddtw_music._escaping import csv_text
from ddtw_music._model import Note
from ddtw_music._pairing import NO_NOTE
from ddtw_music._report.analysis import Analysis, Indices, Table
from ddtw_music._report.places import has_bars, place_of_row
from ddtw_music._report.values import STATUSES, Finding, Verdict, make_verdicts
from ddtw_music._report.wording import describe

# Enough to drop the noise of floating point, and far finer than any clock.
_DECIMALS = 9

_SIDES = ("reference", "take")
_NOTE_FIELDS = ("index", "pitch", "name", "onset", "duration", "beat", "bar", "velocity")
_MEASURE_FIELDS = ("timing", "duration_ratio", "loudness")
WORD_FIELDS = ("part", "place", "text")


class Words:
    """The part, place and text of an analysis' rows."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis

    def part(self, row: int) -> str | None:
        return self._analysis.part_name(row)

    def place(self, row: int) -> str:
        return place_of_row(self._analysis, row)

    def text(self, row: int) -> str:
        return describe(self._analysis, row)


def verdicts(analysis: Analysis, rows: Indices | slice) -> list[Verdict]:
    measures = analysis.measures[rows] if isinstance(rows, slice) else analysis.measures_of(rows)
    timing, duration_ratio, loudness = (measures[field].tolist() for field in _MEASURE_FIELDS)
    indices = analysis.pairing.pairs[rows].T.tolist()
    return make_verdicts(
        Words(analysis),
        range(len(analysis.pairing.pairs))[rows] if isinstance(rows, slice) else rows.tolist(),
        [STATUSES[status] for status in analysis.status_of(rows).tolist()],
        *(analysis.notes_in(rows, side) for side in (0, 1)),
        *([None if index == NO_NOTE else index for index in side] for side in indices),
        *([json_number(value, 4) for value in each] for each in (timing, duration_ratio)),
        [None if math.isnan(value) else int(value) for value in loudness],
    )


def json_number(value: float | None, decimals: int | None = None) -> float | None:
    """Strict JSON has neither NaN nor infinity."""
    if value is None or not math.isfinite(value):
        return None
    return value if decimals is None else round(value, decimals) + 0.0  # never -0.0


def verdict_dict(verdict: Verdict) -> dict[str, Any]:
    return {
        "status": verdict.status,
        "reference": note_dict(verdict.reference, verdict.reference_index),
        "take": note_dict(verdict.take, verdict.take_index),
        "timing": verdict.timing,
        "duration_ratio": verdict.duration_ratio,
        "loudness": verdict.loudness,
        "part": verdict.part,
        "place": verdict.place,
        "text": verdict.text,
    }


def note_dict(note: Note | None, index: int | None) -> dict[str, Any] | None:
    if note is None:
        return None
    return {
        "index": index,
        "pitch": note.pitch,
        "name": note.name,
        "onset": round(note.onset, _DECIMALS),
        "duration": round(note.duration, _DECIMALS),
        "beat": round(note.beat, _DECIMALS),
        "bar": note.bar,
        "velocity": note.velocity,
    }


def finding_dict(finding: Finding) -> dict[str, Any]:
    return {
        "kind": finding.kind,
        "text": finding.text,
        "reference": {"start": finding.reference.start, "stop": finding.reference.stop},
        "take": {"start": finding.take.start, "stop": finding.take.stop},
    }


def curve_dicts(curve: Table) -> list[dict[str, float]]:
    names = curve.dtype.names or ()
    return [{n: round(v, 4) for n, v in zip(names, row, strict=True)} for row in curve.tolist()]


def metrical_columns(analysis: Analysis) -> dict[str, bool]:
    """Whether each side's `bar` and `beat` mean anything."""
    sides = zip(_SIDES, (analysis.reference, analysis.take), strict=True)
    return {f"{side}_metrical": has_bars(melody) for side, melody in sides}


def verdicts_csv(analysis: Analysis, notes: Iterable[Verdict]) -> str:
    """The JSON's notes, flattened: `reference.pitch` becomes the column `reference_pitch`."""

    def rows() -> Iterator[list[object]]:
        rest = *_MEASURE_FIELDS, *WORD_FIELDS
        metrical = metrical_columns(analysis)
        yield ["status", *(f"{s}_{f}" for s in _SIDES for f in _NOTE_FIELDS), *rest, *metrical]
        absent, values_of = [None] * len(_NOTE_FIELDS), attrgetter(*rest)
        for verdict in notes:
            ours = note_dict(verdict.reference, verdict.reference_index)
            theirs = note_dict(verdict.take, verdict.take_index)
            yield [
                verdict.status,
                *(ours.values() if ours else absent),
                *(theirs.values() if theirs else absent),
                *values_of(verdict),
                *metrical.values(),
            ]

    return csv_text(rows())


def pairs_array(analysis: Analysis) -> Table:
    """The CSV's columns but for the names and the words. What is absent is -1 or NaN."""
    columns = {"status": np.array(STATUSES)[analysis.status]}
    for side, indices, notes in zip(
        _SIDES, analysis.pairing.pairs.T, (analysis.expected, analysis.played), strict=True
    ):
        columns[f"{side}_index"] = indices
        columns |= {f"{side}_{f}": notes[f] for f in _NOTE_FIELDS if f in (notes.dtype.names or ())}
    columns |= {field: analysis.measures[field] for field in _MEASURE_FIELDS}
    columns |= {name: np.array(value) for name, value in metrical_columns(analysis).items()}
    table = np.empty(len(analysis.status), [(name, c.dtype) for name, c in columns.items()])
    for name, column in columns.items():
        table[name] = column
    return table
