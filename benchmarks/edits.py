"""Series of edits to time: an even mix of insertions, deletions and substitutions."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from benchmarks.common import seconds
from ddtw_core import DynamicDTW
from ddtw_music import MelodyEditor

Edit = Callable[[], object]
Series = Callable[[DynamicDTW, np.random.Generator], Iterator[Edit]]

_NEAR_CHARACTERS = 8
_WARM_UP_EDITS = 30


def anywhere(table: DynamicDTW, rng: np.random.Generator) -> Iterator[Edit]:
    """Edit one character, at a random place."""
    while True:
        yield _edit(table, rng, int(rng.integers(len(table.b))), 1)


def nearby(table: DynamicDTW, rng: np.random.Generator) -> Iterator[Edit]:
    """Edit one character, within eight of the last one."""
    j = len(table.b) // 2
    while True:
        step = rng.integers(-_NEAR_CHARACTERS, _NEAR_CHARACTERS + 1)
        j = int(np.clip(j + step, 0, len(table.b) - 1))
        yield _edit(table, rng, j, 1)


def whole_runs(table: DynamicDTW, rng: np.random.Generator) -> Iterator[Edit]:
    """Delete or replace a random run, or insert one as long before it."""
    while True:
        b = table.b
        starts = np.flatnonzero(np.r_[True, b[1:] != b[:-1], True])
        k = rng.integers(len(starts) - 1)
        yield _edit(table, rng, int(starts[k]), int(starts[k + 1] - starts[k]))


def _edit(table: DynamicDTW, rng: np.random.Generator, j: int, count: int) -> Edit:
    """A new value is drawn from the reference's, and differs from the one that it meets."""
    value = int(rng.choice(table.a[table.a != table.b[j]]))
    edits = (
        partial(table.insert, j, value, count),
        partial(table.substitute, j, value, count),
        partial(table.delete, j, count),
    )
    return edits[rng.integers(len(edits) if count < len(table.b) else 2)]


def timings(make: Callable[[], DynamicDTW], series: Series, tables: int, edits: int) -> list[float]:
    """Seconds for each edit with the distance read after it.

    Several fresh tables get a short series each, so that the data stays the piece that it was.
    """
    rng = np.random.default_rng(0)
    found = []
    for count in _WARM_UP_EDITS, *[edits] * tables:
        table = make()
        for _, edit in zip(range(count), series(table, rng), strict=False):
            found.append(seconds(partial(edit_and_read, edit, table)))
    return found[_WARM_UP_EDITS:]


def edit_and_read(edit: Edit, table: DynamicDTW | MelodyEditor) -> float:
    edit()
    return table.distance
