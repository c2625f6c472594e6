"""What to say about the take's way through the piece: jumps, gaps, another key, another piece."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Ints, runs_where, times_covered
from ddtw_music._model import columns_of
from ddtw_music._report.analysis import Analysis
from ddtw_music._report.metre import metre_of
from ddtw_music._report.places import (
    has_bars,
    how_often,
    part_of_passage,
    place_of_note,
    reference_passage,
    sentence,
    span_in,
)
from ddtw_music._report.route.attempts import (
    Go,
    Restart,
    as_attempts,
    find_goes,
    go_of_stretch,
    is_rehearsal,
    rests_through,
    visited,
)
from ddtw_music._report.route.key import key_finding
from ddtw_music._report.route.manner import (
    blip_findings,
    chosen_words,
    one_hand_findings,
    outside_findings,
    restart_findings,
    stray_findings,
)
from ddtw_music._report.route.repeats import WrittenOrder
from ddtw_music._report.values import MATCH, PART_KINDS, Attempt, Finding
from ddtw_music._words import bars_name

# A take with one of these is not the piece as the reference has it, however right its notes are.
FAILING = {"skipped", "reordered", "partial", "transposed", "unrelated", "stray", *PART_KINDS}

# A part is the player's if it has this share of their notes. With less, it only doubles a few.
_OWN_PART_SHARE = 0.2


class Route(NamedTuple):
    findings: tuple[Finding, ...]
    coverage: float  # the share of the reference that was played; untaken repeats don't count
    goes: list[Go]  # none in another piece or key
    attempts: tuple[Attempt, ...] = ()
    attempt_of_stretch: Ints = np.array([-1])  # with a last entry of -1, for no stretch
    restarts: tuple[Restart, ...] = ()
    is_rehearsal: bool = False


def find_route(analysis: Analysis, chords: Ints) -> Route:
    """`chords` numbers the reference's chords."""
    reference, take = range(len(analysis.reference)), range(len(analysis.take))
    if not (reference and take):
        text = f"The {'reference' if take else 'take'} has no notes"
        return Route((Finding("partial", text, reference, take),), 0.0, [])
    if hint := key_finding(analysis):
        return Route((hint,), 0.0, [], (), np.full(len(analysis.pairing.stretches) + 1, -1))
    if not analysis.pairing.related:
        text = "The take and the reference seem to be different pieces"
        if chosen := chosen_words(analysis):
            text = f"The take doesn't seem to play {chosen}"
        return Route((Finding("unrelated", text, reference, take),), 0.0, [])

    reached = times_covered((each.reference for each in analysis.pairing.stretches), len(reference))
    order = WrittenOrder(analysis.reference, reached > 0)
    goes = find_goes(analysis, order, chords)
    findings = [*_repeats(analysis, goes), *_reordered(analysis, goes)]
    start, stop, left_out = 0, len(reference), 0
    in_any_order = is_rehearsal(analysis, goes)
    for gap in _owed(analysis, goes, runs_where(reached == 0)):
        repeated, skipped = order.explain(gap, in_any_order)
        left_out += sum(map(len, skipped))
        if not repeated and gap.start == 0:
            start = gap.stop
        elif not repeated and gap.stop == len(reference):
            stop = gap.start
        else:
            findings += _jumped(analysis, gap, repeated, skipped)
    findings += [*one_hand_findings(analysis, goes), *restart_findings(analysis, goes)]
    findings.sort(key=lambda finding: (finding.take.start, finding.reference.start))
    findings = [*_partial(analysis, range(start, stop)), *findings]
    findings += [
        *stray_findings(analysis),
        *blip_findings(analysis),
        *outside_findings(analysis),
        *_accompanied(analysis, goes),
    ]
    played = int(np.count_nonzero(reached))
    own = np.append(go_of_stretch(goes, np.arange(len(analysis.pairing.stretches))), -1)
    attempts = as_attempts(analysis, goes, own[analysis.pairing.stretch_of_pair])
    restarts = tuple(restart for go in goes for restart in go.restarts)
    return Route(
        tuple(findings), played / (played + left_out), goes, attempts, own, restarts, in_any_order
    )


def _owed(analysis: Analysis, goes: list[Go], gaps: list[range]) -> list[range]:
    """The gaps, but for those in which the hand or the soloist who plays has a rest."""

    def is_rest(gap: range) -> bool:
        beside = (
            go for go in goes if go.reference.start <= gap.stop and gap.start <= go.reference.stop
        )
        return any(rests_through(analysis, go.hand, gap) for go in beside)

    gaps = [gap for gap in gaps if not is_rest(gap)]
    if analysis.pairing.accompanied != "reference" or not gaps:
        return gaps
    parts = columns_of(analysis.reference).lane
    played = parts[analysis.pairing.pairs[analysis.status == MATCH, 0]]
    own, counts = np.unique(played, return_counts=True)
    own = own[counts >= _OWN_PART_SHARE * len(played)]
    return [gap for gap in gaps if not len(own) or np.isin(parts[gap.start : gap.stop], own).any()]


def _partial(analysis: Analysis, notes: range) -> Iterator[Finding]:
    """Starting late, stopping early, or both. `reference` is what lies between."""
    reference, whole = analysis.reference, range(len(analysis.reference))
    if notes == whole:
        return
    span = reference_passage(analysis, notes)
    text = f"Only {span} {'are' if span.startswith(('bars', 'notes')) else 'is'} played"
    if span_in(reference, notes) == span_in(reference, whole):  # under a bar is left out
        lost = (notes.start, "first"), (len(whole) - notes.stop, "last")
        ends = (f"the {end} {'note' if n == 1 else f'{n} notes'}" for n, end in lost if n)
        text = f"The take leaves out {' and '.join(ends)}"
    elif notes.start == 0 and metre_of(reference).repetition[notes[-1]]:
        # Later bars than the last may have been played, the time before.
        text = f"The take stops in {reference_passage(analysis, notes[-1:])}"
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
        span = part_of_passage(analysis, notes)
        if repeated:  # only a few notes beside the jump
            span = f"{len(notes)} of the notes in {reference_passage(analysis, notes)}"
        text = f"{span} skipped{_when(analysis, take)}"
        yield Finding("skipped", sentence(text), notes, take)


def _repeats(analysis: Analysis, goes: list[Go]) -> Iterator[Finding]:
    """Passages that one hand went through more than once. Left and then right is no repeat."""
    visits = np.zeros((2, len(analysis.reference)), np.int64)
    for go in goes:
        hands = [go.hand != "right", go.hand != "left"]
        visits[hands, go.reference.start : go.reference.stop] += visited(analysis, go)
    most = visits.max(axis=0)
    return (_repeated(analysis, notes, most) for notes in runs_where(most > 1))


def _repeated(analysis: Analysis, notes: range, visits: Ints) -> Finding:
    """`take` runs from the first return to the end of the last."""
    stretches = [s for s in analysis.pairing.stretches if _overlap(s.reference, notes)]
    back = next(s for before, s in pairwise(stretches) if s.reference.start < before.reference.stop)
    pairs = analysis.pairing.pairs
    again = pairs[(pairs[:, 0] >= notes.start) & (pairs[:, 0] < notes.stop), 1]
    take = range(back.take.start, int(again.max(initial=back.take.start)) + 1)
    counts = visits[notes.start : notes.stop]
    times = ("" if counts.min() == counts.max() else "up to ") + how_often(int(counts.max()))
    text = f"{part_of_passage(analysis, notes)} played {times}"
    return Finding("repeated", sentence(text + _when(analysis, take, "again from")), notes, take)


def _reordered(analysis: Analysis, goes: list[Go]) -> Iterator[Finding]:
    """Jumps back to a passage that had not been played yet."""
    for count, (before, go) in enumerate(pairwise(goes), 1):
        is_back = go.reference.start < before.reference.start
        if is_back and not any(_overlap(each.reference, go.reference) for each in goes[:count]):
            text = f"{part_of_passage(analysis, go.reference)} played out of order"
            yield Finding(
                "reordered", sentence(text + _when(analysis, go.take)), go.reference, go.take
            )


def _accompanied(analysis: Analysis, goes: list[Go]) -> Iterator[Finding]:
    if (fuller := analysis.pairing.accompanied) and not all(go.hand for go in goes):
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
