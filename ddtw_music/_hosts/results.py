"""From the library's values to the JSON of a result. Notes are as in a report's, with their ids."""

import json

from ddtw_music._editing import Played, Step, Suggestion
from ddtw_music._hosts.jsonrpc import Json
from ddtw_music._model import Melody, Note
from ddtw_music._report import Report, Verdict, describe, json_number, note_dict, place_of_row


def note(value: Note | None) -> Json | None:
    if value is None:
        return None
    fields = note_dict(value, None) or {}
    del fields["index"]  # it shifts with every insertion, which is why notes have ids
    return {"id": value.id, **fields, "track": value.track, "channel": value.channel}


def mistake(verdict: Verdict) -> Json:
    sides = {"reference": note(verdict.reference), "take": note(verdict.take)}
    return {"status": verdict.status, **sides}


def worded_mistakes(report: Report) -> list[Json]:
    """With what a list of them needs: words, and a time in the take even for a missing note."""
    analysis = report._analysis
    return [
        {
            **mistake(verdict),
            "text": describe(analysis, row),
            "place": place_of_row(analysis, row),
            "take_onset": json_number(float(analysis.onsets[1][row]), 6),
        }
        for row, verdict in zip(analysis.mistakes.tolist(), report.mistakes, strict=True)
    ]


def changes(step: Step | None) -> list[Json]:
    return [
        {"side": side, "before": note(before), "after": note(after)}
        for side, before, after in (step.changes if step else ())
    ]


def suggestion(value: Suggestion) -> Json:
    return {
        "edit": json.loads(value.edit.to_json()),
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
