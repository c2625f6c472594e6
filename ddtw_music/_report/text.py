"""The report as plain text: the result, then each mistake, then what to practise."""

from itertools import groupby, islice

from ddtw_music._report.analysis import Analysis
from ddtw_music._report.findings import Route
from ddtw_music._report.places import has_bars, place_of_row
from ddtw_music._report.values import STATUSES, WRONG, Finding
from ddtw_music._report.wording import counted, describe, headline, is_comparable, remarks

# With the other lines, these fill a terminal of 24.
_SCREEN_LINES = 13
_SCREEN_FINDINGS = 5


def render_text(
    analysis: Analysis, route: Route, practice: tuple[Finding, ...], distance: float, full: bool
) -> str:
    lines = [f"{headline(analysis, route)}."]
    closing = [f"DTW distance: {distance:.2f}"]
    if not is_comparable(route):
        listed = _mistakes(analysis, None) if full and analysis.pairing.related else []
        return _paragraphs(lines, listed, closing)

    findings = route.findings if full else route.findings[:_SCREEN_FINDINGS]
    lines += [f"{finding.text}." for finding in findings]
    if hidden := len(route.findings) - len(findings):
        lines.append(f"... and {counted(hidden, 'more finding')} (--all shows them).")
    advice = [f"{sentence}." for sentence in remarks(analysis)]
    if practice:
        advice.insert(0, f"Practise {', '.join(finding.text for finding in practice)}.")
    room = None if full else _SCREEN_LINES - len(findings)
    return _paragraphs(lines, _mistakes(analysis, room), advice + closing)


def _mistakes(analysis: Analysis, room: int | None) -> list[str]:
    """A line for each mistake. Like mistakes in one chord share a line."""
    rows = analysis.mistakes.tolist()
    groups = groupby(rows, lambda row: (place_of_row(analysis, row), analysis.status[row]))
    shown = [(place, status, list(group)) for (place, status), group in islice(groups, room)]
    width = max((len(place) for place, _, _ in shown), default=0)
    lines = []
    for place, status, group in shown:
        notes = ("; " if status == WRONG else ", ").join(describe(analysis, row) for row in group)
        lines.append(f"  {place:{width}}  {STATUSES[status]:7}  {notes}")
    if hidden := len(rows) - sum(len(group) for _, _, group in shown):
        lines.append(f"  ... and {hidden:,} more (--all shows them)")
    if lines and not has_bars(analysis.reference):
        lines.insert(0, f"By {'bar' if has_bars(analysis.take) else 'time'} in the take:")
    return lines


def _paragraphs(*paragraphs: list[str]) -> str:
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines)
