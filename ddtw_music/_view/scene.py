"""A report laid out on the common axis: every note, bar line, passage and tempo curve."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Literal, NamedTuple

import numpy as np

from ddtw_music._arrays import runs_where
from ddtw_music._escaping import printable
from ddtw_music._model import Melody, Note
from ddtw_music._pairing import NO_NOTE, Stretch
from ddtw_music._report import Finding, Report
from ddtw_music._report.values import STATUSES
from ddtw_music._report.wording import describe, headline, is_comparable, remarks
from ddtw_music._view.axis import Axis, Times
from ddtw_music._view.bars import bar_lines

Side = Literal["reference", "take"]

_MOST_FINDINGS = 3  # in the summary

# A reference note is drawn at most this many times as long as the take's pace would make it. More
# follows a slowing down further, but also draws out the note before a pause.
_LONGEST_STRETCH = 1.5


@dataclass(eq=False, slots=True)
class DrawnNote:
    """A note where it is drawn. A reference note is drawn once for each time through."""

    side: Side
    index: int  # in its melody
    note: Note
    start: float
    end: float
    pitch: int  # the take's is transposed to the reference's key
    status: str  # a verdict's; or "unpaired" if it was not judged, or "unplayed" if not reached
    row: int = NO_NOTE  # of the pairing
    partner: "DrawnNote | None" = None

    @property
    def sign_side(self) -> int:
        """A mistake's sign stands above it (1), or below (-1) if the right note is in the way."""
        return -1 if self.partner and self.partner.pitch > self.pitch else 1


class Passage(NamedTuple):
    kind: Literal["unplayed", "again"]
    start: float
    end: float

    @property
    def label(self) -> str:
        return "not played" if self.kind == "unplayed" else "played again"


class TempoCurve(NamedTuple):
    times: Times
    ratios: Times


class Scene:
    """`notes` are in order of start, and `mistakes` in the report's order.

    In another piece or key, verdicts mean nothing. Such a scene is not `compared`: it shows both
    melodies from a common start, and no mistakes.
    """

    def __init__(self, report: Report) -> None:
        self.report = report
        self.compared = is_comparable(report._route)
        self.axis = Axis(report.reference, report.take, self._stretches())
        self._take = self._draw_take()
        self._reference = self._draw_reference()
        self.mistakes = list(self._judge()) if self.compared else []
        self.notes = sorted(
            [*self._reference.values(), *self._take], key=attrgetter("start", "pitch")
        )
        start = self.notes[0].start if self.notes else 0.0
        self.span = start, max(start + 1, max((note.end for note in self.notes), default=0))
        pitches = [note.pitch for note in self.notes]
        self.pitches = min(pitches, default=60), max(pitches, default=72)
        self.passages = list(self._passages()) if self.compared else []
        self.bars = bar_lines(self.axis, report.reference, report.take)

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
        report = self.report
        lines = [[headline(report._analysis, report._route)]]
        if self.compared:
            findings = [finding.text for finding in report.findings[:_MOST_FINDINGS]]
            if more := len(report.findings) - len(findings):
                findings.append(f"And {more:,} more")
            lines += [findings, remarks(report._analysis)]
        return [" ".join(f"{sentence}." for sentence in line) for line in lines if line]

    def describe(self, mistake: DrawnNote) -> str:
        """A mistake in words that don't need its colour: "Missing D4"."""
        words = describe(self.report._analysis, mistake.row)
        return words if mistake.status == "wrong" else f"{mistake.status.capitalize()} {words}"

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
        if not (self.compared and self._take):
            return self.span
        played = [note for note in self.notes if note.status != "unplayed"]
        start, end = played[0].start, max(note.end for note in played)
        margin = max(end - start, 4) / 4
        return max(start - margin, self.span[0]), min(end + margin, self.span[1])

    def extent(self, finding: Finding) -> tuple[float, float]:
        """Where a finding starts and ends."""
        notes = self._take[finding.take.start : finding.take.stop]
        if not notes:
            notes = [note for note in self._reference.values() if note.index in finding.reference]
        if not notes:
            return self.span
        return notes[0].start, max(note.end for note in notes)

    def _stretches(self) -> list[Stretch]:
        analysis = self.report._analysis
        if not self.compared:
            return _end_to_end(analysis.reference, analysis.take, self.report.findings[0])
        return [
            replace(stretch, reference_seconds=clock.reference, take_seconds=clock.take)
            for stretch, clock in zip(analysis.pairing.stretches, analysis.clocks, strict=True)
        ]

    def _draw_take(self) -> list[DrawnNote]:
        take, shift = self.report.take, self.report.transpose
        starts = self.axis.take_time(np.array([note.onset for note in take])).tolist()
        return [
            DrawnNote("take", j, note, start, start + note.duration, note.pitch + shift, "unpaired")
            for j, (note, start) in enumerate(zip(take, starts, strict=True))
        ]

    def _draw_reference(self) -> dict[tuple[int | None, int], DrawnNote]:
        """By the stretch that plays them and their index."""
        reference, table = self.report.reference, self.report._analysis.reference_table
        drawn = {}
        for section in self.axis.sections:
            rows = table[section.notes.start : section.notes.stop]
            starts = section.time_of(rows["onset"])
            ends = section.time_of(rows["onset"] + rows["duration"])
            ends = np.minimum(ends, starts + _LONGEST_STRETCH * section.pace * rows["duration"])
            status = "unpaired" if self.compared and section.stretch is not None else "unplayed"
            for i, start, end in zip(section.notes, starts.tolist(), ends.tolist(), strict=True):
                note = reference[i]
                drawn[section.stretch, i] = DrawnNote(
                    "reference", i, note, start, end, note.pitch, status
                )
        return drawn

    def _judge(self) -> Iterator[DrawnNote]:
        """Give the drawn notes their verdicts and partners, and yield the mistakes."""
        analysis = self.report._analysis
        columns = analysis.pairing.pairs, analysis.pairing.stretch_of_pair, analysis.status
        rows = zip(*(column.tolist() for column in columns), strict=True)
        for row, ((i, j), stretch, code) in enumerate(rows):
            expected = None if i == NO_NOTE else self._reference[stretch, i]
            played = None if j == NO_NOTE else self._take[j]
            for note, partner in (expected, played), (played, expected):
                if note:
                    note.status, note.row, note.partner = STATUSES[code], row, partner
            if (shown := played or expected) and shown.status != "match":
                yield shown

    def _passages(self) -> Iterator[Passage]:
        seen = np.zeros(len(self.report.reference), bool)
        for section in self.axis.sections:
            own = slice(section.notes.start, section.notes.stop)
            if section.stretch is None:
                yield Passage("unplayed", *self.axis.extent(section, section.notes))
            for notes in runs_where(seen[own], own.start):
                yield Passage("again", *self.axis.extent(section, notes))
            seen[own] = True


def _end_to_end(reference: Melody, take: Melody, finding: Finding) -> list[Stretch]:
    """A take in another key is the same piece, so its first and last notes can be lined up."""
    if finding.kind != "transposed":
        return []
    knots = [np.array([melody[0].onset, melody[-1].onset]) for melody in (reference, take)]
    if not all(np.ptp(ends) for ends in knots):
        return []
    return [Stretch(range(len(reference)), range(len(take)), *knots)]
