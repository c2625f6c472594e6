"""Less usual ways in which a score gives pitch, time and order."""

import pytest

from ddtw_music._model import Sign, signs_of, timeline_of
from tests.music.sources.helpers import (
    BACKUP,
    BACKWARD,
    abc,
    head,
    kern,
    mei,
    musicxml,
    names,
    words,
)
from tests.music.sources.helpers import mei_bar as bar
from tests.music.sources.helpers import mei_note as n

pytestmark = pytest.mark.filterwarnings("error::ddtw_music.MusicWarning")

C, D, E, F = (head(f"{letter}4") for letter in "CDEF")


def staff_def(content="", attributes=""):
    return f'<staffDef n="1" {attributes}>{content}</staffDef>'


def doubled(attributes=""):
    return f"<transpose><chromatic>0</chromatic><double {attributes}/></transpose>"


def direction(*marks):
    return f"<direction><direction-type>{''.join(marks)}</direction-type></direction>"


def metres(kind):
    signatures = '<meterSig count="3" unit="4"/><meterSig count="2" unit="8"/>'
    return staff_def(f'<meterSigGrp func="{kind}">{signatures}</meterSigGrp>')


def numbered(text, part, *numbers):
    """The score with other numbers on the bars of one part."""
    before, mark, after = text.partition(f'<part id="P{part}">')
    for old, new in enumerate(numbers, 1):
        after = after.replace(f'<measure number="{old}"', f'<measure  number="{new}"', 1)
    return before + mark + after


BARE = '<note pname="d" dur="4"/>'
LAYERS = f'{n("c5")}</layer><layer n="5">{n("c4")}'
OCTAVE = '<octave staff="1" layer="5" dis="8" dis.place="below" tstamp="1" tstamp2="0m+4"/>'
SINGLE = '<keySig><keyAccid pname="a" accid="f"/><keyAccid pname="c" accid="s"/></keySig>'
NEW_KEY = f'{n("c4", 2)}<keySig sig="1s"/>{n("c4", 2)}</layer><layer>{n("f4", 2) * 2}'

PITCHES = {
    "double": (musicxml([C], attributes=doubled()), "C3 C4"),
    "double above": (musicxml([C], attributes=doubled('above="yes"')), "C4 C5"),
    "ABC key without a tonic": (abc("F B [K:_b] F B|", key="G"), "F#4 B4 F#4 Bb4"),
    "ABC key continued": ("X:1\nK:G\n+:_b\nFB|", "F#4 Bb4"),
    "ABC file's transposition": ("%%MIDI transpose 12\n\nX:1\nK:C\nC|", "C5"),
    "ABC old chord": (abc("+ff+ +CE+ G|"), "C4 E4 G4"),
    "default octave": (mei(bar(BARE), definition='oct.default="2"'), "D2"),
    "layer's octave": (mei(bar(BARE), staves=staff_def('<layerDef n="1" oct.default="6"/>')), "D6"),
    "octave carried on": (mei(bar(n("c3", 4) + BARE)), "C3 D3"),
    "single accidentals": (mei(bar(n("a4", 2) + n("c5", 2)), staves=staff_def(SINGLE)), "Ab4 C#5"),
    "MEI 3 mixed key": (mei(bar(n("e4")), definition='key.sig="mixed" key.sig.mixed="e5f"'), "Eb4"),
    "key in mid-bar": (mei(bar(NEW_KEY)), "C4 F4 C4 F#4"),
    "octave line on a layer": (mei(bar(LAYERS, signs=OCTAVE)), "C3 C5"),
    "transposition holds": (
        mei(
            bar(n("c4")),
            staff_def('<instrDef midi.instrnum="60"/>'),
            bar(n("d4")),
            staves=staff_def("", 'trans.semi="-7"'),
        ),
        "F3 G3",
    ),
    "score's transposition": (mei(bar(n("c4")), definition='trans.semi="12"'), "C5"),
    "sounding letter": (mei(bar(n("c4", 1, 'pname.ges="d"') + '<note pnum="66"/>')), "D4 F#4"),
    "restored": (mei(bar(f"<restore><del>{n('c4')}</del></restore>")), "C4"),
    "copy of a later copy": (
        mei(bar('<note copyof="#b"/><note xml:id="b" copyof="#a"/>' + n("e4", 4, 'xml:id="a"'))),
        "E4 E4 E4",
    ),
}


@pytest.mark.parametrize("case", PITCHES)
def test_pitch(read, case):
    text, right = PITCHES[case]
    assert names(read(text)) == right


ONWARD = "<forward><duration>72</duration></forward>"
UNSEEN_REST = head("rest", 6).replace("<note>", '<note print-object="no">')
RESTS = bar("<mRest/>") * 3 + bar(n("c4"))
TWICE = "".join(
    f'<staff n="1"><layer n="{k}">{n(name)}</layer></staff>'
    for k, name in enumerate(["c4", "e4"], 1)
)
FREE_BARS = musicxml([C, D], [head("E4", 2), head("F4", 6)])

TIMES = {
    "forward past the line": (musicxml([C + BACKUP + ONWARD, D]), "C4@0 D4@4"),
    "hidden rest past the line": (musicxml([C + BACKUP + UNSEEN_REST, D]), "C4@0 D4@4"),
    "cadenza after a forward": (musicxml([ONWARD + C, D]), "C4@6 D4@10"),
    "a bar lacking": (numbered(musicxml([C, C, C], [E, F]), 1, 1, 3), "C4@0 E4@0 C4@4 C4@8 F4@8"),
    "first bar lacking": (numbered(musicxml([C, C], [E]), 1, 2), "C4@0 C4@4 E4@4"),
    "each lacks another": (
        numbered(numbered(musicxml([C, C, C], [E, E, E]), 1, 1, 3, 4), 0, 1, 2, 4),
        "C4@0 E4@0 C4@4 E4@8 C4@12 E4@12",
    ),
    "counted from elsewhere": (numbered(musicxml([C, D], [E, F]), 1, 2, 3), "C4@0 E4@0 D4@4 F4@4"),
    "bar lines of its own": (
        FREE_BARS.replace('"P1">\n<measure', '"P1">\n<measure non-controlling="yes"'),
        "C4@0 E4@0 F4@2 D4@4",
    ),
    "overlay of two bars": (abc("c4|d4|\n&& E4|F2 G2|\ne4|"), "E4@0 C5@0 F4@4 D5@4 G4@6 E5@8"),
    "overlay from mid-bar": (abc("c4|d4 && E4|F4|e4|"), "E4@0 C5@0 F4@4 D5@4 E5@8"),
    "overlay after the line": (abc("c4|\n& E4|d4|"), "E4@0 C5@0 D5@4"),
    "overlay in a repeat": (
        abc("c4|d4:|\n&& E4|F4:|"),
        "E4@0 C5@0 F4@4 D5@4 E4@8 C5@8 F4@12 D5@12",
    ),
    "ABC mixed metre": (abc("[M:3/4+3/8] Z|C|"), "C4@4.5"),
    "MEI mixed metre": (mei(RESTS, definition="", staves=metres("mixed")), "C4@12"),
    "MEI alternating metre": (mei(RESTS, definition="", staves=metres("alternating")), "C4@7"),
    "performed length": (mei(bar(n("c4", 2, 'dots="1" dur.ges="4"') + n("d4", 4))), "C4@0 D4@1"),
    "length carried on": (mei(bar(n("c4", 8) + '<note pname="d"/>' + n("e4"))), "C4@0 D4@0.5 E4@1"),
    "ticks": (
        mei(bar('<note pname="c" dur.ppq="5"/>' + n("d4")), definition='ppq="4"'),
        "C4@0 D4@1.25",
    ),
    "added lengths": (mei(bar(n("c4", "2 8") + n("d4", 4))), "C4@0 D4@2.5"),
    "ratio on a note": (mei(bar(n("c4", 2, 'num="4" numbase="3"') + n("d4", 4))), "C4@0 D4@1.5"),
    "staff twice": (mei(f"<measure>{TWICE}</measure>"), "C4@0 E4@0"),
    "tie by beat keeps its sharp": (
        mei(
            bar(n("c4", 2) + n("f4", 2, 'accid="s"'), signs='<tie tstamp="3" tstamp2="1m+1"/>'),
            bar(n("f4", 2) * 2),
        ),
        "C4@0 F#4@2 F4@6",
    ),
}


@pytest.mark.parametrize("case", TIMES)
def test_time(read, case):
    text, right = TIMES[case]
    assert " ".join(f"{note.name}@{note.beat:g}" for note in read(text)) == right


def test_a_note_of_a_chord_may_be_shorter_than_the_first(read):
    assert [note.duration for note in read(musicxml([C + head("E4", 1, "<chord/>")]))] == [2, 0.5]


def test_a_mixed_metre_in_humdrum_is_one_bar(read):
    first = timeline_of(read("**kern\n*M2/4+3/8\n2c\n4.d\n*-\n")).bars[0]
    assert (first.numerator, first.denominator) == (7, 8)


TIED_UNIT = (
    "<metronome><beat-unit>quarter</beat-unit><beat-unit-tied><beat-unit>eighth</beat-unit>"
    "</beat-unit-tied><per-minute>40</per-minute></metronome>"
)
AT_SIXTY = {
    "typed": musicxml([words("Lento ♩ = 60") + C]),
    "typed in two fonts": musicxml([direction("<words>♩.</words>", "<words> = c. 40</words>") + C]),
    "tied unit": musicxml([direction(TIED_UNIT) + C]),
    "Humdrum words": kern("**kern", "!LO:TX:t=[half]=30", "1c", "*-"),
    "Humdrum range": kern("**kern", "*MM60-66", "1c", "*-"),
}


@pytest.mark.parametrize("case", AT_SIXTY)
def test_tempo(read, case):
    assert read(AT_SIXTY[case])[0].duration == pytest.approx(4)


def tie(kind, times=""):
    return f'<tie type="{kind}"{f" time-only={times!r}" * bool(times)}/>'


def sound(attributes):
    return f"<sound {attributes}/>"


def said(text):
    return f'<dir tstamp="4">{text}</dir>'


CODA = '<barline location="left"><coda/></barline>'
SIGN = direction("<coda/>")

ORDERS = {
    "two runs": (
        musicxml([C + words("Fine"), D + direction("<words>D.</words><words>C.</words>")]),
        "CDC",
    ),
    "words and a sign": (
        musicxml([C + SIGN, D + direction("<words>D.C. al </words><coda/>"), SIGN + E]),
        "CDCE",
    ),
    "coda on a left line": (musicxml([C, CODA + D + words("D.C. al Coda"), CODA + E]), "CDCE"),
    "coda over the first note": (abc("C4|OD4|E4!D.C.!|OF4|"), "CDECF"),
    "To Coda over the first note": (
        musicxml([C, words("To Coda") + D, E + words("D.C."), SIGN + F]),
        "CDECDF",
    ),
    "with repeats": (musicxml([C + BACKWARD, D + words("D.C. con rep.")]), "CCDCCD"),
    "three times": (abc('|:C4|"^3x"D4:|E4|'), "CDCDCDE"),
    "a chord is no jump": (musicxml([C + words("D/C"), D]), "CD"),
    "jump twice": (musicxml([C + sound('dacapo="yes" time-only="1,2"'), D]), "CCCD"),
    "coda the third time": (
        musicxml(
            [
                C + sound('tocoda="a" time-only="3"'),
                D + sound('dacapo="yes" time-only="1, 2"'),
                sound('coda="a"') + E,
            ]
        ),
        "CDCDCE",
    ),
    "fine in a repeat": (musicxml([C + sound('fine="yes" time-only="2"'), D + BACKWARD]), "CDC"),
    "tie starts once": (
        musicxml([head("C4", after=tie("start", "2")), head("C4", after=tie("stop")) + BACKWARD]),
        "CCC",
    ),
    "tie stops once": (
        musicxml([head("C4", after=tie("start")), head("C4", after=tie("stop", "1")) + BACKWARD]),
        "CCC",
    ),
    "ABC words": (abc('C4"^Fine"|D4|"_Menuetto D.C. al Fine"'), "CDC"),
    "Humdrum words": (
        kern(
            "**kern", "1c", "=", "!LO:TX:t=[segno]", "1d", "=", "1e", "==", "!!LO:TX:t=D.S.", "*-"
        ),
        "CDEDE",
    ),
    "MEI words and a sign": (
        mei(
            bar(n("c4"), signs=said("To Coda")),
            bar(n("d4"), signs=said('D.C. al <symbol glyph.name="coda"/>')),
            bar(n("e4")),
        ),
        "CDCE",
    ),
    "endings by label": (
        kern(
            "**kern", "*>I", "1g", "=", "*>B", "1c", "=", "*>B1", "1d", "=:|!", "*>B2", "1e", "*-"
        ),
        "GCDCE",
    ),
    "strains by label": (
        kern("**kern", "1g", "=!|:", "*>A1", "1c", "=:|!|:", "*>A2", "1d", "=:|!", "*-"),
        "GCCDD",
    ),
}


@pytest.mark.parametrize("case", ORDERS)
def test_order(read, case):
    text, right = ORDERS[case]
    assert "".join(note.name[0] for note in read(text)) == right


@pytest.mark.parametrize(
    "text",
    [
        abc("C2 !trem2!E2|"),
        kern("**kern", "2c@@16@@", "2e@@16@@", "*-"),
        mei(bar(f"<fTrem>{n('c4')}{n('e4')}</fTrem>")),
    ],
    ids=["ABC", "Humdrum", "MEI"],
)
def test_both_notes_of_a_tremolo_have_its_sign_and_half_its_time(read, text):
    assert [(note.beat, signs_of(note)) for note in read(text)] == [
        (0, Sign.TREMOLO),
        (2, Sign.TREMOLO),
    ]
