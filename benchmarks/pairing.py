"""Time and memory of pairing notes, once the files are read and the warping path is known."""

import tracemalloc
from functools import partial

from benchmarks.common import (
    machine,
    median_seconds,
    milliseconds,
    peer_seconds,
    print_table,
    times,
)
from benchmarks.pieces import corpus_pair, long_pair
from ddtw_music import Melody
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


if __name__ == "__main__":
    main()
