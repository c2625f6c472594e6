"""How well `take_time` finds annotated beats: `python -m benchmarks.judging.beats [FOLDER]`.

Each case has a `reference.mid`, a `take.mid`, and a `beats.csv` with the seconds of each beat in
both, under the heads `reference` and `take`.
"""

import sys
from pathlib import Path

import numpy as np

from benchmarks.common import data_folder, print_table
from ddtw_music import compare

_TOLERANCE_SECONDS = 0.05


def beats_met(case: Path) -> np.ndarray:
    """For each beat, whether it is met, and whether the reference strikes a note on it."""
    reference, take = np.loadtxt(case / "beats.csv", delimiter=",", skiprows=1).T
    report = compare(case / "reference.mid", case / "take.mid")
    onsets = np.array([note.onset for note in report.reference])
    is_met = np.abs(report.take_time(reference) - take) <= _TOLERANCE_SECONDS
    return np.array([is_met, np.abs(reference[:, None] - onsets).min(axis=1) <= _TOLERANCE_SECONDS])


def main(folder: str | None = None) -> None:
    root = Path(folder) if folder else data_folder()
    cases = (
        {file.parent.name: file.parent for file in sorted(root.rglob("beats.csv"))} if root else {}
    )
    if not cases:
        sys.exit("skipped: name a folder of cases with a beats.csv, here or in DDTW_DATA")
    found = {name: beats_met(case) for name, case in cases.items()}
    mean = np.mean([met.mean() for met, _ in found.values()])
    found["all beats together"] = np.hstack(list(found.values()))
    rows = [
        [name, len(met), f"{met.mean():.1%}", f"{met[struck].mean():.1%}"]
        for name, (met, struck) in found.items()
    ]
    heads = ["case", "beats", "within 50 ms", "of those with a note"]
    print_table(heads, [*rows, ["mean of the cases", "", f"{mean:.1%}", ""]])


if __name__ == "__main__":
    main(*sys.argv[1:])
