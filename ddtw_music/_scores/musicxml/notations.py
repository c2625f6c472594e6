"""The signs in a note's <notations>."""

from collections.abc import Hashable
from xml.etree.ElementTree import Element

from ddtw_music._model import Sign
from ddtw_music._scores.written import Head

_TAGS = {
    Sign.TRILL: "trill-mark shake wavy-line",
    Sign.MORDENT: "mordent inverted-mordent schleifer",
    Sign.TURN: "turn inverted-turn delayed-turn delayed-inverted-turn vertical-turn "
    "inverted-vertical-turn haydn",
    Sign.TREMOLO: "tremolo",
    Sign.ARPEGGIO: "arpeggiate",
    Sign.FERMATA: "fermata breath-mark caesura",
}
_SIGNS = {tag: sign.value for sign, tags in _TAGS.items() for tag in tags.split()}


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
