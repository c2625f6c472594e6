"""`diff` against `compare`, on two MIDI files of 5,000 notes: python -m benchmarks.commands.diff"""

import gc
import io
import random
import time
import warnings
from collections.abc import Callable, Iterator
from statistics import median
from typing import NamedTuple

import mido

from benchmarks.common import data_folder, machine, milliseconds, print_table, times
from ddtw_music import MelodyEditor, compare, diff

_NOTES, _BEAT, _BAR, _TURNS = 5000, 480, 1920, 7


class Strike(NamedTuple):
    tick: int
    track: int
    pitch: int
    length: int
    velocity: int


def arrangement(tracks: int) -> list[Strike]:
    """Lines that wander, each in its own range."""
    chance, notes = random.Random(0), []
    for track in range(tracks):
        tick, pitch = 0, 72 - 14 * track
        for _ in range(_NOTES // tracks):
            length = chance.choice((120, 240, 240, 480))
            pitch += chance.choice((-4, -2, -1, 1, 2, 4)) - (pitch - 72 + 14 * track) // 6
            notes.append(Strike(tick, track, pitch, length - 20, chance.randint(50, 100)))
            tick += length
    return notes


def saved(notes: list[Strike]) -> bytes:
    file = mido.MidiFile(ticks_per_beat=_BEAT)
    for number in sorted({note.track for note in notes}):
        track, now = file.add_track(("Flute", "Viola", "Cello")[number]), 0
        own = [note for note in notes if note.track == number]
        events = [(note.tick, note.velocity, note.pitch) for note in own]
        events += [(note.tick + note.length, 0, note.pitch) for note in own]
        for tick, velocity, pitch in sorted(events):
            message = mido.Message("note_on", channel=number, note=pitch, velocity=velocity)
            track.append(message.copy(time=tick - now))
            now = tick
    file.save(file=(buffer := io.BytesIO()))
    return buffer.getvalue()


def edits(notes: list[Strike]) -> Iterator[tuple[str, list[Strike]]]:
    chance = random.Random(1)
    yield "nothing", notes
    few = [n._replace(pitch=n.pitch + (k % 101 == 0)) for k, n in enumerate(notes) if k % 173]
    yield "80 single notes", few
    moved = [n._replace(pitch=n.pitch + 2 * (8 <= n.tick // _BAR < 16)) for n in few]
    later = [n._replace(tick=n.tick + 4 * _BAR * (n.tick >= 24 * _BAR)) for n in moved]
    yield "those, a passage transposed and 4 bars inserted", later
    yield (
        "every note's time and velocity",
        [
            n._replace(tick=n.tick + chance.randint(0, 19), velocity=chance.randint(50, 100))
            for n in notes
        ],
    )


def repitched(data: bytes) -> bytes:
    editor = MelodyEditor(data, data)
    for index in range(0, _NOTES, 100):
        editor.set_pitch(index, editor.take[index].pitch + 1)
    editor.save(buffer := io.BytesIO())
    return buffer.getvalue()


def in_turns(*works: Callable[[], object]) -> list[float]:
    """The median processor time of each, after a warm-up."""
    timings: list[list[float]] = [[] for _ in works]
    for _ in range(1 + _TURNS):
        for work, own in zip(works, timings, strict=True):
            gc.collect()  # or a full collection may fall on the same side in every turn
            start = time.process_time()
            work()
            own.append(time.process_time() - start)
    return [median(own[1:]) for own in timings]


def row(name: str, old: bytes, new: bytes) -> tuple[object, ...]:
    ours, theirs = in_turns(lambda: diff(old, new), lambda: compare(old, new))
    return name, len(diff(old, new)), milliseconds(ours), milliseconds(theirs), times(ours / theirs)


def rows() -> Iterator[tuple[object, ...]]:
    for tracks, parts in (1, "one part"), (3, "three parts"):
        notes = arrangement(tracks)
        for name, changed in edits(notes):
            yield row(f"{parts}: {name}", saved(notes), saved(changed))
    if data := data_folder():
        case = data / "cases/piano/Chopin_Ballades_1"
        old, other = ((case / name).read_bytes() for name in ("reference.mid", "take.mid"))
        yield row("a pedalled ballade: 50 single notes", old, repitched(old))
        yield row("the ballade by another pianist", old, other)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(f"From the files' bytes, on {machine()}.")
    print_table(["what changed", "lines", "`diff`", "`compare`", "ratio"], rows())
