"""The paper's layout beside strips, on long pieces: `python -m benchmarks.core.layouts`."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks import pieces
from benchmarks.common import machine, median_seconds, milliseconds, print_table, seconds
from benchmarks.core import edits
from benchmarks.pieces import Pair
from ddtw_core import DynamicDTW, dtw

_EDITS = 100


def edit_row(name: str, pair: Pair, series: edits.Series) -> list[str]:
    tables = DynamicDTW(pair.a, pair.b, "strips"), DynamicDTW(pair.a, pair.b, "runs")
    medians = (float(np.median(edits.timings(table, series, _EDITS, 0))) for table in tables)
    return [f"{name}, {pair.name}", *map(milliseconds, medians)]


def memory_rows(*pairs: Pair) -> Iterator[list[str]]:
    for pair in pairs:
        sizes = [DynamicDTW(pair.a, pair.b, layout).nbytes for layout in ("strips", "runs")]
        cells = len(pair.a) * len(pair.b)
        yield [pair.name, *(f"{size / 1e6:.3g} MB, {size / cells:.2f} a cell" for size in sizes)]


def worst_case_rows() -> Iterator[list[str]]:
    for pair in pieces.worst_case(5000, 50), pieces.worst_case(2000, 2000):
        for layout in "strips", "runs":
            build = partial(DynamicDTW, pair.a, pair.b, layout)
            found = []
            for _ in range(15):
                table = (
                    build()
                )  # strips have their cursor at the far end, which is their worst case
                table.substitute(len(pair.b) - 1, 0)
                table.substitute(len(pair.b) - 1, pair.b[-1])
                assert table.distance > 0
                found.append(seconds(partial(edits.edit_and_read, partial(table.delete, 0), table)))
            edit, rebuild = float(np.median(found)), median_seconds(build)
            one_off = median_seconds(partial(dtw, pair.a, pair.b))
            shares = [f"{edit / other:.2f}" for other in (rebuild, one_off)]
            yield [pair.name, layout, milliseconds(edit), *shares]


def main() -> None:
    _, long, frames = pieces.sequences()
    print(machine())
    work = ("anywhere", long, edits.anywhere), ("a whole run", frames, edits.whole_runs)
    print_table(["edit", "strips", "runs"], (edit_row(*each) for each in work))
    print_table(["memory", "strips", "runs"], memory_rows(long, frames))
    heads = ["worst case", "layout", "deleting the first character"]
    print_table([*heads, "in rebuilds", "in `dtw` calls"], worst_case_rows())


if __name__ == "__main__":
    main()
