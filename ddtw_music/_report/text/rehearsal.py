"""A rehearsal in words: what was practised, how the last go went, what improved and what fails."""

from collections import Counter

import numpy as np

from ddtw_music._model import columns_of
from ddtw_music._report.analysis import is_untimed
from ddtw_music._report.assessment import Assessment
from ddtw_music._report.places import how_often, place_of_note, written_passage, written_place
from ddtw_music._report.practice.failures import failures_of_rows
from ddtw_music._report.practice.rehearsal import Passage
from ddtw_music._report.rhythm.words import fault_words, named_event
from ddtw_music._report.text.listing import mistake_lines, table, upsets
from ddtw_music._report.values import MATCH, Attempt
from ddtw_music._report.wording import percent, tempo_words
from ddtw_music._words import clock_time, counted

_MOST_PASSAGES = 6
_MOST_IMPROVED = 2
_MOST_UNPLAYED = 3
# However many notes still fail, the rhythm keeps this many lines.
_LEAST_RHYTHM_LINES = 1


def opening(assessment: Assessment) -> str:
    analysis = assessment.analysis
    length = clock_time(float(np.ptp(columns_of(analysis.take).onset)), 0)
    if is_untimed(analysis.take):
        length = counted(len(analysis.take), "note")
    return (
        f"A rehearsal of {length}, in {counted(len(assessment.attempts), 'attempt')}. "
        f"Accuracy {percent(analysis.accuracy)}"
    )


def overview(assessment: Assessment) -> list[str]:
    """Sentences on where the player stands now, and on what was left alone."""
    latest = assessment.analysis.status[assessment.passes.is_latest]
    mistakes = int(np.count_nonzero(latest != MATCH))
    result = "no mistakes"
    if mistakes:
        result = f"{counted(mistakes, 'mistake')}, accuracy {percent(1 - mistakes / len(latest))}"
    sentences = [f"Counting only the latest go at each note: {result}"]
    if gaps := assessment.rehearsal.unplayed():
        places = [written_passage(assessment.analysis, gap.notes) for gap in gaps[:_MOST_UNPLAYED]]
        hidden = len(gaps) - len(places)
        more = f" and {counted(hidden, 'more passage')}" if hidden else ""
        sentences.append(f"Not played: {', '.join(places)}{more}")
    if stumbles := upsets(assessment):
        sentences.append(f"Over all attempts: {stumbles}")
    hands = Counter(attempt.hand for attempt in assessment.attempts if attempt.hand)
    if hands:
        counts = (
            f"the {hand} hand in {counted(n, 'attempt')}" for hand, n in sorted(hands.items())
        )
        sentences.append(f"One hand alone: {', '.join(counts)}")
    return sentences


def latest_news(assessment: Assessment) -> list[str]:
    """Sentences on the last attempt, and on what got better."""
    sentences = [f"Last attempt: {attempt_words(assessment, assessment.attempts[-1])}"]
    if improved := assessment.rehearsal.improved(_MOST_IMPROVED):
        gains = (
            f"{written_passage(assessment.analysis, each.notes)} (from "
            f"{counted(each.first.mistakes, 'mistake')} to {each.latest.mistakes or 'none'})"
            for each in improved
        )
        sentences.append(f"Improved: {', '.join(gains)}")
    return sentences


def attempt_words(assessment: Assessment, attempt: Attempt) -> str:
    return ", ".join(filter(None, _attempt_cells(assessment, attempt)))


def paragraphs(assessment: Assessment, room: int | None) -> list[list[str]]:
    """Without a limit, every attempt is listed too."""
    sentences = [f"{sentence}." for sentence in latest_news(assessment)]
    if room is not None:
        room -= len(sentences) + 2  # the table's heading, and a blank line
    most = _MOST_PASSAGES if room is None else min(_MOST_PASSAGES, (room + 1) // 2)
    passages = assessment.rehearsal.practised(most)
    rows = (_passage_cells(assessment, passage) for passage in passages)
    practised = table([("practised", "how often", "first go", "latest go"), *rows])
    failing = _still_failing(assessment, None if room is None else room - len(passages))
    return [practised + sentences, failing, _attempts(assessment) if room is None else []]


def _passage_cells(assessment: Assessment, passage: Passage) -> tuple[str, ...]:
    times = f"{passage.least}–{passage.most} times"
    if passage.drilled is not None:
        times += f", most in {written_passage(assessment.analysis, passage.drilled)}"
    return (
        written_passage(assessment.analysis, passage.notes),
        how_often(passage.most) if passage.least == passage.most else times,
        percent(passage.first.accuracy),
        percent(passage.latest.accuracy) if passage.most > 1 else "",
    )


def _attempt_cells(assessment: Assessment, attempt: Attempt) -> tuple[str, ...]:
    place, ratio = written_passage(assessment.analysis, attempt.reference), attempt.tempo_ratio
    return (
        f"{place}, {attempt.hand} hand" if attempt.hand else place,
        f"accuracy {percent(attempt.accuracy)}",
        tempo_words(assessment.analysis, attempt.reference, ratio) if ratio else "",
    )


def _attempts(assessment: Assessment) -> list[str]:
    take = assessment.analysis.take

    def when(note: int) -> str:
        return f"note {note + 1}" if is_untimed(take) else clock_time(take[note].onset, 0)

    rows = (
        (when(attempt.take.start), *_attempt_cells(assessment, attempt))
        for attempt in assessment.attempts
    )
    return ["Every attempt:", *table(rows)]


def _still_failing(assessment: Assessment, room: int | None) -> list[str]:
    """The mistakes and the faults of rhythm of the latest goes."""
    analysis, steps = assessment.analysis, assessment.steps
    faults = sorted(assessment.standing_faults, key=lambda fault: -fault.weight)
    kept = min(len(faults), _LEAST_RHYTHM_LINES)
    cells, shown = _failing_notes(assessment, None if room is None else max(room - kept, 1))
    for fault in faults[: None if room is None else max(room - len(cells), 0)]:
        place = place_of_note(analysis.reference, int(steps.events.note[named_event(steps, fault)]))
        cells.append((place, "", "", "rhythm", fault_words(steps, fault)))
        shown += 1
    lines = ["Still failing:", *table(cells)] if cells else []
    if hidden := len(assessment.standing_mistakes) + len(faults) - shown:
        lines.append(f"  ... and {hidden:,} more (--all shows them)")
    return lines


def _failing_notes(assessment: Assessment, room: int | None) -> tuple[list[tuple[str, ...]], int]:
    """Lines, and how many mistakes they tell of. The chord that failed most often comes first."""
    analysis, rows = assessment.analysis, assessment.standing_mistakes
    failures, visits = failures_of_rows(assessment)
    onsets = columns_of(analysis.reference).onset[assessment.passes.note[rows]]
    rows = rows[np.lexsort((analysis.status[rows], onsets, -failures[rows]))]

    def place_of(row: int) -> str:
        return written_place(analysis, int(assessment.passes.note[row]))

    cells, shown = list[tuple[str, ...]](), 0
    for line in mistake_lines(assessment, rows.tolist(), room, place_of):
        at = rows[shown]
        record = f"failed {failures[at]} of {visits[at]}" if visits[at] > 1 else "played once"
        cells.append((line.place, line.part, record, line.label, line.words))
        shown += line.things
    return cells, shown
