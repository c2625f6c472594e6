"""Ornaments, free time, hands and drums, which every kind of notation must give alike."""

import io

import pytest
from music21 import clef, converter, expressions, instrument, layout, note, spanner, stream, tempo

from ddtw_music import MusicError, read_melody
from ddtw_music._model import signs_of
from ddtw_music._model.signs import BOTH_HANDS, Sign
from ddtw_music._sources.save import save_melody
from tests.music.sources.helpers import (
    BACKUP,
    abc,
    head,
    kern,
    mei,
    mei_bar,
    mei_note,
    musicxml,
    names,
    words,
)

pytestmark = pytest.mark.filterwarnings("error::ddtw_music.MusicWarning")

# Each sign as MusicXML, ABC, Humdrum, MEI and music21 write it.
SIGNS = {
    Sign.TRILL: ("<ornaments><trill-mark/></ornaments>", "T", "t", "trill", expressions.Trill),
    Sign.MORDENT: ("<ornaments><mordent/></ornaments>", "P", "W", "mordent", expressions.Mordent),
    Sign.TURN: ("<ornaments><turn/></ornaments>", "!turn!", "S", "turn", expressions.Turn),
    Sign.TREMOLO: (
        "<ornaments><tremolo>2</tremolo></ornaments>",
        "!//!",
        "@16@",
        "",
        expressions.Tremolo,
    ),
    Sign.ARPEGGIO: ("<arpeggiate/>", "!arpeggio!", ":", "arpeg", expressions.ArpeggioMark),
    Sign.FERMATA: ("<fermata/>", "H", ";", "fermata", expressions.Fermata),
}
FORMATS = ["MusicXML", "ABC", "Humdrum", "MEI", "music21"]


def opened(source):
    return read_melody(source.encode() if isinstance(source, str) else source)


def saved_again(melody):
    save_melody(melody, file := io.BytesIO())
    return read_melody(file.getvalue())


def signs(melody, wanted=~BOTH_HANDS):
    return [signs_of(each) & wanted for each in melody]


def with_sign(sign, kind):
    """C, then a chord of E and G that bears the sign, then D."""
    mark = SIGNS[sign][FORMATS.index(kind)]
    if kind == "MusicXML":
        chord = head("E4", 2, after=f"<notations>{mark}</notations>") + head("G4", 2, "<chord/>")
        return musicxml([head("C4", 1) + chord + head("D4", 1)])
    if kind == "ABC":
        return abc(f"C {mark}[EG]2 D|")
    if kind == "Humdrum":
        return kern("**kern", "4c", f"2e{mark}+2g", "4d", "*-")
    if kind == "MEI":
        chord = f"<chord>{mei_note('e4', 2)}{mei_note('g4', 2)}</chord>"
        notes = (
            mei_note("c4", 4) + (chord if mark else f"<bTrem>{chord}</bTrem>") + mei_note("d4", 4)
        )
        return mei(mei_bar(notes, signs=mark and f'<{mark} staff="1" tstamp="2"/>'))
    source = converter.parse(with_sign(sign, "MusicXML"), format="musicxml")
    source.recurse().notes[1].expressions = [mark()]
    return source


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize("sign", SIGNS, ids=lambda sign: sign.name)
def test_a_sign_is_read_from_every_format_and_saved(sign, kind):
    melody = opened(with_sign(sign, kind))
    assert signs(melody) == signs(saved_again(melody)) == [0, sign, sign, 0]


def stream_of(*contents):
    part = stream.Part()
    part.append(list(contents))
    return part


def wholes(*pitches):
    return [note.Note(each, type="whole") for each in pitches]


C, D, E = (mei_note(f"{letter}4") for letter in "cde")


@pytest.mark.parametrize(
    "source",
    [
        musicxml([head("C4"), words("poco rit.") + head("D4")]),
        abc('C4|"^rit."D4|'),
        abc("C4|!ritard!D4|"),
        abc('C4|[Q:"Freely"]D4|'),
        kern("**kern", "1c", "=2", "!LO:TX:a:i:t=rall.", "1d", "*-"),
        kern("**kern", "1c", "=2", "!!!OMD:+Cadenza", "1d", "*-"),
        mei(mei_bar(C), mei_bar(D, signs='<dir tstamp="1"><rend>rit.</rend></dir>')),
        stream_of(*wholes("C4"), tempo.TempoText("rubato"), *wholes("D4")),
    ],
    ids=range(8),
)
def test_tempo_words_free_the_time(source):
    assert signs(opened(source)) == [0, Sign.FREE_TIME]


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (abc("!trill(!C D !trill)!E F|"), [Sign.TRILL] * 3 + [0]),
        (abc("C2 !trem2!E2|"), [Sign.TREMOLO] * 2),
        (abc("U:W = !trill!\nU:T = !nil!\nWC TD ~E|"), [Sign.TRILL, 0, Sign.TURN]),
        (abc("T{e}C D H|E"), [0, Sign.TRILL, Sign.FERMATA, 0]),
        (abc("C Hz D"), [Sign.FERMATA, 0]),
        (kern("**kern", "1c", "=2;", "1dtR", "*-"), [Sign.FERMATA, Sign.TRILL | Sign.TURN]),
        (
            mei(mei_bar(C, signs='<trill tstamp="1" tstamp2="2m+1"/>'), mei_bar(D), mei_bar(E)),
            [Sign.TRILL, Sign.TRILL, 0],
        ),
    ],
    ids=range(7),
)
def test_a_sign_reaches_the_notes_that_it_stands_over(source, expected):
    assert signs(opened(source)) == expected


def grand_staff():
    upper = stream.PartStaff([clef.TrebleClef(), *wholes("E5")])
    lower = stream.PartStaff([clef.BassClef(), *wholes("C3")])
    return stream.Score([layout.StaffGroup([upper, lower], symbol="brace"), upper, lower])


def two_voices(first, second, header=""):
    return f"X:1\nL:1/1\n{header}\nK:C\nV:{first}\ne|\nV:{second}\nC,|"


def mei_pair(staves):
    return mei(mei_bar(mei_note("e5"), mei_note("c3")), staves=staves)


STAFF = "<staff>{}</staff>"
KEYBOARDS = [
    musicxml(
        [head("E5", after=STAFF.format(1)) + BACKUP + head("C3", after=STAFF.format(2))],
        title="Piano",
    ),
    two_voices("1", "2 clef=bass"),
    two_voices("RH", "LH"),
    two_voices("1", "2 treble", "%%score {1 | 2}"),
    kern("**kern **kern", "*clefF4 *clefG2", "1C 1ee", "*- *-"),
    kern("**kern **kern", "*Ipiano *Ipiano", "*clefG2 *clefG2", "1C 1ee", "*- *-"),
    mei_pair(
        '<staffGrp symbol="brace" label="Primo"><staffDef n="1"/><staffDef n="2"/></staffGrp>'
    ),
    grand_staff(),
]
DUETS = [
    two_voices('1 name="Flute"', '2 name="Cello" clef=bass'),
    two_voices("1\n%%MIDI program 73", "2 clef=bass\n%%MIDI program 42"),
    kern("**kern **kern", "*Icello *Ivioln", "*clefF4 *clefG2", "1C 1ee", "*- *-"),
    mei_pair('<staffDef n="1" label="Flute"/><staffDef n="2" label="Cello"/>'),
]


@pytest.mark.parametrize("source", KEYBOARDS, ids=range(len(KEYBOARDS)))
def test_the_staves_of_a_keyboard_are_its_hands(source):
    assert signs(opened(source), BOTH_HANDS) == [Sign.LEFT_HAND, Sign.RIGHT_HAND]


@pytest.mark.parametrize("source", DUETS, ids=range(len(DUETS)))
def test_two_instruments_are_not_two_hands(source):
    assert signs(opened(source), BOTH_HANDS) == [0, 0]


@pytest.mark.parametrize(
    "source",
    [
        "X:1\n%%score {(1 2) (3 4)}\nK:C\nV:1\ne\nV:2\nG,\nV:3 clef=bass\nE,\nV:4\nC,",
        kern("**kern " * 4, "*staff2 *staff2 *staff1 *staff1", "1C 1E 1G 1ee", "*- " * 4),
    ],
    ids=["ABC", "Humdrum"],
)
def test_voices_on_one_staff_are_of_one_hand(source):
    assert names(read_melody(source.encode(), hand="right")) == "G3 E5"


def on_channel_10(*parts):
    sound = '<midi-instrument id="I"><midi-channel>10</midi-channel></midi-instrument>'
    return musicxml(*parts).replace("</part-name>", f"</part-name>{sound}", 1)


def kit(*contents):
    player = instrument.Instrument()
    player.midiChannel = 9
    return stream.Score([stream_of(player, *wholes("D2")), *contents])


PERCUSSION = "<attributes><clef><sign>percussion</sign></clef></attributes>"
# Each has drums, and a C4 where it is asked for one.
DRUMS = {
    "MusicXML's channel": lambda tune: on_channel_10([head("D2")], *[[head("C4")]] * tune),
    "MusicXML's clef": lambda tune: musicxml([PERCUSSION + head("D2")], *[[head("C4")]] * tune),
    "ABC's channel": lambda tune: abc("V:1\n%%MIDI channel 10\nD,,|" + "\nV:2\nC|" * tune),
    "ABC's channel in the header": lambda tune: (
        "X:1\nV:1\nV:2\n%%MIDI channel 10\nK:C\nV:2\nD,,|" + "\nV:1\nC|" * tune
    ),
    "ABC's channel for the first voice": lambda tune: abc(
        "%%MIDI channel 10\nD,,|" + "\nV:2\nC|" * tune
    ),
    "ABC's clef": lambda tune: abc("D,,|" + "[K:clef=treble] C|" * tune, key="C clef=perc"),
    "Humdrum's R": lambda tune: kern("**kern", "4Rdd+4Rf", "4R", *["4c"] * tune, "*-"),
    "Humdrum's clef": lambda tune: kern("**kern", "*clefX", "4d", *["*clefG2", "4c"] * tune, "*-"),
    "Humdrum's instrument": lambda tune: kern(
        "**kern **kern", "*Isdrum *", "4d 4c" if tune else "4d 4r", "*- *-"
    ),
    "MEI's clef": lambda tune: mei(
        mei_bar(D, *[C] * tune), staves='<staffDef n="1" clef.shape="perc"/>'
    ),
    "MEI's places on the staff": lambda tune: mei(mei_bar('<note loc="4" dur="1"/>', *[C] * tune)),
    "music21's channel": lambda tune: kit(*[stream_of(*wholes("C4"))] * tune),
}


@pytest.mark.parametrize("declared", DRUMS)
def test_drums_are_left_out_and_a_score_of_nothing_else_is_told_so(declared):
    melody = opened(DRUMS[declared](True))
    assert names(melody) == names(saved_again(melody)) == "C4"
    with pytest.raises(MusicError, match="only drum"):
        opened(DRUMS[declared](False))


def test_drums_are_read_when_their_part_is_chosen():
    assert names(read_melody(DRUMS["ABC's channel"](True).encode(), track=0)) == "D2"


@pytest.mark.parametrize(("sounding", "heard"), [("unknown", "C4"), (True, "C4"), (False, "Bb3")])
def test_a_stream_for_clarinet_is_saved_as_it_was_read(sounding, heard):
    part = stream_of(instrument.Clarinet(), *wholes("C4"))
    part.atSoundingPitch = sounding
    assert names(opened(part)) == names(saved_again(opened(part))) == heard


def test_an_octave_line_in_a_stream_moves_all_the_notes_under_it():
    notes = wholes("C5", "D5", "E5", "F5")
    part = stream_of(*notes, spanner.Ottava(notes[0], notes[2]))
    assert names(opened(part)) == names(saved_again(opened(part))) == "C6 D6 E6 F5"


def test_a_stray_word_does_not_lengthen_a_bar_of_a_stream():
    pickup = stream.Measure([note.Note("G4")])
    pickup.insert(2.5, expressions.TextExpression("dolce"))
    assert opened(stream_of(pickup, stream.Measure(wholes("C5"))))[1].beat == 1
