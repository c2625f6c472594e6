"""The findings that have a place in the music, each with a word or two to write there."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from ddtw_music._escaping import printable
from ddtw_music._pairing import NO_NOTE
from ddtw_music._report import (
    STATUSES,
    Analysis,
    Finding,
    Habit,
    Progress,
    Report,
    describe,
    interval_name,
    is_comparable,
    note_name,
    passages_to_practise,
    place_of_row,
    without_octave,
)

Look = Literal["habit", "again", "unplayed", "aside", "practise", "rhythm", "restart", "fixed"]

_LOOKS: dict[str, Look] = {
    **dict.fromkeys(("repeated", "reordered"), "again"),
    **dict.fromkeys(("skipped", "partial", "repeat_not_taken"), "unplayed"),
    **dict.fromkeys(("one_hand", "stray"), "aside"),
    **dict.fromkeys(("part_missing", "part_added", "parts_swapped", "part_transposed"), "aside"),
    "restart": "restart",
}
# In a rehearsal these come by the dozen, and the chart of attempts shows them better.
_OF_ANY_REHEARSAL = {"repeated", "reordered", "one_hand"}
_WORDS = {
    "double_length": "too long",
    "half_length": "too short",
    "restart": "went back",
    "repeated": "played again",
    "reordered": "out of order",
}


class Remark(NamedTuple):
    look: Look
    text: str
    word: str
    reference: range
    take: range
    habit: int = -1  # its index in the report's habits
    attempt: int = -1  # the one that it happened in; -1 if it concerns them all
    current: bool = True  # no later attempt has gone through its place


def remarks_of(report: Report) -> list[Remark]:
    """Habits, the way through the piece and what to practise; then the flow, in playing order."""
    assessment = report._assessment
    if not is_comparable(assessment.route):
        return []
    remarks = [
        _remark("habit", habit.finding, _habit_word(report, habit))._replace(habit=number)
        for number, habit in enumerate(assessment.habits)
    ]
    remarks += [
        _remark(_LOOKS[finding.kind], finding, _WORDS.get(finding.kind, ""))
        for finding in assessment.route.findings
        if finding.kind in _LOOKS and finding.kind != "restart"
        if not (assessment.is_rehearsal and finding.kind in _OF_ANY_REHEARSAL)
    ]
    remarks += _drills(report, None)
    return remarks + list(_flow(report))


def fixed_since(progress: Progress) -> Iterator[Remark]:
    earlier = progress.earlier.analysis
    for row, index in zip(progress.fixed.tolist(), progress.fixed_notes.tolist(), strict=True):
        text = f"{mistake_place(earlier, row)}: {mistake_words(earlier, row)}"
        yield Remark("fixed", text, "fixed", range(index, index + 1), range(0))


def mistake_words(analysis: Analysis, row: int) -> str:
    """A mistake in words that don't need its colour: "Missing D4"."""
    words, status = describe(analysis, row), STATUSES[analysis.status[row]]
    return words if status == "wrong" else f"{status.capitalize()} {words}"


def mistake_place(analysis: Analysis, row: int) -> str:
    """Such as "Viola, bar 2, beat 3"."""
    part = printable(analysis.part_name(row) or "")
    return ", ".join(filter(None, (part, place_of_row(analysis, row))))


def attempts_drills(report: Report) -> Iterator[Remark]:
    """What to practise after each attempt alone, where there are several."""
    for attempt in range(len(report.attempts) if len(report.attempts) > 1 else 0):
        yield from _drills(report, attempt)


def _drills(report: Report, attempt: int | None) -> Iterator[Remark]:
    for drill in passages_to_practise(report._assessment, attempt):
        text = f"Practise {drill.finding.text}"
        remark = Remark("practise", text, drill.place, drill.reference, drill.take)
        yield remark if attempt is None else remark._replace(attempt=attempt)


def _flow(report: Report) -> Iterator[Remark]:
    restarts = (finding for finding in report.findings if finding.kind == "restart")
    findings = sorted((*report.rhythm, *restarts), key=lambda finding: finding.take.start)
    assessment, played = report._assessment, report._analysis.pairing.pairs[:, 1]
    rows = np.flatnonzero(played != NO_NOTE)
    starts = [finding.take.start for finding in findings]
    rows = rows[np.searchsorted(played[rows][:-1], starts)] if findings else rows[:0]
    for finding, row in zip(findings, rows.tolist(), strict=True):
        word = _WORDS.get(finding.kind, finding.kind.replace("_", " "))
        remark = _remark(_LOOKS.get(finding.kind, "rhythm"), finding, word)
        is_current = len(assessment.route.attempts) < 2 or bool(assessment.passes.is_latest[row])
        yield remark._replace(attempt=int(assessment.attempt_of_row[row]), current=is_current)


def _remark(look: Look, finding: Finding, word: str = "") -> Remark:
    return Remark(look, finding.text, word, finding.reference, finding.take)


def _habit_word(report: Report, habit: Habit) -> str:
    """Such as "an octave low", or "F for F#"."""
    analysis = report._analysis
    written, played = analysis.pairing.pairs[habit.rows[0]].tolist()
    if habit.finding.kind == "octave":
        error = report.take[played].pitch + report.transpose - report.reference[written].pitch
        return f"{interval_name(error)} {'high' if error > 0 else 'low'}"
    names = note_name(analysis, "take", played), note_name(analysis, "reference", written)
    return " for ".join(map(without_octave, names))
