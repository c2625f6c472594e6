"""Series of edits to time: an even mix of insertions, deletions and substitutions."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

import numpy as np

from benchmarks.common import seconds
from ddtw_core import DynamicDTW
from ddtw_music import MelodyEditor

Edit = Callable[[], object]
Series = Callable[[DynamicDTW, np.random.Generator], Iterator[Edit]]

_NEAR_CHARACTERS = 8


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


def timings(table: DynamicDTW, series: Series, edits: int, seed: int) -> list[float]:
    """Seconds for each of so many edits, with the distance read after it."""
    chosen = islice(series(table, np.random.default_rng(seed)), edits)
    return [seconds(partial(edit_and_read, edit, table)) for edit in chosen]


def edit_and_read(edit: Edit, table: DynamicDTW | MelodyEditor) -> float:
    edit()
    return table.distance
