"""What to say of whole parts: one that is missing, added, swapped or in another key."""

from collections.abc import Iterator

import numpy as np

from ddtw_music._arrays import Ints
from ddtw_music._escaping import printable
from ddtw_music._parts import Ensemble, Lineup
from ddtw_music._report.route.findings import Route
from ddtw_music._report.route.key import interval_name
from ddtw_music._report.values import Finding
from ddtw_music._report.wording import is_comparable
from ddtw_music._words import counted


def with_parts(route: Route, ensemble: Ensemble | None) -> Route:
    """The route with the findings on parts first, and without a missing part in its coverage."""
    if ensemble is None or not is_comparable(route):
        return route
    lacking = sum(map(len, ensemble.missing.values())) / len(ensemble.turns.note)
    findings = (*part_findings(ensemble), *route.findings)
    return route._replace(findings=findings, coverage=route.coverage * (1 - lacking))


def part_findings(ensemble: Ensemble) -> Iterator[Finding]:
    """A finding's ranges run from the first note of its parts to the last."""
    ours, theirs = ensemble.reference, ensemble.take
    names = [printable(name) for name in ensemble.names]

    def spans(*numbers: int) -> tuple[range, range]:
        pairs = [ensemble.pairs[number] for number in numbers]
        return (
            _span(ours, *(pair.reference.notes for pair in pairs if pair.reference)),
            _span(theirs, *(pair.take.notes for pair in pairs if pair.take)),
        )

    for number, turns in ensemble.missing.items():
        text = f"{names[number]} is missing ({counted(len(turns), 'note')})"
        yield Finding("part_missing", text, _span(ours, ensemble.turns.note[turns]), range(0))
    for number, notes in ensemble.added.items():
        text = f"{names[number]} is not in the reference ({counted(len(notes), 'note')})"
        yield Finding("part_added", text, range(0), _span(theirs, notes))
    for ring, _ in ensemble.swaps:
        # Each belongs where the next is played, so it is played where the one before belongs.
        plays = [
            f"{names[ring[k - 1]]} has the notes of {names[number]}"
            for k, number in enumerate(ring)
            if ensemble.pairs[number].take
        ]
        text = "Parts are swapped: " + ", ".join(plays)
        if len(plays) == len(ring) == 2:
            text = f"{names[ring[0]]} and {names[ring[1]]} are swapped: each has the other's notes"
        yield Finding("parts_swapped", text, *spans(*ring))
    for number, pair in enumerate(ensemble.pairs):
        if pair.shift:
            side = "low" if pair.shift > 0 else "high"
            text = f"{names[number]} is {interval_name(pair.shift)} too {side}"
            yield Finding("part_transposed", text, *spans(number))


def _span(lineup: Lineup, *notes: Ints) -> range:
    indices = lineup.index[np.concatenate(notes)]
    return range(int(indices.min()), int(indices.max()) + 1)
