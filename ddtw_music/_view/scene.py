"""A report laid out on the common axis: every note, bar line, passage and tempo curve."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ddtw_music._arrays import Floats, Ints, runs_where
from ddtw_music._escaping import printable
from ddtw_music._model import Melody, Note, columns_of
from ddtw_music._pairing import NO_NOTE, Clock
from ddtw_music._report import (
    STATUSES,
    Analysis,
    Finding,
    Progress,
    Report,
    distance_sentence,
    is_comparable,
    progress_sentence,
    summary_lines,
)
from ddtw_music._view.axis import Axis, Sweep
from ddtw_music._view.bars import bar_lines
from ddtw_music._view.remarks import mistake_place, mistake_words

Side = Literal["reference", "take"]

SIDES: tuple[Side, ...] = "reference", "take"
REFERENCE, TAKE = range(2)
# A verdict's status; or "unpaired" if the note was not judged, or "unplayed" if not reached.
LOOKS = *STATUSES, "unpaired", "unplayed"
UNPAIRED, UNPLAYED = len(STATUSES), len(STATUSES) + 1

# A reference note is drawn at most this many times as long as the take's pace would make it. More
# follows a slowing down further, but also draws out the note before a pause.
_LONGEST_STRETCH = 1.5


class Drawn(NamedTuple):
    """An array for each field of `DrawnNote`, so that a scene is quick enough to follow edits."""

    side: Ints
    index: Ints  # type: ignore[assignment]
    start: Floats
    end: Floats
    pitch: Ints
    status: Ints  # of `LOOKS`
    row: Ints
    partner: Ints  # its place in these arrays
    stretch: Ints  # the one that it is played in
    part: Ints  # of the report's `part_names`, or 0


@dataclass(eq=False, slots=True)
class DrawnNote:
    """A note where it is drawn. A reference note is drawn once for each time through.

    A unison is drawn once for each of its parts.
    """

    side: Side
    index: int  # in its melody
    note: Note
    start: float
    end: float
    pitch: int  # the take's is transposed to the reference's key
    status: str  # one of `LOOKS`
    row: int = NO_NOTE  # of the pairing
    partner: "DrawnNote | None" = None

    @property
    def sign_side(self) -> int:
        """A mistake's sign stands above it (1), or below (-1) if the right note is in the way."""
        return -1 if self.partner and self.partner.pitch > self.pitch else 1


class Tint(NamedTuple):
    kind: Literal["unplayed", "again"]
    start: float
    end: float

    @property
    def label(self) -> str:
        return "not played" if self.kind == "unplayed" else "played again"


class TempoCurve(NamedTuple):
    times: Floats
    ratios: Floats


class Scene:
    """`notes` are in order of start, and `mistakes` in the report's order.

    In another piece or key, verdicts mean nothing. Such a scene is not `compared`: it shows both
    melodies from a common start, and no mistakes. Nor is a `pinned` one, which has one clock.
    """

    def __init__(
        self, report: Report, *, pinned: bool = False, since: Progress | None = None
    ) -> None:
        self.report, self.pinned, self.since = report, pinned, since
        self.compared = is_comparable(report._route) and not pinned
        self.axis = Axis(report.reference, report.take, self._legs())
        take = columns_of(report.take)
        self._take_starts = self.axis.take_time(take.onset)
        self._take_ends = self._take_starts + take.duration
        self.drawn = drawn = self._draw()
        start = float(drawn.start[0]) if len(drawn.start) else 0.0
        self.span = start, float(drawn.end.max(initial=start + 1))
        self.pitches = (60, 72)
        if len(drawn.pitch):
            self.pitches = int(drawn.pitch.min()), int(drawn.pitch.max())
        self.passages = list(self._passages()) if self.compared else []
        self.bars = bar_lines(self.axis, report.reference, report.take)

    @cached_property
    def notes(self) -> list[DrawnNote]:
        melodies, drawn = (self.report.reference, self.report.take), self.drawn
        notes = [
            DrawnNote(SIDES[side], k, melodies[side][k], start, end, pitch, LOOKS[status], row)
            for side, k, start, end, pitch, status, row in zip(
                *(column.tolist() for column in drawn[:7]), strict=True
            )
        ]
        for note, partner in zip(notes, drawn.partner.tolist(), strict=True):
            note.partner = None if partner == NO_NOTE else notes[partner]
        return notes

    @cached_property
    def mistakes(self) -> list[DrawnNote]:
        """A wrong note is there as the take's."""
        faulty = (note for note in self.notes if note.status in STATUSES[1:])
        shown = (note for note in faulty if note.side == "take" or not note.partner)
        return sorted(shown, key=lambda note: note.row)

    @property
    def names(self) -> dict[str, str]:
        reference, take = self.report.reference.name, self.report.take.name
        return {
            "reference": printable(reference) or "the reference",
            "take": printable(take) or "The take",
        }

    @property
    def title(self) -> str:
        return "{take} against {reference}".format(**self.names)

    def sentences(self) -> list[str]:
        """The result, then the findings, then remarks on key and tempo."""
        if self.pinned:
            return ["These notes are not judged yet. Add more, to make their place clear."]
        result, *others = (" ".join(line) for line in summary_lines(self.report._assessment))
        return [result, *([progress_sentence(self.since)] if self.since else []), *others]

    @property
    def distance_sentence(self) -> str:
        return distance_sentence(self.report.distance, self.report._legend, self.report._route)

    def describe(self, row: int) -> str:
        return mistake_words(self.report._analysis, row)

    def place(self, row: int) -> str:
        return mistake_place(self.report._analysis, row)

    def tempo_curves(self) -> list[TempoCurve]:
        """One for each stretch that has a pulse."""
        pulses = filter(None, self.report._analysis.pulses) if self.compared else ()
        return [TempoCurve(self.axis.take_time(p.clock.take), 1 / p.pace) for p in pulses]

    def tempo_range(self) -> tuple[float, float]:
        """Round ratios on both sides of 1 that hold the curves."""
        ratios = np.concatenate([[0.9, 1.1], *(curve.ratios for curve in self.tempo_curves())])
        low, high = float(ratios.min()), float(ratios.max())
        return math.floor(round(10 * low, 6)) / 10 or low, math.ceil(round(10 * high, 6)) / 10

    def played_span(self) -> tuple[float, float]:
        """For a picture that can't be scrolled: the take, with a little of what it left out."""
        if not (self.compared and self.report.take):
            return self.span
        played = self.drawn.status != UNPLAYED
        start, end = float(self.drawn.start[played][0]), float(self.drawn.end[played].max())
        margin = max(end - start, 4) / 4
        return max(start - margin, self.span[0]), min(end + margin, self.span[1])

    def extent(self, reference: range, take: range) -> tuple[float, float]:
        """Where these notes of the take start and end, or with none, these of the reference."""
        own = slice(take.start, take.stop)
        starts, ends = self._take_starts[own], self._take_ends[own]
        if not len(starts):
            side, index = self.drawn.side, self.drawn.index
            inside = (side == REFERENCE) & (index >= reference.start) & (index < reference.stop)
            starts, ends = self.drawn.start[inside], self.drawn.end[inside]
        return (float(starts[0]), float(ends.max())) if len(starts) else self.span

    def _legs(self) -> list[Sweep]:
        analysis = self.report._analysis
        if self.pinned:
            sides, same = (analysis.reference, analysis.take), np.array([0.0, 1.0])
            return [Sweep(range(len(sides[0])), range(len(sides[1])), Clock(same, same))]
        if not self.compared:
            return _end_to_end(analysis.reference, analysis.take, self.report.findings[0])
        return [
            Sweep(stretch.reference, stretch.take, stretch.clock)
            for stretch in analysis.pairing.stretches
        ]

    def _draw(self) -> Drawn:
        """The take, then each section of the reference; then all of them sorted."""
        reference, take = columns_of(self.report.reference), columns_of(self.report.take)
        ours, theirs = (_InParts.of(self.report._analysis, side) for side in (REFERENCE, TAKE))
        pitch = take.pitch[theirs.note] + self.report.transpose
        times = self._take_starts[theirs.note], self._take_ends[theirs.note]
        pieces = [_unjudged(TAKE, theirs, *times, pitch, UNPAIRED, None)]
        # Where each stretch would have reference note 0. The last is for rows in no stretch.
        origins = np.zeros(len(self.axis.sections) + 1, np.int64)
        count = len(pitch)
        for section in self.axis.sections:
            first, stop = ours.note.searchsorted([section.notes.start, section.notes.stop])
            own = _InParts(ours.note[first:stop], ours.part[first:stop])
            onset, duration = reference.onset[own.note], reference.duration[own.note]
            starts, ends = section.time_of(onset), section.time_of(onset + duration)
            ends = np.minimum(ends, starts + _LONGEST_STRETCH * section.pace * duration)
            stretch = section.stretch if self.compared else None
            status = UNPLAYED if stretch is None else UNPAIRED
            pitch = reference.pitch[own.note]
            pieces.append(_unjudged(REFERENCE, own, starts, ends, pitch, status, stretch))
            if stretch is not None:
                origins[stretch] = count - first
            count += len(pitch)
        drawn = Drawn(*map(np.concatenate, zip(*pieces, strict=True)))
        if self.compared:
            self._judge(drawn, origins, ours, theirs)
        return _sorted(drawn)

    def _judge(self, drawn: Drawn, origins: Ints, ours: "_InParts", theirs: "_InParts") -> None:
        """Give the drawn notes their verdicts and partners."""
        analysis = self.report._analysis
        (index, struck), stretch = analysis.pairing.pairs.T, analysis.pairing.stretch_of_pair
        written = ours.find(index, analysis.part_of_row)
        expected = np.where(written == NO_NOTE, NO_NOTE, origins[stretch] + written)
        played = theirs.find(struck, analysis.part_of_row)
        for number, each in enumerate(analysis.pairing.stretches):
            first, stop = theirs.note.searchsorted([each.take.start, each.take.stop])
            drawn.stretch[first:stop] = number
        for own, other in (expected, played), (played, expected):
            rows = np.flatnonzero(own != NO_NOTE)
            at = own[rows]
            drawn.status[at], drawn.row[at] = analysis.status[rows], rows
            drawn.partner[at], drawn.stretch[at] = other[rows], stretch[rows]

    def _passages(self) -> Iterator[Tint]:
        seen = np.zeros(len(self.report.reference), bool)
        for section in self.axis.sections:
            own = slice(section.notes.start, section.notes.stop)
            if section.stretch is None:
                yield Tint("unplayed", *self.axis.extent(section, section.notes))
            for notes in runs_where(seen[own], own.start):
                yield Tint("again", *self.axis.extent(section, notes))
            seen[own] = True


class _InParts(NamedTuple):
    """A side's notes with their parts, in order of both."""

    note: Ints
    part: Ints

    @classmethod
    def of(cls, analysis: Analysis, side: int) -> "_InParts":
        note, part = analysis.parts_of_notes(side)
        order = _keys(note, part).argsort(kind="stable")
        return cls(note[order], part[order])

    def find(self, notes: Ints, parts: Ints) -> Ints:
        """Where these stand among them. `NO_NOTE` stays."""
        if not self.part.any():
            return notes
        found = _keys(self.note, self.part).searchsorted(_keys(notes, parts))
        return np.where(notes == NO_NOTE, NO_NOTE, found)


def _keys(notes: Ints, parts: Ints) -> Ints:
    return (notes << 32) + parts


def _unjudged(
    side: int,
    own: _InParts,
    start: Floats,
    end: Floats,
    pitch: Ints,
    status: int,
    stretch: int | None,
) -> Drawn:
    def every(value: int | None) -> NDArray[Any]:
        return np.full(len(pitch), NO_NOTE if value is None else value, np.int64)

    unpaired = every(status), every(None), every(None)
    return Drawn(every(side), own.note, start, end, pitch, *unpaired, every(stretch), own.part)


def _sorted(drawn: Drawn) -> Drawn:
    order = np.argsort(drawn.start, kind="stable")
    place = np.full(len(order) + 1, NO_NOTE)  # the last is what `NO_NOTE` indexes
    place[order] = np.arange(len(order))
    drawn = Drawn(*(column[order] for column in drawn))  # type: ignore[arg-type]
    return drawn._replace(partner=place[drawn.partner])


def _end_to_end(reference: Melody, take: Melody, finding: Finding) -> list[Sweep]:
    """A take in another key is the same piece, so its first and last notes can be lined up."""
    if finding.kind != "transposed":
        return []
    knots = [np.array([melody[0].onset, melody[-1].onset]) for melody in (reference, take)]
    if not all(np.ptp(ends) for ends in knots):
        return []
    return [Sweep(range(len(reference)), range(len(take)), Clock(*knots))]
