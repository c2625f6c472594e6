"""A small score for clarinet in B flat and piano, with all that makes written and heard differ."""

import re

_TYPES = {3: "16th", 12: "quarter", 24: "half", 48: "whole", 6: "eighth", 4: "eighth", 0: "eighth"}
_TUPLET = (
    "<time-modification><actual-notes>{}</actual-notes><normal-notes>{}</normal-notes>"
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
    ":||": _bar_line("right", '<bar-style>light-heavy</bar-style><repeat direction="backward"/>'),
    "[2": _bar_line("left", '<ending number="2" type="start"/>'),
    "2]": _bar_line("right", '<ending number="2" type="discontinue"/>'),
    "8va": _direction('<octave-shift type="down" size="8"/>'),
    "loco": _direction('<octave-shift type="stop" size="8"/>'),
    "Fine": _direction("<words>Fine</words>", '<sound fine="yes"/>'),
    "DC": _direction("<words>D.C. al Fine</words>", '<sound dacapo="yes"/>'),
    "&": "<backup><duration>48</duration></backup>",
}

# These go with the next note, but for the end of a trill line, which goes with the last.
_ORNAMENTS = {
    "tr": "<trill-mark/>",
    "tr~": '<trill-mark/><wavy-line type="start"/>',
    "~|": '<wavy-line type="stop"/>',
    "///": '<tremolo type="single">2</tremolo>',
    "<//": '<tremolo type="start">2</tremolo>',
    "//>": '<tremolo type="stop">2</tremolo>',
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

# A copy with mistakes, and what the plug-in lists for it.
MISCOPIED = list(CLARINET), list(PIANO)
MISCOPIED[0][1] = CLARINET[1].replace("B5", "A#5")
MISCOPIED[1][1] = PIANO[1].replace("D3", "E3")
MISCOPIED[1][3] = PIANO[3].replace(" +G4:48", "")
MISCOPIED[1][5] = PIANO[5].replace("G3:24", "G3:24 +B3:24")
MISTAKES = [
    "Clarinet, bar 2, beat 2: G#5 instead of A5, a semitone too low",  # played three times
    "Piano, bar 2, beat 3: E3 instead of D3",
    "Piano, bar 4, beat 1: Missing G4",
    "Piano, bar 6, beat 1: Extra B3",
]

# A trill, a trill line over two notes, a tremolo, and one between two notes: written and played.
ORNATE = (
    [
        "E5:12 A5:12 G5:12 C#5:12",
        "tr E5:24 G5:12 A5:12",
        "D5:12 F#5:12 B4:12 G5:12",
        "tr~ B5:24 F#5:24 ~|",
        "A5:12 E5:12 C#5:12 A4:12",
        "D5:12 E5:12 F#5:24",
        "B5:12 G5:12 E5:12 C#5:12",
        "G5:24 A5:12 D5:12",
        "B4:12 C#5:12 D5:24",
    ],
    [
        "D3:12 B3:12 F3:12 G3:12",
        "C4:12 E4:12 G3:24",
        "E3:12 C4:12 A3:12 D4:12",
        "F3:24 A3:24",
        "G3:12 B3:12 D4:12 F4:12",
        "/// C3:24 G3:24",
        "A3:12 F3:12 D3:12 B3:12",
        "<// C3:24 //> G3:24",
        "F3:12 D3:12 E3:24",
    ],
)
PLAYED_OUT = list(ORNATE[0]), list(ORNATE[1])
PLAYED_OUT[0][1] = "E5:3 F#5:3 E5:3 D5:3 E5:12 G5:12 A5:12"
PLAYED_OUT[0][3] = "B5:3 C#6:3 B5:3 A5:3 B5:12 F#5:3 G5:3 F#5:3 E5:3 F#5:12"
PLAYED_OUT[1][5] = "C3:3 " * 8 + "G3:24"
PLAYED_OUT[1][7] = "C3:3 G3:3 " * 8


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
    voice, ornament, words = 1, "", text.split()
    for word, following in zip(words, [*words[1:], ""], strict=True):
        voice += word == "&"
        if word in _ORNAMENTS:
            ornament = _ORNAMENTS[word] * (word != "~|")
        elif word in _SIGNS:
            yield _SIGNS[word]
        else:
            yield _note(word, voice, ornament + _ORNAMENTS["~|"] * (following == "~|"))
            ornament = ""


def _note(word, voice, ornament):
    lead, step, sharp, octave, tied, length = re.fullmatch(
        r"([~+]?)(\w)(#?)(\d)(~?):(\d+)", word
    ).groups()
    takes_turns = ornament in (_ORNAMENTS["<//"], _ORNAMENTS["//>"])  # each is drawn twice as long
    ties = ["stop"] * (lead == "~") + ["start"] * (tied == "~")
    return "".join(
        [
            "<note>",
            '<grace slash="yes"/>' * (length == "0") + "<chord/>" * (lead == "+"),
            f"<pitch><step>{step}</step><alter>{len(sharp)}</alter><octave>{octave}</octave></pitch>",
            f"<duration>{length}</duration>" * (length != "0"),
            *(f'<tie type="{kind}"/>' for kind in ties),
            f"<voice>{voice}</voice><type>{_TYPES[int(length) * (1 + takes_turns)]}</type>",
            _TUPLET.format(3, 2) * (length == "4") + _TUPLET.format(2, 1) * takes_turns,
            *(f'<notations><tied type="{kind}"/></notations>' for kind in ties),
            f"<notations><ornaments>{ornament}</ornaments></notations>" * bool(ornament),
            "</note>",
        ]
    )
