import io

import pytest

from ddtw_music import MusicError, MusicWarning, read_melody
from ddtw_music._sources.save import save_melody
from tests.music.sources.helpers import mei, names, spans
from tests.music.sources.helpers import mei_bar as bar
from tests.music.sources.helpers import mei_note as n

pytestmark = pytest.mark.filterwarnings("error::ddtw_music.MusicWarning")

C, D, E = n("c4"), n("d4"), n("e4")
SHARP, NATURAL, A, B = 'accid="s"', 'accid="n"', 'xml:id="a"', 'xml:id="b"'
FROM_A_TO_B = 'startid="#a" endid="#b"'
END = 'right="rptend"'

PITCHES = {
    "a key that the notes don't repeat": (
        ['<scoreDef key.sig="1s"/>', bar(n("f4", 2) + n("f4", 2, NATURAL))],
        "F#4 F4",
    ),
    "keys in other words": (
        [
            *('<scoreDef keysig="1f"/>', bar(n("b4"))),
            *('<staffDef n="1"><keySig sig="0"/></staffDef>', bar(n("b4"))),
            *('<scoreDef key.pname="b" key.mode="minor"/>', bar(C)),
        ],
        "Bb4 B4 C#4",
    ),
    "an accidental through its bar": (
        [bar(n("f4", 4, SHARP) + n("f4", 4) + n("f5", 2)), bar(n("f4"))],
        "F#4 F#4 F5 F4",
    ),
    "an accidental that only sounds": ([bar(n("b4", 1, 'accid.ges="f"'))], "Bb4"),
    "a tie over the bar line": (
        [bar(n("f4", 1, f"{SHARP} {A}"), signs=f"<tie {FROM_A_TO_B}/>"), bar(n("f4", 1, B))],
        "F#4",
    ),
    "an octave line": (
        [bar(n("c5", 2, A) + n("d5", 4, B) + n("e5", 4), signs=f'<octave dis="8" {FROM_A_TO_B}/>')],
        "C6 D6 E5",
    ),
    "a transposing staff": (['<staffDef n="1" trans.semi="-2"/>', bar(C)], "Bb3"),
    "endings": (
        [bar(C), f'<ending n="1">{bar(D, attributes=END)}</ending><ending n="2">{bar(E)}</ending>'],
        "C4 D4 C4 E4",
    ),
    "two repeats that meet": (
        [bar(C, attributes='right="rptboth"'), bar(D), bar(E, attributes=END)],
        "C4 C4 D4 E4 D4 E4",
    ),
    "da capo": (
        [
            bar(C, signs='<dir tstamp="5">Fine</dir>'),
            bar(D, signs='<repeatMark func="daCapo" tstamp="5"/>'),
        ],
        "C4 D4 C4",
    ),
    "an expansion": (
        [
            '<expansion plist="#a #b #a"/>',
            f"<section {A}>{bar(C)}</section><section {B}>{bar(D)}</section>",
        ],
        "C4 D4 C4",
    ),
    "editorial marks": (
        [
            bar(f"<choice><sic>{D}</sic><corr>{C}</corr></choice>"),
            f"<app><rdg>{bar(D)}</rdg><rdg>{bar(C)}</rdg></app>",
            bar(f"<del>{C}</del><supplied>{E}</supplied>"),
        ],
        "C4 D4 E4",
    ),
    "copies and repeated bars": (
        [bar(C, attributes=A), bar(D), bar("<mRpt/>"), '<measure copyof="#a"/>'],
        "C4 D4 D4 C4",
    ),
    "slashes": ([bar(C), bar(n("b4", 1, 'head.shape="slash"'))], "C4"),
}
BEATS = {
    "dots, rests and spaces": (
        [bar(n("c4", 4, 'dots="1"') + '<rest dur="8"/><space dur="4"/>' + n("d4", 4))],
        [0, 3],
    ),
    "a chord": (
        [
            bar(
                '<chord dur="2"><note pname="c" oct="4"/><note pname="e" oct="4"/></chord>'
                + n("d4", 2)
            )
        ],
        [0, 0, 2],
    ),
    "a tuplet": (
        [bar(f'<tuplet num="3"><beam>{n("c4", 8) * 3}</beam></tuplet>' + D)],
        [0, 1 / 3, 2 / 3, 1],
    ),
    "a tuplet that stands apart": (
        [
            bar(
                n("c4", 4, A) + n("d4", 2, B) + E,
                signs=f'<tupletSpan num="3" numbase="2" {FROM_A_TO_B}/>',
            )
        ],
        [0, 2 / 3, 2],
    ),
    "grace notes": (
        [bar(f"<graceGrp>{n('e4', 8)}</graceGrp>" + n("d4", 8, 'grace="acc"') + C), bar(C)],
        [0, 0, 0, 4],
    ),
    "tremolos": (
        [bar(f"<bTrem>{n('c4', 2)}</bTrem><fTrem>{n('d4', 2) + n('e4', 2)}</fTrem>"), bar(C)],
        [0, 2, 3, 4],
    ),
    "bars of rest": ([bar("<mRest/>"), bar('<multiRest num="2"/>'), bar(C)], [12]),
    "a pickup beside a bar's rest": ([bar(n("g4", 4), "<mRest/>"), bar(C, n("c3"))], [0, 1, 1]),
    "a staff that enters late": ([bar(C), bar(D, n("c3"))], [0, 4, 4]),
    "repeated beats": ([bar(n("c4", 4) + "<beatRpt/><halfmRpt/>")], [0, 1, 2, 3]),
}


@pytest.mark.parametrize("case", PITCHES)
def test_pitches_and_their_order_are_those_a_player_reads(read, case):
    contents, heard = PITCHES[case]
    assert names(read(mei(*contents))) == heard


@pytest.mark.parametrize("case", BEATS)
def test_beats_follow_values_tuplets_and_rests(read, case):
    contents, beats = BEATS[case]
    assert [note.beat for note in read(mei(*contents))] == pytest.approx(beats)


@pytest.mark.parametrize("case", [*PITCHES, *BEATS])
def test_mei_saved_as_musicxml_reads_back(read, case):
    melody, file = read(mei(*(PITCHES | BEATS)[case][0])), io.BytesIO()
    save_melody(melody, file)
    assert spans(read_melody(file.getvalue())) == spans(melody)


def test_tempos_set_the_seconds(read):
    slower = '<tempo mm="20" mm.unit="2" tstamp="1">Grave</tempo>'
    melody = read(mei(bar(C), bar(D, signs=slower), definition='midi.bpm="60"'))
    assert spans(melody) == [(60, 0, 4), (62, 4, 10)]


def test_a_staff_is_chosen_by_its_label(read):
    staves = '<staffDef n="1" label="Flute"/><staffDef n="2"><label>Cello</label></staffDef>'
    assert names(read(mei(bar(E, n("c3")), staves=staves), track="Cello")) == "C3"


def test_each_movement_is_a_tune(read):
    second = f'<mdiv label="Rondo"><score><section>{bar(D)}</section></score></mdiv>'
    text = mei(bar(C)).replace("</body>", f"{second}</body>")
    with pytest.warns(MusicWarning, match="the first of 2"):
        assert names(read(text)) == "C4"
    assert names(read(text, tune="Rondo")) == "D4"


def test_what_is_skipped_is_named(read):
    with pytest.warns(MusicWarning, match="bar 2: <mRpt2> was passed over"):
        read(mei(bar(C), bar("<mRpt2/>")))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (mei(bar(C))[:-30], "cut short"),
        (mei(bar(n("cx"))), "bar 1: the octave 'x'"),
        (mei(bar(n("c4", 3))), "MEI notation is faulty.*dur"),
        (mei(f"<staff><layer>{C}</layer></staff>"), "mensural"),
        (mei(bar('<tabGrp dur="4"><note tab.fret="1"/></tabGrp>')), "tablature"),
        (mei(bar(C)).replace("score>", "parts>"), "separate parts"),
        (mei(bar('<multiRest num="999999999"/>')), "over the limit"),
        (mei(f'<section {A}>{bar(C)}<section copyof="#a"/></section>'), "a copy of itself"),
    ],
    ids=lambda value: value[:12],
)
def test_what_can_not_be_read_is_refused_with_its_cause(read, text, cause):
    with pytest.raises(MusicError, match=cause):
        read(text)


def test_a_whole_rest_alone_fills_a_bar_of_any_metre(read):
    rest, half = '<rest dur="1"/>', n("c4", 2)
    bars = bar(rest, half), bar(rest, rest), bar(half, rest)
    melody = read(mei(*bars, definition='meter.count="2" meter.unit="4"'))
    assert [note.beat for note in melody] == [0, 4]
