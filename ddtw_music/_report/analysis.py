"""The numbers behind a report: arrays with an entry for each row of the pairing, made on demand."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ddtw_music._arrays import Floats
from ddtw_music._model import Melody
from ddtw_music._pairing import NO_NOTE, Pairing
from ddtw_music._report.spelling import Spelling, spelling_of
from ddtw_music._report.timing import Clock, Pulse, find_pulse
from ddtw_music._report.values import EXTRA, MATCH, MISSING, STATUSES, WRONG

Table = NDArray[Any]  # a structured array
Indices = NDArray[np.int64]

_NOTE = np.dtype(
    [
        ("pitch", "i2"),
        ("onset", "f8"),
        ("duration", "f8"),
        ("velocity", "i2"),
        ("beat", "f8"),
        ("bar", "i8"),
        ("grace", "?"),
    ]
)
_NO_NOTE_ROW = (NO_NOTE, np.nan, np.nan, NO_NOTE, np.nan, NO_NOTE, False)
_MEASURES = np.dtype([("timing", "f8"), ("duration_ratio", "f8"), ("loudness", "f8")])
_CURVE = np.dtype([("reference_onset", "f8"), ("take_onset", "f8"), ("ratio", "f8")])


def note_table(melody: Melody) -> Table:
    """A row for each note, and a last one of -1 and NaN, which is what `NO_NOTE` indexes."""
    return np.array([*map(attrgetter(*_NOTE.names or ()), melody), _NO_NOTE_ROW], _NOTE)


@dataclass(frozen=True, eq=False)
class Analysis:
    """Two melodies and their pairing. `shift` is the semitones added to the take."""

    reference: Melody
    take: Melody
    pairing: Pairing
    shift: int

    @cached_property
    def reference_table(self) -> Table:
        return note_table(self.reference)

    @cached_property
    def take_table(self) -> Table:
        return note_table(self.take)

    @cached_property
    def expected(self) -> Table:
        """The reference note of each row."""
        return self.reference_table[self.pairing.pairs[:, 0]]

    @cached_property
    def played(self) -> Table:
        """The take's note of each row."""
        return self.take_table[self.pairing.pairs[:, 1]]

    @cached_property
    def status(self) -> Indices:
        """Each row's index into `STATUSES`."""
        absent = self.pairing.pairs == NO_NOTE
        unlike = self.expected["pitch"] != self.played["pitch"] + self.shift
        return np.select([absent[:, 0], absent[:, 1], unlike], [EXTRA, MISSING, WRONG], MATCH)

    @cached_property
    def mistakes(self) -> Indices:
        """The rows that are no match."""
        return np.flatnonzero(self.status != MATCH)

    @property
    def counts(self) -> dict[str, int]:
        counts = np.bincount(self.status, minlength=len(STATUSES))
        return dict(zip(STATUSES, counts.tolist(), strict=True))

    @property
    def accuracy(self) -> float:
        return self.counts["match"] / max(len(self.status), 1)

    @cached_property
    def pulses(self) -> list[Pulse | None]:
        """One for each stretch, from its right notes. A grace note has no time of its own."""
        steady = (self.status == MATCH) & ~self.expected["grace"] & ~self.played["grace"]
        anchors = (rows[steady[rows]] for rows in self.rows_by_stretch())
        return [find_pulse(self.expected["onset"][a], self.played["onset"][a]) for a in anchors]

    @cached_property
    def clocks(self) -> list[Clock]:
        """For each stretch, the map between the two sides' seconds."""
        return [
            pulse.clock if pulse else Clock(stretch.reference_seconds, stretch.take_seconds)
            for pulse, stretch in zip(self.pulses, self.pairing.stretches, strict=True)
        ]

    @cached_property
    def onsets(self) -> tuple[Floats, Floats]:
        """Each row's time in the reference and in the take: where its note is, or would be."""
        reference, take = self.expected["onset"].copy(), self.played["onset"].copy()
        for rows, clock in zip(self.rows_by_stretch(), self.clocks, strict=True):
            extra, missing = rows[self.status[rows] == EXTRA], rows[self.status[rows] == MISSING]
            reference[extra] = np.maximum(clock.to_reference(take[extra]), 0)
            take[missing] = np.maximum(clock.to_take(reference[missing]), 0)
        # A row outside every stretch has only its own side's time.
        reference = np.where(np.isnan(reference), take, reference)
        return reference, np.where(np.isnan(take), reference, take)

    @cached_property
    def measures(self) -> Table:
        """Each row's timing, duration ratio and loudness, or NaN."""
        measures = np.full(len(self.status), np.nan, _MEASURES)
        paired = self.status <= WRONG
        measures["loudness"][paired] = (self.played["velocity"] - self.expected["velocity"])[paired]
        timed = paired & ~self.expected["grace"] & ~self.played["grace"]
        for rows, pulse in zip(self.rows_by_stretch(), self.pulses, strict=True):
            if pulse:
                rows = rows[timed[rows]]
                expected, played = self.expected[rows], self.played[rows]
                due = expected["duration"] * pulse.pace_at(expected["onset"])
                measures["timing"][rows] = pulse.lateness(expected["onset"], played["onset"])
                measures["duration_ratio"][rows] = played["duration"] / np.where(due, due, np.nan)
        return measures

    @cached_property
    def tempo_curve(self) -> Table:
        parts = [np.empty(0, _CURVE)]
        for pulse in filter(None, self.pulses):
            parts.append(part := np.empty(len(pulse.pace), _CURVE))
            part["reference_onset"], part["take_onset"] = pulse.clock.reference, pulse.clock.take
            part["ratio"] = 1 / pulse.pace
        return np.concatenate(parts)

    @property
    def tempo_ratio(self) -> float | None:
        """The take's speed over the reference's, leaving out the jumps between stretches."""
        clocks = [pulse.clock for pulse in self.pulses if pulse]
        if not clocks:
            return None
        return float(sum(np.ptp(c.reference) for c in clocks) / sum(np.ptp(c.take) for c in clocks))

    @cached_property
    def spellings(self) -> tuple[Spelling, Spelling]:
        """How to name the reference's black keys, and the take's."""
        return spelling_of(self.reference), spelling_of(self.reference, -self.shift)

    def rows_by_stretch(self) -> Iterator[Indices]:
        for stretch in range(len(self.pairing.stretches)):
            yield np.flatnonzero(self.pairing.stretch_of_pair == stretch)
