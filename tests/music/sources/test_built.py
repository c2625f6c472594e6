"""Notes that a caller builds."""

from dataclasses import astuple, replace
from fractions import Fraction

import numpy as np
import pytest

from ddtw_music import Melody, MelodyEditor, MusicError, Note, compare, read_melody
from ddtw_music._model import make_notes, remake_notes, timeline_of
from tests.music.sources.helpers import (
    BACKWARD,
    PITCHES,
    abc,
    head,
    midi,
    musicxml,
    named,
    names,
    tune_keys,
)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"pitch": "H4"}, "'H4' is not a pitch"),
        ({"pitch": 60.5}, "60.5 is not a pitch"),
        ({"pitch": True}, "True is not a pitch"),
        ({"pitch": 128}, "outside the MIDI range"),
        ({"pitch": -1}, "outside the MIDI range"),
        ({"onset": "0"}, "onset must be a finite number"),
        ({"onset": float("nan")}, "onset must be a finite number"),
        ({"onset": 10**400}, "onset must be a finite number"),
        ({"duration": None}, "duration must be a finite number"),
        ({"duration": float("inf")}, "duration must be a finite number"),
        ({"duration": -0.5}, "duration must be 0 or more"),
        ({"velocity": 0.8}, "velocity must be a whole number"),
        ({"velocity": 200}, "velocity must be from 0 to 127"),
        ({"channel": 16}, "channel must be from 0 to 15"),
        ({"track": -1}, "track must be from 0"),
        ({"bar": 1.5}, "bar must be a whole number"),
        ({"spelling": 61}, "spelling must be text"),
    ],
    ids=lambda value: value[:16] if isinstance(value, str) else "",
)
def test_a_value_that_no_note_can_have_is_refused_by_name(fields, cause):
    with pytest.raises(MusicError, match=cause):
        Note(**{"pitch": 60, "onset": 0.0, "duration": 1.0} | fields)


def test_names_and_other_kinds_of_number_become_plain_ones():
    plain = astuple(Note(60, 0.0, 0.5))
    for note in (
        Note("C4", 0, Fraction(1, 2)),
        Note(np.uint8(60), np.float32(0), np.float64(0.5), np.int64(64)),
        Note(60.0, 0, 0.5, 64.2),
    ):
        assert [(type(each), each) for each in astuple(note)] == [(type(x), x) for x in plain]


@pytest.mark.parametrize(
    ("notes", "cause"),
    [
        ([60], "item 0 is 60, but a melody is made of Notes"),
        ([Note(60, 0, 1), (62, 1, 1)], r"item 1 is \(62, 1, 1\)"),
        ("take.mid", "read_melody reads a file"),
        (Note(60, 0, 1), "not of Note"),
    ],
)
def test_a_melody_is_made_of_notes(notes, cause):
    with pytest.raises(MusicError, match=cause):
        Melody(notes)


def test_notes_made_many_at_once_equal_those_made_one_by_one():
    made = make_notes(2, pitch=[60, 62], onset=[0.0, 1.0], duration=[1.0, 1.0], id=range(2))
    assert list(map(astuple, remake_notes(made, track=[0, 3]))) == [
        astuple(Note(60, 0, 1, id=0)),
        astuple(Note(62, 1, 1, track=3, id=1)),
    ]


def test_unisons_are_one_note_as_in_a_file():
    line = [Note(pitch, k / 2, 0.4) for k, pitch in enumerate(PITCHES)]
    doubled = [*line, *(replace(note, duration=0.2, track=1) for note in line)]
    assert list(read_melody(doubled)) == line
    assert compare(Melody(doubled), line).summary["match"] == len(line)
    assert compare(Melody(doubled), line).passed
    assert len({note.id for note in read_melody(doubled)}) == len(line)


def test_a_unison_that_an_edit_makes_stays_two_notes():
    editor = MelodyEditor(*[[Note(60, 0, 1), Note(64, 0, 1)]] * 2)
    editor.set_pitch(1, 60)
    assert names(read_melody(editor.take)) == "C4 C4"


def test_a_changed_pitch_loses_its_old_spelling():
    first, second = read_melody(abc("_G2 _G2|").encode())
    assert names(read_melody([first, replace(second, pitch=67)])) == "Gb4 G4"


@pytest.mark.parametrize(
    "score",
    [
        musicxml([head("G4", 1), head("C4"), head("D4", 3) + head("E4", 1), head("F4")], first=0),
        musicxml([head("C4"), head("D4", 1) + head("E4", 3) + BACKWARD, head("F4")]),
        abc("[M:6/8] C3/2 D3/2|E F/ G3/2|[Q:1/4=60] A3|"),
        abc("C4|D2 E2|[M:3/4] F3|G A B|c3|"),
    ],
    ids=["pickup", "repeat", "compound", "new metre"],
)
def test_bars_are_inferred_from_the_beats_and_bar_numbers_of_notes(score):
    melody = read_melody(score.encode())
    bare = read_melody([replace(note) for note in melody])
    for note in melody:
        assert timeline_of(bare).place(note.beat) == timeline_of(melody).place(note.beat)
        assert timeline_of(bare).seconds_at(note.beat) == pytest.approx(note.onset)


def test_a_list_of_read_notes_has_their_files_own_bars_even_for_a_note_added_to_it():
    melody = read_melody(abc("[M:2/2] G|C2 D2|E4|").encode())
    bare = read_melody([*melody, Note(72, 3.0, 0.5)])
    assert timeline_of(bare) == timeline_of(melody)
    assert (bare[-1].bar, bare[-1].beat) == (2, 6)


@pytest.mark.parametrize("choice", [{"track": "Left"}, {"hand": "left"}, {"bars": (1, 1)}])
def test_bare_notes_stand_for_the_notes_that_were_chosen(choice):
    file = midi([named(b"Right"), *tune_keys()], [named(b"Left"), *tune_keys(shift=-12)])
    editor = MelodyEditor(file, read_melody(file, **choice))
    editor.sync([Note(50, 0, 0.4), Note(51, 0.5, 0.4)])
    assert names(editor.take) == "D3 Eb3"
