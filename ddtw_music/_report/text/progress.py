"""A rehearsal in words: what was practised, how the last go went, what improved and what fails."""

from collections import Counter

import numpy as np

from ddtw_music._report.assessment import Assessment
from ddtw_music._report.places import clock_time, how_often, written_passage, written_place
from ddtw_music._report.practice.rehearsal import Passage
from ddtw_music._report.text.listing import mistake_lines, table
from ddtw_music._report.values import EXTRA, MATCH, Attempt
from ddtw_music._report.wording import counted, percent, tempo_words

_MOST_PASSAGES = 6
_MOST_IMPROVED = 2
_MOST_UNPLAYED = 3


def opening(assessment: Assessment) -> str:
    analysis = assessment.analysis
    length = clock_time(float(np.ptp(analysis.take._columns.onset)), 0)
    return (
        f"A rehearsal of {length}, in {counted(len(assessment.attempts), 'attempt')}. "
        f"Accuracy {percent(analysis.accuracy)}. Steadiness {percent(assessment.steadiness)}"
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
        places = [written_passage(assessment.analysis, gap) for gap in gaps[:_MOST_UNPLAYED]]
        more = f" and {counted(len(gaps) - len(places), 'more passage')}" * (
            len(gaps) > len(places)
        )
        sentences.append(f"Not played: {', '.join(places)}{more}")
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
            f"{written_passage(assessment.analysis, each.reference)} (from "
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
    return (
        written_passage(assessment.analysis, passage.reference),
        how_often(passage.most) if passage.least == passage.most else times,
        percent(passage.first.accuracy),
        percent(passage.latest.accuracy) if passage.most > 1 else "",
    )


def _attempt_cells(assessment: Assessment, attempt: Attempt) -> tuple[str, ...]:
    place = written_passage(assessment.analysis, attempt.reference)
    return (
        f"{place}, {attempt.hand} hand" if attempt.hand else place,
        f"accuracy {percent(attempt.accuracy)}",
        tempo_words(attempt.tempo_ratio) if attempt.tempo_ratio else "",
    )


def _attempts(assessment: Assessment) -> list[str]:
    take = assessment.analysis.take
    rows = (
        (clock_time(take[attempt.take.start].onset, 0), *_attempt_cells(assessment, attempt))
        for attempt in assessment.attempts
    )
    return ["Every attempt:", *table(rows)]


def _still_failing(assessment: Assessment, room: int | None) -> list[str]:
    """The mistakes of the latest goes. Those at a chord that failed most often come first."""
    analysis, rows = assessment.analysis, assessment.standing_mistakes
    if not len(rows):
        return []
    # A visit is one time through a chord of the page.
    chord = assessment.chords[assessment.passes.note]
    own = analysis.pairing.pairs[:, 0]
    _, first, visit = np.unique(
        analysis.pairing.stretch_of_pair * len(assessment.chords)
        + np.where(analysis.status == EXTRA, chord, assessment.chords[own]),
        return_index=True,
        return_inverse=True,
    )
    went_wrong = np.bincount(visit, analysis.status != MATCH) > 0
    visits, failures = np.bincount(chord[first]), np.bincount(chord[first], went_wrong).astype(int)
    rows = rows[np.lexsort((analysis.status[rows], chord[rows], -failures[chord[rows]]))]

    def place_of(row: int) -> str:
        return written_place(analysis, int(assessment.passes.note[row]))

    cells, shown = [], 0
    for line in mistake_lines(assessment, rows.tolist(), room, place_of):
        at = chord[rows[shown]]
        record = f"failed {failures[at]} of {visits[at]}" if visits[at] > 1 else "played once"
        cells.append((line.place, record, line.label, line.words))
        shown += line.things
    lines = ["Still failing:", *table(cells)]
    if hidden := len(rows) - shown:
        lines.append(f"  ... and {hidden:,} more (--all shows them)")
    return lines
