"""An editor's report and suggestions, worked out once for each state of the notes."""

from dataclasses import replace

import numpy as np

from ddtw_music._compare import Settings, build_report
from ddtw_music._editing.edits import Suggestion
from ddtw_music._editing.history import History
from ddtw_music._editing.mends import Effects, KnownMends, mends, mends_about
from ddtw_music._model import origin_of
from ddtw_music._pairing import NO_NOTE, Memory
from ddtw_music._report import Analysis, Report


class Reports:
    def __init__(self, history: History, settings: Settings) -> None:
        self._history, self._settings = history, settings
        self._memory, self._effects = Memory(), Effects(history.sides)
        self._mends = KnownMends()
        self._state: tuple[int | bool, ...] | None = None
        self._report: Report | None = None
        self._suggestions: list[Suggestion] | None = None

    def report(self, unfinished: bool) -> Report:
        # A new version of a file may differ only in a part's name, or in one note of a unison.
        origins = (id(origin_of(each.origin)) for each in self._history.sides.edited.values())
        state = self._history.revision, unfinished, *origins
        if self._report is None or state != self._state:
            report = self._build()
            if unfinished:
                analysis = _so_far(report._analysis)
                report = Report(analysis, report.distance, report._path_source, report._legend)
            self._report, self._suggestions = report, None
            self._state = state  # last, so that an interrupt leaves no old report under it
        return self._report

    def suggestions(self, unfinished: bool) -> list[Suggestion]:
        report = self.report(unfinished)
        if self._suggestions is None:
            self._suggestions = self._effects.suggestions(mends(report, known=self._mends))
        return list(self._suggestions)

    def suggestions_about(
        self, unfinished: bool, reference: int | None, take: int | None
    ) -> list[Suggestion]:
        found = mends_about(self.report(unfinished), reference, take)
        return self._effects.suggestions(found, whole=False)

    def _build(self) -> Report:
        sides = self._history.sides
        reference, take = sides.edited.values()
        return build_report(
            reference.melody,
            take.melody,
            self._settings,
            sides.distance,
            self._memory,
            sides.tracer,
        )


def _so_far(analysis: Analysis) -> Analysis:
    """The analysis without the missing notes that the player has yet to reach."""
    pairing = analysis.pairing
    expected, played = pairing.pairs.T
    if not pairing.stretches:  # nothing is recognised, so nothing has been reached
        return analysis.only(played != NO_NOTE, ())
    *earlier, last = pairing.stretches
    in_last = pairing.stretch_of_pair == len(earlier)
    reached = np.max(expected[in_last & (played != NO_NOTE)], initial=last.reference.start - 1)
    so_far = replace(last, reference=range(last.reference.start, reached + 1))
    return analysis.only(~in_last | (expected <= reached), (*earlier, so_far))
