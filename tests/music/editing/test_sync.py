"""Taking over a new version: few edits, lasting ids, and the new file's other contents."""

from dataclasses import replace

import mido
import pytest

from ddtw_music import (
    ChangeNote,
    DeleteNotes,
    InsertNote,
    Melody,
    MelodyEditor,
    Note,
    diff,
    read_melody,
)
from ddtw_music._model import signs_of, with_signs
from ddtw_music._model.signs import Sign
from tests.music.editing.helpers import exactly, midi_of, pedal, pitches, timed, tune, wandering


def synced(old, new):
    """The edits that sync finds, and the ids afterwards. It gets no hint from ids."""
    editor = MelodyEditor(old[:4], old)
    step = editor.sync(Melody(replace(note, id=-1) for note in new))
    assert [(n.pitch, n.onset) for n in editor.take] == [(n.pitch, n.onset) for n in Melody(new)]
    return list(step.edit.edits), [note.id for note in editor.take]


def test_three_changes_are_three_edits():
    old = wandering(60)
    new = list(old)
    new[50] = replace(old[50], pitch=40)
    new[30] = Note(41, old[10].onset + 0.1, 0.1)
    edits, _ = synced(old, new)
    assert edits == [
        DeleteNotes([30]),
        InsertNote(41, old[10].onset + 0.1, 0.1, velocity=64, track=0, channel=0, note_id=60),
        ChangeNote(50, pitch=40),
    ]


def test_of_repeated_notes_the_right_one_is_deleted():
    old = tune(60, 60, 60, 60)
    assert synced(old, [old[0], old[2], old[3]])[0] == [DeleteNotes([1])]


def test_a_note_that_crosses_its_chord_is_one_change():
    old = Melody(Note(pitch, 1, 1, id=k) for k, pitch in enumerate([60, 64, 67]))
    assert synced(old, [replace(old[0], pitch=72), *old[1:]])[0] == [ChangeNote(0, pitch=72)]


def test_a_note_dragged_far_keeps_its_id():
    old = wandering(60)
    assert synced(old, [replace(old[0], onset=100), *old[1:]])[0] == [ChangeNote(0, onset=100)]


def test_a_note_written_into_a_score_pushes_the_rest_along_under_their_ids():
    old = tune(*[60, 60, 62, 60, 60, 64] * 5)
    _, ids = synced(old, tune(*pitches(old)[:7], 70, *pitches(old)[7:]))
    assert ids == [*range(7), 30, *range(7, 30)]


@pytest.mark.parametrize("count", [40, 1500])
def test_a_new_tempo_keeps_every_id(count):
    old = wandering(count)
    new = [replace(note, onset=note.onset * 1.1) for note in old]
    new[20] = replace(new[20], pitch=30)
    assert synced(old, new)[1] == list(range(count))


def test_the_same_notes_are_no_step_but_the_new_pedal_is_saved(tmp_path):
    melody = wandering(10)
    editor = MelodyEditor(melody, midi_of(melody))
    assert editor.sync(midi_of(melody, [pedal(1, 127)])) is None
    assert not editor.can_undo
    editor.save(tmp_path / "out.mid")
    assert len(timed(tmp_path / "out.mid", "control_change")) == 1


def test_saving_starts_from_the_synced_file_and_after_undo_from_the_old_one(tmp_path):
    melody, out = wandering(10), tmp_path / "out.mid"
    editor = MelodyEditor(melody, midi_of(melody))
    first = exactly(editor.take)
    midi_of([Note(40, 0, 0.5), *melody[2:]], [pedal(1, 127)]).save(tmp_path / "new.mid")
    editor.sync(tmp_path / "new.mid")
    editor.set_pitch(3, 41)
    editor.save(out)
    assert pitches(read_melody(out)) == pitches(editor.take)
    assert len(timed(out, "control_change")) == 1

    editor.undo()
    editor.undo()
    editor.save(out)
    assert exactly(editor.take) == exactly(read_melody(out)) == first
    assert timed(out, "control_change") == []


def test_the_same_channel_is_chosen_from_the_new_version():
    def version(pitch):
        bass = [(0, mido.Message("note_on", note=30, channel=1))]
        bass.append((1, mido.Message("note_off", note=30, channel=1)))
        return midi_of(tune(60, pitch), bass)

    editor = MelodyEditor(tune(60, 62), read_melody(version(61), channel=0))
    editor.sync(version(62))
    assert (pitches(editor.take), editor.distance) == ([60, 62], 0)


def test_a_music21_stream_that_was_changed_in_place_is_synced():
    from music21 import converter

    stream = converter.parse("tinyNotation: 4/4 c4 d e f g1")
    editor = MelodyEditor(stream, stream)
    stream.flatten().notes[2].pitch.name = "D#"
    (edit,) = editor.sync(stream, side="reference").edit.edits
    assert edit == ChangeNote(editor.reference[2].id, pitch=63, side="reference")
    assert editor.reference[2].name == "D#4"


def test_a_fermata_that_is_all_that_is_new_is_taken_over():
    old = wandering(20)
    editor = MelodyEditor(old, old)
    new = list(editor.reference)
    new[9] = with_signs(new[9], Sign.FERMATA)
    (change,) = editor.sync(new, side="reference").changes
    assert change.after is editor.reference[9] and signs_of(change.after) & Sign.FERMATA


def test_only_the_notes_that_differ_are_made_anew():
    old = wandering(200)
    editor = MelodyEditor(old, midi_of(old))
    before = editor.take
    editor.sync(midi_of([*old[:99], replace(old[99], pitch=40), *old[100:]]))
    assert [k for k in range(200) if editor.take[k] is not before[k]] == [99]


@pytest.mark.parametrize(("before", "after"), [((), (3,)), ((3,), ()), ((3,), (3, 4))])
def test_notes_made_in_memory_bring_their_unisons(before, after):
    def duet(unisons):
        upper = [Note(60 + k * 5 % 12, k / 2, 0.5) for k in range(12)]
        return upper + [
            Note(note.pitch - 15 * (k not in unisons), note.onset, 0.5, track=1, channel=1)
            for k, note in enumerate(upper)
        ]

    editor = MelodyEditor(duet(after), duet(before))
    editor.sync(duet(after))
    assert not diff(duet(after), editor.take)
    editor.undo()
    assert not diff(duet(before), editor.take)
