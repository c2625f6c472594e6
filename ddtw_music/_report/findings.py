"""What to say about the take's way through the piece: jumps, gaps, another key, another piece."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Ints, runs_where
from ddtw_music._report.analysis import Analysis, Indices
from ddtw_music._report.attempts import Go, find_goes
from ddtw_music._report.key import key_finding
from ddtw_music._report.places import bars_name, has_bars, place_of_note, reference_passage
from ddtw_music._report.repeats import Page
from ddtw_music._report.values import MATCH, Finding

# A take with one of these is not the piece as the reference has it, however right its notes are.
FAILING = {"skipped", "reordered", "partial", "transposed", "unrelated", "stray"}

# A part is the player's if it has this share of their notes. With less, it only doubles a few.
_OWN_PART_SHARE = 0.2

_TIMES = {2: "twice", 3: "three times", 4: "four times"}


class Route(NamedTuple):
    findings: tuple[Finding, ...]
    coverage: float  # the share of the reference that was played; untaken repeats don't count
    goes: list[Go]  # none in another piece or key


def find_route(analysis: Analysis, chords: Ints) -> Route:
    """`chords` numbers the reference's chords."""
    reference, take = range(len(analysis.reference)), range(len(analysis.take))
    if not (reference and take):
        text = f"The {'reference' if take else 'take'} has no notes"
        return Route((Finding("partial", text, reference, take),), 0.0, [])
    if hint := key_finding(analysis):
        return Route((hint,), 0.0, [])
    if not analysis.pairing.related:
        text = "The take and the reference seem to be different pieces"
        return Route((Finding("unrelated", text, reference, take),), 0.0, [])

    visits = _visits([stretch.reference for stretch in analysis.pairing.stretches], len(reference))
    page = Page(analysis.reference, visits > 0)
    goes = find_goes(analysis, page, chords)
    findings = [_repeated(analysis, run, visits) for run in runs_where(visits > 1)]
    start, stop, left_out = 0, len(reference), 0
    for gap in _owed(analysis, runs_where(visits == 0)):
        repeated, skipped = page.explain(gap)
        left_out += sum(map(len, skipped))
        if not repeated and gap.start == 0:
            start = gap.stop
        elif not repeated and gap.stop == len(reference):
            stop = gap.start
        else:
            findings += _jumped(analysis, gap, repeated, skipped)
    findings += _reordered(analysis)
    findings.sort(key=lambda finding: (finding.take.start, finding.reference.start))
    findings = [*_partial(analysis, range(start, stop)), *findings, *_accompanied(analysis)]
    reached = int(np.count_nonzero(visits))
    return Route(tuple(findings), reached / (reached + left_out), goes)


def _visits(spans: list[range], length: int) -> Indices:
    visits = np.zeros(length, np.int64)
    for span in spans:
        visits[span.start : span.stop] += 1
    return visits


def _owed(analysis: Analysis, gaps: list[range]) -> list[range]:
    """A soloist owes nothing where their part rests, as in a piano's introduction."""
    if analysis.pairing.accompanied != "reference" or not gaps:
        return gaps
    parts = [(note.track, note.channel) for note in analysis.reference]
    played = Counter(parts[k] for k in analysis.pairing.pairs[analysis.status == MATCH, 0])
    own = {part for part, notes in played.items() if notes >= _OWN_PART_SHARE * played.total()}
    return [gap for gap in gaps if not own or not own.isdisjoint(parts[gap.start : gap.stop])]


def _partial(analysis: Analysis, notes: range) -> Iterator[Finding]:
    """Starting late, stopping early, or both. `reference` is what lies between."""
    if len(notes) < len(analysis.reference):
        span = reference_passage(analysis, notes)
        text = f"Only {span} {'are' if span.startswith('bars') else 'is'} played"
        yield Finding("partial", text, notes, range(len(analysis.take)))


def _jumped(
    analysis: Analysis, gap: range, repeated: list[int], skipped: list[range]
) -> Iterator[Finding]:
    """`take` is empty, and lies where the player went on."""
    resumed = (s.take.start for s in analysis.pairing.stretches if s.reference.start == gap.stop)
    here = next(resumed, len(analysis.take))
    take = range(here, here)
    if repeated:
        text = f"Repeat not taken: {bars_name(repeated[0], repeated[-1])}"
        yield Finding("repeat_not_taken", text, gap, take)
    for notes in skipped:
        text = f"{reference_passage(analysis, notes)} skipped{_when(analysis, take)}"
        if repeated:  # only a few notes beside the jump
            text = f"{len(notes)} of the notes in {text}"
        yield Finding("skipped", _sentence(text), notes, take)


def _repeated(analysis: Analysis, notes: range, visits: Indices) -> Finding:
    """`take` runs from the first return to the end of the last."""
    returns = [s for s in analysis.pairing.stretches if _overlap(s.reference, notes)][1:]
    pairs = analysis.pairing.pairs
    again = pairs[(pairs[:, 0] >= notes.start) & (pairs[:, 0] < notes.stop), 1]
    take = range(returns[0].take.start, max(int(again.max(initial=0)), returns[0].take.start) + 1)
    counts = visits[notes.start : notes.stop]
    most = int(counts.max())
    times = ("" if counts.min() == most else "up to ") + _TIMES.get(most, f"{most} times")
    text = f"{reference_passage(analysis, notes)} played {times}"
    return Finding("repeated", _sentence(text + _when(analysis, take, "again from")), notes, take)


def _reordered(analysis: Analysis) -> Iterator[Finding]:
    """Jumps back to a passage that had not been played yet."""
    stretches = analysis.pairing.stretches
    for count, (before, stretch) in enumerate(pairwise(stretches), 1):
        is_new = not any(_overlap(s.reference, stretch.reference) for s in stretches[:count])
        if is_new and stretch.reference.start < before.reference.start:
            text = f"{reference_passage(analysis, stretch.reference)} played out of order"
            text += _when(analysis, stretch.take)
            yield Finding("reordered", _sentence(text), stretch.reference, stretch.take)


def _accompanied(analysis: Analysis) -> Iterator[Finding]:
    if fuller := analysis.pairing.accompanied:
        line = "take" if fuller == "reference" else "reference"
        text = f"The {line} is a single line, so the {fuller}'s accompaniment is not judged"
        yield Finding(
            "accompanied", text, range(len(analysis.reference)), range(len(analysis.take))
        )


def _when(analysis: Analysis, take: range, word: str = "at") -> str:
    """Where to listen in the take, if the reference has no bars to go by."""
    if has_bars(analysis.reference) or take.start >= len(analysis.take):
        return ""
    return f" ({word} {place_of_note(analysis.take, take.start)} in the take)"


def _overlap(one: range, other: range) -> bool:
    return max(one.start, other.start) < min(one.stop, other.stop)


def _sentence(text: str) -> str:
    return text[0].upper() + text[1:]
