"""The core beside another version of itself: `python -m benchmarks.versions FOLDER [--avx2]`.

FOLDER holds the other `ddtw_core` and `ddtw_music`. The work is what pruning helps least. The two
take turns at the same edits, and each edit counts with its best time.
"""

import pickle
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks import edits
from benchmarks.common import machine, milliseconds, print_table, seconds
from benchmarks.processor import honour_avx2_flag
from ddtw_core import DynamicDTW, dtw

_TURNS = 4
_SEEDS = 3
_EDITS = 100

# The benchmarks are always this version's, and the packages that they time the folder's.
_PROGRAM = """
import sys, benchmarks
sys.path.insert(0, sys.argv[1])
from benchmarks.versions import serve
serve()
"""


def serve() -> None:
    """Time the work that comes on standard input, with whichever version is first on the path."""
    found = []
    for series, a, b in pickle.load(sys.stdin.buffer):
        if series:
            rounds = (edits.timings(DynamicDTW(a, b), series, _EDITS, k) for k in range(_SEEDS))
            found.append([duration for timings in rounds for duration in timings])
        else:
            found.append([min(seconds(partial(dtw, a, b)) for _ in range(20))])
    pickle.dump(found, sys.stdout.buffer)


def main() -> None:
    from benchmarks import pieces  # only this version need be able to make them

    honour_avx2_flag("benchmarks.versions")
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    (phrase, long, frames), unrelated = pieces.sequences(), pieces.unrelated()
    work = [
        ("edit near the last", edits.nearby, long),
        ("edit a whole run", edits.whole_runs, frames),
        ("edit near the last", edits.nearby, unrelated),
        ("edit anywhere", edits.anywhere, unrelated),
        ("one-off `dtw`", None, unrelated),
        ("edit anywhere", edits.anywhere, phrase),
    ]
    here, orders = Path(__file__).parent.parent, [(each, p.a, p.b) for _, each, p in work]

    def turn(folder: Path) -> list[list[float]]:
        call = [sys.executable, "-c", _PROGRAM, str(folder)]
        found: list[list[float]] = pickle.loads(
            subprocess.check_output(call, input=pickle.dumps(orders), cwd=here)
        )
        return found

    turns = [(turn(here), turn(Path(sys.argv[1]).resolve())) for _ in range(_TURNS)]
    rows = []
    for k, (name, _, pair) in enumerate(work):
        ours, other = np.median(np.min([[each[k] for each in both] for both in turns], 0), 1)
        rows.append(
            [name, pair.name, milliseconds(ours), milliseconds(other), f"{ours / other:.2f}"]
        )
    print(machine())
    print_table(["work", "data", "this version", "the other", "time, as a share"], rows)


if __name__ == "__main__":
    main()
