"""Edits as values, and as JSON."""

import json
import pickle

import pytest

from ddtw_music import ChangeNote, DeleteNotes, Edit, Group, InsertNote, MusicError, Transpose

EDITS = [
    ChangeNote(3, pitch=64, onset=0.1 + 0.2),
    ChangeNote(3, duration=0, velocity=1, side="reference"),
    InsertNote(60, 1.5, 0.25),
    InsertNote(60, 1.5, 0.25, velocity=80, track=2, channel=0, note_id=7),
    DeleteNotes([4, 2]),
    Transpose(range(3), -12),
    Group([]),
    Group([DeleteNotes([1]), Group([ChangeNote(2, pitch=60)])]),
]


@pytest.mark.parametrize("edit", EDITS, ids=repr)
def test_an_edit_comes_back_equal_from_json_and_pickle(edit):
    copy = Edit.from_json(edit.to_json())
    assert copy == edit == pickle.loads(pickle.dumps(edit))
    assert hash(copy) == hash(edit)


def test_the_stored_form_is_fixed():
    assert json.loads(Group([ChangeNote(3, pitch="E4")]).to_json()) == {
        "version": 1,
        "kind": "group",
        "edits": [{"kind": "change_note", "note_id": 3, "pitch": 64, "side": "take"}],
    }


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "JSON text"),
        (b"\xff\xfe\x00", "JSON text"),
        (None, "JSON text"),
        pytest.param("[" * 100_000, "JSON text", id="deep"),
        ("[]", "JSON object"),
        ('{"kind": "group", "edits": []}', "version None"),
        ('{"version": 2, "kind": "group", "edits": []}', "version 2"),
        ('{"version": true, "kind": "group", "edits": []}', "version True"),
    ],
)
def test_text_that_is_no_edit_is_refused(text, words):
    with pytest.raises(MusicError, match=words):
        Edit.from_json(text)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ('"kind": "explode"', "kind must be"),
        ('"kind": []', "kind must be"),
        ('"kind": "change_note"', "note_id"),
        ('"kind": "change_note", "note_id": 1, "colour": 2', "colour"),
        ('"kind": "change_note", "note_id": -1', "note_id"),
        ('"kind": "change_note", "note_id": 1, "onset": NaN', "onset"),
        ('"kind": "change_note", "note_id": 1, "duration": 1e999', "duration"),
        ('"kind": "change_note", "note_id": 1, "velocity": 0', "velocity"),
        ('"kind": "change_note", "note_id": 1, "side": ["take"]', "side"),
        ('"kind": "insert_note", "pitch": true, "onset": 0, "duration": 1', "pitch"),
        ('"kind": "insert_note", "pitch": 1, "onset": 0, "duration": 1, "channel": 16', "channel"),
        ('"kind": "delete_notes", "note_ids": 3', "list of note ids"),
        ('"kind": "delete_notes", "note_ids": [3, 3]', "twice"),
        ('"kind": "transpose", "note_ids": [3], "semitones": "up"', "semitones"),
        ('"kind": "group", "edits": 3', "takes a list of edits"),
        ('"kind": "group", "edits": [3]', "kind must be"),
    ],
)
def test_bad_fields_are_refused_by_name(fields, words):
    with pytest.raises(MusicError, match=words):
        Edit.from_json(f'{{"version": 1, {fields}}}')
