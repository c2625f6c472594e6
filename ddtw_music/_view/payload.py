"""The short parts of a scene, and its reference, as the JSON that `static/scene.js` reads.

It is no public format: it always travels with the script that reads it.
"""

import json
from collections.abc import Iterator
from itertools import islice, pairwise
from typing import Any

import numpy as np

from ddtw_music._arrays import Floats
from ddtw_music._escaping import printable
from ddtw_music._model import (
    BOTH_HANDS,
    CHORD_SECONDS,
    HANDS,
    ROUNDING_BEATS,
    Melody,
    columns_of,
    timeline_of,
)
from ddtw_music._report import (
    Report,
    has_bars,
    json_number,
    key_name,
    note_name,
    ordinal,
    percent,
    place_of_note,
    written_passage,
)
from ddtw_music._view.bars import MOST_BARS, bars_from
from ddtw_music._view.expression import tempo_unit
from ddtw_music._view.remarks import attempts_drills, fixed_since, remarks_of
from ddtw_music._view.scene import SIDES, TAKE, Scene

_OPENING_CHORDS = 20  # the roll opens on at least this many notes or chords, however narrow it is


def json_text(data: dict[str, Any]) -> str:
    """ASCII JSON without a `<`, so that no name can end or comment out the element it is in."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def heading(scene: Scene) -> dict[str, Any]:
    """All that is sent whole after each edit."""
    report = scene.report
    times, seconds = scene.axis.gaps()
    return {
        "names": scene.names,
        "sentences": scene.sentences(),
        "compared": scene.compared,
        "counts": report.summary,
        "accuracy": percent(report.accuracy),
        "steadiness": percent(report.steadiness) if report._analysis.is_timed else None,
        "distance": json_number(report.distance),
        "distanceSentence": scene.distance_sentence,
        "shift": report.transpose,
        "span": list(scene.span),
        "pitches": list(scene.pitches),
        **_pace(scene),
        "keyNames": {
            side: [key_name(report._analysis, side, 12 + step)[:-1] for step in range(12)]
            for side in SIDES
        },
        "findings": [] if scene.pinned else list(_findings(scene)),
        "passages": [{**each._asdict(), "label": each.label} for each in scene.passages],
        "attempts": [] if scene.pinned else list(_attempts(scene)),
        "parts": list(map(printable, report._analysis.part_names)),
        "isRehearsal": report._assessment.is_rehearsal,
        "tempoUnit": tempo_unit(scene),
        "tempoRange": list(scene.tempo_range()),
        "clocks": {"take": {"times": _rounded(times), "seconds": _rounded(seconds)}},
    }


def reference_data(report: Report) -> dict[str, Any]:
    """The reference as it is written, in its own seconds."""
    melody = report.reference
    notes, timeline, indices = columns_of(melody), timeline_of(melody), range(len(melody))
    due, times = notes.onset.tolist(), [""] * len(melody)
    if has_bars(melody):
        # A grace note sounds before its bar line, yet belongs to the bar.
        due = [timeline.seconds_at(note.beat + ROUNDING_BEATS) for note in melody]
        rounds = (timeline.place(note.beat).repetition for note in melody)
        times = [f"{ordinal(each + 1)} time" if each else "" for each in rounds]
    hands = {}
    if all((notes.signs & sign).any() for sign in HANDS.values()):
        hands = {"": "Both hands"} | {hand: f"{hand.capitalize()} hand" for hand in HANDS}
    columns = {
        "index": list(indices),
        "name": [note_name(report._analysis, "reference", index) for index in indices],
        "where": [place_of_note(melody, index) for index in indices],
        "time": times,
        "onset": _rounded(notes.onset),
        "end": _rounded(notes.onset + notes.duration),
        "due": _rounded(due),
        "pitch": notes.pitch.tolist(),
        "velocity": notes.velocity.tolist(),
        "bar": notes.bar.tolist(),
        "hands": (notes.signs & int(BOTH_HANDS)).tolist(),
    }
    return {"notes": columns, "bars": _bars(melody), "hands": hands}


def _bars(melody: Melody) -> list[dict[str, Any]]:
    if not (melody and has_bars(melody)):
        return []
    timeline, beats = timeline_of(melody), columns_of(melody).beat
    lines = islice(bars_from(timeline, float(beats.min()) + ROUNDING_BEATS), MOST_BARS)
    bars, last = [], beats.max() + ROUNDING_BEATS
    for (beat, number), (following, _) in pairwise(lines):
        start, end = (round(timeline.seconds_at(each), 3) for each in (beat, following))
        bars.append({"start": start, "end": end, "number": number})
        if following > last:
            return bars
    return []


def _pace(scene: Scene) -> dict[str, float | None]:
    """The usual seconds from one note or chord to the next, and those that the first few take."""
    drawn = scene.drawn
    starts = drawn.start[drawn.side == TAKE] if scene.report.take else drawn.start
    steps = np.diff(starts)
    steps = steps[steps > CHORD_SECONDS]
    if not len(steps):
        return {"step": None, "opening": None}
    step, opening = _rounded([np.median(steps), steps[:_OPENING_CHORDS].sum()])
    return {"step": step, "opening": opening}


def _findings(scene: Scene) -> Iterator[dict[str, Any]]:
    remarks = [*remarks_of(scene.report), *attempts_drills(scene.report)]
    remarks += fixed_since(scene.since) if scene.since else ()
    for look, text, word, notes, take, habit, attempt, current in remarks:
        start, end = scene.extent(notes, take)
        yield {
            **{"kind": look, "text": text, "word": word},
            **{"start": round(start, 3), "end": round(end, 3)},
            **{"first": int(notes.start), "last": int(notes.stop) - 1},
            **{"habit": habit, "attempt": attempt, "current": current},
        }


def _attempts(scene: Scene) -> Iterator[dict[str, Any]]:
    report = scene.report
    for number, attempt in enumerate(report.attempts, 1):
        start, end = _rounded(scene.extent(attempt.reference, attempt.take))
        place = written_passage(report._analysis, attempt.reference)
        hand = f", {attempt.hand} hand" if attempt.hand else ""
        text = f"Attempt {number}: {place}{hand}, {percent(attempt.accuracy)} right"
        first, last = attempt.reference.start, attempt.reference.stop - 1
        yield {"start": start, "end": end, "text": text, "first": int(first), "last": int(last)}


def _rounded(values: Any) -> list[float]:
    rounded: Floats = np.round(values, 3)
    return list(rounded.tolist())
