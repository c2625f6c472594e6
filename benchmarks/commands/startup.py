"""How long the command takes to start, beside importing numba.

python -m benchmarks.commands.startup
"""

import os
import statistics
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.common import machine, milliseconds, print_table, seconds, times

_EXAMPLES = Path(__file__).parents[2] / "examples"
_COMMAND = [sys.executable, "-m", "ddtw_music"]
_COMPARE = [*_COMMAND, "compare", str(_EXAMPLES / "reference.mid"), str(_EXAMPLES / "take.mid")]
_PEER = "`python -c 'import numba'`"
_WARM = {
    _PEER: [sys.executable, "-c", "import numba"],
    "`--help`": [*_COMMAND, "--help"],
    "`compare` of the examples": _COMPARE,
}
_ROUNDS = 9


def main() -> None:
    print(machine())
    with tempfile.TemporaryDirectory() as cache:
        settings = {**os.environ, "NUMBA_CACHE_DIR": cache}
        run = partial(subprocess.run, env=settings, capture_output=True, check=True)
        first = seconds(partial(run, _COMPARE))
        # In turns, so that a busy moment falls on all alike.
        rounds = [[seconds(partial(run, call)) for call in _WARM.values()] for _ in range(_ROUNDS)]
    timings = dict(zip(_WARM, map(statistics.median, zip(*rounds, strict=True)), strict=True))
    timings["the first `compare`, with an empty cache"] = first
    print_table(
        ["run", "time", "against importing numba"],
        ([name, milliseconds(t), times(t / timings[_PEER])] for name, t in timings.items()),
    )


if __name__ == "__main__":
    main()
