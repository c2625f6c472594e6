"""Time and memory of pairing notes, once the files are read.

python -m benchmarks.commands.pairing
"""

import signal
import time
import tracemalloc
from functools import partial

import numpy as np

from benchmarks.common import (
    machine,
    median_seconds,
    milliseconds,
    peer_seconds,
    print_table,
    times,
)
from benchmarks.pieces import corpus_pair, long_pair
from ddtw_music import Melody, Note
from ddtw_music._pairing import best_shift, pair_notes

_SIZES = 500, 5000, 15_000, 50_000
_PEER_NOTES = 6000  # the peer takes quadratic time, and is left out above this


def row(name: str, reference: Melody, take: Melody) -> list[str]:
    pitches = [[note.pitch for note in side] for side in (reference, take)]
    pair = partial(pair_notes, reference, take)
    duration = median_seconds(pair, least=3)
    # The kernel allocates nothing, so numpy's and Python's allocations are all there is.
    tracemalloc.start()
    pair()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return [
        name,
        f"{len(take):,}",
        milliseconds(duration),
        times(duration / peer_seconds(*pitches)) if len(take) <= _PEER_NOTES else "",
        f"{peak / 1e6:,.1f} MB",
        f"{peak / len(take):,.0f}",
        milliseconds(median_seconds(partial(best_shift, reference, take), least=3)),
    ]


def longest_wait(notes: int, chord: int) -> tuple[float, float]:
    """Pair dense chords. Returns the time, and the longest that a signal such as Ctrl-C waits."""
    rng = np.random.default_rng(0)
    keys = [rng.choice(np.arange(21, 109), chord, replace=False) for _ in range(notes // chord)]
    reference, take = (
        Melody(
            Note(int(pitch), k / 2 + spread * rng.random(), 0.4)
            for k, pitches in enumerate(keys)
            for pitch in pitches
        )
        for spread in (0, 0.02)
    )
    heard = [time.perf_counter()]
    signal.signal(signal.SIGALRM, lambda *_: heard.append(time.perf_counter()))
    signal.setitimer(signal.ITIMER_REAL, 0.002, 0.002)
    pair_notes(reference, take)
    signal.setitimer(signal.ITIMER_REAL, 0)
    heard.append(time.perf_counter())
    return heard[-1] - heard[0], float(np.diff(heard).max())


def main() -> None:
    print(f"{machine()}; medians, and the peak of the memory that pairing allocates")
    pairs = [("the long piece", *long_pair()), *(("quartet", *corpus_pair(n)) for n in _SIZES)]
    print_table(
        [
            "music",
            "notes",
            "pairing",
            "of one `distance_fast`",
            "memory",
            "bytes a note",
            "finding the key",
        ],
        (row(*pair) for pair in pairs),
    )
    if hasattr(signal, "setitimer"):  # not on Windows
        print_table(
            ["10,000 notes in chords of", "pairing", "longest wait for Ctrl-C"],
            ([size, *map(milliseconds, longest_wait(10_000, size))] for size in (10, 40, 80)),
        )


if __name__ == "__main__":
    main()
