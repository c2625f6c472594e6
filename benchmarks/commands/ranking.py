"""What `rank` gains from a second core: `python -m benchmarks.commands.ranking [TAKES]`.

Each run is a new process, held to one core or two. Two runs side by side, each with a core and half
of the takes, show the most that this machine's second core can give.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks import pieces
from benchmarks.common import machine, print_table
from ddtw_music._sources.save import save_melody

_TAKES = 80

_PROGRAM = """
import sys, time
from ddtw_music import rank
start = time.perf_counter()
standings = rank(sys.argv[1], sys.argv[2:])
print(time.perf_counter() - start)
assert not any(standing.error for standing in standings)
"""


def rank_seconds(reference: Path, *runs: tuple[set[int], list[Path]]) -> float:
    """The time of the slowest of some runs, which start together, each on its cores."""
    processes = [
        subprocess.Popen(
            [sys.executable, "-c", _PROGRAM, reference, *takes],
            stdout=subprocess.PIPE,
            preexec_fn=partial(os.sched_setaffinity, 0, cores),
        )
        for cores, takes in runs
    ]
    return max(float(process.communicate()[0]) for process in processes)


def main(count: int = _TAKES) -> None:
    if not hasattr(os, "sched_getaffinity") or len(os.sched_getaffinity(0)) < 2:
        sys.exit("skipped: this needs Linux and two cores")
    first, second, *_ = os.sched_getaffinity(0)
    melodies = pieces.long_pair()
    print(f"{machine()}; {count} takes of {len(melodies[1]):,} notes")
    with tempfile.TemporaryDirectory() as folder:
        reference, *takes = (Path(folder, f"{k}.mid") for k in range(count + 1))
        for melody, file in zip(melodies, (reference, takes[0]), strict=True):
            save_melody(melody, file)
        for take in takes[1:]:
            shutil.copy(takes[0], take)
        rank_seconds(reference, ({first}, takes[:1]))  # to compile
        found = {
            "one core": rank_seconds(reference, ({first}, takes)),
            "two cores": rank_seconds(reference, ({first, second}, takes)),
            "two halves side by side": rank_seconds(
                reference, ({first}, takes[::2]), ({second}, takes[1::2])
            ),
        }
    rows = ([name, f"{t:.1f} s", f"{found['one core'] / t:.2f}×"] for name, t in found.items())
    print_table(["`rank`", "time", "gain"], rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
