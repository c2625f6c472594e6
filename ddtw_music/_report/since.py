"""The mistakes and the faults of rhythm that went and came between two reports of an editor."""

from collections.abc import Hashable, Iterator, Sequence

from ddtw_music._pairing import Window
from ddtw_music._report.analysis import Analysis
from ddtw_music._report.assessment import Assessment
from ddtw_music._report.rhythm.words import named_event, rhythm_finding
from ddtw_music._report.tables import verdicts
from ddtw_music._report.values import Finding, Verdict

Verdicts = tuple[Verdict, ...]
Identities = Sequence[Hashable]


def changed_mistakes(earlier: Analysis, later: Analysis) -> tuple[Verdicts, Verdicts]:
    """Those gone, as `earlier` has them, and those new, as `later` has them."""
    start, stop, grown = window = Window.between([(earlier.mistake_ids, later.mistake_ids, 0)])
    if window.is_empty:
        return (), ()
    old = earlier.mistake_ids[start : stop - grown].tolist()
    new = later.mistake_ids[start:stop].tolist()
    return _lacking(earlier, start, old, new), _lacking(later, start, new, old)


def _lacking(analysis: Analysis, first: int, ours: Identities, theirs: Identities) -> Verdicts:
    """Those of its mistakes from the `first` on, which are `ours`, that are not among `theirs`."""
    lacking = [first + k for k in _without_twins(ours, theirs)]
    return tuple(verdicts(analysis, analysis.mistakes[lacking])) if lacking else ()


def _without_twins(ours: Identities, theirs: Identities) -> Iterator[int]:
    """A passage played twice can lack one note twice, so like ones are matched one for one."""
    twins: dict[Hashable, int] = {}
    for identity in theirs:
        twins[identity] = twins.get(identity, 0) + 1
    for k, identity in enumerate(ours):
        twins[identity] = left = twins.get(identity, 0) - 1
        if left < 0:
            yield k


def changed_rhythm(earlier: Assessment, later: Assessment) -> tuple[list[Finding], list[Finding]]:
    """The same for faults of rhythm. Two are the same if their kind and place are."""
    return _lacking_faults(earlier, later), _lacking_faults(later, earlier)


def _lacking_faults(ours: Assessment, theirs: Assessment) -> list[Finding]:
    lacking = _without_twins(_fault_identities(ours), _fault_identities(theirs))
    return [rhythm_finding(ours.analysis, ours.steps, ours.faults[k]) for k in lacking]


def _fault_identities(assessment: Assessment) -> list[tuple[str, int]]:
    """A fault is known by the first note of its chord, whether or not that one is played."""
    reference, identities = assessment.analysis.reference, []
    for fault in assessment.faults:
        steps, chords = assessment.steps, assessment.chords
        chord = chords[steps.events.note[named_event(steps, fault)]]
        identities.append((str(fault.kind), reference[int(chords.searchsorted(chord))].id))
    return identities
