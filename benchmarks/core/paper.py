"""The paper's two experiments, #chg against the size of DS, and the same on real melodies.

Give a file name to save the plots: `python -m benchmarks.core.paper docs/images/changes.png`.
"""

import sys
from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from benchmarks import pieces
from benchmarks.common import print_table
from benchmarks.core import edits
from ddtw_core import DynamicDTW

Counts = NDArray[np.int64]  # [sample, #chg or the size of DS]

_LETTERS = 26
_PAIRS = 200
_EDITS = 100
_LENGTHS = range(50, 501, 50)
_RUNS = 10, *range(50, 501, 50)

# An independent implementation's means over 50 pairs, by (length, runs): #chg and the size of DS.
_INDEPENDENT_PAIRS = 50
_INDEPENDENT = {
    (50, 50): (359, 2500),
    (500, 10): (730, 19_418),
    (500, 50): (1242, 85_919),
    (500, 500): (4157, 250_000),
}


def random_string(rng: np.random.Generator, length: int, runs: int) -> NDArray[np.int64]:
    """Exactly so many runs, cut at random places."""
    cuts = np.sort(rng.choice(np.arange(1, length), runs - 1, replace=False))
    letters = (rng.integers(_LETTERS) + np.cumsum(rng.integers(1, _LETTERS, runs))) % _LETTERS
    return np.repeat(letters, np.diff(cuts, prepend=0, append=length))


def experiment(length: int, runs: int) -> Counts:
    """Delete the first character of B, in many random pairs."""
    rng, counts = np.random.default_rng([length, runs]), []
    for _ in range(_PAIRS):
        table = DynamicDTW(*(random_string(rng, length, runs) for _ in "ab"), layout="runs")
        size = table.cells
        table.delete(0)
        counts.append((table.last_update.changed, size))
    return np.array(counts)


def on_music(pair: pieces.Pair, series: edits.Series) -> Counts:
    table, counts = DynamicDTW(pair.a, pair.b, layout="runs"), []
    for _, edit in zip(range(_EDITS), series(table, np.random.default_rng(0)), strict=False):
        edit()
        counts.append((table.last_update.changed, table.cells))
    return np.array(counts)


def agreement_rows(found: dict[tuple[int, int], Counts]) -> Iterator[list[object]]:
    for (length, runs), expected in _INDEPENDENT.items():
        row: list[object] = [length, runs]
        for counts, other in zip(found[length, runs].T, expected, strict=True):
            error = counts.std(ddof=1) * (1 / _PAIRS + 1 / _INDEPENDENT_PAIRS) ** 0.5
            row += [f"{counts.mean():,.0f}", f"{other:,} ± {error:,.0f}"]
        yield row


def music_rows(music: list[tuple[pieces.Pair, Counts]]) -> Iterator[list[str]]:
    for pair, counts in music:
        changed, size = np.median(counts, axis=0)
        lengths = len(pair.a) + len(pair.b)
        shares = f"{changed / size:.1%}", f"{changed / lengths:.1f}"
        yield [pair.name, f"{changed:,.0f}", f"{size:,.0f}", *shares]


def draw(found: dict[tuple[int, int], Counts], music: list[tuple[pieces.Pair, Counts]]) -> Figure:
    figure = Figure(figsize=(11, 3.4), layout="constrained")
    by_length, by_runs, real = figure.subplots(1, 3, sharey=True)
    names = [pair.name for pair, _ in music]
    for k, (label, marker) in (1, ("size of DS", "s")), (0, ("#chg", "o")):
        style = {"label": label, "marker": marker}
        by_length.plot(_LENGTHS, [found[n, 50][:, k].mean() for n in _LENGTHS], **style)
        by_runs.plot(_RUNS, [found[500, runs][:, k].mean() for runs in _RUNS], **style)
        real.plot(names, [np.median(counts[:, k]) for _, counts in music], ls="", **style)
    by_length.set(title="Random strings of 50 runs", xlabel="length", ylabel="cells", yscale="log")
    by_runs.set(title="Random strings of length 500", xlabel="runs")
    real.set(title="Music, edited at random places", xmargin=0.25)
    by_length.legend()
    for axes in figure.axes:
        axes.grid(alpha=0.3)
    return figure


def main() -> None:
    shapes = {(length, 50) for length in _LENGTHS} | {(500, runs) for runs in _RUNS}
    found = {shape: experiment(*shape) for shape in shapes}
    print("Means, beside an independent implementation's, ± the standard error of the difference")
    heads = ["length", "runs", "#chg", "independent", "size of DS", "independent"]
    print_table(heads, agreement_rows(found))

    phrase, long, frames = pieces.sequences()
    work = (phrase, edits.anywhere), (frames, edits.whole_runs), (long, edits.anywhere)
    music = [(pair, on_music(pair, series)) for pair, series in work]
    print_table(["music", "#chg", "size of DS", "share", "#chg / (m + n)"], music_rows(music))
    for file in sys.argv[1:]:
        draw(found, music).savefig(file, dpi=90)


if __name__ == "__main__":
    main()
