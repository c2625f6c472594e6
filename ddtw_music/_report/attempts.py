"""The take as goes at a passage. A go is one or more stretches of the pairing."""

from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Ints
from ddtw_music._pairing import Stretch
from ddtw_music._report.analysis import Analysis
from ddtw_music._report.repeats import Page
from ddtw_music._report.values import MATCH, Attempt, Hand

# Going back over at most this many notes or chords is a stumble. More is a new go at a passage.
_RESTART_CHORDS = 4


class Restart(NamedTuple):
    reference: range  # what is played again
    stretch: int  # the one that goes back


class Go(NamedTuple):
    stretches: range
    reference: range
    take: range
    hand: Hand | None
    restarts: tuple[Restart, ...] = ()


def find_goes(analysis: Analysis, page: Page, chords: Ints) -> list[Go]:
    """`chords` numbers the reference's chords."""
    goes: list[Go] = []
    for number, stretch in enumerate(analysis.pairing.stretches):
        if not (goes and _carries_on(goes[-1], stretch, page, chords)):
            goes.append(
                Go(range(number, number + 1), stretch.reference, stretch.take, stretch.hand)
            )
            continue
        go, notes = goes[-1], stretch.reference
        again = range(notes.start, go.reference.stop)
        goes[-1] = Go(
            range(go.stretches.start, number + 1),
            range(min(go.reference.start, notes.start), max(go.reference.stop, notes.stop)),
            range(go.take.start, stretch.take.stop),
            go.hand,
            (*go.restarts, Restart(again, number)) if again else go.restarts,
        )
    return goes


def _carries_on(go: Go, stretch: Stretch, page: Page, chords: Ints) -> bool:
    reached, resumed = go.reference.stop, stretch.reference.start
    if stretch.hand != go.hand:
        return False
    if resumed > reached:
        return not page.explain(range(reached, resumed)).skipped
    return resumed == reached or bool(chords[reached - 1] - chords[resumed] < _RESTART_CHORDS)


def go_of_row(analysis: Analysis, goes: list[Go]) -> Ints:
    """The number of each row's go, or -1 for a row in no stretch."""
    starts = np.array([go.stretches.start for go in goes], np.int64)
    return np.searchsorted(starts, analysis.pairing.stretch_of_pair, side="right") - 1


def as_attempts(analysis: Analysis, goes: list[Go], own_go: Ints) -> tuple[Attempt, ...]:
    rows = np.bincount(own_go + 1, minlength=len(goes) + 1)[1:].tolist()
    right = np.bincount(own_go[analysis.status == MATCH], minlength=len(goes)).tolist()
    return tuple(
        Attempt(go.reference, go.take, matches / max(count, 1), _tempo(analysis, go), go.hand)
        for go, count, matches in zip(goes, rows, right, strict=True)
    )


def _tempo(analysis: Analysis, go: Go) -> float | None:
    clocks = [pulse.clock for k in go.stretches if (pulse := analysis.pulses[k])]
    if not clocks:
        return None
    return float(sum(np.ptp(c.reference) for c in clocks) / sum(np.ptp(c.take) for c in clocks))
