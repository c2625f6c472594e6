import pytest

from ddtw_music import MusicError, MusicWarning
from ddtw_music._model import timeline_of
from tests.music.sources.helpers import abc, names

pytestmark = pytest.mark.filterwarnings("error::ddtw_music.MusicWarning")

PITCHES = {
    "C, C c c'": "C3 C4 C5 C6",
    "^F F f =F|F": "F#4 F#4 F#5 F4 F4",
    "__B ^^C _c": "Bbb4 C##4 Cb5",
    "[^FA] F": "F#4 A4 F#4",
    "^F4-|F2 F2": "F#4 F4",
    "[K:D] F c [K:Gm] B E F": "F#4 C#5 Bb4 Eb4 F4",
    "[K:E dorian] F C G": "F#4 C#4 G4",
    "[K:D =c _b] F c B": "F#4 C5 Bb4",
    "[K:D exp _b] F B": "F4 Bb4",
    "[K:D][K:clef=bass] F": "F#4",
    "[K:C treble-8] c": "C4",
    "c|[K:C transpose=-2] c": "C5 Bb4",
    "%%MIDI transpose -12\nc": "C4",
    "%%propagate-accidentals octave\n^F f F": "F#4 F5 F#4",
    '"Am"HA ~B "^a|b".c !trill!Td % e f': "A4 B4 C5 D5",
    "C D\nw: a bad face\nE\n\nA fine dance from Cornwall.": "C4 D4 E4",
    "C|\n\nD|": "C4 D4",
    "C\nA:|": "C4 A4 C4 A4",
}


@pytest.mark.parametrize("music", PITCHES)
def test_pitches_follow_keys_accidentals_and_clefs(read, music):
    assert names(read(abc(music))) == PITCHES[music]


BEATS = {
    "C2 D/ E/4 F// G3/2 A": [0, 2, 2.5, 2.75, 3, 4.5],
    "C>D E<F G>>A B": [0, 1.5, 2, 2.5, 4, 5.75, 6],
    "C>{e}D E": [0, 1.5, 1.5, 2],
    "(3CDE F": [0, 2 / 3, 4 / 3, 2],
    "(3:2:2C2D E": [0, 4 / 3, 2],
    "[CE]2 [D/F/] G": [0, 0, 2, 2, 2.5],
    "[CE]-[CE] [D-F][DF]": [0, 0, 2, 2, 3],
    "C x z D|Z2|E": [0, 3, 12],
    "C [L:1/8] D E": [0, 1, 1.5],
    "c2 d2 & C D E F|G4": [0, 0, 1, 2, 2, 3, 4],
}


@pytest.mark.parametrize("music", BEATS)
def test_beats_follow_lengths_tuplets_chords_and_rests(read, music):
    assert [note.beat for note in read(abc(music))] == pytest.approx(BEATS[music])


@pytest.mark.parametrize(
    ("fields", "seconds"),
    [
        ("M:2/4", 0.125),
        ("M:6/8", 0.25),
        ("M:6/8\nQ:3/8=40", 0.5),
        ('L:1/4\nQ:"Slow" 1/4=30', 2),
        ("L:1/8\nQ:60", 1),
    ],
)
def test_the_header_sets_the_unit_and_the_tempo(read, fields, seconds):
    assert read(f"X:1\n{fields}\nK:C\nCD")[1].onset == seconds


def test_a_pickup_is_bar_0_and_a_bar_split_by_a_repeat_keeps_one_number(read):
    melody = read(abc("G|C4|D3:|E|F4|"))
    assert [note.bar for note in melody] == [0, 1, 2, 0, 1, 2, 2, 3]
    assert [timeline_of(melody).place(note.beat).count for note in melody] == [
        4,
        1,
        1,
        4,
        1,
        1,
        4,
        1,
    ]


def test_interleaved_voices_become_parts_with_their_own_keys(read):
    text = 'X:1\nL:1/1\nV:S name="Soprano"\nV:B\nK:C\n[V:S] c|\n[V:B][K:G] F,|\nV:S\nf|\nV:B\nF,|'
    assert names(read(text)) == "F#3 C5 F#3 F5"
    assert names(read(text, track="Soprano")) == "C5 F5"


def test_parts_are_played_in_the_headers_order(read):
    assert names(read("X:1\nL:1/1\nP:(AB)2A\nK:C\nP:A\nC|\nP:B\nD:|")) == "C4 D4 D4 C4 D4 D4 C4"


def test_a_file_of_several_tunes_gives_the_first_with_a_warning_or_the_one_chosen(read):
    book = "L:1/1\n\nX:7\nT:Reel\nK:C\nC|\n\nX:9\nT:The Jig\nK:G\nF|\n"
    with pytest.warns(MusicWarning, match=r"tune 7 \(Reel\) is the first of 2"):
        assert names(read(book)) == "C4"
    assert read(book, tune=9) == read(book, tune="jig")
    assert [(note.name, note.duration) for note in read(book, tune=9)] == [("F#4", 2)]
    with pytest.raises(MusicError, match=r"no tune 1; tunes: 7 \(Reel\), 9 \(The Jig\)"):
        read(book, tune=1)


def test_what_is_not_abc_is_skipped_with_a_warning(read):
    with pytest.warns(MusicWarning, match="line 6: '#' was skipped as unreadable, and 1 more"):
        assert names(read(abc("C# D?"))) == "C4 D4"


MISREAD = {
    "V:tenor clef=treble-8\nV:tenor\nc": "C4",
    "V:bass name=alto octave=1\nC\nV:bass\nD": "C5 D5",
    "V:1 octave=-2\nC [K:G clef=bass] F [K:octave=0] F": "C2 F#2 F#4",
    "[K:clef=treble-8] c [K:G] c [K:clef=treble] c": "C4 C4 C5",
    "[K:clef=treble-8 octave=-1] c": "C4",
    "[K:C sound=cB] c [K:shift=CG] c": "B4 G5",
    "%%MIDI transpose 2\nC\n%%MIDI rtranspose 2\nC": "D4 E4",
    "G|:|C4|D4:|": "G4 C4 D4 C4 D4",
    "G|:|||:C4:|": "G4 C4 C4",
    "C4|]:|": "C4 C4",
    "C4||D4:|": "C4 D4 C4 D4",
    "C4:|D4||E4:|": "C4 C4 D4 E4 E4",
    "C4:|D4|]E4:|": "C4 C4 D4 E4 E4",
    "C4:|:D4||E4:|": "C4 C4 D4 E4 D4 E4",
    "^F4 G4 F4\nF4": "F#4 G4 F#4 F4",
    "^F2\nF2|": "F#4 F#4",
}


@pytest.mark.parametrize("music", MISREAD)
def test_voices_clefs_and_bar_lines_mean_what_the_standard_says(read, music):
    assert names(read(abc(music))) == MISREAD[music]


@pytest.mark.parametrize(
    ("body", "heard"),
    [
        ("P:A\n[V:1] c|\n[V:2] C|\nP:B\n[V:1] d|\n[V:2] D|", "C4 C5 D4 D5 C4 C5"),
        ("V:1\nP:A\nc|\nP:B\nd|\nV:2\nP:A\nC|\nP:B\nD|", "C4 C5 D4 D5 C4 C5"),
        ("V:1\nP:A\nc|\nP:B\nd|\nV:2\nC|D|", "C4 C5 D4 D5 C4 C5"),
        ("P:A\nV:1\nc|\nP:B\nV:1\nd|\nP:A\nV:2\nC|\nP:B\nV:2\nD|", "C4 C5 D4 D5 C4 C5"),
        ("P:A\nV:1\nc|\nP:B\nV:2\nD|\nV:1\nd|", "C5 D4 D5 C5"),
        ("P:A\nc\nP:B\nd", "C5 D5 C5"),
    ],
)
def test_the_order_of_parts_holds_for_every_voice(read, body, heard):
    assert names(read(f"X:1\nL:1/1\nP:ABA\nK:C\n{body}")) == heard
