"""The widget's Python side, without a browser."""

import json
import math
from types import SimpleNamespace

import pytest

from ddtw_music import MelodyEditor
from ddtw_music._view import widget as widget_module
from ddtw_music._view.requests import answer
from tests.music.view.takes import EXAMPLE, played, tune


@pytest.fixture
def editor():
    return MelodyEditor(*EXAMPLE)


def scene_of(widget):
    return json.loads(widget._scene)


def test_it_follows_edits_of_either_side_until_it_is_closed(editor):
    widget, closed = editor.widget(), editor.widget()
    closed.close()
    editor.set_pitch(6, "F4", side="reference")
    assert scene_of(widget)["counts"]["wrong"] == 0
    assert scene_of(widget)["canUndo"]
    assert scene_of(closed)["counts"]["wrong"] == 1


def test_a_burst_of_edits_makes_one_scene_and_the_roll_asks_for_the_last(editor, monkeypatch):
    clock = iter([0, 0, 1, 2, 3, 4, 4])  # a scene takes a second, and so does each later edit
    monkeypatch.setattr(widget_module, "time", SimpleNamespace(monotonic=clock.__next__))
    widget = editor.widget()
    for pitch in 60, 61, 66:
        editor.set_pitch(6, pitch)
    assert widget._behind and scene_of(widget)["distance"] > 2
    widget._handle_custom_msg({"action": "refresh"}, [])
    assert not widget._behind and scene_of(widget)["distance"] == 2


@pytest.mark.parametrize(
    ("request_", "reason"),
    [
        ({"action": "change", "id": 0, "semitones": 100}, "MIDI range"),
        ({"action": "change", "id": 0, "semitones": 100, "preview": True}, "MIDI range"),
        ({"action": "change", "id": 0, "longer": math.inf}, "duration"),
        ({"action": "delete", "id": 999}, "999"),
        ({"action": "add", "pitch": 60, "onset": -1, "duration": 1}, "onset"),
        ({"action": "add"}, "not understood"),
        ({"action": "accept", "edit": "{}"}, "have changed"),
        ({"action": "undo"}, "nothing to undo"),
        ({"action": "save"}, "can't 'save'"),
    ],
)
def test_a_refused_request_says_why_and_changes_nothing(editor, request_, reason):
    before = editor.take
    assert reason in answer(editor, request_)["refusal"]
    assert editor.take == before and not editor.can_undo


def test_a_fix_that_is_accepted_twice_is_made_once(editor):
    fix = scene_of(editor.widget())["mistakes"][1]["fix"]
    request = {"action": "accept", "edit": fix["edit"]}
    added = answer(editor, request)["added"]
    assert editor.take[editor.index_of(added)].name == "D4"
    assert "refusal" in answer(editor, request)
    assert len(editor.take) == 63


def test_a_note_missing_both_times_through_has_a_fix_for_each():
    line = tune(96)
    take = played([*line[:64], *line[32:]])
    holes = take[45], take[77]
    editor = MelodyEditor(line, take._with_notes(note for note in take if note not in holes))
    edits = [json.loads(each["fix"]["edit"]) for each in scene_of(editor.widget())["mistakes"]]
    assert [edit["onset"] for edit in edits] == pytest.approx([hole.onset for hole in holes])
