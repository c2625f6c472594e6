"""`fix`, `suggest` and `paste` write to the right part."""

import pickle
import random
from dataclasses import replace

import pytest
from music21 import corpus

from ddtw_music import ChangeNote, DeleteNotes, MelodyEditor, Transpose, compare, read_melody
from ddtw_music._cli import main
from ddtw_music._model import origin_of
from tests.music.parts.band import (
    TICKS,
    Player,
    chorale,
    fixed,
    kinds,
    midi,
    players_in,
    quartet,
    saved,
    told,
    trio,
    tune,
)


def by_name(data):
    return {part.name: part for part in players_in(data) if part.notes}


def assert_mended(reference, take):
    assert by_name(fixed(midi(reference), midi(take))) == {part.name: part for part in reference}


def test_fix_gives_a_deleted_bass_note_back_to_the_bass(tmp_path):
    soprano, alto, tenor, bass = chorale()
    paths = [tmp_path / f"{name}.mid" for name in ("reference", "take", "out")]
    paths[0].write_bytes(midi(chorale()))
    paths[1].write_bytes(midi([soprano, alto, tenor, bass.without(*range(0, 41, 4))]))
    assert main(["fix", str(paths[0]), str(paths[1]), "-o", str(paths[2])]) == 0
    assert players_in(paths[2].read_bytes()) == chorale()


def test_fix_gives_each_deleted_note_of_a_song_back_to_its_track(data):
    song = [part for part in players_in((data / "versions/003-v1.mid").read_bytes()) if part.notes]
    take = [part.without(*range(5, len(part.notes), 10)) for part in song]
    for ours, theirs in zip(song, players_in(fixed(midi(song), midi(take))), strict=True):
        assert sorted(note[1] for note in theirs.notes) == sorted(note[1] for note in ours.notes)


@pytest.mark.parametrize("is_track_left", [True, False])
def test_fix_puts_a_missing_part_back_with_its_name_and_sound(is_track_left):
    first, second, viola, cello = quartet(60)
    assert_mended(quartet(60), [first, second, *[viola.playing([])] * is_track_left, cello])


def test_a_missing_part_gets_a_channel_of_its_own():
    flute, _, tuba = trio()
    piece = origin_of(read_melody(fixed(midi(trio()), midi([flute, tuba])))).piece
    assert {(note.track, note.channel) for note in piece.notes} == {(0, 0), (1, 1), (2, 2)}


def test_a_missing_channel_of_a_single_track_is_filled():
    flute, horn, tuba = trio()
    reference = midi(trio(), one_track=True)
    mended = fixed(reference, midi([flute, horn.playing([]), tuba], one_track=True))
    assert read_melody(mended) == read_melody(reference)


def test_fix_mends_whole_parts_together_with_their_mistakes():
    soprano, alto, _, bass = chorale()
    take = [
        soprano.playing(bass.without(3).notes),
        alto.with_pitch(0, 66).without(9).moved(12),
        Player("Oboe", 68, tune(1, 80, 30)),
        bass.playing(soprano.with_pitch(7, 80).notes),
    ]
    assert sorted(kinds(compare(midi(chorale()), midi(take)))) == [
        "part_added",
        "part_missing",
        "part_transposed",
        "parts_swapped",
    ]
    assert_mended(chorale(), take)
    for seed in range(3):
        editor = MelodyEditor(midi(chorale()), midi(take))
        suggestions = editor.suggest()
        for suggestion in random.Random(seed).sample(suggestions, len(suggestions)):
            editor.apply(suggestion)
        assert editor.report().passed
        assert by_name(saved(editor)) == {part.name: part for part in chorale()}


def test_a_part_that_took_the_place_of_a_missing_one_goes_home():
    flute, horn, tuba = trio()
    take = [flute, horn.playing(tuba.notes), tuba.playing([])]
    assert kinds(compare(midi(trio()), midi(take))) == ["part_missing", "parts_swapped"]
    assert_mended(trio(), take)


def test_no_note_is_moved_where_only_the_names_are_exchanged():
    flute, horn, tuba = trio()
    editor = MelodyEditor(
        midi(trio()), midi([replace(flute, name="Horn"), replace(horn, name="Flute"), tuba])
    )
    assert (kinds(editor.report()), editor.suggest()) == (["parts_swapped"], [])


def test_mending_only_missing_notes_keeps_a_part_in_its_octave():
    flute, horn, tuba = trio()
    mended = fixed(midi(trio()), midi([flute, horn.moved(12).without(4), tuba]), kinds=["missing"])
    assert players_in(mended) == [flute, horn.moved(12), tuba]


def test_one_part_of_a_unison_is_mended_and_the_other_left():
    flute, horn, tuba = trio()
    twin = horn.playing(flute.notes)
    assert_mended([flute, twin, tuba], [flute.without(2), twin.without(5), tuba])
    assert_mended([flute, twin, tuba], [flute.with_pitch(2, 70), twin.with_pitch(2, 70), tuba])
    assert_mended(trio(), [flute, horn.with_pitch(6, flute.notes[6][1]), tuba])
    assert_mended(trio(), [flute.playing([*flute.notes, horn.notes[6]]), horn, tuba])


def test_a_suggestion_names_its_part():
    flute, horn, tuba = trio()
    (suggestion,) = MelodyEditor(midi(trio()), midi([tuba, horn, flute.without(4)])).suggest()
    assert suggestion.text.endswith("at bar 2, beat 1 in Flute")
    assert (suggestion.edit.track, suggestion.edit.channel) == (2, 2)


def test_a_note_of_a_hand_goes_to_its_staff_even_if_the_other_is_nearer():
    right = Player("Right", 0, tune(1, 70))
    left = Player("Left", 0, tune(2, 45)).with_pitch(9, 63)
    assert_mended([right, left], [right, left.without(9)])


def test_a_score_is_mended_on_the_right_staff():
    path = corpus.getWork("bach/bwv66.6")
    editor = MelodyEditor(path, path)
    editor.delete_note(next(k for k, note in enumerate(editor.take) if note.track == 3 and k > 20))
    assert told(editor.report()) == [("Bass", "missing")]
    assert compare(path, fixed(path, saved(editor))).passed


@pytest.mark.parametrize("is_score", [True, False])
def test_a_note_is_moved_to_another_part_and_mended_back(is_score):
    source = corpus.getWork("bach/bwv66.6") if is_score else midi(chorale())
    editor = MelodyEditor(source, source)
    note = next(note for note in editor.take[20:] if note.track == 0)
    editor.apply(ChangeNote(note.id, track=3, channel=None if is_score else 3))
    for report in editor.report(), compare(source, saved(editor)):
        assert sorted(told(report)) == [("Bass", "extra"), ("Soprano", "missing")]
    assert compare(source, fixed(source, saved(editor))).passed


def test_paste_gives_each_note_to_its_part_and_a_unison_to_both():
    take = [
        part.playing(n for n in part.notes if not 8 * TICKS <= n[0] < 12 * TICKS)
        for part in chorale()
    ]
    for as_given in list, lambda notes: notes:
        editor = MelodyEditor(midi(chorale()), midi(take[::-1]))
        indices = [k for k, note in enumerate(editor.reference) if 8 <= note.beat < 12]
        editor.paste(as_given(editor.reference[indices[0] : indices[-1] + 1]), 4.0)
        assert players_in(saved(editor)) == chorale()[::-1]


def test_paste_within_the_take_and_into_an_empty_one_keeps_the_parts():
    editor = MelodyEditor(midi(trio()), midi(trio()))
    editor.paste(editor.take[:3], 30.0)
    assert [note.track for note in editor.take[-3:]] == [2, 1, 0]
    editor = MelodyEditor(midi(chorale()))
    editor.paste(editor.reference, 0.0)
    assert editor.report().passed
    assert editor.report().notes[0].part


def test_notes_that_were_cut_are_pasted_back_into_their_part():
    editor = MelodyEditor(midi(trio()), midi(trio()))
    cut = [note for note in editor.take if note.track == 1][4:8]
    editor.apply(DeleteNotes([note.id for note in cut]))
    editor.paste(cut, cut[0].onset)
    assert players_in(saved(editor)) == trio()


def test_a_missing_part_between_a_tune_and_its_piano_is_put_back_once():
    parts = zip(trio(), ("Melody", "Bridge", "Piano"), strict=True)
    song = [Player(name, None, part.notes) for part, name in parts]
    assert_mended(song, [song[0].without(3), song[2]])


def test_a_host_learns_the_lane_of_each_part():
    flute, _, tuba = trio()
    analysis = compare(midi(trio()), midi([tuba, flute]))._analysis
    lanes = [analysis.lane_of(name) for name in ("Flute", "Horn", "Tuba", "Harp")]
    assert lanes == [(1, 1), (2, 2), (0, 0), None]


def test_a_new_version_that_lacks_only_one_note_of_a_unison_is_noticed():
    flute, horn, tuba = trio()
    twin = horn.playing(flute.notes)
    editor = MelodyEditor(midi([flute, twin, tuba]), midi([flute, twin, tuba]))
    assert editor.report().passed
    editor.sync(midi([flute, twin.without(3), tuba]))
    assert told(editor.report()) == [("Horn", "missing")]


@pytest.mark.parametrize("seed", range(2))
def test_an_editors_report_equals_compare_after_edits(seed):
    rng, editor = random.Random(seed), MelodyEditor(midi(chorale()), midi(chorale()[::-1]))
    for _ in range(12):
        side = rng.choice(["take", "take", "reference"])
        notes = getattr(editor, side)
        note, track = rng.choice(notes), rng.randrange(5)
        own = [each.id for each in notes if each.track == track]
        edit = rng.choice(
            [
                ChangeNote(note.id, pitch=note.pitch + rng.randint(-4, 4), side=side),
                ChangeNote(note.id, track=track, channel=track, side=side),
                ChangeNote(note.id, onset=rng.choice(notes).onset, side=side),
                DeleteNotes([note.id], side=side),
                *([DeleteNotes(own, side=side), Transpose(own, 12, side=side)] if own else []),
            ]
        )
        editor.apply(edit)
        assert editor.report() == compare(
            *pickle.loads(pickle.dumps((editor.reference, editor.take)))
        )
        if rng.random() < 0.4:
            editor.undo()
