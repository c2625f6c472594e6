"""The mistakes that went and came between two reports."""

import numpy as np
from numpy.typing import NDArray

from ddtw_music._arrays import Ints
from ddtw_music._pairing import NO_NOTE
from ddtw_music._report.analysis import Analysis
from ddtw_music._report.tables import verdicts
from ddtw_music._report.values import Verdict

Verdicts = tuple[Verdict, ...]


def changed_mistakes(earlier: Analysis, later: Analysis) -> tuple[Verdicts, Verdicts]:
    """Those gone, as `earlier` has them, and those new, as `later` has them."""
    identities = np.concatenate((_identities(earlier), _identities(later)))
    order = identities.argsort(kind="stable")
    ranked, is_old = identities[order], order < len(earlier.mistakes)
    # A passage played twice can lack one note twice, so like mistakes are matched one for one.
    start, stop = ranked.searchsorted(ranked), ranked.searchsorted(ranked, "right")
    olds = np.concatenate(([0], is_old.cumsum()))
    old = olds[stop] - olds[start]
    rank = np.arange(len(order)) - start
    gone = order[is_old & (rank >= stop - start - old)]
    came = order[~is_old & (rank >= 2 * old)] - len(earlier.mistakes)
    return _verdicts(earlier, gone), _verdicts(later, came)


def _identities(analysis: Analysis) -> NDArray[np.complex128]:
    """The ids of each mistake's two notes, as one number. Which it lacks tells its status."""
    identities = np.full(len(analysis.mistakes), complex(np.inf, np.inf))
    sides = (analysis.reference, identities.real), (analysis.take, identities.imag)
    for (melody, ids), notes in zip(
        sides, analysis.pairing.pairs[analysis.mistakes].T, strict=True
    ):
        ids[notes != NO_NOTE] = melody._columns.id[notes[notes != NO_NOTE]]
    return identities


def _verdicts(analysis: Analysis, mistakes: Ints) -> Verdicts:
    return tuple(verdicts(analysis, analysis.mistakes[np.sort(mistakes)])) if len(mistakes) else ()
