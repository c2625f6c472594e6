"""What is written in a score, in the one form that every format is read into.

Offsets and lengths are beats, and offsets count from the start of the bar.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, NamedTuple
from xml.etree.ElementTree import Element

from ddtw_music._errors import MusicWarning
from ddtw_music._model import Track

NO_DYNAMIC = 64
# Evenly spaced, as in most notation programs.
VELOCITIES = {"ppp": 16, "pp": 32, "p": 48, "mp": 64, "mf": 80, "f": 96, "ff": 112, "fff": 127}
ANY_DRUM = 38  # General MIDI's snare stands for a drum that the score doesn't name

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
    signs: int = 0  # bits of `Sign`
    crossed: int = 0  # how many staves further down its voice is at home
    staff: int = 0  # set when the score is laid out
    element: Element | None = None  # its <note>, in MusicXML


class Signpost(NamedTuple):
    """A sign that bears on the order of bars: the name of a field of `BarSigns`, and its value."""

    offset: float
    name: str
    value: Any = True


class Words(NamedTuple):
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
    words: list[Words] = field(default_factory=list)
    pauses: list[float] = field(default_factory=list)  # where a fermata or a breath ends
    signposts: list[Signpost] = field(default_factory=list)
    cuts: list[float] = field(default_factory=list)  # bar lines in mid-bar


@dataclass(eq=False)
class Staff:
    """A staff, or a voice or spine where the format has those. It becomes one track."""

    track: Track
    player: int  # the same for the staves of one part
    measures: list[Measure] = field(default_factory=list)
    clef: Literal["G", "F", "C", "TAB", "percussion", ""] = ""  # the first
    brace: int | None = None  # the same for parts that a brace joins
    shared: bool = False  # it is drawn on the lines of the one before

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


def exact(beat: float | Fraction) -> Fraction:
    return Fraction(beat).limit_denominator(10_000)


def tidy(beat: float) -> float:
    """Undo the rounding in sums of tuplets, so that notes written together start together."""
    return round(beat * _FINE_GRID) / _FINE_GRID
