"""Edits of melodies on DS, beside strips and other libraries.

python -m benchmarks.core.melodies [--avx2]
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

import numpy as np

from benchmarks import pieces
from benchmarks.common import data_folder, machine, milliseconds, print_table, seconds, times
from benchmarks.core import edits
from benchmarks.core.peers import PEERS, timer
from benchmarks.pieces import Pair
from benchmarks.processor import honour_avx2_flag
from ddtw_core import DynamicDTW
from ddtw_music import Melody, read_melody
from ddtw_music._distance import encode

# All kinds of work take turns, so that a busy moment falls on each. A round edits a fresh table,
# and only so often that the data stays the piece that it was.
_ROUNDS = 30
_FRAMES_ROUNDS = 5
_EDITS = 50

_LENGTHS = 75, 170, 400, 600  # of the lines that stand in for real performances
_LONGER = 1000  # notes, near the most for which "auto" takes DS


def melodies() -> Iterator[Pair]:
    """One take of each piece of the `melody` cases, or lines of like length, and a longer one."""
    found: dict[str, tuple[Melody, Melody]] = {}
    if folder := data_folder():
        for case in sorted((folder / "cases/melody").iterdir()):
            sides = read_melody(case / "reference.mid"), read_melody(case / "take.mid")
            found.setdefault(case.name.split("_p0")[0], sides)
    line = read_melody(pieces.corpus_pair()[0], voice="top")
    for length in (_LONGER,) if found else (*_LENGTHS, _LONGER):
        found[f"quartet_line_{length}"] = line[:length], pieces.scripted_take(line[:length])
    for name, (reference, take) in sorted(found.items(), key=lambda item: len(item[1][0])):
        yield Pair(name, encode(reference, "chords")[0], encode(take, "chords")[0])


def splices(pair: Pair, series: edits.Series, seed: int) -> list[tuple[int, int, list[int]]]:
    """A series of edits as splices, so that each can be made or previewed in any table."""
    table, found = DynamicDTW(pair.a, pair.b, "strips"), []
    for edit in islice(series(table, np.random.default_rng(seed)), _EDITS):
        assert isinstance(edit, partial)
        j, *_, count = edit.args
        values = [] if edit.func == table.delete else [edit.args[1]] * count
        found.append((j, 0 if edit.func == table.insert else count, values))
        edit()
    return found


def one_round(pair: Pair, series: edits.Series, seed: int) -> list[float]:
    """Median seconds of an edit on DS, of one on strips and of a preview on DS, and DS's #chg."""
    chosen, medians, changed = splices(pair, series, seed), [], []
    for layout in "runs", "strips":
        table = DynamicDTW(pair.a, pair.b, layout)
        work = (partial(edits.edit_and_read, partial(table.splice, *s), table) for s in chosen)
        medians.append(float(np.median(list(map(seconds, work)))))
    table, previews = DynamicDTW(pair.a, pair.b, "runs"), []
    for splice in chosen:
        previews.append(seconds(partial(table.preview, *splice)))
        table.splice(*splice)
        changed.append(table.last_update.changed)
    return [*medians, float(np.median(previews)), float(np.median(changed))]


def row(pair: Pair, series: edits.Series, rounds: int) -> list[str]:
    peers: list[Callable[[], float]] = [timer(peer, pair) for peer in PEERS.values()]
    one_round(pair, series, rounds)  # to load the kernels
    found = [one_round(pair, series, seed) + [peer() for peer in peers] for seed in range(rounds)]
    runs, strips, preview, changed, *others = np.array(found).T
    return [
        pair.name,
        f"{len(pair.a):,}",
        f"{np.median(changed):,.0f}",
        *(milliseconds(float(np.median(each))) for each in (runs, strips)),
        *(f"{np.median(share):.2f}" for share in (runs / strips, preview / runs)),
        *(times(float(np.median(other / runs))) for other in others),
    ]


def main() -> None:
    honour_avx2_flag("benchmarks.core.melodies")
    print(machine())
    print("Medians of an edit with its distance. A library's ratio is its full time over DS's.")
    heads = ["length", "#chg", "DS", "strips", "DS / strips", "preview / edit", *PEERS]
    print_table(["edit anywhere", *heads], (row(p, edits.anywhere, _ROUNDS) for p in melodies()))
    frames = pieces.sequences()[2]
    print_table(["edit a whole run", *heads], [row(frames, edits.whole_runs, _FRAMES_ROUNDS)])


if __name__ == "__main__":
    main()
