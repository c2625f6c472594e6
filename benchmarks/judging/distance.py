"""Whether the distance measures mistakes, with `DDTW_DATA` set.

python -m benchmarks.judging.distance

Each take is mended as `fix` mends it, so what is left of its distance is due to no mistake.
"""

import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.common import data_folder, print_table
from ddtw_core import dtw
from ddtw_music import Melody, MelodyEditor, read_melody
from ddtw_music._distance.encoding import encode
from ddtw_music._editing.mends import mend_all

_MOST_KEPT = {"score": 0.08, "piano": 0.25}
_JITTER_SECONDS = 0.01
_SEEDS = 5


def distance(reference: Melody, take: Melody, encoding: str) -> float:
    return dtw(encode(reference, encoding)[0], encode(take, encoding)[0])


def pairs(group: Path) -> Iterator[tuple[Melody, Melody]]:
    for take in sorted(group.glob("*/take.mid")):
        yield read_melody(next(take.parent.glob("reference.*"))), read_melody(take)


def mended_row(group: Path) -> list[str]:
    sums = np.zeros(4)
    for reference, take in pairs(group):
        editor = MelodyEditor(reference, take)
        mend_all(editor)
        sums += [
            distance(reference, t, e) for e in ("notes", "chords") for t in (take, editor.take)
        ]
    kept = sums[3] / sums[0]
    return [
        group.name,
        *(f"{each:,.1f}" for each in sums),
        f"{kept:.3f}",
        f"{_MOST_KEPT[group.name]}",
    ]


def jittered(melody: Melody, offsets: list[float]) -> Melody:
    moves = zip(melody, offsets, strict=True)
    return Melody(replace(note, onset=note.onset + 1 + offset) for note, offset in moves)


def jitter_rows(scores: list[Melody]) -> Iterator[list[str]]:
    rng = np.random.default_rng(0)
    draws: dict[str, Callable[[int], Any]] = {
        "up to 10 ms either way": lambda n: rng.uniform(-_JITTER_SECONDS, _JITTER_SECONDS, n),
        "normal, with a deviation of 10 ms": lambda n: rng.normal(0, _JITTER_SECONDS, n),
    }
    for name, draw in draws.items():
        takes = [(s, jittered(s, draw(len(s)).tolist())) for s in scores for _ in range(_SEEDS)]
        notes, chords = ([distance(*pair, e) for pair in takes] for e in ("notes", "chords"))
        zeros = f"{chords.count(0)} of {len(takes)}"
        yield [name, f"{np.mean(notes):.1f}", f"{np.mean(chords):.2f}", zeros]


def main() -> None:
    folder = data_folder() or sys.exit("set DDTW_DATA to the folder of labelled cases")
    heads = ["group", "`notes`", "mended", "`chords`", "mended", "share of the first", "at most"]
    print_table(heads, (mended_row(folder / "cases" / group) for group in _MOST_KEPT))
    scores = list(dict.fromkeys(score for score, _ in pairs(folder / "cases/score")))
    heads = ["a score against itself with jitter", "`notes`", "`chords`", "0 under `chords`"]
    print_table(heads, jitter_rows(scores))


if __name__ == "__main__":
    main()
