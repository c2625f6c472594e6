"""An editor agrees with the plain table under every layout, and tells what its table did."""

import copy
import gc
import pickle
import weakref
from functools import partial
from unittest import mock

import mido
import numpy as np
import pytest

from ddtw_core import DynamicDTW, _choice
from ddtw_music import Melody, MelodyEditor, MusicError, Note, Transpose, compare
from ddtw_music._distance import Update, encode, sides
from ddtw_music._distance import table as kept
from tests.core import oracle

LAYOUTS = pytest.mark.parametrize("layout", ["auto", "runs", "strips"])


def tune(count, seed=0, seconds=0.25):
    """So few pitches that many repeat, and paths often tie."""
    pitches = np.random.default_rng(seed).integers(60, 64, count).tolist()
    return Melody(Note(pitch, k * seconds, seconds) for k, pitch in enumerate(pitches))


def characters(editor, encoding="chords"):
    return [encode(side, encoding)[0] for side in (editor.reference, editor.take)]


def edit_at_random(editor, rng, seconds):
    side = "reference" if rng.random() < 0.2 else "take"
    notes = getattr(editor, side)
    index, pitch = int(rng.integers(len(notes))), int(rng.integers(60, 64))
    onset, stop = seconds * int(rng.integers(len(notes))), min(index + 6, len(notes))
    edits = [
        lambda: editor.set_pitch(index, pitch, side=side),
        lambda: editor.insert_note(pitch, onset, seconds, side=side),
        lambda: editor.move_note(index, onset, side=side),
        lambda: editor.transpose(1, start=index, stop=stop, side=side),
        lambda: editor.paste(notes[index:stop], onset, side=side),
        editor.undo,
        editor.redo,
        lambda: editor.delete_note(index, side=side),
        lambda: editor.delete_notes(index, stop, side=side),
    ]
    return edits[rng.integers(len(edits) if len(notes) > 6 else 5)]()


def changed_cells(a, b, splices):
    sides, count = {"reference": a, "take": b}, 0
    for side, start, removed, values in splices:
        old, fixed = sides[side], sides["take" if side == "reference" else "reference"]
        sides[side] = np.r_[old[:start], values, old[start + removed :]]
        count += oracle.changed_cells(fixed, old, sides[side], start)
    return count


@LAYOUTS
@pytest.mark.parametrize("encoding", ["chords", "frames", "intervals"])
def test_any_edits_leave_the_plain_tables_distance_path_and_changes(layout, encoding):
    rng, seconds = np.random.default_rng(1), 0.04
    melodies = tune(14, 0, seconds), tune(12, 1, seconds)
    editor = MelodyEditor(*melodies, encoding=encoding, layout=layout)
    for _ in range(40):
        before = characters(editor, encoding)
        edit = Transpose([note.id for note in editor.take if rng.random() < 0.2], 1)
        foreseen = editor.preview(edit)
        if rng.random() < 0.3:
            step = editor.apply(edit)
            assert step.distance_after == foreseen
        else:
            step = edit_at_random(editor, rng, seconds)
        a, b = characters(editor, encoding)
        assert editor.distance == oracle.distance(a, b)
        table = oracle.summed(oracle.costs(a, b))
        assert editor._history.sides.tracer(a, b).tolist() == oracle.best_path(table)
        assert editor.layout == layout.replace("auto", "runs")
        if step and layout != "strips":
            assert step.update.changed == changed_cells(*before, step.splices)
        elif step and step.splices:
            assert step.update.visited > 0


@pytest.mark.parametrize("how", ["edited", "played"])
def test_a_take_that_outgrows_ds_changes_over_without_a_wrong_distance(monkeypatch, how):
    monkeypatch.setattr(_choice, "RUNS_BYTES", 30_000)
    editor, layouts = MelodyEditor(tune(40)), []
    for note in tune(90, seed=1):
        if how == "played":
            editor.feed(mido.Message("note_on", note=note.pitch), note.onset)
            editor.feed(mido.Message("note_off", note=note.pitch), note.end)
        else:
            editor.insert_note(note.pitch, note.onset * 37 % 22.5, note.duration)
        assert editor.distance == oracle.distance(*characters(editor))
        layouts.append(editor.layout)
    assert layouts == sorted(layouts)
    assert 10 < layouts.count("runs") < 80
    assert np.array_equal(editor.report().path, compare(editor.reference, editor.take).path)


def test_a_thousand_notes_are_on_ds_and_a_long_paste_is_not():
    editor = MelodyEditor(tune(1000), tune(1000, seed=1))
    before = editor.layout, editor.distance
    editor.paste(editor.reference, 250)
    assert (editor.layout, editor.distance) == ("strips", oracle.distance(*characters(editor)))
    editor.undo()
    assert (editor.layout, editor.distance) == before
    assert editor.layout == "runs"


@LAYOUTS
@pytest.mark.parametrize("budget", [0, 2**21])
def test_a_step_of_many_splices_is_exact_singly_or_at_once(monkeypatch, layout, budget):
    monkeypatch.setattr(kept, "_MOST_VISITED", budget)
    editor = MelodyEditor(tune(8), tune(450, seed=1), encoding="notes", layout=layout)
    before = characters(editor)
    table = editor._history.sides.table
    with mock.patch.object(table, "splice", wraps=table.splice) as splice:
        step = editor.apply(Transpose([note.id for note in editor.take[::15]], 5))
    assert (len(step.splices), editor.distance) == (30, oracle.distance(*characters(editor)))
    if layout == "strips" or not budget:
        assert splice.call_count < 15
    else:
        assert step.update.changed == changed_cells(*before, step.splices)


def test_a_step_that_changes_most_notes_is_one_splice():
    editor = MelodyEditor(tune(20), tune(900, seed=1), encoding="notes")
    step = editor.apply(Transpose([note.id for note in editor.take if note.id % 20 < 12], 5))
    assert (len(step.splices), editor.distance) == (1, oracle.distance(*characters(editor)))


def test_a_step_that_changes_no_character_takes_no_work():
    editor = MelodyEditor(tune(9), tune(9, seed=1))
    assert editor.set_pitch(3, 70).update.changed > 0
    assert editor.set_duration(3, 0.1).update == Update(0, 0)


@LAYOUTS
def test_a_report_reads_its_path_from_the_kept_table(layout):
    editor = MelodyEditor(tune(30), tune(25, seed=1), layout=layout)
    editor.delete_note(4)
    with mock.patch.object(kept, "dtw_path", side_effect=AssertionError):
        path = editor.report().path
    assert np.array_equal(path, compare(editor.reference, editor.take).path)


def test_an_earlier_report_keeps_its_own_path_and_not_the_table():
    editor = MelodyEditor(tune(30), tune(25, seed=1))
    report, expected = editor.report(), compare(editor.reference, editor.take).path
    copies = copy.deepcopy(report), pickle.loads(pickle.dumps(report))
    editor.transpose(2, stop=12)
    assert not np.array_equal(editor.report().path, expected)
    assert np.array_equal(report.path, expected)

    table = weakref.ref(editor._history.sides.table)
    del editor
    gc.collect()
    assert table() is None
    assert all(np.array_equal(each.path, expected) for each in copies)


def test_ds_past_the_memory_budget_is_refused_with_what_to_choose(monkeypatch):
    monkeypatch.setattr(sides, "DynamicDTW", partial(DynamicDTW, max_bytes=200_000))
    long = tune(300)
    with pytest.raises(MusicError, match="choose layout='auto' or 'strips'"):
        MelodyEditor(long, long, layout="runs")

    editor = MelodyEditor(long, long[:1], layout="runs")
    before = editor.take, editor.distance
    with pytest.raises(MemoryError, match="choose layout='auto' or 'strips'"):
        editor.paste(long, 2)
    assert (editor.take, editor.distance) == before


def test_an_unknown_layout_is_refused():
    with pytest.raises(MusicError, match="'auto', 'runs' or 'strips', not 'dense'"):
        MelodyEditor(tune(3), layout="dense")
