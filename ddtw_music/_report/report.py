"""The result of a comparison."""

import os
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ddtw_music import _upward
from ddtw_music._model import Melody
from ddtw_music._report import tables
from ddtw_music._report.analysis import Analysis
from ddtw_music._report.assessment import Assessment
from ddtw_music._report.beats import public_beats
from ddtw_music._report.places import has_bars
from ddtw_music._report.practice.drills import practice_findings
from ddtw_music._report.route.findings import FAILING, Route
from ddtw_music._report.since import changed_mistakes
from ddtw_music._report.text.screen import render_text
from ddtw_music._report.time_map import take_time
from ddtw_music._report.values import Attempt, Finding, Verdict
from ddtw_music._report.wording import headline
from ddtw_music._sources import states_tempo

if TYPE_CHECKING:
    import mido
    import pandas
    from matplotlib.figure import Figure

JSON_VERSION = 1


class Report:
    """How a take differs from a reference. `compare` and `MelodyEditor.report` make one.

    A report never changes. Each part of it is worked out when it is first read.
    """

    def __init__(
        self,
        analysis: Analysis,
        distance: float,
        path: NDArray[np.int64] | Callable[[], NDArray[np.int64]],
        legend: str = "0 for the same notes",
    ) -> None:
        self._legend = legend  # what the distance means under its encoding
        self._analysis, self._distance, self._path_source = analysis, distance, path

    @property
    def reference(self) -> Melody:
        """The reference's notes that were compared."""
        return self._analysis.reference

    @property
    def take(self) -> Melody:
        """The take's notes that were compared, at the pitches they were played."""
        return self._analysis.take

    @property
    def transpose(self) -> int:
        """The semitones that were added to the take."""
        return self._analysis.shift

    @property
    def distance(self) -> float:
        """The exact DTW distance of the two encoded melodies. It is infinite if one is empty."""
        return self._distance

    @property
    def path(self) -> NDArray[np.int64]:
        """The warping path, as rows of (index of a reference note, index of a take's note)."""
        return self._path.copy()

    @cached_property
    def notes(self) -> tuple[Verdict, ...]:
        """A verdict for each note that was judged, in playing order."""
        return tuple(tables.verdicts(self._analysis, slice(None)))

    @cached_property
    def mistakes(self) -> tuple[Verdict, ...]:
        """The wrong, missing and extra ones of `notes`."""
        return tuple(tables.verdicts(self._analysis, self._analysis.mistakes))

    @property
    def summary(self) -> dict[str, int]:
        """How many notes have each status."""
        return self._analysis.counts

    @property
    def accuracy(self) -> float:
        """The share of `notes` that match, from 0 to 1."""
        return self._analysis.accuracy

    @property
    def coverage(self) -> float:
        """The share of the reference that the take goes through, from 0 to 1."""
        return self._route.coverage

    @property
    def findings(self) -> tuple[Finding, ...]:
        """What concerns more than a note: a skipped passage, a missing part, another key."""
        return self._assessment.findings

    @property
    def rhythm(self) -> tuple[Finding, ...]:
        """The faults of rhythm. Each one's `take` is the notes that came at the wrong time."""
        return self._assessment.rhythm

    @property
    def steadiness(self) -> float:
        """How well the notes keep their written lengths at the player's own tempo, from 0 to 1."""
        return self._assessment.steadiness

    @property
    def attempts(self) -> tuple[Attempt, ...]:
        """Each go at a passage, in playing order. A piece played straight through has one."""
        return self._assessment.attempts

    @property
    def practice(self) -> tuple[Finding, ...]:
        """The passages most worth practising, the worst first."""
        return practice_findings(self._assessment)

    @property
    def passed(self) -> bool:
        """Whether the whole piece was played without a mistake, which is what `--check` asks."""
        flawed = any(finding.kind in FAILING for finding in self.findings)
        return not (flawed or len(self._analysis.mistakes))

    @property
    def tempo_ratio(self) -> float | None:
        """The take's speed over the reference's: 2 is twice as fast. None with too few notes."""
        return self._analysis.tempo_ratio

    @property
    def tempo_curve(self) -> NDArray[Any]:
        """That ratio around each note or chord: fields `reference_onset`, `take_onset`, `ratio`."""
        return self._analysis.tempo_curve.copy()

    @property
    def beats(self) -> NDArray[Any]:
        """A row for each beat played.

        Its fields are `bar`, `beat`, `reference_onset`, `take_onset`, `tempo` and `velocity`.
        """
        return public_beats(self._analysis)

    @overload
    def take_time(self, seconds: float) -> float: ...
    @overload
    def take_time(self, seconds: ArrayLike) -> float | NDArray[np.float64]: ...
    def take_time(self, seconds: ArrayLike) -> float | NDArray[np.float64]:
        """When the take plays what the reference has at `seconds`: a number or an array.

        Of a passage played twice it is the last time, and in one that isn't played NaN.
        """
        return take_time(self._analysis, seconds)

    def since(self, earlier: "Report") -> tuple[tuple[Verdict, ...], tuple[Verdict, ...]]:
        """The mistakes of `earlier` that are gone, and those of this report that are new.

        Two mistakes are the same if their status, their part and the ids of their notes are.
        """
        if not isinstance(earlier, Report):
            raise TypeError(f"since needs an earlier Report, not {type(earlier).__name__}")
        return changed_mistakes(earlier._analysis, self._analysis)

    def to_text(self, *, full: bool = False) -> str:
        """What the command prints: about a screen, or with `full` every mistake."""
        return render_text(self._assessment, self.distance, self._legend, full)

    def to_dict(self) -> dict[str, Any]:
        """The whole report as values of strict JSON, with None for what is unknown or infinite."""
        return {
            **self._brief_dict(),
            "notes": [tables.verdict_dict(verdict) for verdict in self.notes],
            "tempo_curve": tables.curve_dicts(self._analysis.tempo_curve),
        }

    def to_csv(self) -> str:
        """`notes` as CSV."""
        return tables.verdicts_csv(self._analysis, self.notes)

    def to_array(self) -> NDArray[Any]:
        """`notes` as a structured array, in which an absent note has -1 and NaN."""
        return tables.pairs_array(self._analysis)

    def to_dataframe(self) -> "pandas.DataFrame":
        """`notes` as a pandas DataFrame with the CSV's columns. What is absent is NA."""
        from ddtw_music._report.exports.frame import verdicts_frame

        return verdicts_frame(self._analysis)

    def to_alignment(
        self, *, score: NDArray[Any] | None = None, performance: NDArray[Any] | None = None
    ) -> list[dict[str, str]]:
        """The pairs as partitura and parangonar list them.

        Give partitura's note arrays of the reference (`score`) and the take (`performance`) to
        get their ids. Without them, the note with index 7 has the id "n7".
        """
        from ddtw_music._report.exports.alignment import alignment_list

        return alignment_list(self._analysis, score, performance)

    def to_match(self, path: str | os.PathLike[str]) -> None:
        """Write the pairs as a match file, which partitura and parangonar read."""
        from ddtw_music._report.exports.match import write_match

        write_match(self._analysis, path)

    def to_midi(self) -> "mido.MidiFile":
        """The take with its pedal, moved onto the reference's timing."""
        from ddtw_music._report.exports.warping import warped_midi

        return warped_midi(self._analysis)

    def to_html(self) -> str:
        """A self-contained page with both piano rolls, to look at and listen to."""
        return _upward.render_page(self)

    def to_musicxml(self) -> bytes:
        """The reference's score with the mistakes coloured. The reference must be notation."""
        return _upward.marked_musicxml(self)

    def plot(self, axes: Any = None) -> "Figure":
        """Draw the rolls, the path and the tempo curve, on up to three matplotlib axes if given."""
        return _upward.plot_report(self, axes)

    def _repr_html_(self) -> str:
        return _upward.report_html(self)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Report):
            return NotImplemented
        return np.array_equal(self._path, other._path) and self.to_dict() == other.to_dict()

    def __str__(self) -> str:
        return self.to_text()

    def __repr__(self) -> str:
        return f"<Report: {headline(self._analysis, self._route)}>"

    @cached_property
    def _path(self) -> NDArray[np.int64]:
        return self._path_source() if callable(self._path_source) else self._path_source

    @cached_property
    def _assessment(self) -> Assessment:
        return Assessment(self._analysis)

    @property
    def _route(self) -> Route:
        return self._assessment.route

    def _brief_dict(self) -> dict[str, Any]:
        """`to_dict` without the parts that have an entry for each note."""
        return {
            "version": JSON_VERSION,
            **self._overview(),
            "rhythm": [tables.finding_dict(finding) for finding in self.rhythm],
            "attempts": [_attempt_dict(attempt) for attempt in self.attempts],
            "practice": [tables.finding_dict(finding) for finding in self.practice],
        }

    def _overview(self) -> dict[str, Any]:
        return {
            "distance": tables.json_number(self.distance),
            "transpose": self.transpose,
            "passed": self.passed,
            "summary": self.summary,
            "accuracy": self.accuracy,
            "steadiness": tables.json_number(self.steadiness, 4)
            if self._analysis.is_timed
            else None,
            "coverage": self.coverage,
            "tempo_ratio": tables.json_number(self.tempo_ratio, 4),
            "findings": [tables.finding_dict(finding) for finding in self.findings],
            "metrical": {"reference": has_bars(self.reference), "take": has_bars(self.take)},
            "tempo_stated": states_tempo(self.reference) and states_tempo(self.take),
        }


def _attempt_dict(attempt: Attempt) -> dict[str, Any]:
    return {
        "reference": {"start": attempt.reference.start, "stop": attempt.reference.stop},
        "take": {"start": attempt.take.start, "stop": attempt.take.stop},
        "accuracy": attempt.accuracy,
        "tempo_ratio": tables.json_number(attempt.tempo_ratio, 4),
        "hand": attempt.hand,
    }
