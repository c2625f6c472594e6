"""What holds on a staff until it is changed."""

from bisect import bisect_right, insort
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Any
from xml.etree.ElementTree import Element

from ddtw_music._model import ROUNDING_BEATS
from ddtw_music._scores.musicxml import decoding
from ddtw_music._scores.written import ASIDES, NO_DYNAMIC, Staff

_OFFSET = itemgetter(0)


@dataclass
class Changing:
    """Something that holds on a staff from where it stands in time, not in the file."""

    value: Any
    changes: list[tuple[float, Any]] = field(default_factory=list)  # in this bar

    def change(self, offset: float, value: Any) -> None:
        insort(self.changes, (offset, value), key=_OFFSET)

    def at(self, offset: float) -> Any:
        if not self.changes:
            return self.value
        passed = bisect_right(self.changes, offset + ROUNDING_BEATS, key=_OFFSET)
        return self.changes[passed - 1][1] if passed else self.value

    def close_bar(self) -> None:
        if self.changes:
            self.value, self.changes = self.changes[-1][1], []


class StaffState:
    def __init__(self, staff: Staff) -> None:
        self.staff = staff
        self.shift = Changing(decoding.Shift())
        self.velocity = Changing(NO_DYNAMIC)
        self.clef = Changing("")
        self.slashes = Changing(None)  # while they last, the voices that keep their notes
        self.ossia = Changing(False)
        self.repeats = 0  # how many bars back a sign in the place of notes points
        self.repeats_beats = False

    def close_bar(self) -> None:
        for changing in self.shift, self.velocity, self.clef, self.slashes, self.ossia:
            changing.close_bar()

    def read_details(self, details: Element, offset: float) -> None:
        if kind := details.findtext("staff-type", "").strip():
            self.ossia.change(offset, kind in ASIDES)

    def read_style(self, style: Element, offset: float) -> None:
        for child in style:
            starts = child.get("type") == "start"
            if child.tag == "slash":
                kept = {(each.text or "").strip() for each in child.findall("except-voice")}
                self.slashes.change(offset, kept if starts else None)
            elif child.tag == "measure-repeat":
                self.repeats = round(decoding.number(child.text, 1)) if starts else 0
            elif child.tag == "beat-repeat":
                self.repeats_beats = starts
