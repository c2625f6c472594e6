"""From seconds to beats to bars, and back. A beat is a quarter note, counted from the start."""

from bisect import bisect_right
from dataclasses import dataclass, field, fields
from operator import attrgetter
from typing import Any

# A note this close before a bar line is on it: far above rounding error, far below any rhythm.
ROUNDING_BEATS = 1e-6

_BEAT = attrgetter("beat")
_SECONDS = attrgetter("seconds")


@dataclass(frozen=True, slots=True)
class Tempo:
    """A tempo that holds from `beat`, which falls at `seconds`, until the next one."""

    beat: float = 0.0
    seconds: float = 0.0
    seconds_per_beat: float = 0.5


@dataclass(frozen=True, slots=True)
class Bar:
    """A bar that starts at `beat`. Bars of its metre, numbered on, follow until the next `Bar`."""

    beat: float = 0.0
    number: int = 1  # as written, so it goes back where a repeat is played out
    numerator: int = 4
    denominator: int = 4
    absent_beats: float = 0.0  # what a pickup bar lacks at its start
    repetition: int = 0  # how often repeat signs have already led through this bar

    @property
    def length(self) -> float:
        """Beats in a full bar of this metre."""
        return 4 * self.numerator / self.denominator


@dataclass(frozen=True, slots=True)
class Place:
    """A place as a musician counts it: `count` is 1 on the bar line, in the metre's own unit."""

    bar: int
    count: float
    repetition: int


@dataclass(frozen=True, slots=True)
class Timeline:
    """A file's tempos and bars, each in order and starting at beat 0."""

    tempos: tuple[Tempo, ...] = (Tempo(),)
    bars: tuple[Bar, ...] = (Bar(),)
    metrical: bool = False  # a recording made without a click has bars that mean nothing
    states_tempo: bool = field(default=True, compare=False)  # if not, its seconds are made up

    def beat_at(self, seconds: float) -> float:
        tempo = self.tempos[bisect_right(self.tempos, seconds, 1, key=_SECONDS) - 1]
        return tempo.beat + (seconds - tempo.seconds) / tempo.seconds_per_beat

    def seconds_at(self, beat: float) -> float:
        tempo = self.tempos[bisect_right(self.tempos, beat, 1, key=_BEAT) - 1]
        return tempo.seconds + (beat - tempo.beat) * tempo.seconds_per_beat

    def place(self, beat: float) -> Place:
        bar = self.bars[bisect_right(self.bars, beat + ROUNDING_BEATS, 1, key=_BEAT) - 1]
        into = beat - bar.beat + bar.absent_beats
        later = int((into + ROUNDING_BEATS) // bar.length)
        count = 1 + max(into - later * bar.length, 0.0) * bar.denominator / 4
        return Place(bar.number + later, count, bar.repetition)


def _restore_timeline(timeline: Timeline, state: list[Any]) -> None:
    """Unpickle a timeline. A stored one may lack the last fields, which have defaults."""
    for k, each in enumerate(fields(Timeline)):
        object.__setattr__(timeline, each.name, state[k] if k < len(state) else each.default)


# Set afterwards, since `dataclass` overwrites a method of this name before Python 3.11.4.
Timeline.__setstate__ = _restore_timeline  # type: ignore[attr-defined]
