"""What a <note> says besides its pitch and time: ties, loudness, ornaments and the like."""

from collections.abc import Hashable
from xml.etree.ElementTree import Element

from ddtw_music._model import Sign
from ddtw_music._scores.musicxml import decoding
from ddtw_music._scores.musicxml.cursor import Timed
from ddtw_music._scores.passed_over import BEND, GLISSANDO, MICROTONE
from ddtw_music._scores.written import Harmonic, Head

FORTE = 90  # the velocity that the `dynamics` attribute is a percentage of
# A smaller shift of a note's start is a program's idea of a human touch, and no other rhythm.
_NUDGE_BEATS = 0.25

_TAGS = {
    Sign.TRILL: "trill-mark shake wavy-line",
    Sign.MORDENT: "mordent inverted-mordent schleifer",
    Sign.TURN: "turn inverted-turn delayed-turn delayed-inverted-turn vertical-turn "
    "inverted-vertical-turn haydn other-ornament",
    Sign.TREMOLO: "tremolo",
    Sign.ARPEGGIO: "arpeggiate",
    Sign.FERMATA: "fermata breath-mark caesura",
}
_SIGNS = {tag: sign.value for sign, tags in _TAGS.items() for tag in tags.split()}
_HARMONICS: dict[str, Harmonic] = {
    "base-pitch": "base",
    "touching-pitch": "touching",
    "sounding-pitch": "sounding",
}


def read_head(note: Element, head: Head, shape: str, tie_path: str) -> None:
    """`shape` is the text of its <notehead>."""
    head.hidden = shape == "none" or note.get("print-object") == "no"
    if note.attrib:
        own = round(decoding.number(note.get("dynamics"), -1) * FORTE / 100)
        head.velocity, head.silent = min(own, 127) if own > 0 else head.velocity, own == 0
        head.times = _times(note)
    for tie in note.findall(tie_path):
        if tie.get("type") in ("stop", "continue"):
            head.tied_from, head.tied_from_times = True, _times(tie)
        if tie.get("type", "start") in ("start", "continue"):
            head.tied_on, head.tied_on_times = True, _times(tie)
    head.harmonic = "diamond" if shape == "diamond" else ""
    for harmonic in note.iter("harmonic"):
        for each in harmonic:
            head.harmonic = _HARMONICS.get(each.tag, head.harmonic)


def unread(timed: Timed, head: Head) -> list[str]:
    """What would give the note another pitch or time, and is not followed."""
    note, found = timed.element, []
    if head.spelling is None and decoding.number(note.findtext("pitch/alter")) % 1:
        found.append(MICROTONE)
    if abs(decoding.number(note.get("attack", "0"))) >= _NUDGE_BEATS * timed.divisions:
        found.append("a note's attack")
    if not head.length and note.find("grace[@make-time]") is not None:
        found.append("a grace note's make-time")
    for notations in note.findall("notations"):
        for mark in notations.iter():
            if mark.tag == "bend":
                found.append(BEND)
            elif mark.tag == "glissando" and mark.get("type") == "start":
                found.append(GLISSANDO)
    return found


def _times(element: Element) -> tuple[int, ...]:
    text = element.get("time-only")
    return tuple(decoding.whole_numbers(text)) if text else ()


class Ornaments:
    """Reads the notes of one part in order, and follows each trill's wavy line along its voice."""

    def __init__(self) -> None:
        self._lines: dict[Hashable, list[list[Head]]] = {}  # the chords under each open line

    def signs(self, note: Element, voice: Hashable, chord: list[Head]) -> int:
        """The signs on a note or rest. `chord` has, or will have, the heads on its stem."""
        if voice in self._lines:
            self._lines[voice].append(chord)
        signs = 0
        for notations in note.findall("notations"):
            for mark in notations.iter():
                signs |= _SIGNS.get(mark.tag, 0)
                if mark.tag == "wavy-line":
                    self._follow(mark.get("type"), voice, chord)
        return signs

    def _follow(self, kind: str | None, voice: Hashable, chord: list[Head]) -> None:
        # A line counts only once it stops, or one that is left open would run through the piece.
        if kind == "start":
            self._lines[voice] = [chord]
        elif kind == "stop":
            for under in self._lines.pop(voice, ()):
                for head in under:
                    head.signs |= Sign.TRILL.value
