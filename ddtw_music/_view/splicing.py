"""The long parts of a scene as tables, so that an edit need send only the rows that it changed.

A table's numbers are arrays, which are quick to make and to compare. Its words are slow to make,
and are made only for the rows that are sent. `static/scene.js` reads them.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ddtw_music._model import columns_of, timeline_of
from ddtw_music._pairing import NO_NOTE
from ddtw_music._report import (
    EXTRA,
    MISSING,
    WRONG,
    failures_of_rows,
    note_name,
    place_of_note,
    place_of_row,
)
from ddtw_music._view.expression import expression_of
from ddtw_music._view.scene import REFERENCE, TAKE, Scene

Table = dict[str, NDArray[Any]]

# Smaller differences from the reference are not worth a reader's time.
_NOTABLE_SECONDS = 0.03
_NOTABLE_LENGTH_RATIO = 1.25
_NOTABLE_VELOCITY = 12

# The words for an extra note depend on the notes around it: this many each way are enough.
_WORDS_REACH = 24


def tables_of(scene: Scene) -> dict[str, Table]:
    curves = scene.tempo_curves()
    times, numbers = np.array(scene.bars).reshape(-1, 2).T
    return {
        "notes": _note_numbers(scene),
        "bars": {"time": times.round(3), "number": numbers.astype(np.int64)},
        "expression": _expression(scene),
        "tempo": {
            "curve": np.arange(len(curves)).repeat([len(curve.times) for curve in curves]),
            "time": np.concatenate([[], *(curve.times for curve in curves)]).round(3),
            "ratio": np.concatenate([[], *(curve.ratios for curve in curves)]).round(3),
        },
    }


def splices(scene: Scene, old: dict[str, Table], new: dict[str, Table]) -> dict[str, Any]:
    """For each table: `at` which row to `drop` how many, and the `columns` to put there."""
    found = {}
    for name, table in new.items():
        before = old.get(name) or {field: column[:0] for field, column in table.items()}
        head, tail = _shared_ends(before, table, _WORDS_REACH if name == "notes" else 0)
        rows = slice(head, _length(table) - tail)
        columns = {field: column[rows].tolist() for field, column in table.items()}
        if name == "notes":
            columns |= _note_words(scene, rows)
        found[name] = {"at": head, "drop": _length(before) - head - tail, "columns": columns}
    return found


def _expression(scene: Scene) -> Table:
    """In whole numbers, of which 0 is unknown."""
    bars = expression_of(scene)
    table = {name: np.nan_to_num(each).round() for name, each in bars._asdict().items()}
    attempt = scene.report._assessment.route.attempt_of_stretch[bars.stretch]
    return table | {"time": bars.time.round(3), "attempt": attempt}


def _length(table: Table) -> int:
    return len(next(iter(table.values())))


def _shared_ends(old: Table, new: Table, margin: int) -> tuple[int, int]:
    """How many rows are the same at the start, and how many of the others at the end."""
    count = min(_length(old), _length(new))

    def alike(step: int) -> int:
        differs = [old[field][::step][:count] != new[field][::step][:count] for field in new]
        return int(np.append(np.any(differs, axis=0), True).argmax())

    head = alike(1)
    if head == _length(old) == _length(new):
        return head, 0
    return max(head - margin, 0), max(min(alike(-1), count - head) - margin, 0)


def _note_numbers(scene: Scene) -> Table:
    """No column counts rows of the take, since a new note would then change all after it."""
    report, drawn = scene.report, scene.drawn
    is_take, has_partner = drawn.side == TAKE, drawn.partner != NO_NOTE
    sides = columns_of(report.reference), columns_of(report.take)
    own = drawn.index + is_take * len(report.reference)

    def of_notes(field: str) -> NDArray[Any]:
        column: NDArray[Any] = np.concatenate([getattr(side, field) for side in sides])[own]
        return column

    return {
        "side": drawn.side,
        "id": of_notes("id"),
        "start": drawn.start.round(3),
        "end": drawn.end.round(3),
        "pitch": drawn.pitch,
        "velocity": of_notes("velocity"),
        "status": drawn.status,
        "toPartner": np.where(has_partner, drawn.partner - np.arange(len(own)), 0),
        "written": np.where(is_take, NO_NOTE, drawn.index),
        "due": _due(scene),
        "stretch": drawn.stretch,
        "part": drawn.part,
        **_belonging(scene),
        **_failures(scene),
        "since": _since(scene),
        **_measures(scene),
    }


def _due(scene: Scene) -> NDArray[Any]:
    """The reference's seconds at a note of the take that has no partner, and else -1."""
    drawn, report = scene.drawn, scene.report
    due = np.full(len(drawn.side), -1.0)
    lone = np.flatnonzero((drawn.side == TAKE) & (drawn.partner == NO_NOTE))
    for number, clock in enumerate(report._analysis.clocks if scene.compared else ()):
        own = lone[drawn.stretch[lone] == number]
        due[own] = clock.to_reference(columns_of(report.take).onset[drawn.index[own]]).clip(0)
    return due.round(3)


def _belonging(scene: Scene) -> Table:
    """Each note's attempt and habit or -1, and whether no later attempt has replaced it."""
    drawn, assessment = scene.drawn, scene.report._assessment
    route, judged = assessment.route, drawn.row != NO_NOTE
    habit, current = np.full(len(judged), -1), judged.astype(np.int64)
    if scene.compared:
        habit[judged] = assessment.habit_of_row[drawn.row[judged]]
    if len(route.attempts) > 1:
        current[judged] = assessment.passes.is_latest[drawn.row[judged]]
    # A note of the take that is not judged, such as one of a trill, goes with the one before it.
    played = np.flatnonzero(drawn.side == TAKE)
    current[played] = current[np.maximum.accumulate(np.where(judged[played], played, played[:1]))]
    return {"attempt": route.attempt_of_stretch[drawn.stretch], "habit": habit, "current": current}


def _failures(scene: Scene) -> Table:
    """In a rehearsal, how often each mistake's place was played and how often it failed, or 0."""
    drawn, assessment = scene.drawn, scene.report._assessment
    table = {name: np.zeros(len(drawn.row), np.int64) for name in ("failures", "visits")}
    if scene.compared and assessment.is_rehearsal:
        faulty = np.isin(drawn.status, (WRONG, MISSING, EXTRA))
        for column, of_rows in zip(table.values(), failures_of_rows(assessment), strict=True):
            column[faulty] = of_rows[drawn.row[faulty]]
    return table


def _since(scene: Scene) -> NDArray[Any]:
    """1 for a mistake that an earlier take had too, 2 for a new one, and else 0."""
    row, progress = scene.drawn.row, scene.since
    if progress is None:
        return np.zeros(len(row), np.int64)
    return np.isin(row, progress.still) + 2 * np.isin(row, progress.new)


def _measures(scene: Scene) -> Table:
    """How each note of the take was played. What is unknown or not notable is 0."""
    drawn = scene.drawn
    paired = np.flatnonzero((drawn.side == TAKE) & (drawn.partner != NO_NOTE))
    measures = scene.report._analysis.measures[drawn.row[paired]]
    late, held, louder = (measures[name] for name in ("timing", "duration_ratio", "loudness"))
    is_odd_length = (held > _NOTABLE_LENGTH_RATIO) | (held < 1 / _NOTABLE_LENGTH_RATIO)
    table = {}
    for name, values, notable in (
        ("late", 1000 * late, np.abs(late) >= _NOTABLE_SECONDS),
        ("held", 100 * held, is_odd_length),
        ("louder", louder, np.abs(louder) >= _NOTABLE_VELOCITY),
    ):
        table[name] = np.zeros(len(drawn.side), np.int64)
        table[name][paired[notable]] = values[notable].round().clip(-1e9, 1e9)
    return table


def _note_words(scene: Scene, rows: slice) -> dict[str, list[str]]:
    """A word that the reference's own note has too is left empty."""
    analysis, drawn = scene.report._analysis, scene.drawn
    by_reference = timeline_of(analysis.reference).metrical
    words: dict[str, list[str]] = {"name": [], "where": [], "what": []}
    for side, index, status, row in zip(
        *(each[rows].tolist() for each in (drawn.side, drawn.index, drawn.status, drawn.row)),
        strict=True,
    ):
        where, is_own = "", status == (MISSING if side == REFERENCE else EXTRA)
        if is_own or (side == TAKE and row != NO_NOTE and not by_reference):
            where = place_of_row(analysis, row)
        elif side == TAKE and row == NO_NOTE:
            where = f"{place_of_note(analysis.take, index)} of the take"
        is_mistake = is_own or (side == TAKE and status == WRONG)
        words["name"].append(note_name(analysis, "take", index) if side == TAKE else "")
        words["where"].append(where)
        words["what"].append(scene.describe(row) if is_mistake else "")
    return words
