"""How well and how fast `find` works on real playing: `python -m benchmarks.judging.finding`.

Each phrase is cut from one pianist's top line, moved to another key, and looked for in another
pianist's whole two-handed performance. The cases' labels say where it truly is.
"""

import csv
import statistics
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.common import data_folder, machine, milliseconds, print_table
from ddtw_music import Melody, find, read_melody

_LENGTHS = (6, 10, 16)
_PHRASES_PER_CASE = 12
_SHIFT = 3


def phrases(case: Path, length: int) -> Iterator[tuple[list[int], float, float]]:
    """Pitches that both pianists played, with the times of the first and last in the take."""
    with (case / "truth.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["reference_at"]]
    rows.sort(key=lambda row: float(row["reference_at"]))
    for start in range(0, len(rows) - length, -(-len(rows) // _PHRASES_PER_CASE)):
        phrase = rows[start : start + length]
        if all(row["status"] == "match" for row in phrase):
            pitches = [int(row["reference_pitch"]) + _SHIFT for row in phrase]
            yield pitches, float(phrase[0]["take_at"]), float(phrase[-1]["take_at"])


def measure(takes: dict[Path, Melody], length: int) -> list[object]:
    found, exact, strays, timings = [], [], [], []
    for case, take in takes.items():
        other = next(m for c, m in takes.items() if c.name[:4] != case.name[:4])
        for pitches, start, end in phrases(case, length):
            began = time.perf_counter()
            hits = find(pitches, take, any_key=True)
            timings.append(time.perf_counter() - began)
            middle = (start + end) / 2
            there = [h for h in hits if h.notes[0].onset <= middle <= h.notes[-1].onset]
            found.append(bool(there))
            exact.append(any(not hit.differences for hit in there))
            strays.append(bool(find(pitches, other, any_key=True)))
    shares = (f"{statistics.mean(each):.1%}" for each in (found, exact, strays))
    return [length, len(found), *shares, milliseconds(statistics.median(timings))]


def main() -> None:
    if not (folder := data_folder()):
        sys.exit("skipped: this needs real performances, in the folder that DDTW_DATA names")
    print(machine())
    takes = {c: read_melody(c / "take.mid") for c in sorted((folder / "cases/lead").iterdir())}
    heads = ["notes", "phrases", "found", "note for note", "a hit in another piece", "a search"]
    print_table(heads, (measure(takes, length) for length in _LENGTHS))


if __name__ == "__main__":
    main()
