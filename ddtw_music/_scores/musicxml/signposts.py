"""Repeat signs, endings and jumps, from <barline>, <sound> and what is printed."""

import math
from xml.etree.ElementTree import Element

from ddtw_music._scores import terms
from ddtw_music._scores.musicxml import decoding
from ddtw_music._scores.written import Measure, Signpost

JUMPS = ("segno", "coda", "dalsegno", "dacapo", "tocoda", "fine", "forward-repeat")  # in <sound>

_DRAWN = {"segno": "segno", "coda": "coda_sign"}
_TIMES = {"dacapo": "jump", "dalsegno": "jump", "tocoda": "coda", "fine": "fine"}


def read_barline(barline: Element, offset: float, measure: Measure) -> None:
    side = barline.get("location", "right")
    at = {"left": -math.inf, "middle": offset}.get(side, math.inf)
    found = []
    for repeat in barline.findall("repeat"):
        if repeat.get("direction") == "forward":
            # With no side given, a sign that comes before the notes stands before them.
            found.append(Signpost(at if offset or "location" in barline.attrib else 0.0, "start"))
        else:
            times = max(round(decoding.number(repeat.get("times"), 2)), 1)
            found.append(Signpost(at, "times", times))
            if repeat.get("after-jump") == "yes":
                found.append(Signpost(at, "after_jump"))
    for tag, name in ("segno", "segno"), ("coda", "coda_start"):
        if barline.get(tag):
            found.append(Signpost(at, name, barline.get(tag)))
        elif barline.find(tag) is not None:
            found.append(Signpost(max(at, 0.0), _DRAWN[tag]))
    measure.signposts += found
    if side == "middle":
        measure.cuts.append(offset)
    if barline.find("fermata") is not None:
        measure.pauses.append(max(at, 0.0))


def sounded(sound: Element, offset: float) -> list[Signpost]:
    """What <sound> says holds in any language, and however the sign is drawn."""
    found = []
    for attribute in JUMPS:
        if (value := sound.get(attribute, "no")) == "no":
            continue
        if attribute in ("dacapo", "dalsegno"):
            found.append(Signpost(offset, "jump", "capo" if attribute == "dacapo" else "segno"))
        name = {"coda": "coda_start", "tocoda": "coda", "dalsegno": "segno_name"}.get(attribute)
        if name or attribute == "segno":
            found.append(Signpost(offset, name or "segno", value or "unnamed"))
        elif attribute != "dacapo":
            found.append(Signpost(offset, "fine" if attribute == "fine" else "start"))
        if attribute in _TIMES and (times := decoding.whole_numbers(sound.get("time-only"))):
            found.append(Signpost(offset, f"{_TIMES[attribute]}_times", tuple(times)))
    return found


def printed(mark: Element, offset: float) -> list[Signpost]:
    """What a child of <direction-type> says by itself."""
    return terms.signposts(offset, _text(mark))


def in_direction(direction: Element, offset: float) -> list[Signpost]:
    """What a <direction> prints. Its words and signs run on as one text, or else are several."""
    marks = [mark for mark in direction.iterfind("direction-type/*") if _text(mark)]
    whole = terms.signposts(offset, "".join(map(_text, marks))) if len(marks) > 1 else []
    return whole or [post for mark in marks for post in printed(mark, offset)]


def _text(mark: Element) -> str:
    if mark.tag in _DRAWN:
        return mark.tag
    return mark.text or "" if mark.tag in ("words", "symbol") else ""


def post_endings(elements: list[Element], measures: list[Measure]) -> None:
    """Mark the bars under each bracket. One that is never closed covers its first bar."""
    opened: tuple[int, tuple[int, ...]] | None = None
    for index, element in enumerate(elements):
        for barline in element.findall("barline"):
            for ending in barline.findall("ending"):
                passes = terms.passes(ending.get("number") or ending.text or "")
                if ending.get("type") == "start":
                    opened = index, passes
                    under = measures[index : index + 1]
                else:
                    last = index - (barline.get("location") == "left")
                    opened = opened or (last, passes)
                    under = measures[opened[0] : last + 1]
                for measure in under:
                    measure.signposts.append(Signpost(0.0, "ending", opened[1]))
                if ending.get("type") != "start":
                    opened = None
