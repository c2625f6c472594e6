"""Where each element of a measure stands in time."""

from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ddtw_music._errors import MusicError
from ddtw_music._scores.musicxml import decoding
from ddtw_music._scores.written import tidy


class Timed(NamedTuple):
    """A child of a measure. Times are beats, and a <backup> has a negative length."""

    element: Element
    offset: float
    length: float
    divisions: float  # of a beat, in this element's numbers
    in_chord: bool  # it sounds with the note before


class Cursor:
    """Goes through the measures of one part, in order."""

    def __init__(self, part: Element) -> None:
        first = next(part.iter("divisions"), None)
        self.divisions = _guessed_divisions(part) if first is None else _divisions(first.text)

    def through(self, measure: Element) -> Iterator[Timed]:
        self._look_ahead(measure)
        now = struck = held = 0.0
        after_note = False
        for child in measure:
            tag = child.tag
            if tag == "note":
                length = 0.0 if child.find("grace") is not None else self._length(child)
                # Whatever stands between the notes of a chord, they start together.
                if after_note and child.find("chord") is not None:
                    # One of them may be shorter than the first, but not longer.
                    yield Timed(child, struck, min(length, held), self.divisions, True)
                    continue
                struck, held, after_note = now, length, True
            elif tag in ("backup", "forward"):
                length = self._length(child) if tag == "forward" else -min(self._length(child), now)
                after_note = False
            else:
                length = 0.0
                if tag == "attributes" and (text := child.findtext("divisions")) is not None:
                    self.divisions = _divisions(text)
            yield Timed(child, now, length, self.divisions, False)
            if length:
                now = tidy(now + length)

    def _length(self, element: Element) -> float:
        text = element.findtext("duration")
        if not text or text.isspace():
            return decoding.drawn_length(element)
        return max(decoding.needed(text, "duration"), 0.0) / self.divisions

    def _look_ahead(self, measure: Element) -> None:
        """<divisions> that follow a return to the start of the bar hold for all of the bar."""
        if all(each.find("divisions") is None for each in measure.findall("attributes")):
            return
        ticks = 0.0
        for child in measure:
            if child.tag == "attributes" and (text := child.findtext("divisions")) is not None:
                if ticks <= 0:
                    self.divisions = _divisions(text)
                return
            if child.tag in ("note", "forward", "backup") and child.find("chord") is None:
                length = decoding.number(child.findtext("duration"))
                ticks += -length if child.tag == "backup" else length


def _divisions(text: str | None) -> float:
    if (divisions := decoding.needed(text, "divisions")) <= 0:
        raise MusicError(f"<divisions> is {divisions:g}, and must be above 0")
    return divisions


def _guessed_divisions(part: Element) -> float:
    """A part that never gives its divisions still shows them, in any note that has a type."""
    for note in part.iter("note"):
        ticks, beats = decoding.number(note.findtext("duration")), decoding.drawn_length(note)
        if ticks > 0 and beats and note.find("rest") is None:
            return ticks / beats
    return 1.0
