"""The values of the K:, M:, L:, Q:, P: and V: fields."""

import re
from fractions import Fraction

from ddtw_music._model import limits
from ddtw_music._scores.written import metre_in, sharps_in_key

ACCIDENTALS = {"__": -2, "_": -1, "=": 0, "^": 1, "^^": 2}

_FIFTHS = "FCGDAEB"
_MODES = {
    "lyd": 1,
    "maj": 0,
    "ion": 0,
    "mix": -1,
    "dor": -2,
    "min": -3,
    "aeo": -3,
    "phr": -4,
    "loc": -5,
}
_KEY = re.compile(
    rf"(?!(?i:bass|bari|alto|clef|drum|exp))([A-Ga-g])([#b]?)\s*((?i:{'|'.join(_MODES)}|m(?![a-z])))?"
)
_CLEFS = {
    "treble": "G2",
    "bass": "F4",
    "baritone": "F3",
    "soprano": "C1",
    "mezzosoprano": "C2",
    "alto": "C3",
    "tenor": "C4",
    "perc": "percussion",
    "percussion": "percussion",
    "drum": "percussion",
}
_CLEF = re.compile(rf"({'|'.join(_CLEFS)})([1-5]?)(?:([-+]8)|[_^]8)?[,']*", re.IGNORECASE)
_PROPERTY = re.compile(r'(\w\w+|[tm])=(?:\s*"([^"]*)"|(\S*))|"[^"]*"|(\S+)')
_NOTE = re.compile(r"(__?|=|\^\^?)?([A-Ga-g])([,']*)")
_RATIO = re.compile(r"(\d{1,6})\s*/\s*([1-9]\d{0,5})")


def key_signature(value: str) -> tuple[int, dict[str, int]] | None:
    """The number of sharps and each letter's alteration, or None if only a clef is set."""
    if found := _KEY.match(value):
        tonic, accidental, mode = found.groups("")
        sharps = _FIFTHS.index(tonic.upper()) - 1 + {"#": 7, "b": -7, "": 0}[accidental]
        sharps += _MODES.get(mode.lower(), _MODES["min"] if mode else 0)
    elif value.startswith(("HP", "Hp")):  # Highland pipes
        sharps = 2
    elif not value or value.lower().startswith("none"):
        sharps = 0
    else:
        return None
    if re.search(r"\bexp\b", value):
        sharps = 0
    altered = {letter: sharps_in_key(sharps, letter) for letter in _FIFTHS}
    return sharps, altered | key_accidentals(value)


def key_accidentals(value: str) -> dict[str, int]:
    """The single accidentals of a K: field, such as those of `K:D _b ^g`."""
    signs = re.findall(r"(__?|=|\^\^?)([A-Ga-g])", re.sub(r"\w{3,}=\S*", "", value))
    return {letter.upper(): ACCIDENTALS[sign] for sign, letter in signs}


def properties(value: str) -> dict[str, str]:
    """The `name=value` pairs of a K: or V: field. A clef may stand without its `clef=`."""
    found = {}
    for name, quoted, plain, alone in _PROPERTY.findall(value):
        if name:
            found[name.lower()] = quoted or plain
        elif _CLEF.fullmatch(alone):
            found["clef"] = alone
    return found


def clef(value: str) -> tuple[str, int] | None:
    """A clef as music21 names it, such as "F4", and the octaves by which it moves the sound."""
    if named := _CLEF.fullmatch(value):
        name = _CLEFS[named[1].lower()]
        return name[0] + named[2] if named[2] and len(name) == 2 else name, int(named[3] or 0) // 8
    if drawn := re.fullmatch(r"([GFC])([1-5]?)([-+]8)?", value):
        line = drawn[2] or {"G": "2", "F": "4", "C": "3"}[drawn[1]]
        return drawn[1] + line, int(drawn[3] or 0) // 8
    return ("percussion", 0) if value == "P" else None


def whole_number(text: str | None) -> int | None:
    found = re.match(r"[-+]?\d{1,3}", text or "")
    return int(found[0]) if found else None


def transposition(named: dict[str, str]) -> int | None:
    """Semitones from the written to the sounding note. `sound=Bc` has a written B sound as c."""
    notes: list[int] = [
        12 * (letter.islower() + marks.count("'") - marks.count(","))
        + "C D EF G A B".index(letter.upper())
        + ACCIDENTALS.get(sign, 0)
        for sign, letter, marks in _NOTE.findall(named.get("sound") or named.get("shift", ""))
    ]
    if len(notes) == 2:
        return notes[1] - notes[0]
    return whole_number(named.get("transpose") or named.get("t"))


def staff_plan(value: str) -> dict[str, tuple[int | None, int]]:
    """For each voice in `%%score {(1 2) 3} 4`: a number for its brace, and one for its staff."""
    plan: dict[str, tuple[int | None, int]] = {}
    brace = staff = None
    for index, token in enumerate(re.findall(r"[{}()]|[^\s{}()\[\]|*]+", value)):
        if token in ("{", "}"):
            brace = index if token == "{" else None
        elif token in ("(", ")"):
            staff = index if token == "(" else None
        else:
            plan[token] = brace, index if staff is None else staff
    return plan


def metre(value: str) -> tuple[int, int] | None:
    if value.startswith("C"):
        return (2, 2) if value.startswith("C|") else (4, 4)
    return metre_in(value)


def note_length(value: str) -> Fraction | None:
    """In beats."""
    found = _RATIO.match(value if "/" in value else f"{value}/1")
    return Fraction(4 * int(found[1]), int(found[2])) or None if found else None


def beats_per_minute(value: str, unit: Fraction) -> float | None:
    """`unit` is what the old forms `Q:120` and `Q:C=120` count."""
    counted, _, rate = re.sub(r'"[^"]*"', "", value).rpartition("=")
    number = re.match(r"\s*(\d{1,6})(?![\d/])", rate)
    length = sum(Fraction(4 * int(a), int(b)) for a, b in _RATIO.findall(counted))
    if not length:
        multiple = re.search(r"[CL](\d)", counted)
        length = unit * (int(multiple[1]) if multiple else 1)
    return float(int(number[1]) * length) or None if number else None


def part_order(value: str) -> str:
    """`A2(BC)2` is AABCBC. Empty if the field is mere words."""
    if not re.fullmatch(r"[A-Z\d(). ]+", value):
        return ""
    groups: list[list[str]] = [[]]
    total = 0
    for token in re.findall(r"[A-Z()]|\d{1,9}", value):
        if token == "(":
            groups.append([])
        elif token == ")" and len(groups) > 1:
            groups[-2].append("".join(groups[-1]))
            groups.pop()
        elif token.isalpha():
            groups[-1].append(token)
        elif token.isdigit() and groups[-1]:
            total += len(groups[-1][-1]) * int(token)
            limits.PLAYED_BARS.check(total)
            groups[-1][-1] *= int(token)
    return "".join(each for group in groups for each in group)
