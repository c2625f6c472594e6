"""partitura's scores, turned into MusicXML.

partitura's own writer moves the notes after a gap in a voice, rounds tempos down, and leaves out
transpositions, jumps and most words.
"""

import math
import sys
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from ddtw_music._model import limits
from ddtw_music._scores import VELOCITIES, add, ensure
from ddtw_music._text import clean_name

# The attribute of <sound>, and its value, for each of partitura's classes.
_JUMPS = {
    "DaCapo": ("dacapo", "yes"),
    "Fine": ("fine", "yes"),
    "DalSegno": ("dalsegno", "segno"),
    "Segno": ("segno", "segno"),
    "ToCoda": ("tocoda", "coda"),
    "Coda": ("coda", "coda"),
}
_LEAVING = ("DaCapo", "Fine", "DalSegno", "ToCoda")  # on a bar line, these end the bar before it


def lies_in_bars(part: Any) -> bool:
    """Whether each note is inside one bar, which MusicXML needs and partitura does not."""
    bars = part.measures
    starts = [bar.start.t for bar in bars]
    places = ((note, bisect_right(starts, note.start.t) - 1) for note in part.notes)
    gapless = all(one.end.t == other.start.t for one, other in pairwise(bars))
    return bool(bars) and gapless and all(k >= 0 and n.end.t <= bars[k].end.t for n, k in places)


def to_musicxml(parts: list[Any], title: str) -> bytes:
    root = Element("score-partwise", version="4.0")
    if title:
        add(root, "movement-title", title)
    listing = add(root, "part-list")
    for number, part in enumerate(parts, 1):
        siblings = part.parent.children if part.parent else []
        braced = bool(siblings) and part.parent.group_symbol == "brace"
        if braced and part is siblings[0]:
            add(add(listing, "part-group", type="start"), "group-symbol", "brace")
        add(add(listing, "score-part", id=f"P{number}"), "part-name", clean_name(part.part_name))
        if braced and part is siblings[-1]:
            add(listing, "part-group", type="stop")
        add(root, "part", id=f"P{number}").extend(_PartWriter(part).measures())
    return bytes(tostring(root, encoding="utf-8", xml_declaration=True))


class _PartWriter:
    def __init__(self, part: Any) -> None:
        self._part, self._bars = part, part.measures
        self._kinds: Any = sys.modules["partitura.score"]
        self._starts = [bar.start.t for bar in self._bars]
        # A part may change its unit of time, and here keeps one that serves for all.
        units = [(int(t), int(quarter)) for t, quarter in part.quarter_durations()]
        self._divisions = math.lcm(*(quarter for _, quarter in units))
        self._scales = [(units[0][0], 0, self._divisions // units[0][1])]
        for t, quarter in units[1:]:
            self._scales.append((t, self._ticks(t), self._divisions // quarter))
        self._now = 0

    def measures(self) -> Iterator[Element]:
        notes: defaultdict[int, list[Any]] = defaultdict(list)
        for note in self._all("GenericNote"):
            notes[self._bar_at(note.start.t)].append(note)
        limits.WRITTEN_SYMBOLS.check(len(self._bars) + sum(map(len, notes.values())))
        marks: defaultdict[int, list[tuple[int, Element]]] = defaultdict(list)
        for t, leaving, mark in (*self._settings(), *self._directions(), *self._barlines()):
            marks[self._bar_at(t - leaving)].append((t, mark))

        for index, bar in enumerate(self._bars):
            label = bar.name or (index + 1 if bar.number is None else bar.number)
            measure = Element("measure", number=clean_name(str(label)))
            self._now, own = self._ticks(bar.start.t), marks[index]
            if not index:
                add(ensure(measure, "attributes"), "divisions", self._divisions)
                add(ensure(measure, "attributes"), "staves", self._part.number_of_staves)
            for t, mark in own:
                if mark.tag == "barline":
                    sides = {bar.start.t: "left", bar.end.t: "right"}
                    mark.set("location", sides.get(t, "middle"))
            measure.extend(mark for t, mark in own if t <= bar.start.t)
            self._write_notes(measure, notes[index])
            for t, mark in sorted(own, key=lambda each: each[0]):
                if t > bar.start.t:
                    self._move(measure, min(t, bar.end.t))
                    measure.append(mark)
            self._move(measure, bar.end.t)
            yield measure

    def _all(self, kind: str) -> list[Any]:
        found = self._part.iter_all(getattr(self._kinds, kind), include_subclasses=True)
        return list(found)

    def _bar_at(self, t: int) -> int:
        return max(bisect_right(self._starts, t) - 1, 0)

    def _ticks(self, t: int) -> int:
        start, ticks, scale = self._scales[bisect_right(self._scales, (t, math.inf), 1) - 1]
        return int(ticks + (t - start) * scale)

    def _move(self, measure: Element, t: int) -> None:
        if step := self._ticks(t) - self._now:
            add(SubElement(measure, "forward" if step > 0 else "backup"), "duration", abs(step))
            self._now += step

    def _write_notes(self, measure: Element, notes: list[Any]) -> None:
        if all(note.doc_order is not None for note in notes):
            notes.sort(key=lambda note: note.doc_order)
        else:
            notes.sort(key=lambda n: (n.staff or 1, n.voice or 1, n.start.t, n.duration))
        for before, note in zip([None, *notes], notes, strict=False):
            length = self._ticks(note.end.t) - self._ticks(note.start.t)
            element = _note(note, length)
            if before and _share_a_stem(before, note):
                add(element, "chord")
            else:
                self._move(measure, note.start.t)
                self._now += length
            measure.append(element)

    def _settings(self) -> Iterator[tuple[int, bool, Element]]:
        """Each mark comes with its time, and whether on a bar line it is of the bar before."""
        for kind, tag, fields in (
            ("KeySignature", "key", {"fifths": "fifths"}),
            ("TimeSignature", "time", {"beats": "beats", "beat-type": "beat_type"}),
            ("Clef", "clef", {"sign": "sign", "line": "line"}),
            ("Transposition", "transpose", {"diatonic": "diatonic", "chromatic": "chromatic"}),
        ):
            for each in self._all(kind):
                setting = add(attributes := Element("attributes"), tag)
                for child, name in fields.items():
                    if (value := getattr(each, name)) is not None:
                        add(setting, child, value)
                if kind == "Clef":
                    setting.set("number", str(each.staff or 1))
                    if each.octave_change:
                        add(setting, "clef-octave-change", each.octave_change)
                yield each.start.t, False, attributes

    def _directions(self) -> Iterator[tuple[int, bool, Element]]:
        in_quarters = sys.modules["partitura.utils"].to_quarter_tempo
        for each in self._all("Tempo"):
            tempo = float(in_quarters(each.unit or "q", each.bpm))
            yield each.start.t, False, Element("sound", tempo=repr(tempo))
        for kind, (name, value) in _JUMPS.items():
            for each in self._all(kind):
                yield each.start.t, kind in _LEAVING, Element("sound", {name: value})
        for each in (*self._all("Direction"), *self._all("Words")):
            text = clean_name(getattr(each, "raw_text", None) or each.text)
            is_drawn = getattr(each, "wedge", False) or isinstance(each, self._kinds.PedalDirection)
            if text and not is_drawn:
                kind_of = add(direction := Element("direction"), "direction-type")
                if text in VELOCITIES:
                    add(add(kind_of, "dynamics"), text)
                else:
                    add(kind_of, "words", text)
                if each.staff:
                    add(direction, "staff", each.staff)
                yield each.start.t, False, direction

    def _barlines(self) -> Iterator[tuple[int, bool, Element]]:
        def barline(
            point: Any, leaving: bool, tag: str, **values: str
        ) -> tuple[int, bool, Element]:
            add(line := Element("barline"), tag, **values)
            return point.t, leaving, line

        for each in self._all("Repeat"):
            if each.start.t > self._starts[0]:
                yield barline(each.start, False, "repeat", direction="forward")
            if each.end:
                yield barline(each.end, True, "repeat", direction="backward")
        for each in self._all("Ending"):
            yield barline(each.start, False, "ending", number=str(each.number), type="start")
            if each.end:
                yield barline(each.end, True, "ending", number=str(each.number), type="stop")
        for each in self._all("Fermata"):
            if each.ref in (None, "left", "middle", "right"):
                yield barline(each.start, each.ref != "left", "fermata")


def _share_a_stem(before: Any, note: Any) -> bool:
    if (before.start.t, before.end.t, before.voice) != (note.start.t, note.end.t, note.voice):
        return False
    if not (hasattr(before, "midi_pitch") and hasattr(note, "midi_pitch")):
        return False
    # Despite its name, this is set on every note that a file has in a chord.
    in_chord = all(getattr(each, "is_grace_chord", False) for each in (before, note))
    if not note.duration:
        return bool(in_chord and note.midi_pitch > before.midi_pitch)
    return bool(in_chord or before.staff == note.staff)


def _note(note: Any, length: int) -> Element:
    element = Element("note")
    if hasattr(note, "alter"):
        pitch = add(element, "pitch")
        for tag, value in ("step", note.step), ("alter", note.alter or 0), ("octave", note.octave):
            add(pitch, tag, value)
    else:
        add(element, "unpitched" if hasattr(note, "step") else "rest")
    if length or element.find("rest") is not None:
        add(element, "duration", length)
    else:
        add(element, "grace")
    add(element, "voice", note.voice or 1)
    add(element, "staff", note.staff or 1)

    drawn = note.symbolic_duration or {}
    if isinstance(drawn, dict) and drawn.get("type"):
        add(element, "type", drawn["type"])
        for _ in range(drawn.get("dots") or 0):
            add(element, "dot")
        if drawn.get("actual_notes") and drawn.get("normal_notes"):
            add(ensure(element, "time-modification"), "actual-notes", drawn["actual_notes"])
            add(ensure(element, "time-modification"), "normal-notes", drawn["normal_notes"])
    for kind, other in ("stop", note.tie_prev), ("start", note.tie_next):
        if other is not None:
            add(element, "tie", type=kind)
            add(ensure(element, "notations"), "tied", type=kind)
    if note.fermata is not None:
        add(ensure(element, "notations"), "fermata")
    for group in "ornaments", "articulations":
        for name in getattr(note, group) or ():
            if name.replace("-", "").isalpha():
                add(ensure(ensure(element, "notations"), group), name)
    return element
