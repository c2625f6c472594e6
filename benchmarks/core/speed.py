"""Edits and one-off distances beside other libraries.

python -m benchmarks.core.speed [--avx2]
"""

import contextlib
import io
import math
import warnings
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from benchmarks import pieces
from benchmarks.common import (
    machine,
    median_seconds,
    milliseconds,
    print_table,
    seconds,
    times,
)
from benchmarks.core import edits
from benchmarks.core.peers import PEERS, timer
from benchmarks.pieces import Pair
from benchmarks.processor import honour_avx2_flag
from ddtw_core import DynamicDTW, dtw

Round = Callable[[Pair, int], list[float]]  # from a seed to the seconds of each piece of work

# Our work and the peers take turns, so that a busy moment falls on both. Each round edits a
# fresh table, and only so often that the data stays the piece that it was.
_ROUNDS = 5
_EDITS = 100
_CALLS = 40


def edit_round(series: edits.Series, pair: Pair, seed: int) -> list[float]:
    return edits.timings(DynamicDTW(pair.a, pair.b), series, _EDITS, seed)


def one_off_round(pair: Pair, _: int) -> list[float]:
    return [seconds(partial(dtw, pair.a, pair.b)) for _ in range(_CALLS)]


def speed_row(name: str, pair: Pair, measure: Round) -> list[str]:
    peers, ours, theirs = [timer(peer, pair) for peer in PEERS.values()], [], []
    measure(pair, _ROUNDS)  # to load the kernels
    for seed in range(_ROUNDS):
        ours += measure(pair, seed)
        theirs.append([peer() for peer in peers])
    median, slow = np.percentile(ours, [50, 99])
    figures = median, np.mean(ours), slow
    ratios = np.median(theirs, axis=0) / median
    return [name, pair.name, *map(milliseconds, figures), *map(times, ratios)]


def speed_rows(phrase: Pair, long: Pair, frames: Pair, longest: Pair) -> Iterator[list[str]]:
    unrelated = pieces.unrelated()
    one_off = long, pieces.noisy_walk(), pieces.with_wrong_notes(long), frames, unrelated
    work: list[tuple[str, Round, tuple[Pair, ...]]] = [
        ("edit anywhere", partial(edit_round, edits.anywhere), (long, longest, unrelated, phrase)),
        ("edit near the last", partial(edit_round, edits.nearby), (long, longest)),
        ("edit a whole run", partial(edit_round, edits.whole_runs), (frames,)),
        ("one-off `dtw`", one_off_round, one_off),
    ]
    return (speed_row(name, pair, measure) for name, measure, pairs in work for pair in pairs)


def memory_row(pair: Pair) -> list[str]:
    table = DynamicDTW(pair.a, pair.b)
    sizes = [table.nbytes]
    edits.timings(table, edits.anywhere, _EDITS, 0)
    sizes.append(table.nbytes)
    cells = len(pair.a) * len(pair.b)
    return [pair.name, *(f"{size / 1e6:.3g} MB, {size / cells:.3f} a cell" for size in sizes)]


def slower_peers(pair: Pair) -> Iterator[list[str]]:
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
        import dtw as dtw_python
        import tslearn.metrics

    x, y = pair.a.astype(float), pair.b.astype(float)
    options = {"dist_method": "sqeuclidean", "step_pattern": "symmetric1", "distance_only": True}
    peers: dict[str, Callable[[], float]] = {
        "tslearn": lambda: tslearn.metrics.dtw(x, y),
        "dtw-python": lambda: dtw_python.dtw(x, y, **options).distance ** 0.5,
    }
    for name, peer in peers.items():
        assert math.isclose(peer(), dtw(x, y))
        yield [name, times(median_seconds(peer, least=2) / median_seconds(partial(dtw, x, y)))]


def main() -> None:
    honour_avx2_flag("benchmarks.core.speed")
    phrase, long, frames = pieces.sequences()
    longest = pieces.long_sequences(50_000)
    print(machine())
    print("Each ratio is that library's time from scratch over our median.")
    heads = ["work", "data", "median", "mean", "99th percentile", *PEERS]
    print_table(heads, speed_rows(phrase, long, frames, longest))
    print_table(["memory", "new", f"after {_EDITS} edits"], map(memory_row, (long, longest)))
    print_table([f"one-off `dtw`, {long.name}", "ratio"], slower_peers(long))


if __name__ == "__main__":
    main()
