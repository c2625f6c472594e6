"""What many faults of rhythm have in common, which a teacher would say before any one of them."""

from collections.abc import Iterator

import numpy as np

from ddtw_music._model import ROUNDING_BEATS
from ddtw_music._report.analysis import Analysis
from ddtw_music._report.metre import metre_of
from ddtw_music._report.places import has_bars
from ddtw_music._report.rhythm.faults import Fault
from ddtw_music._report.rhythm.steps import NEAR, Steps

# A pattern needs so many instances, and must hold in this share of the places that could show it.
_LEAST_INSTANCES, _SHARE = 4, 0.8


def patterns(analysis: Analysis, steps: Steps, faults: list[Fault]) -> Iterator[str]:
    """Sentences."""
    if not faults:
        return
    if _are_all_alike(steps):
        yield "Long and short notes were played at the same length"
    elif has_bars(analysis.reference) and (count := _waits_at_bar_lines(analysis, steps, faults)):
        yield f"The playing waits at the bar line, {count} times"


def _are_all_alike(steps: Steps) -> bool:
    played, written = np.log(steps.played), np.log(steps.played) - steps.pace
    is_usual = np.abs(written - np.quantile(written, 0.5, method="lower")) < NEAR
    alike = np.abs(played - np.median(played)) < NEAR
    others = alike[~is_usual]
    return len(others) >= _LEAST_INSTANCES and bool(min(alike.mean(), others.mean()) >= _SHARE)


def _waits_at_bar_lines(analysis: Analysis, steps: Steps, faults: list[Fault]) -> int:
    """How many, if nearly all waits are there though most notes are not. Or else 0."""
    opens_bar = metre_of(analysis.reference).into_bar[steps.events.note] < ROUNDING_BEATS
    waits = [fault.events[-1] for fault in faults if fault.seconds > 0 and fault.kind != "uneven"]
    count = int(opens_bar[waits].sum())
    is_pattern = count >= max(_LEAST_INSTANCES, _SHARE * len(waits)) and opens_bar.mean() < 0.5
    return count if is_pattern else 0
