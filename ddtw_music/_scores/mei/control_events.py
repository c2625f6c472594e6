"""Ornaments, words and other signs that stand beside the staves and point at their notes."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple
from xml.etree.ElementTree import Element

from music21 import articulations, base, dynamics, expressions, repeat

from ddtw_music._scores.building import decorate, printed_words
from ddtw_music._scores.mei.document import Document, whole_numbers, words_of
from ddtw_music._scores.mei.layers import NEAR_BEATS
from ddtw_music._scores.mei.notes import LayerEvent
from ddtw_music._scores.mei.staves import MeiStaff, Staves, metronome
from ddtw_music._scores.musicxml.decoding import number
from ddtw_music._scores.passed_over import BEND, GLISSANDO
from ddtw_music._scores.terms import GLYPHS, signposts
from ddtw_music._scores.written import VELOCITIES, exact

_ON_NOTES: dict[str, Callable[[], base.Music21Object]] = {
    "trill": expressions.Trill,
    "mordent": expressions.Mordent,
    "turn": expressions.Turn,
    "ornam": expressions.Turn,  # any other ornament
    "arpeg": expressions.ArpeggioMark,
    "fermata": expressions.Fermata,
    "breath": articulations.BreathMark,
    "caesura": articulations.Caesura,
}
_JUMPS: dict[str, Callable[[], base.Music21Object]] = {
    "segno": repeat.Segno,
    "coda": repeat.Coda,
    "fine": repeat.Fine,
    "daCapo": repeat.DaCapo,
    "dalSegno": repeat.DalSegno,
}
_OCTAVES = {"8": 1, "15": 2, "22": 3}
_UNREAD = {"gliss": GLISSANDO, "bend": BEND}


class ControlEvent(NamedTuple):
    element: Element
    bar: int
    beat: Fraction  # the length of what its `tstamp` counts


class Spot(NamedTuple):
    staff: MeiStaff
    bar: int
    layer: str  # its `n`
    event: LayerEvent

    @property
    def time(self) -> tuple[int, float]:
        return self.bar, float(self.event.offset)


class ControlEvents:
    def __init__(self, document: Document, staves: Staves, spots: list[Spot]) -> None:
        self._document, self._staves = document, staves
        self._named = {name: spot for spot in reversed(spots) for name in spot.event.names if name}
        self._rows: defaultdict[MeiStaff, list[Spot]] = defaultdict(list)
        for spot in sorted(spots, key=_time):
            self._rows[spot.staff].append(spot)

    def apply(self, control: ControlEvent) -> None:
        element = control.element
        first = self._spot(element.get("startid"))
        named = (self._staves.get(name) for name in element.get("staff", "").split())
        staves = [first.staff] if first else [*filter(None, named)] or [*self._staves.values()]
        start = first.time if first else _stamp(control, element.get("tstamp", "1"))
        self._document.place = f"bar {staves[0].bars[control.bar].number}"
        if element.tag in _UNREAD:
            self._document.pass_over(_UNREAD[element.tag])
        elif element.tag == "tie":
            self._tie(control, staves[0], start)
        elif element.tag == "tupletSpan":
            if not (first or element.get("plist")):
                self._document.pass_over("a <tupletSpan> that names no notes")
        elif element.tag in _ON_NOTES:
            for spot in self._marked(control, staves, start):
                decorate(spot.event.written, _ON_NOTES[element.tag]())
        elif element.tag == "octave":
            self._shift(control, staves, start)
        else:
            self._document.pass_over_music_in(element)
            for staff in staves if element.tag == "dynam" else staves[:1]:
                bar = staff.bars[start[0]]
                bar.marks += [(min(exact(start[1]), bar.length), each) for each in _marks(element)]

    def _spot(self, reference: str | None) -> Spot | None:
        return self._named.get((reference or "").rpartition("#")[2])

    def _end(self, control: ControlEvent) -> tuple[int, float] | None:
        if last := self._spot(control.element.get("endid")):
            return last.time
        stamp = control.element.get("tstamp2")
        return _stamp(control, stamp) if stamp else None

    def _between(
        self, staff: MeiStaff, start: tuple[int, float], end: tuple[int, float]
    ) -> list[Spot]:
        row = self._rows[staff]
        first = bisect_left(row, (start[0], start[1] - NEAR_BEATS), key=_time)
        return row[first : bisect_right(row, (end[0], end[1] + NEAR_BEATS), key=_time)]

    def _marked(
        self, control: ControlEvent, staves: list[MeiStaff], start: tuple[int, float]
    ) -> list[Spot]:
        element = control.element
        references = [element.get("startid"), *element.get("plist", "").split()]
        spots = [*filter(None, map(self._spot, references))]
        for staff in [] if spots else staves:
            # A turn or a breath between two notes belongs to the first.
            before = self._between(staff, (start[0], 0.0), start)
            struck = [each for each in before if each.event.length]
            struck = _in_layers(struck, element) or struck
            found = [each for each in struck if each.time == struck[-1].time]
            spots += found if element.tag == "arpeg" else found[:1]
        if element.tag == "trill" and spots and (end := self._end(control)):
            under = self._between(spots[0].staff, start, (end[0], end[1] - 2 * NEAR_BEATS))
            spots += [each for each in under if each.layer == spots[0].layer]
        return spots

    def _tie(self, control: ControlEvent, staff: MeiStaff, start: tuple[int, float]) -> None:
        """A tie that gives an end by its beat joins the notes of one pitch at its two ends."""
        element = control.element
        if "endid" in element.attrib and "startid" in element.attrib:
            return  # the document has put it on its notes
        end = self._end(control)
        firsts, lasts = (
            {
                head.line: head
                for spot in _in_layers(self._between(staff, time, time), element)
                for head in spot.event.heads
                if spot.event.length and self._may_mean(element.get(name), head.source)
            }
            for name, time in (("startid", start), ("endid", end or start))
        )
        tied = firsts.keys() & lasts.keys() if end and end != start else set()
        for line in tied:
            firsts[line].tie("start")
            lasts[line].tie("stop")
        if not tied and "startid" not in element.attrib:
            self._document.pass_over("a <tie> that joins no two notes of one pitch")

    def _may_mean(self, reference: str | None, note: Element) -> bool:
        named = self._document.named(reference)
        return named is None or note in named.iter()

    def _shift(
        self, control: ControlEvent, staves: list[MeiStaff], start: tuple[int, float]
    ) -> None:
        """Under "8va", MEI has the notes where they are drawn, unless they say how they sound."""
        element, end = control.element, self._end(control)
        octaves = _OCTAVES.get(element.get("dis", ""), 0)
        octaves *= -1 if element.get("dis.place") == "below" else 1
        if element.get("coll") == "coll":
            self._document.pass_over("the doubling of a coll'ottava")
            return
        if not (end and octaves):
            self._document.pass_over("the reach of an <octave> that lacks its end or its size")
        for staff in staves:
            for spot in _in_layers(self._between(staff, start, end or start), element):
                for head in spot.event.heads:
                    if "oct.ges" not in head.source.attrib:
                        head.note.octave = head.note.pitch.implicitOctave + octaves


def _in_layers(spots: list[Spot], element: Element) -> list[Spot]:
    layers = element.get("layer", "").split()
    return [spot for spot in spots if spot.layer in layers or not layers]


def _time(spot: Spot) -> tuple[int, float]:
    return spot.time


def _stamp(control: ControlEvent, text: str) -> tuple[int, float]:
    """`1m+2.5` is halfway through the second beat of the next bar."""
    bars, _, count = text.replace(" ", "").rpartition("m+")
    offset = max(number(count, 1) - 1, 0.0) * control.beat
    return control.bar + sum(whole_numbers(bars)), offset


def _marks(element: Element) -> list[base.Music21Object]:
    text = words_of(element)
    if element.tag == "dynam":
        return [dynamics.Dynamic(text)] if text in VELOCITIES else []
    if element.tag not in ("tempo", "dir", "repeatMark"):
        return []
    drawn = [each.get("glyph.name", "") for each in element.iter()]
    name = next(filter(_JUMPS.get, [element.get("func", ""), GLYPHS.get(text, ""), *drawn]), "")
    if name in ("segno", "coda") and text and text not in GLYPHS and signposts(0, f"{text} {name}"):
        text = f"{text} {name}"  # words that run on into a sign, as in "D.S. al" and a coda
    elif name:
        return [_JUMPS[name]()]
    words = printed_words(text)
    marks = [words.getRepeatExpression() or words] if text else []
    return [*marks, *filter(None, [metronome(element)])]
