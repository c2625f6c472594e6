"""The rhythm of the whole take: what its faults have in common, and where its tempo drifts."""

from collections.abc import Iterator

import numpy as np

from ddtw_music._arrays import Floats
from ddtw_music._model import ROUNDING_BEATS
from ddtw_music._report.analysis import Analysis
from ddtw_music._report.metre import metre_of
from ddtw_music._report.places import has_bars
from ddtw_music._report.rhythm.faults import Fault
from ddtw_music._report.rhythm.played_steps import NEAR, Steps

# A pattern needs so many instances, and must hold in this share of the places that could show it.
_LEAST_INSTANCES, _SHARE = 4, 0.8
# Waits at fewer of the bar lines than this are breaths between phrases, or single accidents.
_BAR_LINE_SHARE = 0.3
# A drift of tempo is heard from this factor, and told from at least so many steps.
_DRIFT, _DRIFT_STEPS = 1.2, 24


def patterns(analysis: Analysis, steps: Steps, faults: list[Fault]) -> Iterator[str]:
    """Sentences."""
    if not faults:
        return
    if _are_all_alike(steps):
        yield "Long and short notes were played at the same length"
    elif has_bars(analysis.reference) and (count := _waits_at_bar_lines(analysis, steps, faults)):
        yield f"The playing waits at the bar line, {count} times"


def drift(steps: Steps) -> Iterator[str]:
    """A sentence, if a take of one attempt ends at another tempo than it began: no fault."""
    if len(steps.pace) < _DRIFT_STEPS or steps.events.attempt[-1] or steps.is_free.all():
        return
    if _are_all_alike(steps):
        return
    ratio = _speeding(np.exp(steps.pace))
    # Where the reference changes its own tempo, or has no beat to tell by, the words would mislead.
    is_plain = abs(_speeding(np.diff(steps.events.written)[steps.start] / steps.beats) - 1) < 0.01
    if is_plain and not 1 / _DRIFT < ratio < _DRIFT:
        verb, how = ("speeds up", "faster") if ratio > 1 else ("slows down", "slower")
        yield f"It {verb}: the last third is {abs(ratio - 1):.0%} {how} than the first"


def _speeding(paces: Floats) -> float:
    first, _, last = map(np.median, np.array_split(paces, 3))
    return float(first / last)


def _are_all_alike(steps: Steps) -> bool:
    played, written = np.log(steps.played), np.log(steps.played) - steps.pace
    is_usual = np.abs(written - np.quantile(written, 0.5, method="lower")) < NEAR
    alike = np.abs(played - np.median(played)) < NEAR
    others = alike[~is_usual & steps.is_one_note]
    return len(others) >= _LEAST_INSTANCES and bool(min(alike.mean(), others.mean()) >= _SHARE)


def _waits_at_bar_lines(analysis: Analysis, steps: Steps, faults: list[Fault]) -> int:
    """How many, if nearly all waits are there though most notes are not. Or else 0."""
    opens_bar = metre_of(analysis.reference).into_bar[steps.events.note] < ROUNDING_BEATS
    waits = [fault.events[-1] for fault in faults if fault.seconds > 0 and fault.kind != "uneven"]
    count = int(opens_bar[waits].sum())
    least = max(_LEAST_INSTANCES, _SHARE * len(waits), _BAR_LINE_SHARE * int(opens_bar.sum()))
    is_pattern = count >= least and opens_bar.mean() < 0.5
    return count if is_pattern else 0
