"""Note edits: what they do, the splices they become, and how they fail."""

import math
import runpy
import sys
from dataclasses import replace

import numpy as np
import pytest

from ddtw_core import DynamicDTW
from ddtw_music import (
    ChangeNote,
    Group,
    InsertNote,
    Melody,
    MelodyEditor,
    MusicError,
    Note,
    compare,
    read_melody,
)
from tests.music.editing.helpers import EXAMPLES, exactly, pitches, state, tune, wandering

SCALE = tune(60, 62, 64, 65, 67, 69, 71, 72)


def splices(step):
    return [tuple(splice)[1:] for splice in step.splices]


@pytest.mark.parametrize(
    ("encoding", "method", "arguments", "expected"),
    [
        ("notes", "set_pitch", (3, "F#4"), [(3, 1, (66,))]),
        ("notes", "set_pitch", (3, 65), []),
        ("notes", "insert_note", (61, 0.25, 0.1), [(1, 0, (61,))]),
        ("notes", "delete_note", (-1,), [(7, 1, ())]),
        ("notes", "move_note", (2, 1.1), []),
        ("notes", "move_note", (0, 3.25), [(7, 0, (60,)), (0, 1, ())]),
        ("notes", "set_duration", (2, 2.0), []),
        ("notes", "delete_notes", (2, 6), [(2, 4, ())]),
        ("frames", "set_pitch", (3, 66), [(150, 50, (66,) * 50)]),
        ("frames", "move_note", (2, 1.1), [(100, 10, (62,) * 10)]),
        ("frames", "delete_note", (2,), [(100, 50, (62,) * 50)]),
        ("frames", "set_duration", (2, 0.1), []),
        ("frames", "set_duration", (7, 0.45), [(390, 0, (72,) * 5)]),
        ("intervals", "set_pitch", (3, 66), [(3, 2, (2, 1))]),
        ("intervals", "transpose", (5,), []),
    ],
)
def test_an_edit_becomes_the_smallest_splice(encoding, method, arguments, expected):
    editor = MelodyEditor(SCALE, SCALE, encoding=encoding)
    assert splices(getattr(editor, method)(*arguments)) == expected


def test_an_edit_encodes_only_its_neighbours_and_keeps_the_table(monkeypatch):
    class Counting:
        calls = 0

        def run(self, previous, note, following):
            self.calls += 1
            return note.pitch, 1

    encoding, melody = Counting(), wandering(400)
    editor = MelodyEditor(melody, melody, encoding=encoding)
    monkeypatch.setattr(DynamicDTW, "_built", lambda *_: pytest.fail("the table was rebuilt"))
    encoding.calls = 0
    editor.set_pitch(200, 30)
    editor.move_note(10, 150.01)
    editor.undo()
    assert encoding.calls <= 3 + 5 + 5
    assert editor.distance > 0


def test_a_pitch_change_reorders_a_chord_and_the_note_keeps_its_id():
    chord = Melody(Note(pitch, 1.0, 1.0) for pitch in (60, 64, 67))
    editor = MelodyEditor(chord, chord)
    root = editor.take[0].id
    editor.set_pitch(0, 72)
    assert pitches(editor.take) == [64, 67, 72]
    assert editor.index_of(root) == 2


def test_edited_notes_get_their_place_and_lose_a_stale_spelling():
    score = EXAMPLES / "reference.musicxml"
    editor = MelodyEditor(score, score)
    first, later = editor.take[0], editor.take[9]
    assert first.spelling
    moved = editor.move_note(0, later.onset).changes[0].after
    inserted = editor.insert_note(40, later.onset, 0.1).changes[0].after
    assert (moved.bar, moved.spelling) == (later.bar, first.spelling)
    assert inserted.bar == later.bar > first.bar
    assert moved.beat == inserted.beat == pytest.approx(later.beat)
    assert editor.set_pitch(0, "Bb4").changes[0].after.name == "Bb4"


def test_an_inserted_note_is_like_its_nearest_neighbour():
    take = Melody([Note(60, 0, 1, 20, track=1, channel=2), Note(62, 5, 1, 90, track=3, channel=4)])
    note = MelodyEditor(take, take).insert_note(64, 4, 1).changes[0].after
    assert (note.velocity, note.track, note.channel) == (90, 3, 4)


def test_pasting_keeps_the_rhythm_and_is_one_step():
    editor = MelodyEditor(SCALE, tune(60))
    editor.paste(editor.reference[2:5], 10)
    assert [(n.pitch, n.onset) for n in editor.take[1:]] == [(64, 10), (65, 10.5), (67, 11)]
    editor.undo()
    assert pitches(editor.take) == [60]


def test_an_id_is_never_given_to_another_note():
    editor = MelodyEditor(SCALE, SCALE)
    first = editor.insert_note(50, 1, 1).changes[0].after.id
    editor.undo()
    assert editor.insert_note(51, 1, 1).changes[0].after.id != first


def test_a_melody_that_was_read_is_not_changed_by_later_edits():
    editor = MelodyEditor(SCALE, SCALE)
    before = editor.take
    editor.delete_notes(0, 8)
    assert before == SCALE
    assert editor.distance == math.inf


def test_numpy_numbers_are_accepted():
    editor = MelodyEditor(SCALE, SCALE)
    editor.set_pitch(np.int64(1), np.int32(63))
    assert "1.25" in editor.move_note(np.int64(1), np.float32(1.25)).edit.to_json()


@pytest.mark.parametrize(
    ("method", "arguments", "error", "words"),
    [
        ("set_pitch", (8, 60), IndexError, "no note 8"),
        ("set_pitch", (-9, 60), IndexError, "no note -9"),
        ("set_pitch", (True, 60), IndexError, "whole number"),
        ("set_pitch", (1.0, 60), IndexError, "whole number"),
        ("set_pitch", (0, 128), MusicError, "MIDI range"),
        ("set_pitch", (0, "H4"), MusicError, "not a pitch"),
        ("set_pitch", (0, None), MusicError, "not a pitch"),
        ("set_pitch", (0, True), MusicError, "not a pitch"),
        ("move_note", (0, math.nan), MusicError, "onset"),
        ("move_note", (0, math.inf), MusicError, "onset"),
        ("move_note", (0, 10**400), MusicError, "onset"),
        ("move_note", (0, -0.1), MusicError, "onset"),
        ("move_note", (0, None), MusicError, "onset"),
        ("move_note", (0, "1"), MusicError, "onset"),
        ("move_note", (7, 1e9), MusicError, "limit is 1,000,000"),
        ("set_duration", (0, 0), MusicError, "more than 0"),
        ("set_duration", (0, True), MusicError, "duration"),
        ("insert_note", (60, 1, -1), MusicError, "duration"),
        ("delete_notes", (3, 9), IndexError, "3 to 9"),
        ("delete_notes", (4, 3), IndexError, "4 to 3"),
        ("transpose", (60,), MusicError, "A4 at 2.50 s outside"),
        ("transpose", (0.5,), MusicError, "semitones"),
        ("paste", ([60, 62], 1), MusicError, "list of notes"),
        ("paste", (None, 1), MusicError, "list of notes"),
        ("apply", ({"kind": "group"},), MusicError, "not an edit"),
        ("apply", (ChangeNote(99, pitch=60),), MusicError, "id 99"),
        ("apply", (InsertNote(60, 1, 1, note_id=3),), MusicError, "already"),
        ("preview", (ChangeNote(99, pitch=60),), MusicError, "id 99"),
        ("index_of", (99,), MusicError, "id 99"),
        ("sync", ("no such file.mid",), MusicError, "no such file"),
        ("subscribe", (3,), MusicError, "listener"),
    ],
)
def test_a_bad_call_names_its_cause_and_changes_nothing(method, arguments, error, words):
    editor = MelodyEditor(SCALE, SCALE, encoding="frames")
    editor.set_pitch(0, 61)
    editor.undo()
    before = state(editor)
    with pytest.raises(error, match=words):
        getattr(editor, method)(*arguments)
    assert state(editor) == before


def test_an_unknown_side_is_refused():
    with pytest.raises(MusicError, match="'take' or 'reference'"):
        MelodyEditor(SCALE, SCALE).set_pitch(0, 60, side="b")


@pytest.mark.parametrize("error", [MemoryError, KeyboardInterrupt])
def test_a_failure_of_the_core_between_two_splices_changes_nothing(monkeypatch, error):
    editor = MelodyEditor(SCALE, SCALE)
    before, splice = state(editor), DynamicDTW.splice

    def fail_at_the_start(table, j, *arguments, **keywords):
        if j == 0:
            raise error
        splice(table, j, *arguments, **keywords)

    monkeypatch.setattr(DynamicDTW, "splice", fail_at_the_start)
    with pytest.raises(error):
        editor.apply(Group([ChangeNote(0, pitch=50), ChangeNote(7, pitch=50)]))
    assert state(editor) == before
    assert editor.set_pitch(3, 66).distance_after == 1


def test_an_inner_group_can_fail_alone():
    editor = MelodyEditor(SCALE, SCALE)
    with editor.group():
        editor.set_pitch(0, 50)
        with pytest.raises(IndexError), editor.group():
            editor.set_pitch(1, 51)
            editor.set_pitch(99, 52)
        with pytest.raises(MusicError, match="inside a group"):
            editor.undo()
        editor.set_pitch(2, 53)
    assert pitches(editor.take)[:3] == [50, 62, 53]
    editor.undo()
    assert exactly(editor.take) == exactly(SCALE)
    assert (editor.can_undo, editor.can_redo) == (False, True)


def test_an_empty_group_is_no_step():
    editor = MelodyEditor(SCALE, SCALE)
    with editor.group():
        pass
    assert editor.undo() is None


@pytest.mark.parametrize("encoding", ["chords", "notes", "frames", "intervals"])
def test_the_report_is_that_of_compare_and_is_kept_until_an_edit(encoding):
    editor = MelodyEditor(EXAMPLES / "reference.mid", EXAMPLES / "take.mid", encoding=encoding)
    report = editor.report()
    editor.preview(ChangeNote(editor.take[3].id, pitch=50))
    assert editor.report() is report
    editor.set_pitch(3, 50)
    editor.delete_note(20, side="reference")
    assert editor.report() == compare(editor.reference, editor.take, encoding=encoding) != report


def test_the_saved_file_has_the_edits(tmp_path):
    editor = MelodyEditor(EXAMPLES / "reference.mid", EXAMPLES / "take.mid")
    editor.set_pitch(3, 50)
    editor.delete_note(5)
    editor.insert_note(51, 0.25, 0.25)
    editor.save(tmp_path / "edited.mid")
    saved = read_melody(tmp_path / "edited.mid")
    assert pitches(saved) == pitches(editor.take)
    assert [n.onset for n in saved] == pytest.approx([n.onset for n in editor.take], abs=0.002)


def test_the_key_is_chosen_once_and_notes_stay_as_played():
    melody = wandering(40)
    higher = Melody(replace(note, pitch=note.pitch + 3) for note in melody)
    editor = MelodyEditor(melody, higher, transpose="auto")
    assert (editor.distance, editor.take) == (0, higher)
    assert editor.set_pitch(5, 80).splices[0].values == (77,)


def test_the_example_script_mends_the_example(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["edit_melody.py", str(tmp_path / "out.mid")])
    runpy.run_path(str(EXAMPLES / "edit_melody.py"))
    assert compare(EXAMPLES / "reference.mid", tmp_path / "out.mid").passed


def test_silent_notes_and_those_before_time_zero_can_be_copied():
    silent = Melody(Note(60 + k, k - 1.0, 0.5, velocity=0) for k in range(4))
    editor = MelodyEditor(silent)
    assert {each.edit.onset for each in editor.suggest()} == {0, 1, 2}
    editor.sync(silent[1:])
    editor.insert_note(70, 0.5, 0.1)
    editor.paste(silent[:1], 9)
    assert [note.velocity for note in editor.take] == [0, 1, 0, 0, 1]
