"""A take as material, and the clips that can be cut from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ddtw_music._arrays import Floats, Ints, group_medians
from ddtw_music._editing.shaping.choice import Anchors, anchors_of
from ddtw_music._model import chords_of, columns_of
from ddtw_music._pairing import Clock
from ddtw_music._report import Report, time_map

# A tempo is told from at least this many steps between chords.
_TEMPO_STEPS = 8
# A step further from the usual pace than this, as a logarithm, is a pause or a slip. Swing is not.
_STRAY_STEP = 0.45


@dataclass(frozen=True, eq=False)
class Footage:
    """A take, paired with the reference."""

    report: Report

    @cached_property
    def anchors(self) -> Anchors:
        return anchors_of(self.report._analysis)

    @cached_property
    def written(self) -> Floats:
        """For each note of the reference, the time of its chord."""
        chords = np.unique(chords_of(self.report.reference), return_inverse=True)[1]
        return group_medians(columns_of(self.report.reference).onset, chords)[chords]

    @cached_property
    def wholes(self) -> list["Clip"]:
        """The clip of all of each stretch."""
        stretches = self.report._analysis.pairing.stretches
        return [Clip(self, number, each.reference) for number, each in enumerate(stretches)]


@dataclass(frozen=True)
class Clip:
    """The playing of some notes of the reference in one stretch. Times are the take's seconds.

    A pace is the take's seconds for one of the reference.
    """

    footage: Footage
    stretch: int
    reference: range

    @property
    def whole(self) -> "Clip":
        return self.footage.wholes[self.stretch]

    @property
    def clock(self) -> Clock:
        return time_map(self.footage.report._analysis).clocks[self.stretch]

    def cut(self, start: int, stop: int) -> "Clip":
        """The clip of other notes, from the same stretch."""
        return Clip(self.footage, self.stretch, range(start, stop))

    @cached_property
    def notes(self) -> Ints:
        """Those of the take, with its extra notes and ornaments."""
        stretch, note, _ = self.footage.anchors
        inside = (self.reference.start <= note) & (note < self.reference.stop)
        return np.flatnonzero(inside & (stretch == self.stretch))

    @property
    def head(self) -> float:
        """When its first chord is played."""
        return self.time_of(self.reference[0])

    @property
    def tail(self) -> float:
        """When its last chord is played."""
        return self.time_of(self.reference[-1])

    @property
    def opening(self) -> float:
        """When its first key goes down."""
        return float(columns_of(self.footage.report.take).onset[self.notes].min(initial=self.head))

    def time_of(self, note: int) -> float:
        return float(self.clock.to_take(self.footage.written[note]))

    def pace_into(self, note: int) -> float | None:
        """That of the one step that leads to this note of the reference, if the stretch has it."""
        if not self.whole.reference.start < note < self.whole.reference.stop:
            return None
        written = float(self.footage.written[note] - self.footage.written[note - 1])
        return (self.time_of(note) - self.time_of(note - 1)) / written if written else None

    @property
    def pace(self) -> float:
        return pace_of(*self._steps(*self._knots))

    @property
    def first_pace(self) -> float:
        first, last = self._knots
        return pace_of(*self._steps(first, min(first + _TEMPO_STEPS, last)))

    @property
    def last_pace(self) -> float:
        first, last = self._knots
        return pace_of(*self._steps(max(last - _TEMPO_STEPS, first), last))

    @property
    def _knots(self) -> tuple[int, int]:
        ends = self.footage.written[[self.reference[0], self.reference[-1]]]
        first, last = np.minimum(self.clock.reference.searchsorted(ends), len(self.clock.take) - 1)
        return int(first), int(last)

    def _steps(self, first: int, last: int) -> tuple[Floats, Floats]:
        """Written and played, between two knots, or around them if they are too close."""
        more = max(_TEMPO_STEPS // 2 - (last - first), 0)
        own = slice(max(first - more, 0), last + more + 1)
        return np.diff(self.clock.reference[own]), np.diff(self.clock.take[own])


def pace_of(written: Floats, played: Floats) -> float:
    """The pace of some steps, without the pauses among them."""
    # Steps are taken in twos, so that a long and a short one cancel out.
    usual = float(np.median(np.convolve(played, [1, 1]) / np.convolve(written, [1, 1])))
    in_time = np.abs(np.log(np.maximum(played / written / usual, 1e-9))) < _STRAY_STEP
    return float(played[in_time].sum() / written[in_time].sum()) if in_time.any() else usual
