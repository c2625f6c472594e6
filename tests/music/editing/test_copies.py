"""Editors copy and pickle: the same notes and history, no listeners, and nothing shared."""

import copy
import io
import pickle

import mido
import pytest

from ddtw_music import MelodyEditor, compare
from tests.music.editing.helpers import EXAMPLES, Weighted, midi_of, pedal, state, timed, wandering

COPIERS = [copy.copy, copy.deepcopy, lambda editor: pickle.loads(pickle.dumps(editor))]
copying = pytest.mark.parametrize("copied", COPIERS, ids=["copy", "deepcopy", "pickle"])


def saved(editor, side="take"):
    editor.save(file := io.BytesIO(), side=side)
    return file.getvalue()


@copying
@pytest.mark.parametrize("encoding", ["chords", "frames", Weighted()])
def test_a_copy_goes_its_own_way(copied, encoding):
    line, heard = wandering(30), []
    editor = MelodyEditor(line, line, encoding=encoding, transpose=2)
    editor.subscribe(lambda step: heard.append(step))
    editor.delete_note(-1)
    editor.set_pitch(3, 40)
    editor.undo()
    before, twin = state(editor), copied(editor)
    assert state(twin) == before

    twin.redo()
    assert twin.insert_note(50, 2, 1).changes[0].after.id == 30
    assert twin.distance == pytest.approx(
        compare(line, twin.take, encoding=encoding, transpose=2).distance
    )
    assert (state(editor), len(heard)) == (before, 3)


@copying
def test_a_copy_saves_the_same_files_also_after_undoing_a_sync(copied):
    from music21 import converter

    score = converter.parse("tinyNotation: 4/4 c4 d e f g1")
    editor = MelodyEditor(score, EXAMPLES / "take.mid")
    first = saved(editor)
    editor.set_pitch(1, 61, side="reference")
    editor.sync(midi_of(wandering(9), [pedal(1, 127)]))
    twin = copied(editor)
    assert saved(twin) == saved(editor) != first
    assert b"<alter>" in saved(twin, "reference")
    twin.undo()
    assert saved(twin) == first


@copying
def test_a_copy_made_while_a_key_is_down_hears_its_release(copied):
    editor = MelodyEditor(wandering(9))
    editor.feed(mido.Message("note_on", note=60, velocity=64), 1)
    editor.feed(*reversed(pedal(2, 127)))
    twin = copied(editor)
    twin.feed(mido.Message("note_off", note=60), 3)
    assert twin.take[0].duration == 2 != editor.take[0].duration
    assert b"\xb0\x40\x7f" in saved(twin)


def test_a_long_history_pickles():
    editor = MelodyEditor(wandering(9), wandering(9))
    for k in range(1500):
        editor.set_pitch(0, 40 + k % 9)
    assert state(pickle.loads(pickle.dumps(editor))) == state(editor)


def test_a_copy_made_inside_a_group_can_undo_what_the_group_has_done():
    line = wandering(9)
    editor = MelodyEditor(line, line)
    with editor.group():
        editor.delete_notes(0, 3)
        twin = copy.copy(editor)
    assert len(twin.take) == 6
    twin.undo()
    assert twin.take == line


def test_undoing_a_sync_brings_back_the_pedal_that_was_played(tmp_path):
    editor, out = MelodyEditor(wandering(9)), tmp_path / "out.mid"
    editor.feed(mido.Message("note_on", note=60, velocity=64), 1)
    editor.feed(*reversed(pedal(2, 127)))
    for version in midi_of(wandering(5)), wandering(5):
        editor.sync(version)
        editor.save(out)
        assert not timed(out, "control_change")
        editor.undo()
        editor.save(out)
        assert timed(out, "control_change")
