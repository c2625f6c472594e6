"""Live input: recording the notes, and following the player."""

import math
import random
import runpy
import sys
from dataclasses import replace

import mido
import pytest

from benchmarks.judging.following import placed, read_case
from ddtw_music import Melody, MelodyEditor, MusicError, Note, compare, read_melody
from ddtw_music._model.signs import Sign
from tests.music.editing.helpers import EXAMPLES, messages, pedal, pitches, state, tune, wandering

LINE = wandering(120)


def play(editor, notes):
    answers = (editor.feed(message, time) for time, message in messages(notes))
    return [answer for answer in answers if answer]


def places(reference, notes, **options):
    return [played.reference_index for played in play(MelodyEditor(reference, **options), notes)]


def strung(*passages):
    """Passages one after another, with a second's pause between them."""
    notes = []
    for passage in passages:
        delay = (notes[-1].end + 1 if notes else 0) - passage[0].onset
        notes += [replace(note, onset=note.onset + delay) for note in passage]
    return notes


def on(pitch, **fields):
    return mido.Message("note_on", note=pitch, **fields)


@pytest.mark.parametrize("encoding", ["notes", "frames", "intervals"])
def test_the_take_is_what_was_played_and_the_distance_follows(encoding):
    editor, notes = MelodyEditor(LINE, encoding=encoding), LINE[:30]
    play(editor, notes)
    assert [(n.pitch, n.onset, n.end) for n in editor.take] == [
        (n.pitch, n.onset, n.end) for n in notes
    ]
    assert editor.distance == compare(LINE, notes, encoding=encoding).distance


@pytest.mark.parametrize("pace", [0.5, 1, 2])
def test_wrong_missing_and_extra_notes_are_told_as_they_come(pace):
    notes = [replace(n, onset=n.onset * pace, duration=n.duration * pace) for n in LINE[:40]]
    notes[10] = replace(notes[10], pitch=notes[10].pitch + 1)
    notes.insert(31, Note(40, (notes[30].onset + notes[31].onset) / 2, 0.05))
    del notes[20]
    answers = play(MelodyEditor(LINE), notes)
    expected = [("match", k) for k in range(40) if k != 20]
    expected[10] = "wrong", 10
    expected.insert(30, ("extra", None))
    assert [(played.status, played.reference_index) for played in answers] == expected
    assert answers[30].position == 30


def test_a_dropped_repeated_note_is_found_by_its_time():
    reference = tune(60, 62, 64, 67, 67, 67, 67, 65)
    assert places(reference, [*reference[:4], *reference[5:]]) == [0, 1, 2, 3, 5, 6, 7]


@pytest.mark.parametrize("resume", [0, 20, 90])
def test_the_place_is_found_within_five_notes_of_a_restart_or_a_skip(resume):
    found = places(LINE, strung(LINE[:50], LINE[resume : resume + 30]))
    assert found[:50] == list(range(50))
    assert found[55:] == list(range(resume + 5, resume + 30))


def test_a_player_may_start_in_the_middle():
    assert places(LINE, strung(LINE[60:90]))[5:] == list(range(65, 90))


CHORDS = Melody(replace(n, pitch=n.pitch - down) for n in LINE[:40] for down in (0, 15, 20, 36))


def test_the_notes_of_a_chord_may_come_in_any_order():
    rng = random.Random(0)
    notes = [replace(n, onset=n.onset + rng.uniform(0, 0.06), id=k) for k, n in enumerate(CHORDS)]
    assert places(CHORDS, notes) == [note.id for note in Melody(notes)]


def test_one_hand_is_followed_through_both():
    assert places(CHORDS, LINE[:40])[5:] == list(range(3, 160, 4))[5:]


def test_a_player_in_another_key_is_followed():
    higher = [replace(note, pitch=note.pitch + 2) for note in LINE[:20]]
    assert {played.status for played in play(MelodyEditor(LINE, transpose=-2), higher)} == {"match"}


@pytest.mark.parametrize("reference", [LINE[:24], CHORDS[:40]], ids=["line", "chords"])
def test_what_is_not_yet_played_is_never_missing(reference):
    editor = MelodyEditor(reference)
    for time, message in messages(reference):
        if editor.feed(message, time):
            summary = editor.report().summary
            assert summary == {"match": len(editor.take), "wrong": 0, "missing": 0, "extra": 0}
            assert editor.suggest() == []
            assert editor.report().to_text()


def test_once_the_player_stops_the_report_is_that_of_compare():
    editor = MelodyEditor(LINE[:30])
    play(editor, [*LINE[:10], *LINE[11:29]])
    assert [mistake.reference_index for mistake in editor.report().mistakes] == [10]
    editor.feed(mido.Message("stop"), 100)
    assert editor.report() == compare(LINE[:30], editor.take)
    assert [mistake.reference_index for mistake in editor.report().mistakes] == [10, 29]


def test_a_sync_ends_the_playing_too():
    editor = MelodyEditor(LINE[:30])
    play(editor, LINE[:5])
    editor.sync(LINE[:29])
    assert editor.report() == compare(LINE[:30], editor.take)


def test_other_messages_leave_the_take_alone():
    editor = MelodyEditor(LINE)
    editor.feed(on(60), 0)
    before = state(editor)
    for message in (
        pedal(0, 127)[1],
        mido.Message("clock"),
        mido.Message("sysex", data=[1]),
        mido.Message("pitchwheel", pitch=100),
        mido.MetaMessage("set_tempo"),
        mido.Message("note_off", note=61),
        mido.Message("note_off", note=60, channel=1),
        on(36, channel=9),
    ):
        assert editor.feed(message, 1) is None
    assert state(editor) == before


def test_each_kind_of_release_ends_the_right_notes():
    editor = MelodyEditor(LINE)
    for time, message in enumerate(
        [
            on(60),
            on(60),
            on(62),
            on(64, channel=1),
            on(60, velocity=0),
            mido.Message("control_change", control=123),
            mido.MetaMessage("end_of_track"),
        ]
    ):
        editor.feed(message, time)
    assert [note.end for note in editor.take] == [4, 5, 5, 6]


def test_a_played_note_is_one_step_and_the_player_can_try_it_again():
    editor = MelodyEditor(LINE)
    play(editor, LINE[:10])
    recorded = editor.take
    editor.undo()
    assert editor.take == recorded[:9]
    editor.redo()
    assert editor.take == recorded
    editor.undo()
    assert play(editor, LINE[9:11])[0].reference_index == 9
    editor.delete_notes(0, 11)
    assert play(editor, LINE[:1])[0].reference_index == 0


def test_a_note_deleted_while_held_does_not_take_the_next_ones_release():
    editor = MelodyEditor(LINE)
    editor.feed(on(60), 0)
    editor.delete_note(0)
    editor.feed(on(60, velocity=0), 1)
    editor.feed(on(60), 2)
    editor.feed(on(60, velocity=0), 5)
    assert [(note.onset, note.end) for note in editor.take] == [(2, 5)]


def test_the_place_outlasts_an_edit_of_the_reference():
    editor = MelodyEditor(LINE)
    play(editor, LINE[:50])
    editor.delete_notes(0, 5, side="reference")
    assert play(editor, LINE[50:51])[0].reference_index == 45


def test_against_an_empty_reference_every_note_is_extra():
    (played,) = play(MelodyEditor(Melody()), LINE[:1])
    assert (played.status, played.position) == ("extra", None)


@pytest.mark.parametrize(
    ("message", "time", "words"),
    [([144, 60, 64], 9, "mido message"), (on(60), math.nan, "time"), (on(60), 0, "went back")],
)
def test_bad_input_is_refused_and_the_place_is_kept(message, time, words):
    editor = MelodyEditor(LINE)
    play(editor, LINE[:5])
    before = state(editor)
    with pytest.raises(MusicError, match=words):
        editor.feed(message, time)
    assert state(editor) == before
    assert play(editor, LINE[5:6])[0].reference_index == 5


def test_a_recording_can_be_saved(tmp_path):
    editor = MelodyEditor(LINE)
    play(editor, LINE[:10])
    editor.save(tmp_path / "live.mid")
    assert pitches(read_melody(tmp_path / "live.mid")) == pitches(LINE[:10])


def test_real_takes_are_placed_as_they_arrive(data):
    cases = [read_case(folder) for folder in (data / "cases/melody").iterdir()]
    assert (
        sum(len(placed(case)) for case in cases)
        >= 0.95 * sum(len(case.pairs) for case in cases)
        > 0
    )


class Port:
    """Stands in for a keyboard, which plays the example's first notes and is then unplugged."""

    def __init__(self, name):
        print("opened", name)

    def __enter__(self):
        return (on(note.pitch) for note in read_melody(EXAMPLES / "reference.mid")[:1])

    def __exit__(self, *_):
        pass


def run_example(monkeypatch, capsys, names, *arguments):
    monkeypatch.setattr(mido, "get_input_names", names)
    monkeypatch.setattr(mido, "open_input", Port)
    monkeypatch.setattr(sys, "argv", ["live.py", *arguments])
    runpy.run_path(str(EXAMPLES / "live.py"), run_name="__main__")
    return capsys.readouterr().out


def no_backend():
    raise ImportError("No module named 'rtmidi'")


@pytest.mark.parametrize("names", [list, no_backend, lambda: ["Midi Through Port-0"]])
def test_the_example_replays_a_file_where_there_is_no_keyboard(monkeypatch, capsys, names):
    output = run_example(monkeypatch, capsys, names, "--fast")
    assert "opened" not in output
    assert "3 mistakes" in output


def test_the_example_listens_to_a_keyboard_unless_given_a_file(monkeypatch, capsys):
    assert "opened Piano" in run_example(monkeypatch, capsys, lambda: ["Piano"])
    assert "opened Organ" in run_example(monkeypatch, capsys, list, "--port", "Organ")
    replay = "--replay", str(EXAMPLES / "take.mid"), "--fast"
    assert "opened" not in run_example(monkeypatch, capsys, lambda: ["Piano"], *replay)


def test_the_notes_of_a_written_trill_are_right_and_keep_the_place():
    long = replace(LINE[19], pitch=90, onset=LINE[19].end + 0.5, duration=2, _signs=int(Sign.TRILL))
    rest = [replace(note, onset=note.onset + 4) for note in LINE[20:40]]
    trill = [Note(92 - 2 * (k % 2), long.onset + k / 8, 0.1) for k in range(16)]
    answers = play(MelodyEditor(Melody([*LINE[:20], long, *rest])), [*LINE[:20], *trill, *rest])
    assert {answer.status for answer in answers} == {"match"}
    assert [a.reference_index for a in answers] == [*range(20), *[20] * 16, *range(21, 41)]
