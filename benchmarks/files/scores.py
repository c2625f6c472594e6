"""Reading MusicXML to notes, beside partitura loading the same file.

python -m benchmarks.files.scores [FILE...]
"""

import sys
import warnings
from pathlib import Path

import partitura
from music21 import corpus

from benchmarks.common import data_folder, machine, milliseconds, print_table, seconds, times
from ddtw_music import read_melody

_TURNS = 3


def default_files() -> list[Path]:
    """The scores of the real rehearsals. Else a corpus piece."""
    data = data_folder()
    scores = sorted(data.glob("cases/rehearsals/*/reference.mxl")) if data else []
    return scores or [Path(str(corpus.getWork("joplin/maple_leaf_rag")))]


def measure(path: Path) -> list[str]:
    """The best of a few turns each. partitura is spared its note array, and the repeats."""
    turns = [
        (seconds(lambda: read_melody(path)), seconds(lambda: partitura.load_musicxml(path)))
        for _ in range(_TURNS)
    ]
    ours, peer = map(min, zip(*turns, strict=True))
    name = path.parent.name if path.stem == "reference" else path.name
    notes = f"{len(read_melody(path)):,}"
    return [name, notes, milliseconds(ours), milliseconds(peer), times(peer / ours)]


def main() -> None:
    print(f"{machine()}, partitura {partitura.__version__}")
    files = [Path(name) for name in sys.argv[1:]] or default_files()
    with warnings.catch_warnings(action="ignore"):
        heads = ["score", "notes", "read_melody", "partitura.load_musicxml", "faster"]
        print_table(heads, map(measure, files))


if __name__ == "__main__":
    main()
