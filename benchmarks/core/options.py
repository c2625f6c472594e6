"""Rows, costs, windows, subsequences and all pairs: `python -m benchmarks.core.options [--avx2]`.

The data is real numbers, and unrelated, so that neither side can leave out much.
"""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from dtaidistance import dtw as peer
from dtaidistance import dtw_ndim
from dtaidistance.subsequence.dtw import subsequence_alignment

from benchmarks.common import machine, median_seconds, milliseconds, print_table, seconds, times
from benchmarks.processor import honour_avx2_flag
from ddtw_core import DynamicDTW, dtw, dtw_matrix, dtw_subsequence

Call = Callable[[], Any]

_LENGTH = 5000
_MANY, _EACH = 200, 500

# dtaidistance is timed on so many of the sequences, and its time scaled to all pairs.
_PEER_MANY = 70


def row(name: str, ours: Call, *theirs: Call) -> list[str]:
    """`theirs` are the peer's settings. The quickest counts, of those that give the result."""
    found = [(seconds(call), call) for call in theirs if np.allclose(call(), ours())]
    own = median_seconds(ours)
    return [name, milliseconds(own), times(min(duration for duration, _ in found) / own)]


def pruned_or_not(function: Any, *sides: Any, **options: Any) -> list[Call]:
    return [partial(function, *sides, use_pruning=each, **options) for each in (False, True)]


def rows() -> Iterator[list[str]]:
    rng = np.random.default_rng(0)
    (a, b), chroma = rng.normal(size=(2, _LENGTH)), rng.random((2, _LENGTH, 12))
    yield row("rows of 12", partial(dtw, *chroma), *pruned_or_not(dtw_ndim.distance_fast, *chroma))
    table, places = DynamicDTW(*chroma), iter(rng.integers(_LENGTH, size=10**6))

    def edit() -> float:
        table.substitute(next(places), rng.random(12))
        return table.distance

    own, theirs = median_seconds(edit, least=50), seconds(partial(dtw_ndim.distance_fast, *chroma))
    yield ["rows of 12, an edit anywhere", milliseconds(own), times(theirs / own)]
    absolute = pruned_or_not(peer.distance_fast, a, b, inner_dist="euclidean")
    yield row("absolute cost", partial(dtw, a, b, cost="absolute"), *absolute)
    for radius in 50, 500:
        windowed = pruned_or_not(peer.distance_fast, a, b, window=radius + 1)
        yield row(f"window of {radius}", partial(dtw, a, b, window=radius), *windowed)
    query = b[:_EACH]
    yield row(
        f"subsequence, query of {_EACH}",
        lambda: dtw_subsequence(query, a)[2],
        lambda: subsequence_alignment(query, a, penalty=0, use_c=True).best_match().distance,
    )
    yield all_pairs(rng.normal(size=(_MANY, _EACH)))


def all_pairs(many: Any) -> list[str]:
    """dtaidistance's OpenMP takes all cores, or as many as `OMP_NUM_THREADS` says."""
    cores = int(os.environ.get("OMP_NUM_THREADS") or os.cpu_count() or 1)
    some, scale = many[:_PEER_MANY], _MANY * (_MANY - 1) / (_PEER_MANY * (_PEER_MANY - 1))
    calls = pruned_or_not(peer.distance_matrix_fast, some)
    np.testing.assert_allclose(calls[0](), dtw_matrix(some))
    with ThreadPoolExecutor(cores) as threads:
        own = median_seconds(partial(dtw_matrix, many, executor=threads), least=3)
    ratio = scale * min(map(seconds, calls)) / own
    return [f"all pairs of {_MANY} by {_EACH}, cores: {cores}", milliseconds(own), times(ratio)]


def main() -> None:
    honour_avx2_flag("benchmarks.core.options")
    print(f"{machine()}; {_LENGTH:,} characters")
    print_table(["work", "median", "dtaidistance"], rows())


if __name__ == "__main__":
    main()
