"""What one token of a **kern spine stands for."""

import re
from collections import defaultdict
from fractions import Fraction

from music21 import articulations, base, chord, clef, expressions, key, note, percussion, tempo
from music21.humdrum.instruments import humdrumInstruments
from music21.humdrum.spineParser import hdStringToNote

from ddtw_music._scores.building import decorate, time_signature
from ddtw_music._scores.passed_over import GLISSANDO
from ddtw_music._scores.written import metre_in

# The codes of unpitched instruments, after `*I`.
DRUMS = re.compile(r"[bs]?drum|drmsp|cymbl|tambn|trngl|caste")

_RHYTHM = re.compile(r"(\d{1,9})(?:%(\d{1,9}))?")
_TREMOLO = re.compile(r"@+\d+@+")
_MARKS = {
    r"\*M(\d[\d+/]*)": lambda text: (metre := metre_in(text)) and time_signature(*metre),
    r"\*MM(\d+(?:\.\d+)?)(?:-[\d.]+)?": lambda number: tempo.MetronomeMark(number=float(number)),
    r"\*k\[(.*)\]": lambda signs: key.KeySignature(signs.count("#") - signs.count("-")),
    r"\*clef([GFC])(v?)([1-5])y*": lambda sign, low, line: clef.clefFromString(
        sign + line, -len(low)
    ),
    r"\*clefX\w*": clef.PercussionClef,
}
# music21 reads the other ornaments.
_DECORATIONS = {
    ":": expressions.ArpeggioMark,
    ",": articulations.BreathMark,
    "@": expressions.Tremolo,
    "O": expressions.Turn,  # an ornament of the player's choice
}


def mark(token: str) -> base.Music21Object | None:
    for pattern, make in _MARKS.items():
        if found := re.fullmatch(pattern, token):
            return make(*found.groups())  # type: ignore[no-any-return,operator]
    return None


def instrument_name(code: str) -> str:
    name = "Fortepiano" if code == "forte" else humdrumInstruments.get(code, code)
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)


def length(token: str) -> Fraction:
    """A number is the reciprocal of the length in whole notes; 0 is a breve, and 00 a long.

    A chord takes as long as its first note.
    """
    first = _TREMOLO.sub("", token.split()[0])
    rhythm = _RHYTHM.search(first)
    if not rhythm or "q" in first.lower():
        return Fraction(0)
    plain = (
        Fraction(4 * int(rhythm[2] or 1), int(rhythm[1]))
        if int(rhythm[1])
        else 4 * 2 ** len(rhythm[1])
    )
    return plain * (2 - Fraction(1, 2 ** first.count(".")))


def unread(token: str) -> str | None:
    """What a note's token says of pitch or time, that is not followed."""
    if not (_RHYTHM.search(token) or "q" in token.lower()):
        return "the unknown length of a note or rest"
    return GLISSANDO if "H" in token else None


def written(token: str, *, drums: bool) -> list[note.GeneralNote]:
    """A note, rest or chord. There are several where a chord's notes have unlike lengths."""
    whole = length(token)
    stems: defaultdict[Fraction, list[note.GeneralNote]] = defaultdict(list)
    for each in token.split():
        stems[whole and (length(each) or whole)].append(_head(each, drums))
    found = []
    for beats, heads in stems.items():
        stem = _stem(heads)
        for sign, kind in _DECORATIONS.items():
            if sign in token:
                decorate(stem, kind())
        if all("yy" in each for each in token.split()):
            stem.style.hideObjectOnPrint = True
        stem.duration.quarterLength = beats or 0.5
        found.append(stem if beats else stem.getGrace())
    return found


def _head(token: str, drums: bool) -> note.GeneralNote:
    # After a trill, "R" is its closing turn. Alone, it marks an unpitched note.
    unpitched = "R" in token and "t" not in token.lower()
    if unpitched and not re.search("[a-gA-G]", token):
        return note.Unpitched()
    # "P" marks an appoggiatura that has a length of its own, which music21 would take away.
    head = hdStringToNote(re.sub(r"[PqQO.%\d]", "", token.replace("R", "") if unpitched else token))
    if not (isinstance(head, note.Note) and (drums or unpitched)):
        return head
    drum = note.Unpitched(f"{head.step}{head.octave}")
    drum.tie = head.tie
    return drum


def _stem(heads: list[note.GeneralNote]) -> note.GeneralNote:
    sounding = [head for head in heads if isinstance(head, note.NotRest)]
    if len(sounding) < 2:
        return (sounding or heads)[0]
    pitched = [head for head in sounding if isinstance(head, note.Note)]
    stem = chord.Chord(pitched) if pitched == sounding else percussion.PercussionChord(sounding)
    # MusicXML is written from the chord's own marks.
    for head in sounding:
        for each in (*head.expressions, *head.articulations):
            decorate(stem, each)
        head.expressions, head.articulations = [], []
    return stem
