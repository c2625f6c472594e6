"""What is written in a score, in the one form that every format is read into.

Offsets and lengths are beats, and offsets count from the start of the bar.
"""

import math
import re
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, NamedTuple
from xml.etree.ElementTree import Element

from ddtw_music._errors import MusicWarning
from ddtw_music._model import Track, limits

NO_DYNAMIC = 64
# Evenly spaced, as in most notation programs.
VELOCITIES = {"ppp": 16, "pp": 32, "p": 48, "mp": 64, "mf": 80, "f": 96, "ff": 112, "fff": 127}
# The notes of a harmonic: where the string is stopped, where it is touched, and what is heard.
Harmonic = Literal["", "base", "touching", "sounding", "diamond"]  # the last is only a shape
ASIDES = ("ossia", "editorial", "cue")  # the types of staff that are not played
ANY_DRUM = 38  # General MIDI's snare stands for a drum that the score doesn't name

_SIGNATURE = re.compile(r"\(?((?:\d{1,9}\+?){1,20}+)\)?\s*/\s*([1-9]\d{0,2})(\s*\+\s*)?")
_FINE_GRID = 2**10 * 3**3 * 5**2 * 7 * 11 * 13  # steps in a beat; the usual tuplets divide it


@dataclass(slots=True, eq=False)
class Head:
    """A notehead, at its sounding pitch. A grace note has no length."""

    pitch: int
    spelling: str | None
    offset: float
    length: float
    voice: Hashable
    chord: Hashable  # the same for the heads on one stem
    velocity: int = NO_DYNAMIC
    tied_from: bool = False
    tied_on: bool = False
    drum: bool = False
    times: tuple[int, ...] = ()  # through its bar, from 1, on which it is played; empty for all
    tied_from_times: tuple[int, ...] = ()  # the same for its ties
    tied_on_times: tuple[int, ...] = ()
    hidden: bool = False  # it is not printed
    silent: bool = False  # a program is not to play it
    ossia: bool = False  # it is an alternative, or shows what someone else plays
    harmonic: Harmonic = ""
    signs: int = 0  # bits of `Sign`
    crossed: int = 0  # how many staves further down its voice is at home
    staff: int = 0  # set when the score is laid out
    element: Element | None = None  # its <note>, in MusicXML
    implied: bool = False  # that is another head's, which this one doubles or repeats
    unplayed: tuple["Head", ...] = ()  # those that only say how to play this one


class Signpost(NamedTuple):
    """A sign that bears on the order of bars: the name of a field of `BarSigns`, and its value.

    The name may also be "coda_sign", whose meaning depends on where it stands.
    """

    offset: float
    name: str
    value: Any = True


class PrintedWords(NamedTuple):
    offset: float
    text: str


@dataclass(eq=False)
class Measure:
    """One bar of one staff."""

    number: int
    length: float = 0.0
    signature: tuple[int, int] | None = None  # where a new one is written
    upbeat: bool = False  # if it is short, it lacks its first beats
    heads: list[Head] = field(default_factory=list)
    tempos: list[tuple[float, float]] = field(default_factory=list)  # offset, seconds per beat
    words: list[PrintedWords] = field(default_factory=list)
    pauses: list[float] = field(default_factory=list)  # where a fermata or a breath ends
    signposts: list[Signpost] = field(default_factory=list)
    cuts: list[float] = field(default_factory=list)  # bar lines in mid-bar
    unread: list[str] = field(default_factory=list)  # what was passed over, for a warning


@dataclass(eq=False)
class Staff:
    """A staff, or a voice or spine where the format has those. It becomes one track."""

    track: Track
    player: int  # the same for the staves of one part
    measures: list[Measure] = field(default_factory=list)
    clef: Literal["G", "F", "C", "TAB", "percussion", ""] = ""  # the first
    brace: int | None = None  # the same for parts that a brace joins
    shared: bool = False  # it is drawn on the lines of the one before
    ossia: bool = False  # it holds nothing but alternatives
    own_bars: bool = False  # its bar lines need not meet those of the others

    def heads(self) -> Iterator[Head]:
        return (head for measure in self.measures for head in measure.heads)


@dataclass
class Written:
    staves: list[Staff]
    order: list[int] | None = None  # the bars as played, where repeat signs alone don't tell
    repairs: list[MusicWarning] = field(default_factory=list)


def sharps_in_key(sharps: int, letter: str) -> int:
    """What a key signature of so many sharps does to a letter. Flats count as negative."""
    return (sharps - "FCGDAEB".find(letter) + 6) // 7


def summed_metre(signatures: Iterable[tuple[int, int]]) -> tuple[int, int] | None:
    """One time signature for a mixed one such as 3/8 + 2/4, counted in its smallest unit."""
    listed = list(signatures)
    if not listed or min(map(min, listed)) <= 0:
        return None
    unit = math.lcm(*(below for _, below in listed))
    beats = sum(above * unit // below for above, below in listed)
    limits.BEATS_IN_BAR.check(beats)
    return beats, unit


def metre_in(text: str) -> tuple[int, int] | None:
    """The time signature that a text starts with: "3/4", "(2+3)/8" or "2/4+3/8"."""
    signatures, at = [], 0
    while found := _SIGNATURE.match(text, at, 100):
        signatures.append((sum(map(int, re.findall(r"\d+", found[1]))), int(found[2])))
        at = found.end()
        if not found[3]:
            break
    return summed_metre(signatures)


def exact(beat: float | Fraction) -> Fraction:
    return Fraction(beat).limit_denominator(10_000)


def tidy(beat: float) -> float:
    """Undo the rounding in sums of tuplets, so that notes written together start together."""
    return round(beat * _FINE_GRID) / _FINE_GRID
