"""Fitting a MIDI file's beats to note values. Times are ticks from the start of a bar."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

TICKS = 24  # in a quarter note

# The steps that a beat may be cut into, simplest first, and how far from one a note may start.
# Fine steps get little room, or loose playing would come out as a thicket of dots and ties.
_ROOM_OF_STEP = {12: 2.4, 6: 1.2, 8: 0.7, 4: 0.3, 3: 0.3}
_FINEST_STEP = 3
_VALUES = {96: "whole", 48: "half", 24: "quarter", 12: "eighth", 6: "16th", 3: "32nd"}


class Value(NamedTuple):
    """One written note or rest."""

    start: int
    ticks: int
    in_triplet: bool

    @property
    def look(self) -> tuple[str, bool]:
        """Its MusicXML type, and whether it has a dot."""
        written = self.ticks * 3 // 2 if self.in_triplet else self.ticks
        return (
            (_VALUES[written], False) if written in _VALUES else (_VALUES[written // 3 * 2], True)
        )


class Grid:
    """The step of each beat of one bar on one staff. `misfits` counts the onsets that fit none."""

    def __init__(self, onsets: Sequence[float], length: int, pulse: int) -> None:
        self.length, self.pulse, self.misfits = length, pulse, 0
        self.beat = TICKS if pulse == TICKS else TICKS // 2
        self._steps = []
        for start in range(0, length, self.beat):
            inside = [at - start for at in onsets if 0 < at - start < self.beat]
            whole = start + self.beat <= length
            fitting = (
                step
                for step, room in _ROOM_OF_STEP.items()
                if self.beat % step == 0 and (whole or step % 3 == 0)
                if all(abs(at - step * round(at / step)) <= room for at in inside)
            )
            step = next(fitting, None)
            self.misfits += 0 if step else len(inside)
            self._steps.append(step or _FINEST_STEP)

    def nearest(self, ticks: float) -> int:
        step = self.step_at(ticks)
        return min(max(step * round(ticks / step), 0), self.length)

    def step_at(self, ticks: float) -> int:
        return self._steps[min(max(int(ticks // self.beat), 0), len(self._steps) - 1)]

    def values(self, start: int, end: int) -> Iterator[Value]:
        """What to write for a span, so that the beats stay plain to see."""
        while start < end:
            beat_end = start - start % self.beat + self.beat
            if self.step_at(start) % 3 and (start % self.beat or end < beat_end):
                ticks = min(end, beat_end) - start
                value = Value(start, 16 if ticks == 20 else ticks, in_triplet=True)
            else:
                value = Value(start, self._longest(start, end), in_triplet=False)
            yield value
            start += value.ticks

    def _longest(self, start: int, end: int) -> int:
        if self.step_at(end) % 3 and end < self.length:
            end -= end % self.beat  # the rest belongs to that beat's triplet
        into = start % self.pulse
        syncopated = self.pulse == TICKS and into == TICKS // 2 and end - start in (24, 36)
        if into and not syncopated:
            end = min(end, start - into + self.pulse)
        return next(
            ticks
            for ticks in (144, 96, 72, 48, 36, 24, 18, 12, 9, 6, 3)
            if ticks <= end - start
            if ticks == end - start or ticks < self.pulse or ticks % self.pulse == 0
            if (start + ticks) % self.beat == 0 or self.step_at(start + ticks) % 3 == 0
        )
