"""The mistakes that went and came between two reports."""

from collections import Counter

import numpy as np

from ddtw_music._arrays import Ints
from ddtw_music._pairing import NO_NOTE
from ddtw_music._report.analysis import Analysis
from ddtw_music._report.tables import verdicts
from ddtw_music._report.values import Verdict

Verdicts = tuple[Verdict, ...]


def changed_mistakes(earlier: Analysis, later: Analysis) -> tuple[Verdicts, Verdicts]:
    """Those gone, as `earlier` has them, and those new, as `later` has them."""
    old, new = _identities(earlier), _identities(later)
    gone, came = earlier.mistakes[_surplus(old, new)], later.mistakes[_surplus(new, old)]
    return tuple(verdicts(earlier, gone)), tuple(verdicts(later, came))


def _identities(analysis: Analysis) -> list[tuple[int | None, ...]]:
    """The ids of each mistake's two notes. Which of them it lacks tells its status."""
    ids = analysis.reference._columns.id, analysis.take._columns.id
    return [
        tuple(None if k == NO_NOTE else side.item(k) for side, k in zip(ids, pair, strict=True))
        for pair in analysis.pairing.pairs[analysis.mistakes].tolist()
    ]


def _surplus(ours: list[tuple[int | None, ...]], theirs: list[tuple[int | None, ...]]) -> Ints:
    """Where `ours` has what `theirs` lacks. A passage played twice can lack one note twice."""
    left = Counter(theirs)
    found = []
    for k, identity in enumerate(ours):
        left[identity] -= 1
        if left[identity] < 0:
            found.append(k)
    return np.array(found, np.int64)
