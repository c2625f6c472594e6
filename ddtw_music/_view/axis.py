"""The time axis that both melodies share.

It is the take's own clock, so that the take looks as it was played and an edit moves only the
edited note. The reference is bent to fit, once for each stretch that plays it, so a passage played
twice appears twice. Where the take skips a passage, a gap opens to show what was left out.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ddtw_music._arrays import Floats, runs_where, times_covered
from ddtw_music._model import Melody, columns_of
from ddtw_music._pairing import Clock


@dataclass(frozen=True)
class Sweep:
    """Notes of the take that go once through notes of the reference, and how their times match."""

    reference: range
    take: range
    clock: Clock


@dataclass(frozen=True)
class Section:
    """A run of reference notes. The take's side of its clock is the axis."""

    notes: range
    clock: Clock
    stretch: int | None  # the one that plays it

    @property
    def pace(self) -> float:
        """Seconds of the axis for each of the reference's."""
        times, seconds = self.clock.take, self.clock.reference
        return float((times[-1] - times[0]) / (seconds[-1] - seconds[0]))

    def time_of(self, seconds: ArrayLike) -> Floats:
        return self.clock.to_take(np.asarray(seconds, np.float64))


class Axis:
    """The reference's `sections` from left to right, and the gaps that they open in the take."""

    def __init__(self, reference: Melody, take: Melody, stretches: Sequence[Sweep]) -> None:
        self._reference = reference
        self._take = take
        self._cuts: list[float] = []  # the take's seconds at each gap
        self._offsets = [0.0]  # what is added to the take's seconds before, between and after them
        self.sections: list[Section] = []
        if stretches:
            self._lay_out(stretches)
        elif reference:
            self._add_unplayed(range(len(reference)), take[0].onset if take else None, 1.0)

    def take_time(self, seconds: ArrayLike) -> Floats:
        gaps_before = np.searchsorted(self._cuts, seconds, side="right")
        return np.asarray(np.take(self._offsets, gaps_before) + seconds)

    def gaps(self) -> tuple[list[float], list[float]]:
        """Both ends of each gap, on the axis and by the take's seconds, which stand still in it."""
        times: list[float] = []
        for cut, before, after in zip(self._cuts, self._offsets, self._offsets[1:], strict=False):
            times += cut + before, cut + after
        return times or [0.0], np.repeat(self._cuts, 2).tolist() or [0.0]

    def extent(self, section: Section, notes: range) -> tuple[float, float]:
        """Where some notes of a section start and end on the axis."""
        start, end = section.time_of(self._extent(notes)).tolist()
        return start, end

    def _lay_out(self, stretches: Sequence[Sweep]) -> None:
        unplayed = {run.stop: run for run in _unplayed(len(self._reference), stretches)}
        for number, stretch in enumerate(stretches):
            own = Section(stretch.reference, stretch.clock, None)
            if skipped := unplayed.pop(stretch.reference.start, None):
                self._open_gap(skipped, stretch, own)
            clock = Clock(stretch.clock.reference, stretch.clock.take + self._offsets[-1])
            self.sections.append(Section(stretch.reference, clock, number))
        for rest in unplayed.values():
            last = self.sections[-1]
            end = self.extent(last, last.notes)[1]
            if self._take:
                end = max(end, float(self.take_time(self._take[-1].onset)))
            self._add_unplayed(rest, end, last.pace)

    def _open_gap(self, skipped: range, stretch: Sweep, own: Section) -> None:
        """Make room for the notes skipped just before a stretch."""
        first, last = self._extent(skipped)
        width = (last - first) * own.pace
        cut = float(own.time_of(last))
        if stretch.take:
            cut = min(cut, self._take[stretch.take.start].onset)
        if not self.sections:  # nothing is to its left, so it needs no gap
            self._add_unplayed(skipped, cut - width, own.pace)
            return
        if stretch.take.start:
            cut = max(cut, np.nextafter(self._take[stretch.take.start - 1].onset, np.inf))
        self._add_unplayed(skipped, cut + self._offsets[-1], own.pace)
        self._cuts.append(float(cut))
        self._offsets.append(self._offsets[-1] + width)

    def _add_unplayed(self, notes: range, start: float | None, pace: float) -> None:
        first = self._reference[notes.start].onset
        start = first if start is None else start
        seconds, times = np.array([first, first + 1]), np.array([start, start + pace])
        self.sections.append(Section(notes, Clock(seconds, times), None))

    def _extent(self, notes: range) -> tuple[float, float]:
        """The reference's seconds from the first of some notes to the note that follows them."""
        reference = self._reference
        first = reference[min(notes.start, len(reference) - 1)].onset
        if notes.stop < len(reference):
            return first, reference[notes.stop].onset
        columns, own = columns_of(reference), slice(notes.start, notes.stop)
        return first, float((columns.onset[own] + columns.duration[own]).max(initial=first))


def _unplayed(count: int, stretches: Sequence[Sweep]) -> list[range]:
    return runs_where(times_covered((stretch.reference for stretch in stretches), count) == 0)
