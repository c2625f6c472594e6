"""A note's track and channel, from the edit to the saved file."""

import pickle

import mido
import pytest

from ddtw_music import (
    ChangeNote,
    Edit,
    Group,
    InsertNote,
    MelodyEditor,
    MusicError,
    Note,
    read_melody,
)
from tests.music.editing.helpers import midi_of, saved, tune


def duet(file_type=1):
    file = mido.MidiFile(type=file_type)
    for channel, pitches in (2, (72, 74, 76)), (5, (48, 50, 52)):
        track = midi_of(tune(*pitches, start=channel / 20)).tracks[0]
        file.tracks.append(mido.MidiTrack(m.copy(channel=channel) for m in track))
    return file


def lanes(source):
    return sorted((n.pitch, n.track, n.channel, round(n.onset, 2), round(n.end, 2)) for n in source)


@pytest.mark.parametrize("file_type", [1, 2])
@pytest.mark.parametrize(
    "lane", [{"track": 1, "channel": 5}, {"track": 1}, {"channel": 7}, {"track": 4, "channel": 0}]
)
def test_a_note_moves_to_another_lane_and_is_saved_there(lane, file_type):
    editor = MelodyEditor(duet(), duet(file_type))
    before, note = saved(editor), editor.take[0]
    edit = ChangeNote(note.id, **lane)
    assert Edit.from_json(edit.to_json()) == edit == pickle.loads(pickle.dumps(edit))
    moved = editor.apply(edit).changes[0].after
    assert (moved.track, moved.channel) == (lane.get("track", 0), lane.get("channel", 2))
    assert lanes(read_melody(saved(editor))) == lanes(editor.take)
    editor.undo()
    assert saved(editor) == before


@pytest.mark.parametrize(
    ("given", "lane"),
    [
        ({"track": 1}, (1, 5)),
        ({"channel": 5}, (1, 5)),
        ({"track": 0, "channel": 0}, (0, 0)),
        ({"track": 3, "channel": 1}, (3, 1)),
    ],
)
def test_an_inserted_note_keeps_the_lane_it_was_given(given, lane):
    editor = MelodyEditor(duet(), duet())
    editor.apply(InsertNote(60, 0.1, 0.3, **given))
    assert (60, *lane, 0.1, 0.4) in lanes(read_melody(saved(editor)))


def test_notes_made_in_memory_stay_in_the_lanes_of_the_file():
    editor = MelodyEditor(duet(), duet())
    before = lanes(editor.take)
    editor.sync([*(Note(n.pitch, n.onset, n.duration) for n in editor.take), Note(53, 1.3, 0.2)])
    assert lanes(read_melody(saved(editor))) == sorted([*before, (53, 1, 5, 1.3, 1.5)])


def test_a_sync_takes_over_the_bars_of_notes_made_in_memory():
    waltz = read_melody(b"X:1\nM:3/4\nL:1/4\nK:C\nCDE|FGA|\n")
    editor = MelodyEditor(waltz, tune(60))
    editor.sync(list(waltz))
    assert editor.insert_note(72, waltz[3].onset, 0.1).changes[0].after.bar == 2


def test_a_unison_that_an_edit_makes_in_a_score_is_saved_as_two_notes():
    score = b"X:1\nL:1/4\nK:C\n[CE]DEF|\n"
    editor = MelodyEditor(score, score)
    editor.set_pitch(1, 60)
    assert [note.pitch for note in read_melody(saved(editor))] == [60, 60, 62, 64, 65]


def test_json_takes_a_group_inside_a_group():
    inner = '{"kind": "group", "edits": [{"kind": "change_note", "note_id": 1, "track": 2}]}'
    text = f'{{"version": 1, "kind": "group", "edits": [{inner}]}}'
    assert Edit.from_json(text) == Group([ChangeNote(1, track=2)])


@pytest.mark.parametrize(
    ("given", "fault"),
    [
        ('"note_id": 1, "colour": 2', "has no field 'colour'"),
        ('"pitch": 60', "needs the field 'note_id'"),
    ],
)
def test_json_with_the_wrong_fields_is_told_the_right_ones(given, fault):
    with pytest.raises(MusicError, match=f"{fault}; its fields are note_id, pitch, .*channel$"):
        Edit.from_json(f'{{"version": 1, "kind": "change_note", {given}}}')
