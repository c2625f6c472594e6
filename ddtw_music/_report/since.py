"""The mistakes that went and came between two reports."""

import numpy as np

from ddtw_music._report.analysis import Analysis
from ddtw_music._report.tables import verdicts
from ddtw_music._report.values import Verdict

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
