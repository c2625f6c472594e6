"""What a take has put right since an earlier one, what is still wrong, and what is new."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Ints
from ddtw_music._escaping import printable
from ddtw_music._report.assessment import Assessment
from ddtw_music._report.places import has_bars, place_of_note
from ddtw_music._report.tables import verdict_dict, verdicts
from ddtw_music._report.takes.pins import Pins, pins_of
from ddtw_music._report.text.listing import mistake_lines, table
from ddtw_music._report.values import EXTRA
from ddtw_music._words import counted

# For each of fixed, still wrong and new, unless all are asked for.
_MOST_LINES = 6


class Progress(NamedTuple):
    """Of the reference's notes that both takes play."""

    earlier: Assessment
    later: Assessment
    in_both: Flags  # for each note of the reference
    fixed: Ints  # rows of the earlier take
    fixed_notes: Ints  # their notes in the reference; for an extra note, the one that it stood by
    still: Ints  # rows of the later take
    new: Ints


def find_progress(earlier: Assessment, later: Assessment) -> Progress:
    """Both are of one reference. A note that was wrong and is now missing is still wrong."""
    then, now = pins_of(earlier), pins_of(later)
    in_both = then.judged & now.judged
    waiting = defaultdict(list)
    for k, key in _keys(earlier, then, in_both).items():
        waiting[key].append(k)
    unmatched, still = _keys(later, now, in_both), []
    # An extra note between two chords may be heard with either.
    for step in 0, -1, 1:
        for k, (place, pitch) in list(unmatched.items()):
            if (pitch is not None or not step) and (twins := waiting[place + step, pitch]):
                twins.pop()
                still.append(k)
                del unmatched[k]
    fixed = sorted(k for twins in waiting.values() for k in twins)
    rows = now.rows[sorted(still)], now.rows[list(unmatched)]
    return Progress(earlier, later, in_both, then.rows[fixed], then.notes[fixed], *rows)


def _keys(assessment: Assessment, pins: Pins, in_both: Flags) -> dict[int, tuple[int, int | None]]:
    """By index in `pins`: a mistake is its reference note, or an extra pitch at a chord."""
    keys: dict[int, tuple[int, int | None]] = {}
    for k in np.flatnonzero(in_both[pins.notes]).tolist():
        note = int(pins.notes[k])
        if assessment.analysis.status[pins.rows[k]] == EXTRA:
            keys[k] = int(assessment.chords[note]), int(pins.pitches[k])
        else:
            keys[k] = note, None
    return keys


def progress_dict(progress: Progress) -> dict[str, list[dict[str, Any]]]:
    """A fixed mistake is as the earlier take had it."""
    return {
        name: [verdict_dict(verdict) for verdict in verdicts(assessment.analysis, rows)]
        for name, (assessment, rows) in _lists(progress).items()
    }


def progress_sentence(progress: Progress) -> str:
    since = f"Since {printable(progress.earlier.analysis.take.name) or 'the earlier take'}"
    if not progress.in_both.any():
        return f"{since}: nothing to tell, as the two takes play no passage of the piece in common"
    sizes = map(len, (progress.fixed, progress.still, progress.new))
    is_whole = all((pins_of(each).judged == progress.in_both).all() for each in progress[:2])
    text = f"{since}{'' if is_whole else ', in what both takes play'}: "
    text += "{:,} fixed, {:,} still wrong, {:,} new".format(*sizes)
    then, now = (_count_faults(each, progress.in_both) for each in progress[:2])
    return (
        f"{text}. {counted(then, 'rhythm fault')} then, {now or 'none'} now"
        if then or now
        else text
    )


def progress_text(progress: Progress, full: bool) -> str:
    cells, hidden, reference = list[tuple[str, ...]](), 0, progress.later.analysis.reference
    for name, (assessment, rows) in _lists(progress).items():
        pins = pins_of(assessment)
        places = {
            row: place_of_note(reference, note)
            for row, note in zip(pins.rows.tolist(), pins.notes.tolist(), strict=True)
        }
        place_of = None if has_bars(reference) else places.__getitem__
        lines = mistake_lines(assessment, rows.tolist(), None if full else _MOST_LINES, place_of)
        cells += [(name, *line[:4]) for line in lines]
        hidden += len(rows) - sum(line.things for line in lines)
    heading = ["By place in the reference:"] if cells and not has_bars(reference) else []
    rest = [f"  ... and {hidden:,} more (--all shows them)"] if hidden else []
    return "\n".join([f"{progress_sentence(progress)}.", *heading, *table(cells), *rest])


def _lists(progress: Progress) -> dict[str, tuple[Assessment, Ints]]:
    return {
        "fixed": (progress.earlier, progress.fixed),
        "still": (progress.later, progress.still),
        "new": (progress.later, progress.new),
    }


def _count_faults(assessment: Assessment, in_both: Flags) -> int:
    notes = assessment.steps.events.note
    return sum(bool(in_both[notes[fault.events.start]]) for fault in assessment.standing_faults)
