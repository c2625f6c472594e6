"""Mending all that a report finds."""

from collections import Counter
from collections.abc import Collection
from typing import TYPE_CHECKING

from ddtw_music._editing.edits import Group
from ddtw_music._editing.mends.mends import KINDS, mends
from ddtw_music._report import Report

if TYPE_CHECKING:
    from ddtw_music._editing.editor import MelodyEditor

# Mending a tangle of mistakes can bring others to light, which the next round mends.
_MOST_ROUNDS = 8


def mend_all(editor: "MelodyEditor", kinds: Collection[str] = KINDS) -> Counter[str]:
    """Make the mends of these kinds, and count their notes. Their effects needn't be priced."""
    rounds: list[Counter[str]] = []
    left = []  # the faults after each round
    # With some kinds left in, a second look would only relabel those.
    for _ in range(_MOST_ROUNDS if set(kinds) == set(KINDS) else 1):
        chosen = list(mends(editor.report(), kinds))
        if not chosen:
            break
        editor.apply(Group(mend.edit for mend in chosen))
        left.append(_faults(editor.report()))
        rounds.append(Counter(mend.kind for mend in chosen for _ in range(mend.notes)))
    # A round may make things worse before the next makes them better, so look back only now.
    kept = left.index(min(left)) + 1 if left else 0
    for _ in rounds[kept:]:
        editor.undo()
    return sum(rounds[:kept], Counter())


def _faults(report: Report) -> int:
    analysis = report._analysis
    of_parts = analysis.ensemble.faults if analysis.ensemble else 0
    return len(analysis.mistakes) + sum(map(len, analysis.pairing.strays)) + of_parts
