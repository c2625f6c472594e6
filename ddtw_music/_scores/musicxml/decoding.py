"""The numbers and pitches inside MusicXML's elements."""

import math
import re
from functools import lru_cache
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ddtw_music._errors import MusicError
from ddtw_music._scores.written import summed_metre
from ddtw_music._text import clean_name

STEPS = "CDEFGAB"
SEMITONES = (0, 2, 4, 5, 7, 9, 11)
_TYPES = "1024th 512th 256th 128th 64th 32nd 16th eighth quarter half whole breve long maxima"
TYPE_BEATS = {name: 2.0**power for power, name in enumerate(_TYPES.split(), -8)}
_LARGEST = 1e12


class Shift(NamedTuple):
    """From written to sounding pitch."""

    steps: int = 0
    semitones: float = 0
    doubled: int = 0  # an octave up or down, at which each note sounds as well


def number(text: str | None, default: float = 0.0) -> float:
    """A number that only colours the music. If it is unreadable, `default` will do."""
    try:
        value = float(text or "")
    except ValueError:
        return default
    return value if abs(value) < _LARGEST else default


def needed(text: str | None, tag: str) -> float:
    """A number without which the notes would be wrong."""
    if math.isnan(value := number(text, math.nan)):
        raise MusicError(f"<{tag}> holds {clean_name(text)[:20]!r}, which is not a number")
    return value


def whole_numbers(text: str | None) -> list[int]:
    return [int(digits) for digits in re.findall(r"\d{1,20}", text or "")]


def signature(time: Element) -> tuple[int, int] | None:
    above = [sum(whole_numbers(each.text)) for each in time.iterfind("beats")]
    below = [sum(whole_numbers(each.text)) for each in time.iterfind("beat-type")]
    return summed_metre(zip(above, below, strict=True)) if len(above) == len(below) else None


def shift(transpose: Element) -> Shift:
    semitones = number(transpose.findtext("chromatic"))
    usual = round(semitones * 7 / 12)
    steps = round(number(transpose.findtext("diatonic"), usual))
    octaves = round(number(transpose.findtext("octave-change")))
    # <diatonic> only spells the pitch, so one that is far from <chromatic> gives way.
    steps = steps if abs(steps - usual) < 2 else usual
    double = transpose.find("double")
    doubled = 0 if double is None else 1 if double.get("above") == "yes" else -1
    return Shift(steps + 7 * octaves, semitones + 12 * octaves, doubled)


def seconds_per_beat(metronome: Element) -> float | None:
    units = metronome.findall("beat-unit")
    rate = re.search(r"\d{1,9}(?:[.,]\d+)?", metronome.findtext("per-minute", ""))
    if len(units) != 1 or not rate:
        return None
    unit = sum(
        TYPE_BEATS.get(each.findtext("beat-unit", "").strip(), 1.0)
        * (2 - 0.5 ** len(each.findall("beat-unit-dot")))
        for each in (metronome, *metronome.findall("beat-unit-tied"))
    )
    per_minute = float(rate[0].replace(",", ".")) * unit
    return 60 / per_minute if per_minute else None


def drawn_length(note: Element) -> float:
    """The beats that a note's type, dots and tuplet stand for."""
    plain = TYPE_BEATS.get(note.findtext("type", "").strip(), 0.0)
    normal, actual = (
        number(note.findtext(f"time-modification/{kind}-notes")) or 1
        for kind in ("normal", "actual")
    )
    return plain * (2 - 0.5 ** len(note.findall("dot"))) * abs(normal / actual)


def sounding(pitch: Element, by: Shift) -> tuple[int, str | None]:
    """The MIDI number of a <pitch>, and its name unless it lies between the keys."""
    return _sounding(pitch.findtext("step"), pitch.findtext("alter"), pitch.findtext("octave"), by)


def natural(line: int) -> int:
    """The MIDI number of the white key that is `line` steps above C0."""
    return 12 * (line // 7 + 1) + SEMITONES[line % 7]


@lru_cache(maxsize=4096)
def _sounding(
    step: str | None, alter: str | None, octave: str | None, by: Shift
) -> tuple[int, str | None]:
    letter = (step or "").strip().upper()
    if len(letter) != 1 or letter not in STEPS:
        raise MusicError(f"<step> holds {clean_name(step)[:20]!r}, which is not a letter A to G")
    line = 7 * round(needed(octave, "octave")) + STEPS.index(letter)
    exact = (
        natural(line) + (needed(alter, "alter") if alter and alter.strip() else 0) + by.semitones
    )
    line += by.steps
    sharps = exact - natural(line)
    if sharps != int(sharps) or abs(sharps) > 4:
        return round(exact), None
    return round(exact), f"{STEPS[line % 7]}{'#' * int(sharps)}{'b' * -int(sharps)}{line // 7}"
