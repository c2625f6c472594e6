"""What `watch` says after a save: which mistakes were fixed, and which are new."""

import numpy as np

from ddtw_music._cli import terminal
from ddtw_music._editing import Step
from ddtw_music._model import columns_of
from ddtw_music._pairing import NO_NOTE
from ddtw_music._report import (
    STATUSES,
    Report,
    Verdict,
    describe,
    is_comparable,
    place_of_row,
    summary_lines,
)

_MOST_LINES = 20


def news(before: Report, after: Report, step: Step) -> str:
    distance = f"distance {before.distance:.2f} → {after.distance:.2f}"
    if not (is_comparable(before._route) and is_comparable(after._route)):
        return f"{distance}\n{after.to_text()}"
    gone, came = after.since(before)
    # A note that was wrong and is now missing, say, was neither fixed nor broken.
    were, are = set(map(_subject, gone)), set(map(_subject, came))
    fixed = [_row(before, each) for each in gone if _subject(each) not in are]
    broke = [_row(after, each) for each in came if _subject(each) not in were]
    still = sorted({*(_row(after, each) for each in came), *_repitched(after, step)} - {*broke})

    lines = [f"{len(fixed)} fixed, {len(broke)} broke, {distance}"]
    listed = ("broke", after, broke), ("still", after, still), ("fixed", before, fixed)
    if rows := [(word, report, row) for word, report, own in listed for row in own]:
        first, *others = (_cells(*row) for row in rows[:_MOST_LINES])
        lines.append(terminal.table(first, others))
    if len(rows) > _MOST_LINES:
        lines.append(f"  and {len(rows) - _MOST_LINES:,} more")
    return "\n".join(lines + [" ".join(line) for line in summary_lines(after._assessment)])


def _subject(mistake: Verdict) -> tuple[bool, int, str | None]:
    """The note that a mistake is about: the reference's, if it has one."""
    note = mistake.reference or mistake.take
    assert note
    return mistake.reference is None, note.id, mistake.part


def _row(report: Report, mistake: Verdict) -> int:
    analysis = report._analysis
    notes = [NO_NOTE if k is None else k for k in (mistake.reference_index, mistake.take_index)]
    is_it = (analysis.pairing.pairs[analysis.mistakes] == notes).all(axis=1)
    rows: list[int] = analysis.mistakes[is_it].tolist()
    return next(row for row in rows if analysis.part_name(row) == mistake.part)


def _repitched(report: Report, step: Step) -> list[int]:
    """The rows of the mistakes with a note to which `step` gave another pitch."""
    analysis, rows = report._analysis, []
    for column, side in enumerate(("reference", "take")):
        changes = [(old, new) for own, old, new in step.changes if own == side and old and new]
        ids = [new.id for old, new in changes if old.pitch != new.pitch]
        notes = np.flatnonzero(np.isin(columns_of(getattr(analysis, side)).id, ids))
        is_one = np.isin(analysis.pairing.pairs[analysis.mistakes, column], notes)
        rows += analysis.mistakes[is_one].tolist()
    return rows


def _cells(word: str, report: Report, row: int) -> tuple[str, ...]:
    analysis = report._analysis
    part, status = analysis.part_name(row), STATUSES[analysis.status[row]]
    place = ", ".join(filter(None, (part, place_of_row(analysis, row))))
    return "", word, place, status, describe(analysis, row)
