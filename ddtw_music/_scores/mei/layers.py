"""The notes, chords and rests of one voice in one bar."""

import copy
import re
from bisect import bisect_left
from dataclasses import replace
from fractions import Fraction
from xml.etree.ElementTree import Element

from music21 import bar, chord, expressions, note
from music21.mei.base import restFromElement

from ddtw_music._scores.building import TimedMark, decorate
from ddtw_music._scores.mei.copies import ID
from ddtw_music._scores.mei.document import Document, tuplet_factor, whole_numbers, words_of
from ddtw_music._scores.mei.notes import LayerEvent, MeiNote, read_note
from ddtw_music._scores.mei.staves import SETTINGS, MeiStaff
from ddtw_music._scores.musicxml.decoding import number

_ORNAMENTS = {"tT": expressions.Trill, "mMwW": expressions.Mordent, "sS": expressions.Turn}
_VALUES = {"maxima", "long", "breve", *(str(2**power) for power in range(12))}
_OTHER_LENGTHS = ("dur.ppq", "dur.real", "dur.metrical", "dur.recip")
NEAR_BEATS = 0.02  # a `tstamp` gives a triplet to two or three places


class MeiLayer:
    def __init__(
        self, document: Document, staff: MeiStaff, name: str, before: "MeiLayer | None"
    ) -> None:
        """`before` is this voice in the bar before, which a repeat sign may stand for."""
        self._document, self._staff, self.name = document, staff, name
        self._before = (before.events, before.now) if before else ([], Fraction(0))
        self.events: list[LayerEvent] = []
        self.marks: list[TimedMark] = []
        self.keys: list[tuple[Fraction, dict[str, int]]] = []  # signatures in mid-bar
        self.now: Fraction = Fraction(0)
        self.silent_bars = 0  # of a rest that fills whole bars, whatever their length
        self.opening_key = staff.key
        self._spans: list[tuple[Element | None, Fraction]] = []  # open tuplets: an end, a factor
        # What was last given in this voice. It holds where the staff has no default.
        self._given: dict[str, str] = dict(before._given) if before else {"dur": "4", "oct": "4"}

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
            elif tag in SETTINGS:
                self.marks += [(self.now, mark) for mark in self._staff.marks_of(child)]
                self.keys += [(self.now, self._staff.key)] if tag == "keySig" else []
            else:
                self._document.pass_over_music_in(child)

    def _add(self, element: Element, factor: Fraction, grace: bool) -> None:
        inside = self._document.children(element) if element.tag != "note" else [element]
        members = [each for each in inside if each.tag == "note"]
        self._spans += self._document.tuplets_from(element, *members)
        for _, own in self._spans:
            factor *= own
        self._spans = [each for each in self._spans if each[0] not in (element, *members)]
        grace = grace or any("grace" in each.attrib for each in members)
        timed = next((each for each in (element, *members) if "dur" in each.attrib), element)
        if factor == 1 and "num" in element.attrib and "numbase" in element.attrib:
            factor = tuplet_factor(element)
        length = self._in_ticks(timed) or self._length(timed, grace=grace) * factor
        if not grace:
            self._check_time(element, factor)

        heads = [head for each in members if (head := self._head(each, element))]
        written = _stem(
            [head.note for head in heads], any("loc" in each.attrib for each in members)
        )
        if element.tag == "space" or element.get("visible") == "false":
            written.style.hideObjectOnPrint = True
        written.duration.quarterLength = length
        if grace:
            written.getGrace(inPlace=True)
        for each in element, *members:
            self._decorate(written, each)
        names = [each.get(ID, "") for each in (element, *members)]
        length *= not grace
        self.events.append(LayerEvent(self.now, length, written, self.opening_key, names, heads))
        self.now += length

    def _default(self, name: str) -> str:
        return self._staff.default(name, self.name) or self._given[name]

    def _in_ticks(self, element: Element) -> Fraction | None:
        """Converters give a length that no note value has in ticks alone."""
        ticks = whole_numbers(element.get("dur.ppq")) if "dur" not in element.attrib else []
        per_beat = whole_numbers(self._staff.default("ppq", self.name)) if ticks else []
        return Fraction(ticks[0], per_beat[0]) if per_beat and min(ticks + per_beat) > 0 else None

    def _length(self, element: Element, *, grace: bool) -> Fraction:
        """The length as it is performed, where that is given beside the written one."""
        dots = element.get("dots") or str(len(element.findall("dot")))
        values = element.get("dur", self._default("dur"))
        if "dur" in element.attrib and not grace:
            self._given["dur"] = values
        elif not grace and any(map(element.get, _OTHER_LENGTHS)):
            self._document.pass_over("a length that is given only in ticks, seconds or beats")
        if element.get("dur.ges") in _VALUES:
            values, dots = element.attrib["dur.ges"], "0"
        dots = element.get("dots.ges", dots)[:1]
        rests = (Element("rest", dur=value, dots=dots) for value in values.split())
        return sum((Fraction(restFromElement(rest).quarterLength) for rest in rests), Fraction(0))

    def _head(self, element: Element, stem: Element) -> MeiNote | None:
        head = read_note(self._document, element, stem, self._default("oct"))
        self._given["oct"] = element.get("oct", self._given["oct"])
        return head

    def _check_time(self, element: Element, factor: Fraction) -> None:
        """Warn of a tuplet or a place that the element claims, and that its length doesn't give."""
        if "tuplet" in element.attrib and factor == 1:
            self._document.pass_over("a tuplet that has no ratio")
        for name in "tstamp", "tstamp.ges":
            beat = (number(element.get(name), 0.0) - 1) * self._staff.beat
            # A pickup's notes may be counted from its start, or as if the bar were whole.
            if beat >= 0 and self._before[1] and abs(beat - self.now) > NEAR_BEATS:
                self._document.pass_over(f"a {name} that disagrees with the lengths before it")

    def _decorate(self, written: note.GeneralNote, element: Element) -> None:
        if "fermata" in element.attrib:
            decorate(written, expressions.Fermata())
        if re.fullmatch(r"\dslash", element.get("stem.mod", "")) and not written.duration.isGrace:
            decorate(written, expressions.Tremolo())
        for letters, kind in _ORNAMENTS.items():
            if set(letters) & set(element.get("ornam", "")):
                decorate(written, kind())
        for line, verse in enumerate(element.findall("verse"), 1):
            goes_on = any(each.get("wordpos") in ("i", "m") for each in verse)
            written.addLyric(words_of(verse) + "-" * goes_on, line)

    def _repeat(self, tag: str) -> None:
        """Play again what came just before: a bar, half a bar or a beat."""
        earlier, end = self._before
        spans = {"mRpt": end, "halfmRpt": self._staff.bar_length / 2, "beatRpt": self._staff.beat}
        span = spans[tag]
        row = [(each.offset - end, each) for each in _since(earlier, end + self.now - span)]
        row += [(each.offset, each) for each in _since(self.events, self.now - span)]
        self._document.imply(sum(max(len(event.heads), 1) for _, event in row))
        for offset, event in row:
            written = copy.deepcopy(event.written)
            notes = getattr(written, "notes", [written])
            heads = [replace(h, note=own) for h, own in zip(event.heads, notes, strict=False)]
            self.events.append(
                replace(event, offset=offset + span, written=written, names=[], heads=heads)
            )
        self.now += span


def _since(events: list[LayerEvent], offset: Fraction) -> list[LayerEvent]:
    return events[bisect_left(events, offset, key=lambda event: event.offset) :]


def _stem(heads: list[note.Note], drum: bool) -> note.GeneralNote:
    if not heads:
        return note.Unpitched() if drum else note.Rest()
    return chord.Chord(heads) if len(heads) > 1 else heads[0]


def _rests_all_bar(element: Element, parent: Element) -> bool:
    """A whole rest alone fills a bar of any metre, as `mRest` does."""
    is_whole = element.get("dur") == "1" and element.get("dots", "0") == "0"
    return element.tag == "rest" and is_whole and parent.tag == "layer" and len(parent) == 1
