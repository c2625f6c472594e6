"""A small score for clarinet in B flat and piano, with all that makes written and heard differ."""

import re

_TYPES = {12: "quarter", 24: "half", 48: "whole", 6: "eighth", 4: "eighth", 0: "eighth"}
_TRIPLET = (
    "<time-modification><actual-notes>3</actual-notes><normal-notes>2</normal-notes>"
    "</time-modification>"
)
_TRANSPOSE = "<transpose><diatonic>-1</diatonic><chromatic>-2</chromatic></transpose>"


def _direction(kind, sound=""):
    return f"<direction><direction-type>{kind}</direction-type>{sound}</direction>"


def _bar_line(side, inside):
    return f'<barline location="{side}">{inside}</barline>'


_SIGNS = {
    "|:": _bar_line("left", '<bar-style>heavy-light</bar-style><repeat direction="forward"/>'),
    "[1": _bar_line("left", '<ending number="1" type="start"/>'),
    ":|": _bar_line(
        "right",
        '<bar-style>light-heavy</bar-style><ending number="1" type="stop"/>'
        '<repeat direction="backward"/>',
    ),
    "[2": _bar_line("left", '<ending number="2" type="start"/>'),
    "2]": _bar_line("right", '<ending number="2" type="discontinue"/>'),
    "8va": _direction('<octave-shift type="down" size="8"/>'),
    "loco": _direction('<octave-shift type="stop" size="8"/>'),
    "Fine": _direction("<words>Fine</words>", '<sound fine="yes"/>'),
    "DC": _direction("<words>D.C. al Fine</words>", '<sound dacapo="yes"/>'),
    "&": "<backup><duration>48</duration></backup>",
}

# A note is its name and its length in twelfths of a beat. ~ ties, + adds to a chord, & starts a
# second voice.
CLARINET = [
    "|: E5:12 F#5:12 G5:12 A5~:12",
    "~A5:12 B5:12 D5~:24",
    "[1 ~D5:12 E5:12 C#5:12 A4:12 :|",
    "[2 D5:24 B4:12 D5:12 2] Fine",
    "C5:0 B4:12 G#4:12 E5:4 D5:4 C#5:4 B4:12",
    "A4:24 C#5:24 DC",
]
PIANO = [
    "|: C4:24 +E4:24 B3:24 & G3:48",
    "A3:24 F4:24 & F3:24 D3:24",
    "[1 D4:12 F4:12 G3:24 :|",
    "[2 C4:48 +G4:48 2]",
    "A3:12 8va D6:12 E6:12 loco F4:12",
    "G3:24 D4:24",
]


def duet(clarinet=CLARINET, piano=PIANO):
    parts = [("Clarinet", clarinet, _TRANSPOSE), ("Piano", piano, "")]
    listed = "".join(
        f'<score-part id="{name}"><part-name>{name}</part-name></score-part>' for name, *_ in parts
    )
    return (
        f'<?xml version="1.0" encoding="UTF-8"?><score-partwise version="3.1">'
        f"<part-list>{listed}</part-list>{''.join(_part(*each) for each in parts)}</score-partwise>"
    )


def _part(name, bars, transpose):
    opening = (
        "<attributes><divisions>12</divisions><key><fifths>0</fifths></key><time><beats>4</beats>"
        f"<beat-type>4</beat-type></time><clef><sign>G</sign><line>2</line></clef>{transpose}"
        "</attributes>"
    )
    measures = (
        f'<measure number="{number}">{opening * (number == 1)}{"".join(_bar(bar))}</measure>'
        for number, bar in enumerate(bars, 1)
    )
    return f'<part id="{name}">{"".join(measures)}</part>'


def _bar(text):
    voice = 1
    for word in text.split():
        voice += word == "&"
        yield _SIGNS.get(word) or _note(word, voice)


def _note(word, voice):
    lead, step, sharp, octave, tied, length = re.fullmatch(
        r"([~+]?)(\w)(#?)(\d)(~?):(\d+)", word
    ).groups()
    ties = ["stop"] * (lead == "~") + ["start"] * (tied == "~")
    return "".join(
        [
            "<note>",
            '<grace slash="yes"/>' * (length == "0") + "<chord/>" * (lead == "+"),
            f"<pitch><step>{step}</step><alter>{len(sharp)}</alter><octave>{octave}</octave></pitch>",
            f"<duration>{length}</duration>" * (length != "0"),
            *(f'<tie type="{kind}"/>' for kind in ties),
            f"<voice>{voice}</voice><type>{_TYPES[int(length)]}</type>{_TRIPLET * (length == '4')}",
            *(f'<notations><tied type="{kind}"/></notations>' for kind in ties),
            "</note>",
        ]
    )
