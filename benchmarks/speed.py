"""Edits and one-off distances, as ratios to other DTW libraries in the same run."""

import contextlib
import io
import math
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Literal

import numpy as np
from dtaidistance.dtw import distance_fast

from benchmarks import edits, pieces
from benchmarks.common import machine, median_seconds, milliseconds, print_table, seconds, times
from benchmarks.pieces import Pair
from ddtw_core import DynamicDTW, dtw
from ddtw_music import Melody, MelodyEditor

Layout = Literal["auto", "runs"]
Round = Callable[[Pair, int], list[float]]  # from a seed to the seconds of each piece of work

# Our work and dtaidistance take turns, so that a busy moment falls on both. Each round edits a
# fresh table, and only so often that the data stays the piece that it was.
_ROUNDS = 7
_EDITS = 100
_NEAR_NOTES = 8


def slower_peers(pair: Pair) -> list[float]:
    """Seconds that tslearn and dtw-python take for the distance."""
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
        import dtw as dtw_python
        import tslearn.metrics

    x, y = pair.a.astype(float), pair.b.astype(float)
    options = {"dist_method": "sqeuclidean", "step_pattern": "symmetric1", "distance_only": True}

    def check(distance: float) -> None:
        assert math.isclose(distance, expected)

    expected = dtw(x, y)
    check(distance_fast(x, y))
    return [
        median_seconds(lambda: check(tslearn.metrics.dtw(x, y)), least=2),
        median_seconds(lambda: check(dtw_python.dtw(x, y, **options).distance ** 0.5), least=2),
    ]


def edit_round(series: edits.Series, layout: Layout, pair: Pair, seed: int) -> list[float]:
    return edits.timings(DynamicDTW(pair.a, pair.b, layout), series, _EDITS, seed)


def one_off_round(pair: Pair, _: int) -> list[float]:
    return [seconds(partial(dtw, pair.a, pair.b)) for _ in range(_EDITS)]


def set_pitch_round(melodies: tuple[Melody, Melody], _: Pair, seed: int) -> list[float]:
    editor, rng = MelodyEditor(*melodies), np.random.default_rng(seed)
    index, found = len(editor.take) // 2, []
    for _ in range(_EDITS + 1):
        index += int(rng.integers(-_NEAR_NOTES, _NEAR_NOTES + 1))
        pitch = editor.take[index].pitch + int(rng.choice([-2, -1, 1, 2]))
        edit = partial(editor.set_pitch, index, pitch)
        found.append(seconds(partial(edits.edit_and_read, edit, editor)))
    return found[1:]  # the first is near no other


def speed_row(name: str, pair: Pair, measure: Round, slower: list[float]) -> list[str]:
    peer = partial(distance_fast, pair.a.astype(float), pair.b.astype(float))
    ours, own_dtw, dtaidistance = [], [], []
    measure(pair, _ROUNDS)  # to load the kernels
    for seed in range(_ROUNDS):
        ours += measure(pair, seed)
        own_dtw.append(median_seconds(partial(dtw, pair.a, pair.b), budget=0.05))
        once = seconds(peer)
        dtaidistance.append(once if once > 0.05 else median_seconds(peer, budget=0.05))
    median, slow = np.percentile(ours, [50, 99])
    ratios = [times(t / median) for t in (np.median(dtaidistance), *slower, np.median(own_dtw))]
    if measure is one_off_round:
        ratios[-1] = ""
    return [name, pair.name, milliseconds(median), milliseconds(slow), *ratios]


def speed_rows(phrase: Pair, long: Pair, frames: Pair) -> Iterator[list[str]]:
    melodies = pieces.long_pair()
    pitches = (np.array([note.pitch for note in side]) for side in melodies)
    notes = Pair(f"{len(melodies[1]):,} notes", *pitches)
    anywhere, runs = "edit at a random place", "edit a whole run"
    work: list[tuple[str, Pair, Round]] = [
        (anywhere, long, partial(edit_round, edits.anywhere, "auto")),
        ("edit near the last one", long, partial(edit_round, edits.nearby, "auto")),
        (runs, frames, partial(edit_round, edits.whole_runs, "auto")),
        (anywhere, phrase, partial(edit_round, edits.anywhere, "auto")),
        ("one-off `dtw`", long, one_off_round),
        ("one-off `dtw`", frames, one_off_round),
        ("`set_pitch` near the last edit", notes, partial(set_pitch_round, melodies)),
        (f"runs layout: {anywhere}", long, partial(edit_round, edits.anywhere, "runs")),
        (f"runs layout: {runs}", frames, partial(edit_round, edits.whole_runs, "runs")),
    ]
    slower = {pair.name: slower_peers(pair) for pair in (phrase, long, frames, notes)}
    return (speed_row(name, pair, measure, slower[pair.name]) for name, pair, measure in work)


def memory_rows(*pairs: Pair) -> Iterator[list[str]]:
    for pair in pairs:
        sizes = [DynamicDTW(pair.a, pair.b, layout).nbytes for layout in ("auto", "runs")]
        cells = len(pair.a) * len(pair.b)
        yield [pair.name, *(f"{size / 1e6:.3g} MB, {size / cells:.2f} a cell" for size in sizes)]


def worst_case_rows() -> Iterator[list[str]]:
    for pair in pieces.worst_case(5000, 50), pieces.worst_case(2000, 2000):
        for layout in "auto", "runs":
            build = partial(DynamicDTW, pair.a, pair.b, layout)
            found = []
            for _ in range(15):
                table = build()  # "auto" has its cursor at the far end, which is its own worst case
                table.substitute(len(pair.b) - 1, 0)
                table.substitute(len(pair.b) - 1, pair.b[-1])
                assert table.distance > 0
                found.append(seconds(partial(edits.edit_and_read, partial(table.delete, 0), table)))
            edit, rebuild = float(np.median(found)), median_seconds(build)
            one_off = median_seconds(partial(dtw, pair.a, pair.b))
            shares = [f"{edit / other:.2f}" for other in (rebuild, one_off)]
            yield [pair.name, layout, milliseconds(edit), *shares]


def main() -> None:
    phrase, long, frames = pieces.sequences()
    print(machine())
    print("Each ratio is that library's time from scratch over our median.")
    heads = ["work", "data", "median", "99th percentile"]
    peers = ["dtaidistance", "tslearn", "dtw-python", "our `dtw`"]
    print_table(heads + peers, speed_rows(phrase, long, frames))
    print_table(["memory", "auto", "runs"], memory_rows(long, frames))
    heads = [
        "worst case",
        "layout",
        "deleting the first character",
        "in rebuilds",
        "in `dtw` calls",
    ]
    print_table(heads, worst_case_rows())


if __name__ == "__main__":
    main()
