"""`sliding_dtw` beside a call of dtaidistance for each window."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from dtaidistance.dtw import distance_fast

from benchmarks import pieces
from benchmarks.common import machine, median_seconds, milliseconds, print_table, seconds, times
from ddtw_core import dtw, sliding_dtw

_WIDTHS = 8, 32, 256, 1024, 4096
_SAMPLED_WINDOWS = 40  # calls per window are timed on so many, evenly spread


def rows(pair: pieces.Pair) -> Iterator[list[str]]:
    for width in _WIDTHS:
        a, b = pair.a[:width].astype(float), pair.b.astype(float)
        distances = sliding_dtw(a, b, width)
        ours = median_seconds(partial(sliding_dtw, a, b, width), least=3) / len(distances)
        starts = np.linspace(0, len(distances) - 1, _SAMPLED_WINDOWS).astype(int)
        ratios = []
        for function in distance_fast, dtw:
            calls = [partial(function, a, b[j : j + width]) for j in starts]
            np.testing.assert_allclose([call() for call in calls], distances[starts])
            ratios.append(times(np.mean([seconds(call) for call in calls]) / ours))
        yield [f"{width:,}", f"{len(distances):,}", milliseconds(ours * len(distances)), *ratios]


def main() -> None:
    _, pair, _ = pieces.sequences()
    print(f"{machine()}; {pair.name}")
    heads = ["width", "windows", "`sliding_dtw`", "dtaidistance per window", "our `dtw` per window"]
    print_table(heads, rows(pair))


if __name__ == "__main__":
    main()
