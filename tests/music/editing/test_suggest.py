"""Suggestions: their effects, their order, and where a missing note lands."""

import copy
import random
from dataclasses import replace

import pytest

from ddtw_music import Group, Melody, MelodyEditor, Note, compare
from ddtw_music._corpus.typed import typed_melody
from ddtw_music._distance import side
from ddtw_music._editing.mends import mend_all
from tests.music.editing.helpers import EXAMPLES, pitches, slip, state, tune, two_handed, wandering


def with_slips(melody, seed):
    """A slip at every ninth note or so, played a third slower."""
    rng, notes = random.Random(seed), []
    for k, note in enumerate(melody):
        note = replace(note, onset=note.onset * 1.3, duration=note.duration * 1.3)
        near = replace(note, pitch=note.pitch + rng.choice([-2, -1, 1, 2]))
        slips = [[near], [], [note, replace(near, onset=note.onset + 0.15, duration=0.1)]]
        notes += rng.choice(slips) if k % 9 == 4 else [note]
    return Melody(notes)


@pytest.mark.parametrize("encoding", ["chords", "notes", "frames", "intervals"])
def test_each_suggestion_has_its_exact_effect_and_the_best_is_first(encoding):
    reference = wandering(80)
    editor = MelodyEditor(reference, with_slips(reference, 1), encoding=encoding)
    before = state(editor)
    suggestions = editor.suggest()
    assert state(editor) == before
    assert len(suggestions) == len(editor.report().mistakes) == 9
    assert [s.effect for s in suggestions] == sorted(s.effect for s in suggestions)
    for suggestion in suggestions:
        step = editor.apply(suggestion)
        assert suggestion.distance == compare(reference, editor.take, encoding=encoding).distance
        assert suggestion.effect == step.distance_after - step.distance_before
        editor.undo()


@pytest.mark.parametrize("seed", range(5))
def test_suggestions_made_in_any_order_mend_everything(seed):
    reference = wandering(80, seed)
    editor = MelodyEditor(reference, with_slips(reference, seed))
    suggestions = editor.suggest()
    random.Random(seed).shuffle(suggestions)
    for suggestion in suggestions:
        editor.apply(suggestion)
    assert pitches(editor.take) == pitches(reference)
    assert editor.suggest() == []


@pytest.mark.parametrize("left_out", [0, 15, 29])
def test_a_missing_note_lands_in_the_takes_tempo_and_touch(left_out):
    reference = wandering(30)
    played = [
        replace(note, onset=3 + 2 * note.onset, duration=2 * note.duration, velocity=40, channel=5)
        for note in reference
    ]
    expected = played.pop(left_out)
    (suggestion,) = MelodyEditor(reference, Melody(played)).suggest()
    edit = suggestion.edit
    assert (edit.pitch, edit.velocity, edit.channel) == (expected.pitch, 40, 5)
    assert (edit.onset, edit.duration) == pytest.approx((expected.onset, expected.duration))


def test_a_missing_first_note_never_lands_before_time_zero():
    reference = tune(60, 62, 64, 65, 67, 69, 71, 72)
    editor = MelodyEditor(reference, tune(62, 64, 65, 67, 69, 71, 72, start=0.1))
    editor.apply(*editor.suggest())
    assert (editor.take[0].pitch, editor.take[0].onset) == (60, 0)


def test_a_note_missing_from_a_chord_joins_it():
    reference = Melody(
        Note(n.pitch - down, n.onset, 0.2) for n in wandering(20) for down in (0, 16)
    )
    take = [replace(note, onset=note.onset**1.1) for note in reference]
    expected = take.pop(21)
    (suggestion,) = MelodyEditor(reference, Melody(take)).suggest()
    assert (suggestion.edit.pitch, suggestion.edit.onset) == (expected.pitch, expected.onset)


def test_suggestions_are_in_the_takes_own_key():
    reference = wandering(60)
    take = Melody(replace(note, pitch=note.pitch + 5) for note in with_slips(reference, 2))
    editor = MelodyEditor(reference, take, transpose="auto")
    editor.apply(Group(editor.suggest()))
    assert pitches(editor.take) == [pitch + 5 for pitch in pitches(reference)]


def test_an_empty_take_gets_the_reference_itself():
    editor = MelodyEditor(tune(60, 62, 64))
    editor.apply(Group(editor.suggest()))
    assert [(note.pitch, note.onset) for note in editor.take] == [(60, 0), (62, 0.5), (64, 1)]


def test_a_suggestion_reads_as_a_sentence():
    suggestions = MelodyEditor(EXAMPLES / "reference.mid", EXAMPLES / "take.mid").suggest()
    assert {s.kind: str(s).split(" at ")[0] for s in suggestions} == {
        "wrong": "change F4 to F#4",
        "missing": "insert D4",
        "extra": "delete B3",
    }


@pytest.mark.parametrize("layout", ["runs", "strips"])
@pytest.mark.parametrize("encoding", ["chords", "frames", "intervals"])
def test_suggestions_after_edits_are_those_of_a_fresh_editor_and_few_are_made_anew(
    encoding, layout, monkeypatch
):
    rng, piece = random.Random(0), two_handed(400)
    editor = MelodyEditor(piece, with_slips(piece, 0), encoding=encoding, layout=layout)
    earlier, planned, reused = editor.suggest(), [], []
    effects, plan = editor._reports._effects, editor._reports._effects._plan
    monkeypatch.setattr(effects, "_plan", lambda edit: planned.append(edit) or plan(edit))
    for _ in range(12):
        for _ in range(rng.choice([1, 1, 3])):
            slip(editor, rng)
        edits, earlier = [each.edit for each in earlier], editor.suggest()
        assert earlier == copy.copy(editor).suggest()
        reused += [any(each.edit is edit for edit in edits) for each in earlier]
    assert sum(reused) > 0.6 * len(reused) > 2 * len(planned)
    assert [each.distance for each in earlier] == list(map(editor.preview, earlier))


def test_suggestions_follow_more_edits_than_are_remembered(monkeypatch):
    monkeypatch.setattr(side, "_MOST_FOLLOWED", 2)
    piece = two_handed(200)
    editor = MelodyEditor(piece, with_slips(piece, 0))
    editor.suggest()
    for _ in range(3):
        editor.delete_note(0)
    assert editor.suggest() == copy.copy(editor).suggest()


def test_a_suggestion_for_typed_notes_counts_them_anew():
    editor = MelodyEditor(*(typed_melody([60, 62, 64, 65, 67, 69, b, 72]) for b in (71, 70)))
    assert editor.suggest()[0].text.endswith("to B4 at note 7")
    editor.delete_note(1)
    assert any(each.text.endswith("to B4 at note 6") for each in editor.suggest())


def test_a_suggestion_is_worded_anew_when_the_reference_changes_its_key():
    scale = [64, 66, 68, 69, 71, 73, 75, 76]
    editor = MelodyEditor(tune(*scale, 60, 68, 60), tune(*scale, 60, 67, 60))
    assert "to G#4" in editor.suggest()[0].text
    for side_name in "reference", "take":
        for index, pitch in enumerate([65, 67, 70, 72, 73, 75, 77, 70]):
            editor.set_pitch(index, pitch, side=side_name)
    assert "to Ab4" in editor.suggest()[0].text


def test_the_suggestions_about_one_note_are_those_of_the_whole_list():
    reference = wandering(80)
    editor = MelodyEditor(reference, with_slips(reference, 1))
    for each in editor.suggest():
        ids = [note and note.id for note in (each.reference, each.take)]
        assert editor._suggest_about(*ids) == [each]
    assert editor._suggest_about(0, None) == editor._suggest_about(None, 10**6) == []


def test_a_run_of_stray_playing_is_one_suggestion():
    reference = wandering(80)
    stray = tune(*[30, 41, 33, 38, 44] * 8, start=reference[39].end + 1, gap=0.2)
    later = [replace(note, onset=note.onset + 10) for note in reference[40:]]
    editor = MelodyEditor(reference, Melody([*reference[:40], *stray, *later]))
    (suggestion,) = editor.suggest()
    assert (suggestion.kind, suggestion.take.pitch, suggestion.distance) == ("extra", 30, 0)
    assert "delete 40 notes" in suggestion.text
    assert editor._suggest_about(None, editor.take[55].id) == [suggestion]
    assert mend_all(editor) == {"extra": 40}
    assert pitches(editor.take) == pitches(reference)
