"""The lines of the text that each name one place: a mistake, a fault of rhythm or a restart."""

from collections.abc import Callable, Iterable, Sequence
from itertools import groupby, islice
from typing import NamedTuple

from ddtw_music._escaping import printable
from ddtw_music._report.analysis import is_untimed
from ddtw_music._report.assessment import Assessment
from ddtw_music._report.places import has_bars, place_of_pair, place_of_row
from ddtw_music._report.rhythm.words import fault_place, fault_words, which_go
from ddtw_music._report.route.manner import restart_words
from ddtw_music._report.values import STATUSES
from ddtw_music._report.wording import describe, is_comparable
from ddtw_music._words import counted

# However many notes are wrong, rhythm and restarts keep this many lines.
_LEAST_RHYTHM_LINES = 4


class Line(NamedTuple):
    place: str
    part: str
    label: str
    words: str
    things: int = 1  # how many mistakes it tells of


def listing(assessment: Assessment, room: int | None) -> list[str]:
    """The mistakes and then the rhythm, in `room` lines and one for what is left out.

    Without a limit, the notes that a finding stands for are listed too.
    """
    analysis = assessment.analysis
    rows = (analysis.mistakes if room is None else assessment.single_mistakes).tolist()
    if room is not None and len(rows) > room:  # what still stands comes first
        rows.sort(key=lambda row: not assessment.stands[row])
    others = len(assessment.faults) + len(assessment.restarts)
    kept = min(others, _LEAST_RHYTHM_LINES)
    lines = mistake_lines(assessment, rows, None if room is None else room - kept)
    lines += _rhythm_lines(assessment, None if room is None else room - len(lines))
    text = table((line[:4] for line in lines), least=(0, 0, len("missing")))
    if hidden := len(rows) + others - sum(line.things for line in lines):
        text.append(f"  ... and {hidden:,} more (--all shows them)")
    if text and not has_bars(analysis.reference):
        unit = "bar" if has_bars(analysis.take) else "note" if is_untimed(analysis.take) else "time"
        text.insert(0, f"By {unit} in the take:")
    return text


def every_line(assessment: Assessment) -> list[Line]:
    """All that no finding stands for."""
    if not is_comparable(assessment.route):
        return []
    mistakes = mistake_lines(assessment, assessment.single_mistakes.tolist(), None)
    return mistakes + _rhythm_lines(assessment, None)


def upsets(assessment: Assessment) -> str:
    """Such as "3 rhythm faults and 1 restart", or nothing."""
    counts = (len(assessment.faults), "rhythm fault"), (len(assessment.restarts), "restart")
    return " and ".join(counted(*each) for each in counts if each[0])


def mistake_lines(
    assessment: Assessment,
    rows: Iterable[int],
    room: int | None,
    place_of: Callable[[int], str] | None = None,
) -> list[Line]:
    """Like mistakes in a part's chord share a line: with `place_of`, from any time through."""
    analysis, lines = assessment.analysis, []

    def key(row: int) -> tuple[str, str, int, bool, int]:
        status, is_past = analysis.status[row], not assessment.stands[row]
        part, stretch = (
            printable(analysis.part_name(row) or ""),
            analysis.pairing.stretch_of_pair[row],
        )
        if place_of:
            return place_of(row), part, status, is_past, 0
        return place_of_row(analysis, row), part, status, is_past, stretch

    for (place, part, status, is_past, _), group in islice(groupby(rows, key), room):
        notes = [describe(analysis, row) for row in group]
        joint = "; " if any(" " in note for note in notes) else ", "
        words = joint.join(dict.fromkeys(notes)) + " (in an earlier go)" * is_past
        lines.append(Line(place, part, STATUSES[status], words, len(notes)))
    return lines


def _rhythm_lines(assessment: Assessment, room: int | None) -> list[Line]:
    """The restarts and the faults that cost most time, in playing order."""
    analysis, steps, lines = assessment.analysis, assessment.steps, []
    faults = sorted(assessment.faults, key=lambda fault: -fault.weight)
    # Where both are many, they share the room.
    restarts = assessment.restarts[: room and max(room - len(faults), (room + 1) // 2)]
    for restart in restarts:
        place = place_of_pair(analysis, restart.reference.start, restart.take.start)
        lines.append((restart.take.start, Line(place, "", "restart", restart_words(restart))))
    for fault in faults[: room and room - len(restarts)]:
        words = fault_words(steps, fault) + which_go(analysis, steps, fault)
        line = Line(fault_place(analysis, steps, fault), "", "rhythm", words)
        lines.append((int(steps.events.first[fault.events.start]), line))
    return [line for _, line in sorted(lines)]


def table(rows: Iterable[Sequence[str]], least: Sequence[int] = ()) -> list[str]:
    """Indented, with columns as wide as their cells, and as `least` says for the first ones.

    An empty column takes no room.
    """
    cells = list(rows)
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    widths[: len(least)] = map(max, widths, least)
    padded = (map(str.ljust, row, widths) for row in cells)
    return ["  " + "  ".join(filter(None, row)).rstrip() for row in padded]
