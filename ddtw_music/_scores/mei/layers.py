"""The notes, chords and rests of one voice in one bar."""

import copy
import re
from dataclasses import dataclass, field, replace
from fractions import Fraction
from xml.etree.ElementTree import Element

from music21 import bar, chord, expressions, note, pitch, tie
from music21.mei.base import noteFromElement, restFromElement

from ddtw_music._scores.building import TimedMark, decorate
from ddtw_music._scores.mei.document import ID, Document, tuplet_factor, whole_numbers, words_of
from ddtw_music._scores.mei.staves import MeiStaff
from ddtw_music._scores.written import sharps_in_key

_ALTERS = {"s": 1, "f": -1, "ss": 2, "x": 2, "ff": -2, "n": 0, "ns": 1, "nf": -1}
_ALTERS |= {"xs": 3, "sx": 3, "ts": 3, "tf": -3}
_ORNAMENTS = {"tT": expressions.Trill, "mMwW": expressions.Mordent, "sS": expressions.Turn}
_UNREAD = {"mRpt2", "multiRpt"}


@dataclass(eq=False)
class MeiNote:
    note: note.Note
    source: Element
    drawn: int | None  # the accidental before it
    sounding: int | None


@dataclass(eq=False)
class LayerEvent:
    offset: Fraction
    length: Fraction
    written: note.GeneralNote
    sharps: int  # of the key signature
    names: list[str] = field(default_factory=list)  # its `xml:id`, and those of its notes
    heads: list[MeiNote] = field(default_factory=list)


class MeiLayer:
    def __init__(self, document: Document, staff: MeiStaff, before: "MeiLayer | None") -> None:
        """`before` is this voice in the bar before, which a repeat sign may stand for."""
        self._document, self._staff = document, staff
        self._before = (before.events, before.now) if before else ([], Fraction(0))
        self.events: list[LayerEvent] = []
        self.marks: list[TimedMark] = []
        self.now: Fraction = Fraction(0)
        self.silent_bars = 0  # of a rest that fills whole bars, whatever their length
        self.unread: list[str] = []
        self._spans: list[tuple[Element | None, Fraction]] = []  # open tuplets: an end, a factor

    def read(self, parent: Element, factor: Fraction = Fraction(1), *, grace: bool = False) -> None:
        for child in self._document.children(parent):
            tag, first = child.tag, len(self.events)
            if _rests_all_bar(child, parent):
                self.silent_bars = 1
            elif tag in ("note", "chord", "tabGrp", "rest", "space"):
                self._add(child, factor, grace or "grace" in child.attrib)
            elif tag in ("mRest", "mSpace", "multiRest"):
                self.silent_bars = max([1, *whole_numbers(child.get("num"))])
            elif tag == "tuplet":
                self.read(child, factor * tuplet_factor(child), grace=grace)
            elif tag in ("bTrem", "fTrem"):
                # Each of two alternating notes is written with the length of the whole tremolo.
                self.read(child, factor / (2 if tag == "fTrem" else 1), grace=grace)
                for event in self.events[first:]:
                    decorate(event.written, expressions.Tremolo())
            elif tag in ("beam", "graceGrp", "ligature"):
                self.read(child, factor, grace=grace or tag == "graceGrp")
            elif tag in ("mRpt", "halfmRpt", "beatRpt"):
                self._repeat(tag)
            elif tag == "barLine":
                form = child.get("form") or child.get("rend", "")
                sides = [side for side in ("end", "start") if form in (f"rpt{side}", "rptboth")]
                self.marks += [(self.now, bar.Repeat(side)) for side in sides]
            elif tag in _UNREAD:
                self.unread.append(tag)
            else:
                self.marks += [(self.now, mark) for mark in self._staff.marks_of(child)]

    def _add(self, element: Element, factor: Fraction, grace: bool) -> None:
        self._document.count_note()
        inside = self._document.children(element) if element.tag != "note" else [element]
        members = [each for each in inside if each.tag == "note"]
        self._spans += self._document.tuplets_from(element, *members)
        for _, own in self._spans:
            factor *= own
        self._spans = [each for each in self._spans if each[0] not in (element, *members)]
        grace = grace or any("grace" in each.attrib for each in members)
        timed = next((each for each in (element, *members) if "dur" in each.attrib), element)
        length = self._length(timed) * factor

        heads = [head for each in members if (head := self._head(each, element))]
        written = _stem(
            [head.note for head in heads], any("loc" in each.attrib for each in members)
        )
        written.style.hideObjectOnPrint = element.tag == "space"
        written.duration.quarterLength = length
        if grace:
            written.getGrace(inPlace=True)
        for each in element, *members:
            self._decorate(written, each)
        names = [each.get(ID, "") for each in (element, *members)]
        length *= not grace
        self.events.append(LayerEvent(self.now, length, written, self._staff.sharps, names, heads))
        self.now += length

    def _length(self, element: Element) -> Fraction:
        dots = element.get("dots") or str(len(element.findall("dot")))
        plain = Element("rest", dur=element.get("dur", self._staff.duration), dots=dots[:1])
        return Fraction(restFromElement(plain).quarterLength)

    def _head(self, element: Element, stem: Element) -> MeiNote | None:
        step = element.get("pname") or element.get("pname.ges")
        if not step or step == "none":
            self.unread += ["note"] * ("loc" not in element.attrib)  # `loc` alone is a drum
            return None
        octave = element.get("oct.ges") or element.get("oct", "4")
        own = noteFromElement(Element("note", pname=step, oct=octave, dur="4"))
        signs = [
            element,
            *(each for each in self._document.children(element) if each.tag == "accid"),
        ]
        drawn, sounding = (
            next((_ALTERS[each.attrib[name]] for each in signs if each.get(name) in _ALTERS), None)
            for name in ("accid", "accid.ges")
        )
        own.notehead = "slash" if element.get("head.shape") == "slash" else "normal"
        ends = element.get("tie", "") + stem.get("tie", "")
        starts, stops = ({end, "m"} & set(ends) for end in "it")
        if starts or stops:
            own.tie = tie.Tie("continue" if starts and stops else "start" if starts else "stop")
        return MeiNote(own, element, drawn, sounding)

    def _decorate(self, written: note.GeneralNote, element: Element) -> None:
        if "fermata" in element.attrib:
            decorate(written, expressions.Fermata())
        if re.fullmatch(r"\dslash", element.get("stem.mod", "")) and not written.duration.isGrace:
            decorate(written, expressions.Tremolo())
        for letters, kind in _ORNAMENTS.items():
            if set(letters) & set(element.get("ornam", "")):
                decorate(written, kind())
        for number, verse in enumerate(element.findall("verse"), 1):
            goes_on = any(each.get("wordpos") in ("i", "m") for each in verse)
            written.addLyric(words_of(verse) + "-" * goes_on, number)

    def _repeat(self, tag: str) -> None:
        """Play again what came just before: a bar, half a bar or a beat."""
        earlier, end = self._before
        spans = {"mRpt": end, "halfmRpt": self._staff.bar_length / 2, "beatRpt": self._staff.beat}
        span = spans[tag]
        row = [(each.offset - end, each) for each in earlier]
        for offset, event in row + [(each.offset, each) for each in self.events]:
            if offset >= self.now - span:
                self._document.count_note()
                written = copy.deepcopy(event.written)
                notes = getattr(written, "notes", [written])
                heads = [replace(h, note=own) for h, own in zip(event.heads, notes, strict=False)]
                self.events.append(
                    replace(event, offset=offset + span, written=written, names=[], heads=heads)
                )
        self.now += span


def set_accidentals(events: list[LayerEvent], latest: dict[tuple[str, int], int]) -> None:
    """Give the notes of a bar on one staff the sharps and flats that a player would.

    Many files spell out none that the key or the bar implies. `latest` is kept from bar to bar.
    """
    in_bar: dict[tuple[str, int], int] = {}
    for event in sorted(events, key=lambda event: (event.offset, event.length > 0)):
        for head in event.heads:
            own = head.note
            line = own.step, own.pitch.implicitOctave
            if head.drawn is not None:
                in_bar[line] = head.drawn
            alter = in_bar.get(line, sharps_in_key(event.sharps, own.step))
            if own.tie and own.tie.type != "start" and head.drawn is None:
                alter = latest.get(line, alter)
            latest[line] = alter if head.sounding is None else head.sounding
            own.pitch.accidental = pitch.Accidental(latest[line]) if latest[line] else None


def _stem(heads: list[note.Note], drum: bool) -> note.GeneralNote:
    if not heads:
        return note.Unpitched() if drum else note.Rest()
    return chord.Chord(heads) if len(heads) > 1 else heads[0]


def _rests_all_bar(element: Element, parent: Element) -> bool:
    """A whole rest alone fills a bar of any metre, as `mRest` does."""
    is_whole = element.get("dur") == "1" and element.get("dots", "0") == "0"
    return element.tag == "rest" and is_whole and parent.tag == "layer" and len(parent) == 1
