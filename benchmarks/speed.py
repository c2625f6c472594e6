"""Edits and one-off distances, as ratios to other DTW libraries in the same run."""

import contextlib
import io
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from benchmarks import edits, pieces
from benchmarks.common import machine, median_seconds, milliseconds, print_table, seconds, times
from benchmarks.common import peer_seconds as dtaidistance_seconds
from benchmarks.pieces import Pair
from ddtw_core import DynamicDTW, dtw
from ddtw_music import MelodyEditor

Layout = Literal["auto", "runs"]

_TABLES = 6
_EDITS = 100  # on each table
_NEAR_NOTES = 8


class Recomputation(NamedTuple):
    """Seconds to compute one distance from scratch."""

    dtaidistance: float
    tslearn: float
    dtw_python: float
    ours: float


def recompute(pair: Pair) -> Recomputation:
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
        import dtw as dtw_python
        import tslearn.metrics

    x, y = pair.a.astype(float), pair.b.astype(float)
    options = {"dist_method": "sqeuclidean", "step_pattern": "symmetric1", "distance_only": True}

    def with_dtw_python() -> float:
        return float(dtw_python.dtw(x, y, **options).distance ** 0.5)

    ours = partial(dtw, pair.a, pair.b)
    peers = partial(tslearn.metrics.dtw, x, y), with_dtw_python
    np.testing.assert_allclose([peer() for peer in peers], ours())
    return Recomputation(
        dtaidistance_seconds(x, y),
        *(median_seconds(peer, least=3) for peer in peers),
        median_seconds(ours),
    )


def edit_timings(pair: Pair, series: edits.Series, layout: Layout) -> list[float]:
    return edits.timings(partial(DynamicDTW, pair.a, pair.b, layout), series, _TABLES, _EDITS)


def one_off_timings(pair: Pair) -> list[float]:
    return [seconds(partial(dtw, pair.a, pair.b)) for _ in range(_EDITS)]


def set_pitch_timings(editor: MelodyEditor) -> list[float]:
    def set_pitch(index: int, pitch: int) -> float:
        editor.set_pitch(index, pitch)
        return editor.distance

    rng, index, found = np.random.default_rng(0), len(editor.take) // 2, []
    for _ in range(_TABLES * _EDITS + 1):
        index += int(rng.integers(-_NEAR_NOTES, _NEAR_NOTES + 1))
        pitch = editor.take[index].pitch + int(rng.choice([-2, -1, 1, 2]))
        found.append(seconds(partial(set_pitch, index, pitch)))
    return found[1:]


def speed_rows(phrase: Pair, long: Pair, frames: Pair) -> Iterator[list[str]]:
    editor = MelodyEditor(*pieces.long_pair())
    pitches = (np.array([note.pitch for note in side]) for side in (editor.reference, editor.take))
    notes = Pair(f"{len(editor.take):,} notes", *pitches)
    anywhere, runs = "edit at a random place", "edit a whole run"
    work: list[tuple[str, Pair, Callable[[Pair], list[float]]]] = [
        (anywhere, long, lambda pair: edit_timings(pair, edits.anywhere, "auto")),
        ("edit near the last one", long, lambda pair: edit_timings(pair, edits.nearby, "auto")),
        (runs, frames, lambda pair: edit_timings(pair, edits.whole_runs, "auto")),
        (anywhere, phrase, lambda pair: edit_timings(pair, edits.anywhere, "auto")),
        ("one-off `dtw`", long, one_off_timings),
        ("one-off `dtw`", frames, one_off_timings),
        ("`set_pitch` near the last edit", notes, lambda _: set_pitch_timings(editor)),
        (f"runs layout: {anywhere}", long, lambda pair: edit_timings(pair, edits.anywhere, "runs")),
        (f"runs layout: {runs}", frames, lambda pair: edit_timings(pair, edits.whole_runs, "runs")),
    ]
    peers = {pair.name: recompute(pair) for pair in (phrase, long, frames, notes)}
    for name, pair, measure in work:
        median, slow = np.percentile(measure(pair), [50, 99])
        ratios = [times(peer / median) for peer in peers[pair.name]]
        if measure is one_off_timings:
            ratios[-1] = ""
        yield [name, pair.name, milliseconds(median), milliseconds(slow), *ratios]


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
