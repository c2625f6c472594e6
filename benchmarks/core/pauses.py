"""The slowest edit of a long piece against the usual one: `python -m benchmarks.core.pauses`."""

from functools import partial

import numpy as np

from benchmarks import pieces
from benchmarks.common import machine, milliseconds, print_table, seconds, times
from benchmarks.core import edits
from ddtw_core import DynamicDTW
from ddtw_music import Melody, MelodyEditor

_NOTES = 49_000
_EDITS = 1200
_REPEATS = 3  # of the same edits, which tells our pauses from the machine's


def editor_timings(reference: Melody, take: Melody, seed: int) -> list[float]:
    """An even mix of wrong, missing and extra notes, each at a random place."""
    editor, rng, timings = MelodyEditor(reference, take), np.random.default_rng(seed), []
    for k in range(_EDITS):
        index = int(rng.integers(len(take) - _EDITS))
        pitch = take[index].pitch + int(rng.choice([-5, -2, -1, 1, 2, 5]))
        edit = (
            partial(editor.set_pitch, index, pitch),
            partial(editor.delete_note, index),
            partial(editor.insert_note, pitch, take[index].onset + 0.05, 0.1),
        )[k % 3]
        timings.append(seconds(partial(edits.edit_and_read, edit, editor)))
    return timings


def main() -> None:
    print(machine())
    pair, melodies = pieces.long_sequences(_NOTES), pieces.corpus_pair(_NOTES)

    edits.timings(DynamicDTW(pair.a[:5000], pair.b[:5000]), edits.anywhere, 9, 0)  # loads kernels

    def row(name: str, repeats: list[list[float]]) -> list[str]:
        timings, least = repeats[0], np.min(repeats, axis=0)
        figures = np.median(timings), np.mean(timings), np.percentile(timings, 99), max(timings)
        ratios = (np.max(each) / np.median(each) for each in (timings, least))
        return [name, *map(milliseconds, figures), *map(times, ratios)]

    runs = {
        "`DynamicDTW`": lambda: edits.timings(
            DynamicDTW(pair.a, pair.b), edits.anywhere, _EDITS, 0
        ),
        "`MelodyEditor`": lambda: editor_timings(*melodies, seed=0),
    }
    heads = ["through", "median", "mean", "99th percentile", "slowest", "over the median"]
    print_table(
        [*heads, f"with each edit's best of {_REPEATS} runs"],
        (row(name, [run() for _ in range(_REPEATS)]) for name, run in runs.items()),
    )


if __name__ == "__main__":
    main()
