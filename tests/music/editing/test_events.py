"""Listeners and threads."""

import random
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

from ddtw_music import ChangeNote, Edit, MelodyEditor
from tests.music.editing.helpers import exactly, pitches, tune, wandering

TUNE = tune(60, 62, 64, 65)


def test_a_listener_hears_the_edit_its_splice_and_both_distances_until_it_leaves():
    editor, heard = MelodyEditor(TUNE, TUNE), []
    unsubscribe = editor.subscribe(heard.append)
    editor.set_pitch(1, 61)
    editor.undo()
    editor.redo()
    unsubscribe()
    unsubscribe()
    editor.undo()
    assert [(s.cause, s.splices, s.distance_before, s.distance_after) for s in heard] == [
        ("apply", (("take", 1, 1, (61,)),), 0, 1),
        ("undo", (("take", 1, 1, (62,)),), 1, 0),
        ("redo", (("take", 1, 1, (61,)),), 0, 1),
    ]
    assert {step.edit for step in heard} == {ChangeNote(1, pitch=61)}


def test_a_listener_that_raises_is_logged_and_the_edit_stands(caplog):
    editor, heard = MelodyEditor(TUNE, TUNE), []
    editor.subscribe(lambda step: 1 / 0)
    editor.subscribe(heard.append)
    editor.set_pitch(1, 61)
    assert (len(heard), editor.distance) == (1, 1)
    assert "ZeroDivisionError" in caplog.text
    editor.undo()
    assert editor.take == TUNE


def test_when_a_listener_edits_all_hear_the_steps_in_order():
    editor, heard = MelodyEditor(TUNE, TUNE), []
    editor.subscribe(lambda step: step.cause == "apply" and editor.undo())
    editor.subscribe(heard.append)
    editor.set_pitch(1, 61)
    assert [step.cause for step in heard] == ["apply", "undo"]
    assert editor.take == TUNE


def test_a_listener_may_remove_another_or_add_one_while_it_is_called():
    editor, removed, added = MelodyEditor(TUNE, TUNE), [], []
    editor.subscribe(lambda step: (remove(), editor.subscribe(added.append)))
    remove = editor.subscribe(removed.append)
    editor.set_pitch(1, 61)
    assert removed == added == []


def test_the_stored_edits_of_one_editor_replay_on_another():
    editor, copy = MelodyEditor(TUNE, TUNE), MelodyEditor(TUNE, TUNE)

    def mirror(step):
        if step.cause in ("undo", "redo"):
            getattr(copy, step.cause)()
        else:
            copy.apply(Edit.from_json(step.edit.to_json()))

    editor.subscribe(mirror)
    with editor.group():
        editor.insert_note(70, 0.75, 0.1)
        editor.set_pitch(2, 71)
    editor.delete_note(0)
    editor.undo()
    editor.sync(editor.take[1:])
    assert pitches(copy.take) == [62, 71, 64, 65]
    assert exactly(copy.take) == exactly(editor.take)


def test_threads_take_turns():
    melody = wandering(200)
    editor, heard = MelodyEditor(melody, melody), []
    editor.subscribe(heard.append)

    def work(seed):
        rng = random.Random(seed)
        for _ in range(100):
            with editor.group():
                editor.delete_note(rng.randrange(200))
                editor.insert_note(rng.randrange(50, 80), rng.uniform(0, 80), 0.1)
            assert len(editor.take) == 200

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(4)))
    assert len(heard) == 400
    assert all(a.distance_after == b.distance_before for a, b in pairwise(heard))
    assert editor.distance == MelodyEditor(melody, editor.take).distance
