"""From the library's values to the JSON of a result. Notes are as in a report's, with their ids."""

import json
from typing import Any

from numpy.typing import NDArray

from ddtw_music._editing import Edit, Played, Step, Suggestion
from ddtw_music._hosts.jsonrpc import Json
from ddtw_music._model import Melody, Note
from ddtw_music._report import Finding, Report, Verdict, json_number, note_dict


def note(value: Note | None) -> Json | None:
    if value is None:
        return None
    fields = note_dict(value, None) or {}
    del fields["index"]  # it shifts with every insertion, which is why notes have ids
    return {"id": value.id, **fields, "track": value.track, "channel": value.channel}


def mistake(verdict: Verdict) -> Json:
    sides = {"reference": note(verdict.reference), "take": note(verdict.take)}
    return {"status": verdict.status, **sides, "part": verdict.part}


def fault(finding: Finding, report: Report) -> Json:
    """A fault of rhythm in the shape of a mistake, with the first note of each side."""
    sides = {
        "reference": note(report.reference[finding.reference[0]] if finding.reference else None),
        "take": note(report.take[finding.take[0]] if finding.take else None),
    }
    return {"status": "rhythm", **sides, "part": None, "kind": finding.kind, "text": finding.text}


def worded_mistakes(report: Report) -> list[Json]:
    """With what a list of them needs: words, and a place in the take even for a missing note."""
    analysis = report._analysis
    lanes = {name: analysis.lane_of(name) for name in analysis.part_names}
    tracks: dict[str | None, int] = {name: lane[0] for name, lane in lanes.items() if lane}
    return [
        {
            **mistake(verdict),
            "text": verdict.text,
            "place": verdict.place,
            "take_onset": json_number(float(analysis.onsets[1][row]), 6),
            "take_track": verdict.take.track if verdict.take else tracks.get(verdict.part),
        }
        for row, verdict in zip(analysis.mistakes.tolist(), report.mistakes, strict=True)
    ]


def changes(step: Step | None) -> list[Json]:
    return [
        {"side": side, "before": note(before), "after": note(after)}
        for side, before, after in (step.changes if step else ())
    ]


def changes_between(take: Melody, other: Melody) -> list[Json]:
    """The `changes` that would lead from one state of the take to another."""
    before, after = ({each.id: each for each in melody} for melody in (take, other))
    return [
        {"side": "take", "before": note(before.get(own)), "after": note(after.get(own))}
        for own in before | after
        if before.get(own) != after.get(own)
    ]


def update(step: Step | None) -> Json:
    changed, visited = (step.update.changed, step.update.visited) if step else (0, 0)
    return {"changed": changed, "visited": visited}


def rows(table: NDArray[Any]) -> list[Json]:
    """A structured array, with `null` for what is not a number."""
    names = table.dtype.names or ()
    plain = ([json_number(v, 6) if type(v) is float else v for v in row] for row in table.tolist())
    return [dict(zip(names, row, strict=True)) for row in plain]


def edit(value: Edit) -> Json:
    fields: Json = json.loads(value.to_json())
    return fields


def suggestion(value: Suggestion) -> Json:
    return {
        "edit": edit(value.edit),
        "kind": value.kind,
        "text": value.text,
        "reference": note(value.reference),
        "take": note(value.take),
        "distance": json_number(value.distance),
        "effect": json_number(value.effect),
    }


def played(value: Played | None, reference: Melody) -> Json | None:
    if value is None:
        return None
    expected, reached = (
        None if index is None else reference[index]
        for index in (value.reference_index, value.position)
    )
    return {
        "status": value.status,
        "note": note(value.note),
        "reference": note(expected),
        "position": note(reached),
    }
