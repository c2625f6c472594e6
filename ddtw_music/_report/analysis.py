"""The numbers behind a report: arrays with an entry for each row of the pairing, made on demand."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from ddtw_music._arrays import Flags, Floats
from ddtw_music._model import (
    Columns,
    Lane,
    Melody,
    Notation,
    Note,
    Sign,
    columns_of,
    notes_of,
    origin_of,
    timeline_of,
)
from ddtw_music._pairing import NO_NOTE, Clock, Pairing, Stretch
from ddtw_music._parts import Ensemble
from ddtw_music._remembering import once_each
from ddtw_music._report.spelling import Spelling, spelling_of
from ddtw_music._report.tally import Tally, tally
from ddtw_music._report.timing import Pulse
from ddtw_music._report.values import EXTRA, MISSING, STATUSES, WRONG
from ddtw_music._sources import states_dynamics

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
# So few notes are quicker found one by one than in a copy of all.
_FEW_ROWS = 16
_MEASURES = np.dtype([("timing", "f8"), ("duration_ratio", "f8"), ("loudness", "f8")])
_UNMEASURED = np.full(1, np.nan, _MEASURES)
_CURVE = np.dtype([("reference_onset", "f8"), ("take_onset", "f8"), ("ratio", "f8")])


def note_table(notes: Columns) -> Table:
    """A row for each note, and a last one of -1 and NaN, which is what `NO_NOTE` indexes."""
    table = np.empty(len(notes.pitch) + 1, _NOTE)
    for name in _NOTE.names or ():
        table[name][:-1] = getattr(notes, name)
    table[-1] = _NO_NOTE_ROW
    return table


@once_each
def is_untimed(melody: Melody) -> bool:
    """Whether it is pitches alone, as typed notes are. Its places are then its notes' numbers."""
    signs, free = columns_of(melody).signs, Sign.FREE_TIME.value
    if not (melody and signs[0] & free) or timeline_of(melody).metrical:
        return False
    return bool((signs & free).all())


@dataclass(frozen=True, eq=False)
class Analysis:
    """Two melodies and their pairing. `shift` is the semitones added to the take."""

    reference: Melody
    take: Melody
    pairing: Pairing
    shift: int
    ensemble: Ensemble | None = None  # if it is judged by parts

    @property
    def part_names(self) -> tuple[str, ...]:
        """The reference's parts, then added ones. There are none where the take is one part."""
        return self.ensemble.names if self.ensemble else ()

    @cached_property
    def part_of_row(self) -> Indices:
        """Each row's index into `part_names`, or 0."""
        return self.ensemble.part_of_row if self.ensemble else np.zeros(len(self.status), np.int64)

    def part_name(self, row: int) -> str | None:
        return self.ensemble.names[self.part_of_row[row]] if self.ensemble else None

    def parts_of_notes(self, side: int) -> tuple[Indices, Indices]:
        """The index and the part of each note of the reference (0) or the take (1).

        A unison comes once for each of its parts.
        """
        if ensemble := self.ensemble:
            parts = ensemble.part_of_played if side else ensemble.reference.part
            return (ensemble.reference, ensemble.take)[side].index, parts
        notes = np.arange(len((self.reference, self.take)[side]))
        return notes, np.zeros_like(notes)

    def lane_of(self, part_name: str) -> Lane | None:
        """The track and channel of the take for a new note of this part."""
        if self.ensemble and part_name in self.part_names:
            return self.ensemble.lane_of(self.part_names.index(part_name))
        return None

    @cached_property
    def shifts(self) -> Indices:
        """For each row, the semitones added to the take's note, its part's own included."""
        if self.ensemble:
            return self.shift + self.ensemble.shifts[self.part_of_row]
        return np.full(len(self.pairing.pairs), self.shift)

    def shift_at(self, row: int) -> int:
        return int(self.shifts[row]) if self.ensemble else self.shift

    @property
    def own_pairs(self) -> Indices:
        """The rows as indices in `own_columns`, in which each part of a unison has its own note."""
        return self.ensemble.rows if self.ensemble else self.pairing.pairs

    @property
    def own_columns(self) -> tuple[Columns, Columns]:
        if self.ensemble:
            return self.ensemble.reference.columns, self.ensemble.take.columns
        return columns_of(self.reference), columns_of(self.take)

    def notes_in(self, rows: Indices | slice, side: int) -> list[Note | None]:
        """The note that the reference (0) or the take (1) has in each of these rows."""
        melody = (self.reference, self.take)[side]
        is_few = not isinstance(rows, slice) and len(rows) < _FEW_ROWS
        note: Callable[[int], Note] = (melody if is_few else notes_of(melody)).__getitem__
        if self.ensemble:
            note = (self.ensemble.reference, self.ensemble.take)[side].note
        return [None if k == NO_NOTE else note(k) for k in self.own_pairs[rows, side].tolist()]

    def only(self, rows: Flags, stretches: tuple[Stretch, ...]) -> "Analysis":
        """The analysis of some of the rows, which lie in these stretches."""
        pairs, numbers = self.pairing.pairs[rows], self.pairing.stretch_of_pair[rows]
        pairing = replace(self.pairing, pairs=pairs, stretch_of_pair=numbers, stretches=stretches)
        ensemble = self.ensemble and replace(self.ensemble, rows=self.ensemble.rows[rows])
        return replace(self, pairing=pairing, ensemble=ensemble)

    @cached_property
    def reference_table(self) -> Table:
        return note_table(columns_of(self.reference))

    @cached_property
    def take_table(self) -> Table:
        return note_table(columns_of(self.take))

    @cached_property
    def expected(self) -> Table:
        """The reference note of each row."""
        table = note_table(self.own_columns[0]) if self.ensemble else self.reference_table
        return table[self.own_pairs[:, 0]]

    @cached_property
    def played(self) -> Table:
        """The take's note of each row."""
        table = note_table(self.own_columns[1]) if self.ensemble else self.take_table
        return table[self.own_pairs[:, 1]]

    @cached_property
    def status(self) -> Indices:
        """Each row's index into `STATUSES`."""
        return self._tally.status.astype(np.int64)

    @property
    def mistakes(self) -> Indices:
        """The rows that are no match."""
        return self._tally.rows

    @cached_property
    def mistake_ids(self) -> Table:
        """What tells each mistake from others: the ids of its two notes, and its part."""
        identities = self._tally.identities
        if self.ensemble:  # the parts of a unison share an id
            names = np.array([crc32(name.encode(errors="replace")) for name in self.part_names])
            identities["part"] = names[self.part_of_row[self.mistakes]]
        return identities

    @cached_property
    def _tally(self) -> Tally:
        shifts = self.shifts if self.ensemble else np.array([self.shift])
        return tally(self.pairing.pairs, columns_of(self.reference), columns_of(self.take), shifts)

    def status_of(self, rows: Indices | slice) -> NDArray[np.int8]:
        """`status[rows]`, at a cost that goes by their number."""
        return self._tally.status[rows]

    @property
    def counts(self) -> dict[str, int]:
        return dict(zip(STATUSES, self._tally.counts, strict=True))

    @property
    def accuracy(self) -> float:
        return self.counts["match"] / max(len(self.status), 1)

    @property
    def is_timed(self) -> bool:
        return not (is_untimed(self.reference) or is_untimed(self.take))

    @cached_property
    def pulses(self) -> list[Pulse | None]:
        """One for each stretch, if it has two right notes or chords to tell a tempo by."""
        is_timed, stretches = self.is_timed, self.pairing.stretches
        return [Pulse(each.clock) if is_timed and each.timed else None for each in stretches]

    @cached_property
    def clocks(self) -> list[Clock]:
        """For each stretch, the map between the two sides' seconds."""
        return [stretch.clock for stretch in self.pairing.stretches]

    @cached_property
    def onsets(self) -> tuple[Floats, Floats]:
        """Each row's time in the reference and in the take: where its note is, or would be."""
        reference, take = (
            np.append(columns_of(side).onset, np.nan)[notes]
            for side, notes in zip((self.reference, self.take), self.pairing.pairs.T, strict=True)
        )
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
        return self.measures_of(np.arange(len(self.status)))

    @cached_property
    def has_dynamics(self) -> bool:
        """Whether the velocities mean anything. Those of a score without dynamics are made up."""

        def is_made_up(side: Melody) -> bool:
            piece = origin_of(side).piece
            return bool(piece and isinstance(piece.content, Notation)) and not states_dynamics(side)

        return not (is_made_up(self.reference) or is_made_up(self.take))

    def measures_of(self, rows: Indices) -> Table:
        """The `measures` of some rows, in ascending order, at a cost that goes by their number."""
        measures = _UNMEASURED.repeat(len(rows))
        paired = (self.status_of(rows) <= WRONG).nonzero()[0]
        if not len(paired):
            return measures
        ours, theirs = self.own_columns
        i, j = self.own_pairs[rows[paired]].T
        if self.has_dynamics:
            measures["loudness"][paired] = theirs.velocity[j] - ours.velocity[i]
        timed = ~(ours.grace[i] | theirs.grace[j])  # a grace note has no time of its own
        paired, i, j = paired[timed], i[timed], j[timed]
        stretches = self.pairing.stretch_of_pair[rows[paired]]
        starts = ((stretches[1:] != stretches[:-1]).nonzero()[0] + 1).tolist()
        for start, stop in pairwise([0, *starts, len(paired)] if len(paired) else ()):
            if pulse := self.pulses[stretches[start]]:
                own = slice(start, stop)
                late, pace = pulse.measure(ours.onset[i[own]], theirs.onset[j[own]])
                due = ours.duration[i[own]] * pace
                measures["timing"][paired[own]] = late
                ratio = theirs.duration[j[own]] / np.where(due, due, np.nan)
                measures["duration_ratio"][paired[own]] = ratio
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
        return self.tempo_of(range(len(self.pulses)))

    def tempo_of(self, stretches: range) -> float | None:
        clocks = [pulse.clock for k in stretches if (pulse := self.pulses[k])]
        if not clocks:
            return None
        return float(sum(np.ptp(c.reference) for c in clocks) / sum(np.ptp(c.take) for c in clocks))

    @cached_property
    def spellings(self) -> tuple[Spelling, Spelling]:
        """How to name the reference's black keys, and the take's."""
        return spelling_of(self.reference), spelling_of(self.reference, -self.shift)

    def rows_by_stretch(self) -> Iterator[Indices]:
        numbers = np.arange(len(self.pairing.stretches) + 1)
        for start, stop in pairwise(self.pairing.stretch_of_pair.searchsorted(numbers).tolist()):
            yield np.arange(start, stop)
