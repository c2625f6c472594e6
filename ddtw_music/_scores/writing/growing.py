"""Room in a score for notes that lie outside it: further bars, and further parts."""

import copy
import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from itertools import count
from statistics import median
from xml.etree.ElementTree import Element, SubElement

from ddtw_music._midi import DRUM_CHANNEL
from ddtw_music._model import Note, Track, limits
from ddtw_music._scores.musicxml import decoding
from ddtw_music._scores.musicxml.elements import add, decimal, put
from ddtw_music._scores.playing import Playing
from ddtw_music._scores.writing.parts import PartTree, move
from ddtw_music._scores.written import exact

_MIDDLE_C = 60


def add_bars(root: Element, beats: Fraction) -> None:
    """Add bars of rest to every part, for at least so many beats."""
    parts = [part for part in map(PartTree, root.findall("part")) if part.measures]
    # The last bar's own length won't do: it may be short, or a cadenza.
    time = parts[0].in_force(len(parts[0].measures) - 1, math.inf).get(("time", parts[0].staves[0]))
    length = 4 * Fraction(*(None if time is None else decoding.signature(time)) or (4, 4))
    wanted = math.ceil(beats / length)
    limits.WRITTEN_SYMBOLS.check(wanted * sum(len(part.staves) for part in parts))
    for part in parts:
        part.make_room_for(len(part.measures) - 1, length)
        last, divisions = part.measures[-1], part.divisions(len(part.measures) - 1)
        number = sum(decoding.whole_numbers(last.get("number"))[:1])
        for later in range(1, wanted + 1):
            measure = SubElement(part.element, "measure", number=str(number + later))
            for staff in part.staves:
                measure.extend(move(-length, divisions) if len(measure) else [])
                rest = _add_rest(measure, length * divisions)
                if part.names_staves:
                    add(rest, "staff", staff)
        for barline in last.findall("barline[bar-style='light-heavy']"):
            if len(barline) == 1:
                last.remove(barline)
                measure.append(barline)


def clef_for(notes: Sequence[Note]) -> str:
    if notes and all(note.channel == DRUM_CHANNEL for note in notes):
        return "percussion"
    return "F" if notes and median(note.pitch for note in notes) < _MIDDLE_C else "G"


def add_parts(root: Element, playing: Playing, players: Sequence[tuple[Track, list[str]]]) -> None:
    """Add a part of rests for each player, with a staff for each clef that is given."""
    model = max(root.findall("part"), key=lambda part: len(part.findall("measure")))
    measures = model.findall("measure")
    limits.WRITTEN_SYMBOLS.check(sum(len(staves) for _, staves in players) * len(measures))
    beats: defaultdict[int, Fraction] = defaultdict(Fraction)
    for bar in playing.bars:
        beats[bar.measure] += exact(bar.length)
    divisions = math.lcm(*(each.denominator for each in beats.values()))
    taken = {each.get("id") for each in root.iter()}
    ids = (f"P{k}" for k in count(1) if not {f"P{k}", f"P{k}-I1"} & taken)
    listing = root.find("part-list")
    if listing is None:
        root.insert(list(root).index(root.findall("part")[0]), listing := Element("part-list"))
    # A transposing instrument's key is not that of the piece.
    lasting = (
        ("time",) if model.find("measure/attributes/transpose") is not None else ("key", "time")
    )
    for (track, staves), own in zip(players, ids, strict=False):
        listing.append(_entry(track, own))
        part = SubElement(root, "part", id=own)
        for index, like in enumerate(measures):
            names: dict[str, str] = {
                name: like.attrib[name] for name in ("number", "implicit") if name in like.attrib
            }
            measure = SubElement(part, "measure", names)
            attributes = Element("attributes")
            for mark in (like.find(f"attributes/{tag}") for tag in lasting):
                if mark is not None and not (mark.tag == "key" and staves == ["percussion"]):
                    put(attributes, _copied(mark)).attrib.pop("number", None)
            if not index:
                add(attributes, "divisions", divisions)
                _add_clefs(attributes, staves)
            measure.extend(map(_copied, like.findall("barline[@location='left']")))
            measure.extend([attributes] if len(attributes) else [])
            for staff in range(len(staves) if beats[index] else 0):
                measure.extend(move(-beats[index], divisions) if staff else [])
                rest = _add_rest(measure, beats[index] * divisions)
                if len(staves) > 1:
                    add(rest, "staff", staff + 1)
            lines = like.findall("barline")
            measure.extend(
                _copied(each) for each in lines if each.get("location", "right") == "right"
            )


def _add_clefs(attributes: Element, signs: list[str]) -> None:
    if len(signs) > 1:
        add(attributes, "staves", len(signs))
    for number, sign in enumerate(signs, 1):
        clef = add(attributes, "clef", number=str(number))
        add(clef, "sign", sign)
        add(clef, "line", 4 if sign == "F" else 2)


def _entry(track: Track, own: str) -> Element:
    entry = Element("score-part", id=own)
    add(entry, "part-name", track.name)
    if track.program is not None or track.instrument:
        add(add(entry, "score-instrument", id=f"{own}-I1"), "instrument-name", track.instrument)
    if track.program is not None:
        add(add(entry, "midi-instrument", id=f"{own}-I1"), "midi-program", track.program + 1)
    return entry


def _copied(element: Element) -> Element:
    twin = copy.deepcopy(element)
    for each in twin.iter():
        each.attrib.pop("id", None)  # an id may stand only once
    return twin


def _add_rest(measure: Element, duration: float | Fraction) -> Element:
    rest = SubElement(measure, "note")
    add(rest, "rest", measure="yes")
    add(rest, "duration", decimal(float(duration)))
    return rest
