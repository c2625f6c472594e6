"""What to say about the take's way through the piece: jumps, gaps, another key, another piece."""

from collections.abc import Iterator, Sequence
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
    Restart,
    find_attempts,
    is_rehearsal,
    rests_through,
    visits,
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
    attempt_of_stretch: Ints  # with a last entry of -1, which is what `NO_STRETCH` indexes
    attempts: tuple[Attempt, ...] = ()  # none in another piece or key
    restarts: tuple[Restart, ...] = ()
    is_rehearsal: bool = False


def find_route(analysis: Analysis, chords: Ints) -> Route:
    """`chords` numbers the reference's chords."""
    reference, take = range(len(analysis.reference)), range(len(analysis.take))
    if hindrance := _hindrance(analysis, reference, take):
        return Route((hindrance,), 0.0, np.full(len(analysis.pairing.stretches) + 1, -1))

    reached = times_covered((each.reference for each in analysis.pairing.stretches), len(reference))
    order = WrittenOrder(analysis.reference, reached > 0)
    attempts, own, restarts = find_attempts(analysis, order, chords)
    findings = [*_repeats(analysis, attempts, own), *_reordered(analysis, attempts)]
    start, stop, left_out = 0, len(reference), 0
    in_any_order = is_rehearsal(analysis, attempts)
    for gap in _owed(analysis, attempts, runs_where(reached == 0)):
        repeated, skipped = order.explain(gap, in_any_order)
        left_out += sum(map(len, skipped))
        if not repeated and gap.start == 0:
            start = gap.stop
        elif not repeated and gap.stop == len(reference):
            stop = gap.start
        else:
            findings += _jumped(analysis, gap, repeated, skipped)
    findings += [*one_hand_findings(analysis, attempts), *restart_findings(analysis, restarts)]
    findings.sort(key=lambda finding: (finding.take.start, finding.reference.start))
    findings = [*_partial(analysis, range(start, stop)), *findings]
    findings += [
        *stray_findings(analysis),
        *blip_findings(analysis),
        *outside_findings(analysis),
        *_accompanied(analysis, attempts),
    ]
    played = int(np.count_nonzero(reached))
    coverage = played / (played + left_out)
    return Route(tuple(findings), coverage, np.append(own, -1), attempts, restarts, in_any_order)


def _hindrance(analysis: Analysis, reference: range, take: range) -> Finding | None:
    """Why single notes can't be judged, if they can't."""
    if not (reference and take):
        return Finding(
            "partial", f"The {'reference' if take else 'take'} has no notes", reference, take
        )
    hint = key_finding(analysis)
    if hint or analysis.pairing.related:
        return hint
    text = "The take and the reference seem to be different pieces"
    if chosen := chosen_words(analysis):
        text = f"The take doesn't seem to play {chosen}"
    return Finding("unrelated", text, reference, take)


def _owed(analysis: Analysis, attempts: Sequence[Attempt], gaps: list[range]) -> list[range]:
    """The gaps, but for those in which the hand or the soloist who plays has a rest."""

    def is_rest(gap: range) -> bool:
        beside = (
            attempt
            for attempt in attempts
            if attempt.reference.start <= gap.stop and gap.start <= attempt.reference.stop
        )
        return any(rests_through(analysis, attempt.hand, gap) for attempt in beside)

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


def _repeats(analysis: Analysis, attempts: Sequence[Attempt], own: Ints) -> Iterator[Finding]:
    """Passages that one hand went through more than once. Left and then right is no repeat."""
    times = np.zeros((2, len(analysis.reference)), np.int64)
    for attempt, reached in visits(analysis, attempts, own):
        hands = [attempt.hand != "right", attempt.hand != "left"]
        times[hands, attempt.reference.start : attempt.reference.stop] += reached
    most = times.max(axis=0)
    return (_repeated(analysis, notes, most) for notes in runs_where(most > 1))


def _repeated(analysis: Analysis, notes: range, most: Ints) -> Finding:
    """`take` runs from the first return to the end of the last."""
    stretches = [s for s in analysis.pairing.stretches if _overlap(s.reference, notes)]
    back = next(s for before, s in pairwise(stretches) if s.reference.start < before.reference.stop)
    pairs = analysis.pairing.pairs
    again = pairs[(pairs[:, 0] >= notes.start) & (pairs[:, 0] < notes.stop), 1]
    take = range(back.take.start, int(again.max(initial=back.take.start)) + 1)
    counts = most[notes.start : notes.stop]
    times = ("" if counts.min() == counts.max() else "up to ") + how_often(int(counts.max()))
    text = f"{part_of_passage(analysis, notes)} played {times}"
    return Finding("repeated", sentence(text + _when(analysis, take, "again from")), notes, take)


def _reordered(analysis: Analysis, attempts: Sequence[Attempt]) -> Iterator[Finding]:
    """Jumps back to a passage that had not been played yet."""
    for count, (before, attempt) in enumerate(pairwise(attempts), 1):
        is_back = attempt.reference.start < before.reference.start
        if is_back and not any(
            _overlap(each.reference, attempt.reference) for each in attempts[:count]
        ):
            text = f"{part_of_passage(analysis, attempt.reference)} played out of order"
            yield Finding(
                "reordered",
                sentence(text + _when(analysis, attempt.take)),
                attempt.reference,
                attempt.take,
            )


def _accompanied(analysis: Analysis, attempts: Sequence[Attempt]) -> Iterator[Finding]:
    if (fuller := analysis.pairing.accompanied) and not all(attempt.hand for attempt in attempts):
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
