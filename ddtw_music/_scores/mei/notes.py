"""The pitch of a note: its letter, its octave, and the accidental that a player would give it."""

from dataclasses import dataclass, field
from fractions import Fraction
from xml.etree.ElementTree import Element

from music21 import note, pitch, tie

from ddtw_music._errors import MusicError
from ddtw_music._scores.mei.document import Document, whole_numbers
from ddtw_music._scores.mei.staves import ALTERS
from ddtw_music._scores.passed_over import MICROTONE

NO_PITCH = "a <note> with no pitch"

_SHAPES = ("slash", "diamond")


@dataclass(eq=False)
class MeiNote:
    note: note.Note
    source: Element
    drawn: int | None  # the accidental before it
    sounding: int | None

    @property
    def line(self) -> tuple[str, int]:
        return self.note.step, self.note.pitch.implicitOctave

    def tie(self, end: str) -> None:
        """Make it the "start" or the "stop" of a tie, besides any that it has."""
        own = self.note.tie
        self.note.tie = tie.Tie("continue" if own and own.type != end else end)


@dataclass(eq=False)
class LayerEvent:
    """A note, chord or rest."""

    offset: Fraction
    length: Fraction
    written: note.GeneralNote
    key: dict[str, int]  # what the key signature does to each letter
    names: list[str] = field(default_factory=list)  # its `xml:id`, and those of its notes
    heads: list[MeiNote] = field(default_factory=list)


def read_note(document: Document, element: Element, stem: Element, octave: str) -> MeiNote | None:
    """`stem` is its chord, or itself. `octave` holds if it gives none."""
    signs = [element, *(each for each in document.children(element) if each.tag == "accid")]
    said = [
        [each.attrib[name] for each in signs if each.get(name)] for name in ("accid", "accid.ges")
    ]
    if any(sign not in ALTERS for each in said for sign in each):
        document.pass_over(MICROTONE)
    drawn, sounding = (
        next((ALTERS[sign] for sign in each if sign in ALTERS), None) for each in said
    )

    step = element.get("pname.ges") or element.get("pname", "none")
    if step != "none":
        octave = element.get("oct.ges") or element.get("oct", octave)
        if not octave.strip().isdecimal():
            raise MusicError(f"{document.place}: the octave {octave[:20]!r} is not a number")
        own = note.Note(pitch.Pitch(step=step.upper(), octave=int(octave)))  # type: ignore[arg-type]
        drawn = drawn if element.get("pname", step) == step else None
    elif key := whole_numbers(element.get("pnum")):
        own = note.Note(key[0])
        sounding = int(own.pitch.alter)
    else:
        if "loc" not in element.attrib:  # `loc` alone is a drum
            document.pass_over(NO_PITCH)
        return None

    head = MeiNote(own, element, drawn, sounding)
    own.notehead = shape if (shape := element.get("head.shape")) in _SHAPES else "normal"
    if "false" in (element.get("visible"), stem.get("visible")):
        own.style.hideObjectOnPrint = True
    for velocity in whole_numbers(element.get("vel"))[:1]:
        own.volume.velocity = velocity
    ends = element.get("tie", "") + stem.get("tie", "")
    for letter, end in ("i", "start"), ("t", "stop"):
        if letter in ends or "m" in ends:
            head.tie(end)
    return head


def set_accidentals(events: list[LayerEvent], latest: dict[tuple[str, int], int]) -> None:
    """Give the notes of a bar on one staff the sharps and flats that a player would.

    Many files spell out none that the key or the bar implies. `latest` is kept from bar to bar.
    """
    in_bar: dict[tuple[str, int], int] = {}
    for event in sorted(events, key=lambda event: (event.offset, event.length > 0)):
        for head in event.heads:
            own, line = head.note, head.line
            if head.drawn is not None:
                in_bar[line] = head.drawn
            alter = in_bar.get(line, event.key.get(own.step, 0))
            if own.tie and own.tie.type != "start" and head.drawn is None:
                alter = latest.get(line, alter)
            latest[line] = alter if head.sounding is None else head.sounding
            own.pitch.accidental = pitch.Accidental(latest[line]) if latest[line] else None
