"""Reading a MIDI file to notes, beside `mido.MidiFile` reading it to messages.

python -m benchmarks.files.reading [FILE...]
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

import mido

from benchmarks.common import data_folder, machine, median_seconds, milliseconds, print_table, times
from benchmarks.pieces import corpus_pair
from ddtw_music import read_melody
from ddtw_music._sources.save import save_melody


def default_files(scratch: Path) -> list[Path]:
    """The longest real take, which is a ballade, and the shortest. Else a corpus piece."""
    data = data_folder()
    takes = (
        sorted(data.glob("cases/piano/*/take.mid"), key=lambda path: path.stat().st_size)
        if data
        else []
    )
    if takes:
        return [takes[-1], takes[0]]
    save_melody(corpus_pair()[1], scratch / "corpus.mid")
    return [scratch / "corpus.mid"]


def measure(path: Path) -> list[str]:
    ours, peer = (median_seconds(partial(read, path), 9) for read in (read_melody, mido.MidiFile))
    name = path.parent.name if path.name == "take.mid" else path.name
    return [
        name,
        f"{len(read_melody(path)):,}",
        milliseconds(ours),
        milliseconds(peer),
        times(peer / ours),
    ]


def main() -> None:
    print(machine())
    with tempfile.TemporaryDirectory() as scratch:
        files = [Path(name) for name in sys.argv[1:]] or default_files(Path(scratch))
        print_table(
            ["file", "notes", "read_melody", "mido.MidiFile", "faster"], map(measure, files)
        )


if __name__ == "__main__":
    main()
