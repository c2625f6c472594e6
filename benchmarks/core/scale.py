"""Time and memory at 500, 5,000 and 50,000 notes. Each job runs in a process of its own."""

import multiprocessing
import resource
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.common import machine, milliseconds, print_table, seconds
from benchmarks.core import edits
from benchmarks.pieces import corpus_pair
from ddtw_core import dtw_path
from ddtw_music import MelodyEditor, compare, read_melody
from ddtw_music._sources.save import save_melody

Files = tuple[Path, Path]
Job = Callable[[Files], str]

_SIZES = 500, 5000, 50_000
_EDITS = 100


def path_job(files: Files) -> str:
    a, b = ([note.pitch for note in read_melody(file)] for file in files)
    return milliseconds(seconds(partial(dtw_path, a, b)))


def compare_job(files: Files) -> str:
    return milliseconds(seconds(lambda: compare(*files).to_dict()))


def open_job(files: Files) -> str:
    return milliseconds(seconds(lambda: MelodyEditor(*files).distance))


def edit_job(files: Files, near: bool) -> str:
    editor, rng, found = MelodyEditor(*files), np.random.default_rng(0), []
    for _ in range(_EDITS):
        index = 100 + int(rng.integers(8)) if near else int(rng.integers(len(editor.take)))
        edit = partial(editor.set_pitch, index, int(rng.integers(48, 84)))
        found.append(seconds(partial(edits.edit_and_read, edit, editor)))
    return milliseconds(float(np.median(found)))


JOBS: dict[str, Job] = {
    "`dtw_path`": path_job,
    "`compare`, from files to `to_dict`": compare_job,
    "opening a `MelodyEditor`": open_job,
    "`set_pitch` at a random place": partial(edit_job, near=False),
    "`set_pitch` near the last edit": partial(edit_job, near=True),
}


def measure(job: Job, warm_up: Files, files: Files) -> str:
    job(warm_up)
    return f"{job(files)}, {peak_bytes() / 1e6:,.0f} MB"


def peak_bytes() -> int:
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, getrusage counts the parent's peak too
        return 1024 * int(status.read_text().split("VmHWM:")[1].split()[0])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else 1024 * peak


def rows(folder: Path) -> Iterator[list[str]]:
    pairs = [(folder / f"reference{size}.mid", folder / f"take{size}.mid") for size in _SIZES]
    for size, files in zip(_SIZES, pairs, strict=True):
        for melody, file in zip(corpus_pair(size), files, strict=True):
            save_melody(melody, file)
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for name, job in JOBS.items():
            pool.apply(job, [pairs[0]])  # so that the compiler's memory isn't counted
            yield [name, *(pool.apply(measure, (job, pairs[0], files)) for files in pairs)]


def main() -> None:
    print(f"{machine()}; time, and the peak memory of the whole process")
    with tempfile.TemporaryDirectory() as folder:
        print_table(["work", *(f"{size:,} notes" for size in _SIZES)], rows(Path(folder)))


if __name__ == "__main__":
    main()
