"""A scene as the JSON that the roll reads (`static/scene.js`).

It is no public format: it always travels with the script that reads it.
"""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from ddtw_music._pairing import NO_NOTE
from ddtw_music._report.places import place_of_note, place_of_row
from ddtw_music._report.tables import json_number
from ddtw_music._report.wording import percent
from ddtw_music._view.scene import DrawnNote, Scene

# Smaller differences from the reference are not worth a reader's time.
_NOTABLE_SECONDS = 0.03
_NOTABLE_LENGTH_RATIO = 1.25
_NOTABLE_VELOCITY = 12

_WHOLE_TAKE_FINDINGS = {"accompanied", "transposed", "unrelated"}


def payload(scene: Scene) -> dict[str, Any]:
    report, axis = scene.report, scene.axis
    position = {note: count for count, note in enumerate(scene.notes)}
    clocks = {"take": axis.take_clock(), "reference": axis.reference_clock()}
    return {
        "names": scene.names,
        "sentences": scene.sentences(),
        "compared": scene.compared,
        "counts": report.summary,
        "accuracy": percent(report.accuracy),
        "distance": json_number(report.distance),
        "shift": report.transpose,
        "span": scene.span,
        "pitches": scene.pitches,
        "notes": _columns(scene, position),
        "mistakes": [{"note": position[n], "what": scene.describe(n)} for n in scene.mistakes],
        "findings": list(_findings(scene)),
        "passages": [{**each._asdict(), "label": each.label} for each in scene.passages],
        "bars": [(round(time, 3), number) for time, number in scene.bars],
        "tempo": {
            "range": scene.tempo_range(),
            "curves": [
                {"times": _rounded(times.tolist()), "ratios": _rounded(ratios.tolist())}
                for times, ratios in scene.tempo_curves()
            ],
        },
        "clocks": {
            side: {"times": _rounded(times), "seconds": _rounded(seconds)}
            for side, (times, seconds) in clocks.items()
        },
    }


def json_text(data: dict[str, Any]) -> str:
    """ASCII JSON without a `<`, so that no name can end or comment out the element it is in."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def _columns(scene: Scene, position: dict[DrawnNote, int]) -> dict[str, list[Any]]:
    notes = scene.notes
    measures = scene.report._analysis.measures.tolist()
    return {
        "side": [note.side for note in notes],
        "id": [note.note.id for note in notes],
        "start": _rounded(note.start for note in notes),
        "end": _rounded(note.end for note in notes),
        "pitch": [note.pitch for note in notes],
        "velocity": [note.note.velocity for note in notes],
        "name": [note.note.name for note in notes],
        "status": [note.status for note in notes],
        "partner": [position[note.partner] if note.partner else NO_NOTE for note in notes],
        "where": [_where(scene, note) for note in notes],
        "details": [
            _details(*measures[note.row]) if note.side == "take" and note.partner else ""
            for note in notes
        ],
    }


def _where(scene: Scene, note: DrawnNote) -> str:
    report = scene.report
    if note.side == "reference" and note.partner:
        return ""  # a pair is described by its take note
    if note.row != NO_NOTE:
        return place_of_row(report._analysis, note.row)
    melody = report.take if note.side == "take" else report.reference
    return f"{place_of_note(melody, note.index)} of the {note.side}"


def _details(late: float, length_ratio: float, louder: float) -> str:
    """How a note was played. A measure that is unknown is NaN, and passes no test."""
    words = []
    if abs(late) >= _NOTABLE_SECONDS:
        words.append(f"{1000 * abs(late):.0f} ms {'late' if late > 0 else 'early'}")
    if length_ratio > _NOTABLE_LENGTH_RATIO or length_ratio < 1 / _NOTABLE_LENGTH_RATIO:
        words.append(f"held {length_ratio:.0%} as long")
    if abs(louder) >= _NOTABLE_VELOCITY:
        words.append(f"{'louder' if louder > 0 else 'softer'} (velocity {louder:+.0f})")
    return ", ".join(words)


def _findings(scene: Scene) -> Iterator[dict[str, Any]]:
    """The findings that have a place to go to."""
    for finding in (*scene.report.findings, *scene.report.practice) if scene.compared else ():
        if finding.kind in _WHOLE_TAKE_FINDINGS:
            continue
        kind = {"practice": "practise", "repeated": "again"}.get(finding.kind, "unplayed")
        text = f"Practise {finding.text}" if kind == "practise" else finding.text
        start, end = scene.extent(finding)
        yield {"kind": kind, "text": text, "start": start, "end": end}


def _rounded(values: Iterable[float]) -> list[float]:
    return [round(value, 3) for value in values]
