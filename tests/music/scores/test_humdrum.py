import pytest

from ddtw_music import MusicError, MusicWarning
from ddtw_music._model import timeline_of
from ddtw_music._model.piece import CutShortWarning
from tests.music.sources.helpers import kern, names, spans

pytestmark = pytest.mark.filterwarnings("error::ddtw_music.MusicWarning")


def beats(melody):
    return [(note.name, round(note.beat, 3)) for note in melody]


def test_spines_become_parts_from_the_top_down(read):
    text = kern(
        "**kern **dynam **kern",
        '*I"Bass * *I"Flute',
        "*MM60 * *",
        "2C p 4e-",
        ". . 4g+cc",
        "*- *- *-",
    )
    assert spans(read(text)) == [(48, 0, 2), (63, 0, 1), (67, 1, 2), (72, 1, 2)]
    assert read(text, track=0) == read(text, track="Flute")


def test_a_spine_may_split_twice_in_the_middle_of_a_bar(read):
    text = kern(
        "**kern", "4c", "*^", "4e 2.C", "*^ *", "2g 2e .", "*v *v *", "*v *v", "=2", "1d", "*-"
    )
    assert beats(read(text)) == [("C4", 0), ("C3", 1), ("E4", 1), ("E4", 2), ("G4", 2), ("D4", 4)]


def test_ties_tuplets_and_grace_notes_keep_their_time(read):
    text = kern("**kern", "[4c", "4c]", "6.d", "12e", "8fq", "6g", "3%2a", "4r", "0b", "4c", "*-")
    assert [beat for _, beat in beats(read(text))] == [0, 2, 3, 3.333, 3.333, 4, 7.667, 15.667]


def test_a_pickup_and_a_repeat_sign(read):
    melody = read(kern("**kern", "*M3/4", "4G", "=1!|:", "2.c", "=2:|!", "2.d", "==", "*-"))
    assert [(note.name, note.bar) for note in melody] == [
        ("G3", 0),
        ("C4", 1),
        ("C4", 1),
        ("D4", 2),
    ]
    assert timeline_of(melody).place(0).count == 3


def test_an_expansion_list_gives_the_endings(read):
    lines = [
        "*>[A,A1,A,A2]",
        "*>norep[A,A2]",
        "*>A",
        "=1",
        "1c",
        "=2",
        "*>A1",
        "1d",
        "=3:|!",
        "*>A2",
        "1e",
    ]
    assert names(read(kern("**kern", *lines, "*-"))) == "C4 D4 C4 E4"


def test_a_file_may_hold_several_pieces(read):
    text = kern("!!!OTL:+One", "**kern", "1c", "*-", "!!!OTL:+Two", "**kern", "1d", "*-")
    assert names(read(text, tune="Two")) == "D4"


def test_damage_is_named(read):
    with pytest.warns(CutShortWarning):
        read(kern("**kern", "1c"))
    with pytest.warns(MusicWarning, match=r"line 2: '4\?' was skipped"):
        assert beats(read(kern("**kern", "4?", "4c", "*-"))) == [("C4", 1)]
    with pytest.raises(MusicError, match="line 2 has 1 fields for 2 spines"):
        read(kern("**kern **kern", "4c", "*- *-"))


def test_the_notes_of_a_chord_keep_their_own_lengths(read):
    melody = read(kern("**kern", "4c+2e+g", "4d", "*-"))
    assert spans(melody) == [(60, 0, 0.5), (64, 0, 1), (67, 0, 0.5), (62, 0.5, 1)]
