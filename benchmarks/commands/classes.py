"""What a class adds to ranking its takes: `python -m benchmarks.commands.classes [TAKES]`.

The peer is `rank`, which gives the table alone. All runs are on one core, in turns, and are timed
by the processor, the engraver's process included.
"""

import contextlib
import io
import os
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.common import machine, print_table
from ddtw_music import Melody, Note, rank
from ddtw_music._cli import main as command
from ddtw_music._model import Timeline
from ddtw_music._sources import save_melody
from ddtw_music._view.sheet.engraving import _run_engraver

_TAKES, _BARS, _ROUNDS = 200, 48, 10
_SLIP_SHARE = 0.05


def write_class(folder: Path, count: int) -> tuple[Path, Path]:
    """A piece of eighth notes over a bass, and takes of it with slips and uneven timing."""
    random = np.random.default_rng(0)
    scale = np.array([60, 62, 64, 65, 67, 69, 71, 72, 74, 76])
    notes = [Note(int(p), k / 4, 0.25) for k, p in enumerate(random.choice(scale, 8 * _BARS))]
    notes += [
        Note(int(p) - 24, float(k), 1.0) for k, p in enumerate(random.choice(scale, 2 * _BARS))
    ]
    notes = [replace(note, beat=2 * note.onset, bar=int(note.onset // 2) + 1) for note in notes]
    reference, takes = folder / "piece.mid", folder / "class"
    save_melody(Melody(notes, timeline=Timeline(metrical=True)), reference)
    takes.mkdir()
    for number in range(count):
        slips = (random.random(len(notes)) < _SLIP_SHARE).tolist()
        times = 1 + np.array([note.onset for note in notes]) * random.uniform(1, 1.5)
        times += random.normal(0, 0.015, len(notes))
        played = zip(notes, slips, times.tolist(), strict=True)
        take = Melody(Note(note.pitch + slip, onset, 0.2) for note, slip, onset in played)
        save_melody(take, takes / f"{number}.mid")
    return reference, takes


def processor_seconds(work: Callable[[], object]) -> float:
    _run_engraver.cache_clear()
    start = sum(os.times()[:4])
    with contextlib.redirect_stdout(io.StringIO()):
        work()
    return sum(os.times()[:4]) - start


def main(count: int = _TAKES) -> None:
    if not hasattr(os, "sched_setaffinity"):
        sys.exit("skipped: this needs Linux, to keep the work on one core")
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    with tempfile.TemporaryDirectory() as folder:
        reference, takes = write_class(Path(folder), count)
        call = ["rank", str(reference), str(takes)]
        ways: dict[str, Callable[[], object]] = {
            "the table alone": lambda: rank(reference, takes),
            "with the shared mistakes": lambda: command(call),
            "with the page too": lambda: command([*call, "--html", f"{folder}/class.html"]),
        }
        rounds = [[processor_seconds(way) for way in ways.values()] for _ in range(_ROUNDS + 1)]
    best = np.min(rounds[1:], axis=0)  # the first round loads and compiles
    print(f"{machine()}; {count} takes of {10 * _BARS} notes")
    rows = ([name, f"{t:.1f} s", f"{t / best[0]:.2f}×"] for name, t in zip(ways, best, strict=True))
    print_table(["`rank`", "time", "of the table's"], rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
