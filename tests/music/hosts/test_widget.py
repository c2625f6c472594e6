"""The widget's Python side, without a browser."""

import json
from types import SimpleNamespace

import pytest

from ddtw_music import MelodyEditor
from ddtw_music._hosts import widget as widget_module
from tests.music.hosts.programs import REFERENCE, TAKE, request


@pytest.fixture
def editor():
    return MelodyEditor(REFERENCE, TAKE)


class View:
    """Hears what a widget sends."""

    def __init__(self, editor):
        self.widget, self.heard = editor.widget(), []
        self.widget.send = lambda content: self.heard.append(json.loads(content["message"]))

    def told(self, method):
        return [each["params"] for each in self.heard if each.get("method") == method]

    def call(self, method, **params):
        self.widget._handle_custom_msg({"message": request(method, params)}, [])
        return self.heard[-1]


def test_it_follows_edits_of_either_side_until_it_is_closed(editor):
    view, closed = View(editor), View(editor)
    closed.widget.close()
    editor.set_pitch(6, "F4", side="reference")
    assert [scene["counts"]["wrong"] for scene in view.told("scene")] == [0]
    assert view.told("status") == [{"canUndo": True, "canRedo": False}]
    assert closed.heard == []


def test_an_edit_sends_a_patch_before_its_answer(editor):
    view = View(editor)
    opening = json.loads(view.widget._scene)
    answer = view.call("apply", edit={"kind": "change_note", "note_id": 6, "pitch": 66})
    assert [mistake["status"] for mistake in answer["result"]["gone"]] == ["wrong"]
    (patch,) = view.told("scene")
    assert patch["base"] == opening["version"] and "reference" not in patch


def test_a_burst_of_edits_makes_one_scene_and_the_roll_asks_for_the_last(editor, monkeypatch):
    clock = iter([0, 1, 2, 3])  # a scene takes a second, and so does each later edit
    monkeypatch.setattr(widget_module, "time", SimpleNamespace(monotonic=clock.__next__))
    view = View(editor)
    for pitch in 60, 61, 66:
        editor.set_pitch(6, pitch)
    assert view.widget._behind and len(view.told("scene")) == 1
    view.call("refresh")
    assert not view.widget._behind and view.told("scene")[1]["distance"] == 2


def test_it_is_displayed_as_the_notes_now_are(editor):
    widget = editor.widget()
    editor.set_pitch(6, 66)
    widget._repr_mimebundle_()
    assert json.loads(widget._scene)["distance"] == 2


@pytest.mark.parametrize("method", ["open", "sync", "save"])
def test_a_page_can_name_no_file(editor, method):
    assert View(editor).call(method)["error"]["code"] == -32601
