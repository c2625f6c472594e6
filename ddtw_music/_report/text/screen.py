"""The report as plain text: the result, then each mistake, then what to practise."""

from ddtw_music._escaping import printable
from ddtw_music._report.assessment import Assessment
from ddtw_music._report.practice.drills import practice_findings
from ddtw_music._report.practice.habits import Habit, hands_left_out
from ddtw_music._report.rhythm.patterns import drift, patterns
from ddtw_music._report.text import rehearsal
from ddtw_music._report.text.listing import listing, upsets
from ddtw_music._report.values import PART_KINDS
from ddtw_music._report.wording import (
    EITHER_PLAYER,
    distance_sentence,
    hands_apart,
    headline,
    is_comparable,
    percent,
    remarks,
)
from ddtw_music._words import counted

_SCREEN_LINES = 24
_SCREEN_FINDINGS = 5
_BESIDE_THE_ROUTE = "stray", "blips", "accompanied", "not_judged"


def render_text(assessment: Assessment, distance: float, legend: str, full: bool) -> str:
    analysis, route = assessment.analysis, assessment.route
    closing = [distance_sentence(distance, legend, route)]
    if not is_comparable(route):
        listed = listing(assessment, None) if full and analysis.pairing.related else []
        return _paragraphs([f"{opening(assessment)}."], listed, closing)

    head = [opening(assessment), *_findings(assessment, None if full else _SCREEN_FINDINGS)]
    head, tail = (
        _sentences(head),
        practice_sentences(assessment) + _sentences(_remarks(assessment)) + closing,
    )
    # Two blank lines, a heading, and the line on what is left out.
    room = None if full else _SCREEN_LINES - len(head) - len(tail) - 4
    if not assessment.is_rehearsal:
        return _paragraphs(head, listing(assessment, room), tail)
    body = rehearsal.paragraphs(assessment, room)
    return _paragraphs(head, *body, listing(assessment, None) if full else [], tail)


def summary_lines(assessment: Assessment, most_findings: int = 3) -> list[list[str]]:
    """For the top of a page: the result, the findings and the remarks, as sentences."""
    lines = [[opening(assessment)]]
    if is_comparable(assessment.route):
        findings = _findings(assessment, most_findings, hint="")
        if assessment.is_rehearsal:
            findings += rehearsal.latest_news(assessment)
        lines += [findings, _remarks(assessment)]
    return [_sentences(line) for line in lines if line]


def practice_sentences(assessment: Assessment) -> list[str]:
    """One, or none if no passage needs it."""
    passages = ", ".join(finding.text for finding in practice_findings(assessment))
    return [f"Practise {passages}."] if passages else []


def opening(assessment: Assessment) -> str:
    """The result in one line."""
    analysis, route = assessment.analysis, assessment.route
    if not is_comparable(route):
        return headline(analysis, route)
    if assessment.is_rehearsal:
        text = rehearsal.opening(assessment)
    else:
        text = headline(analysis, route, but=upsets(assessment))
        text += "" if len(analysis.mistakes) else ". Accuracy 100%"
    if not analysis.is_timed:
        return text
    return f"{text}. Steadiness {percent(assessment.steadiness)}"


def _findings(
    assessment: Assessment, most: int | None, hint: str = " (--all shows them)"
) -> list[str]:
    """Restarts are listed with the rhythm, and a rehearsal's route is told as a whole."""
    texts = [_habit_sentence(assessment, habit) for habit in assessment.habits]
    route = [finding for finding in assessment.route.findings if finding.kind != "restart"]
    if assessment.is_rehearsal:
        texts = [*rehearsal.overview(assessment), *texts]
        route = [finding for finding in route if finding.kind in _BESIDE_THE_ROUTE]
    texts += [finding.text for finding in route if finding.kind not in PART_KINDS]
    # These come first, as no note of the list tells of them.
    texts[:0] = [
        finding.text for finding in assessment.route.findings if finding.kind in PART_KINDS
    ]
    texts += hands_left_out(assessment.analysis, assessment.standing_mistakes, assessment.chords)
    texts += patterns(assessment.analysis, assessment.steps, assessment.faults)
    texts = list(map(printable, texts))  # they may name a part
    if hidden := len(texts) - len(texts[:most]):
        return [*texts[:most], f"... and {counted(hidden, 'more finding')}{hint}"]
    return texts


def _habit_sentence(assessment: Assessment, habit: Habit) -> str:
    count = "" if habit.is_counted else f" ({counted(len(habit.rows), 'note')})"
    since = "" if assessment.stands[habit.rows].any() else ", but not in the latest go"
    return f"{habit.finding.text}{count}{since}"


def _remarks(assessment: Assessment) -> list[str]:
    steps = assessment.steps
    sentences = [*hands_apart(steps.events.lag), *remarks(assessment.analysis), *drift(steps)]
    if steps.against_playing and (len(assessment.analysis.mistakes) or assessment.faults):
        sentences.insert(0, EITHER_PLAYER)
    return sentences


def _sentences(texts: list[str]) -> list[str]:
    return [f"{text}." for text in texts]


def _paragraphs(*paragraphs: list[str]) -> str:
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines)
