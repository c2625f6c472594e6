"""The mistakes and the faults of rhythm that went and came between two reports of an editor."""

from collections import Counter

import numpy as np

from ddtw_music._report.analysis import Analysis
from ddtw_music._report.assessment import Assessment
from ddtw_music._report.rhythm.words import named_event, rhythm_finding
from ddtw_music._report.tables import verdicts
from ddtw_music._report.values import Finding, Verdict

Verdicts = tuple[Verdict, ...]


def changed_mistakes(earlier: Analysis, later: Analysis) -> tuple[Verdicts, Verdicts]:
    """Those gone, as `earlier` has them, and those new, as `later` has them."""
    if np.array_equal(earlier.identities[0], later.identities[0]):
        return (), ()
    return _lacking(earlier, later), _lacking(later, earlier)


def _lacking(ours: Analysis, theirs: Analysis) -> Verdicts:
    """The mistakes of `ours` that `theirs` doesn't have."""
    (own, rows), (other, _) = ours.identities, theirs.identities
    # A passage played twice can lack one note twice, so like mistakes are matched one for one.
    twin = other.searchsorted(own) + np.arange(len(own)) - own.searchsorted(own)
    lacking = rows[np.append(other, np.nan).take(twin, mode="clip") != own]
    return tuple(verdicts(ours, np.sort(lacking))) if len(lacking) else ()


def changed_rhythm(earlier: Assessment, later: Assessment) -> tuple[list[Finding], list[Finding]]:
    """The same for faults of rhythm. Two are the same if their kind and place are."""
    return _lacking_faults(earlier, later), _lacking_faults(later, earlier)


def _lacking_faults(ours: Assessment, theirs: Assessment) -> list[Finding]:
    twins, lacking = Counter(_fault_identities(theirs)), []
    for fault, identity in zip(ours.faults, _fault_identities(ours), strict=True):
        twins[identity] -= 1
        if twins[identity] < 0:
            lacking.append(rhythm_finding(ours.analysis, ours.steps, fault))
    return lacking


def _fault_identities(assessment: Assessment) -> list[tuple[str, int]]:
    """A fault is known by the first note of its chord, whether or not that one is played."""
    reference, identities = assessment.analysis.reference, []
    for fault in assessment.faults:
        steps, chords = assessment.steps, assessment.chords
        chord = chords[steps.events.note[named_event(steps, fault)]]
        identities.append((str(fault.kind), reference[int(chords.searchsorted(chord))].id))
    return identities
