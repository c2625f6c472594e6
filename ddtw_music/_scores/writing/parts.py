"""A MusicXML part that is being edited, and what is in force at each place in it."""

import math
from fractions import Fraction
from xml.etree.ElementTree import Element

from ddtw_music._model import ROUNDING_BEATS
from ddtw_music._scores.musicxml import decoding
from ddtw_music._scores.musicxml.cursor import Cursor, Timed
from ddtw_music._scores.musicxml.elements import add, decimal
from ddtw_music._scores.musicxml.measures import staff_numbers
from ddtw_music._scores.written import exact

# The latest <key>, <time>, <clef> and <transpose>, by tag and staff.
InForce = dict[tuple[str, int], Element]

_LASTING = ("key", "time", "clef", "transpose")
_MOST_DIVISIONS = 1_000_000  # past this, programs overflow, and a decimal duration does better


class PartTree:
    """Edits may change the notes in its measures, but not the measures or their attributes."""

    def __init__(self, element: Element) -> None:
        self.element = element
        self.measures = element.findall("measure")
        self.staves = staff_numbers(element)
        self.names_staves = element.find("measure/note/staff") is not None
        self._cursor = Cursor(element)
        self._divisions: list[float] = []  # as each measure begins
        self._in_force: list[InForce] = [{}]
        for index, measure in enumerate(self.measures):
            self._divisions.append(self._cursor.divisions)
            self._in_force.append(self.in_force(index, math.inf))
            if measure.find("attributes") is not None:
                self.timed(index)  # which leaves the cursor with the measure's last divisions

    def timed(self, index: int) -> list[Timed]:
        self._cursor.divisions = self._divisions[index]
        return list(self._cursor.through(self.measures[index]))

    def in_force(self, index: int, offset: float) -> InForce:
        if self.measures[index].find("attributes") is None:
            return self._in_force[index]
        found = dict(self._in_force[index])
        for each in sorted(self.timed(index), key=lambda each: each.offset):
            if each.element.tag == "attributes" and each.offset <= offset + ROUNDING_BEATS:
                for child in (child for child in each.element if child.tag in _LASTING):
                    every = self.staves[:1] if child.tag == "clef" else self.staves
                    own = round(decoding.number(child.get("number")))
                    found |= {(child.tag, staff): child for staff in ([own] if own else every)}
        return found

    def divisions(self, index: int, offset: float = math.inf) -> float:
        before = [each.divisions for each in self.timed(index) if each.offset <= offset]
        return before[-1] if before else self._divisions[index]

    def staff_of(self, note: Element) -> int:
        number = round(decoding.number(note.findtext("staff")))
        return number if number in self.staves else self.staves[0]

    def make_room_for(self, index: int, *beats: Fraction) -> None:
        """Divide the beat more finely, if these times need it in this measure."""
        used = {self._divisions[index], *(each.divisions for each in self.timed(index))}
        factor = math.lcm(*((beat * exact(own)).denominator for beat in beats for own in used))
        if self.element.find("measure/attributes/divisions") is None:
            self.measures[0].insert(0, attributes := Element("attributes"))
            add(attributes, "divisions", decimal(self._divisions[0]))
        if factor == 1 or factor * max(used) > _MOST_DIVISIONS:
            return
        self._divisions = [factor * each for each in self._divisions]
        for each in self.element.iter():
            if each.tag in ("divisions", "duration", "offset") and (each.text or "").strip():
                each.text = decimal(factor * decoding.number(each.text))
            for name in ("attack", "release") if each.tag == "note" else ():
                if name in each.attrib:
                    each.set(name, decimal(factor * decoding.number(each.get(name))))


def move(beats: float | Fraction, divisions: float) -> list[Element]:
    """The <forward> or <backup> that goes so far, if any is needed."""
    way = abs(float(beats))
    if way < ROUNDING_BEATS:
        return []
    element = Element("forward" if beats > 0 else "backup")
    add(element, "duration", decimal(way * divisions))
    return [element]


def end_of(timed: list[Timed]) -> float:
    """Where the next element would stand, after all of these."""
    last = next((each for each in reversed(timed) if not each.in_chord), None)
    return last.offset + last.length if last else 0.0
