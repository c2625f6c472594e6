"""`MelodyEditor` on a piece of about 5,000 notes: `python -m benchmarks.editing.editor [RELEASED]`.

Each figure stands beside one `dtaidistance.dtw.distance_fast` of the same two pitch sequences.
RELEASED is a folder with the source of an earlier release, whose `compare` is then timed too.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from operator import itemgetter
from pathlib import Path

import mido
import numpy as np

from benchmarks.common import machine, milliseconds, peer_seconds, print_table, seconds, times
from benchmarks.pieces import corpus_pair, long_pair
from ddtw_music import ChangeNote, Melody, MelodyEditor, read_melody
from ddtw_music._sources.save import save_melody

Work = Callable[[], object]
Series = Callable[[MelodyEditor, np.random.Generator], Iterator[Work]]

_NEAR_NOTES = 8
_WARM_UP = 5
# An edit has paired everything again if the search scored this share of its notes anew.
_EVERYTHING = 0.5

# For each line of its input, the seconds of one `compare`, on notes that are freshly read.
_COMPARING = """
import sys, time
from ddtw_music import compare, read_melody
for _ in sys.stdin:
    reference, take = map(read_melody, sys.argv[1:])
    start = time.perf_counter()
    compare(reference, take).summary
    print(time.perf_counter() - start, flush=True)
"""


def near_indices(editor: MelodyEditor, rng: np.random.Generator) -> Iterator[int]:
    index = len(editor.take) // 2
    while True:
        step = rng.integers(-_NEAR_NOTES, _NEAR_NOTES + 1)
        index = int(np.clip(index + step, 0, len(editor.take) - 1))
        yield index


def any_indices(editor: MelodyEditor, rng: np.random.Generator) -> Iterator[int]:
    while True:
        yield int(rng.integers(len(editor.take)))


def other_pitch(editor: MelodyEditor, index: int, rng: np.random.Generator) -> int:
    return editor.take[index].pitch + int(rng.choice([-2, -1, 1, 2]))


def set_pitch(editor: MelodyEditor, index: int, pitch: int) -> float:
    editor.set_pitch(index, pitch)
    return editor.distance


def pitches_nearby(editor: MelodyEditor, rng: np.random.Generator) -> Iterator[Work]:
    for index in near_indices(editor, rng):
        yield partial(set_pitch, editor, index, other_pitch(editor, index, rng))


def pitches_anywhere(editor: MelodyEditor, rng: np.random.Generator) -> Iterator[Work]:
    for index in any_indices(editor, rng):
        yield partial(set_pitch, editor, index, other_pitch(editor, index, rng))


def moves_nearby(editor: MelodyEditor, rng: np.random.Generator) -> Iterator[Work]:
    for index in near_indices(editor, rng):
        onset = abs(editor.take[index].onset + rng.uniform(-0.3, 0.3))
        yield partial(editor.move_note, index, onset)


def previews_nearby(editor: MelodyEditor, rng: np.random.Generator) -> Iterator[Work]:
    for index in near_indices(editor, rng):
        edit = ChangeNote(editor.take[index].id, pitch=other_pitch(editor, index, rng))
        yield partial(editor.preview, edit)


def undos_nearby(editor: MelodyEditor, rng: np.random.Generator) -> Iterator[Work]:
    for edit in pitches_nearby(editor, rng):
        edit()
        yield editor.undo


def suggestions(editor: MelodyEditor, rng: np.random.Generator) -> Iterator[Work]:
    for index in any_indices(editor, rng):
        mixed_edit(editor, index, rng)()
        editor.report()
        yield editor.suggest


def syncs(editor: MelodyEditor, rng: np.random.Generator) -> Iterator[Work]:
    while True:
        notes = list(editor.take)
        for index in rng.integers(len(notes), size=3):
            notes[index] = replace(notes[index], pitch=other_pitch(editor, index, rng))
        yield partial(editor.sync, read_melody(notes))


def strikes(take: Melody, editor: MelodyEditor) -> Iterator[Work]:
    """Play the whole take. Releases are much cheaper, so they are fed but not timed."""
    events = [(n.onset, mido.Message("note_on", note=n.pitch, velocity=n.velocity)) for n in take]
    events += [(n.end, mido.Message("note_off", note=n.pitch)) for n in take]
    for time, message in sorted(events, key=itemgetter(0)):
        if message.type == "note_on":
            yield partial(editor.feed, message, time)
        else:
            editor.feed(message, time)


def mixed_edit(editor: MelodyEditor, index: int, rng: np.random.Generator) -> Work:
    """Another pitch, time or length for a note, a new one beside it, its deletion, or an undo."""
    note, pitch = editor.take[index], other_pitch(editor, index, rng)
    onset = abs(note.onset + rng.uniform(-0.3, 0.3))
    edits: list[Work] = [
        partial(editor.set_pitch, index, pitch),
        partial(editor.move_note, index, onset),
        partial(editor.set_duration, index, rng.uniform(0.05, 1)),
        partial(editor.insert_note, pitch, onset, 0.2),
        partial(editor.delete_note, index),
        *([editor.undo] if editor.can_undo else []),
    ]
    return edits[rng.integers(len(edits))]


def follow(
    pair: tuple[Melody, Melody],
    places: Callable[[MelodyEditor, np.random.Generator], Iterator[int]],
    count: int,
) -> tuple[float, float, float]:
    """An edit, `report`, `summary` and `since`: the median, the 99th percentile, and the share of
    edits that paired everything again."""
    editor, rng = MelodyEditor(*pair), np.random.default_rng(0)
    memory, reports = editor._reports._memory, [editor.report()]

    def step(edit: Work) -> object:
        edit()
        earlier, reports[0] = reports[0], editor.report()
        return reports[0].summary, reports[0].since(earlier)

    timings, anew = [], []
    for index in islice(places(editor, rng), _WARM_UP + count):
        timings.append(seconds(partial(step, mixed_edit(editor, index, rng))))
        anew.append(memory.notes_scored > _EVERYTHING * memory.notes_searched)
    median, slow = np.percentile(timings[_WARM_UP:], [50, 99])
    return median, slow, float(np.mean(anew[_WARM_UP:]))


def following_rows(pair: tuple[Melody, Melody], peer: float) -> Iterator[list[str]]:
    def cells(median: float, slow: float, anew: float) -> list[str]:
        return [milliseconds(median), milliseconds(slow), f"{anew:.1%}"]

    far = follow(pair, any_indices, 600)
    yield ["anywhere", *cells(*far), f"{times(peer / far[0])} faster than dtaidistance", "25×"]
    short = follow(corpus_pair(5_000), near_indices, 200)
    yield ["near the last, in 5,000 notes of a quartet", *cells(*short), "", ""]
    long = follow(corpus_pair(50_000), near_indices, 200)
    yield ["the same in 50,000", *cells(*long), f"{times(long[0] / short[0])} as long", "under 10×"]


def editing_rows(pair: tuple[Melody, Melody], peer: float) -> Iterator[list[str]]:
    def row(name: str, works: Iterator[Work], target: str = "") -> list[str]:
        timings = [seconds(work) for work in works][_WARM_UP:]
        median, slow = np.percentile(timings, [50, 99])
        tail = milliseconds(slow) if len(timings) >= 100 else ""
        return [name, milliseconds(median), tail, times(peer / median), target]

    def series(make: Series, count: int) -> Iterator[Work]:
        return islice(make(MelodyEditor(*pair), np.random.default_rng(0)), _WARM_UP + count)

    yield row("`set_pitch` within 8 notes of the last", series(pitches_nearby, 1000), "500×")
    yield row("`set_pitch` anywhere", series(pitches_anywhere, 300))
    yield row("`move_note` within 8 notes of the last", series(moves_nearby, 1000))
    yield row("`preview` within 8 notes of the last", series(previews_nearby, 1000))
    yield row("`undo`", series(undos_nearby, 1000))
    yield row("`feed` a struck note", strikes(pair[1], MelodyEditor(pair[0])), "99% under 5 ms")
    yield row("`sync` three changed notes, once they are read", series(syncs, 15))
    yield row("`suggest` after an edit and its report", series(suggestions, 15))


def compare_seconds(pair: tuple[Melody, Melody], sources: list[Path]) -> list[float]:
    """The median of a one-off `compare` with each source. They run in turns, a process each."""
    with tempfile.TemporaryDirectory() as folder:
        files = [str(Path(folder, name)) for name in ("reference.mid", "take.mid")]
        for melody, file in zip(pair, files, strict=True):
            save_melody(melody, file)
        runs = [
            subprocess.Popen(
                [sys.executable, "-c", _COMPARING, *files],
                cwd=folder,
                env=os.environ | {"PYTHONPATH": str(source.resolve())},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
            )
            for source in sources
        ]

        def turn(run: "subprocess.Popen[str]") -> float:
            assert run.stdin and run.stdout
            print(file=run.stdin, flush=True)
            return float(run.stdout.readline())

        timings = [[turn(run) for run in runs] for _ in range(12)]
        for run in runs:
            run.communicate()
    return [float(median) for median in np.median(timings[1:], axis=0)]


def main() -> None:
    released = [Path(argument) for argument in sys.argv[1:2]]
    if released and not (released[0] / "ddtw_music").is_dir():
        sys.exit(f"{released[0]} has no folder ddtw_music")
    pair = reference, take = long_pair()
    peer = peer_seconds([note.pitch for note in reference], [note.pitch for note in take])
    print(f"{len(reference):,} by {len(take):,} notes, on {machine()}")
    mistakes = len(MelodyEditor(*pair).report().mistakes)
    print(f"dtaidistance: {milliseconds(peer)}. The take has {mistakes:,} mistakes.")

    tails = ["median", "99th percentile"]
    first = "an edit, `report`, `summary` and `since`"
    print_table([first, *tails, "all paired again", "ratio", "target"], following_rows(pair, peer))
    print_table(["work", *tails, "against dtaidistance", "target"], editing_rows(pair, peer))

    ours, *theirs = compare_seconds(pair, [Path(__file__).parents[2], *released])
    print(f"\nA one-off `compare`: {milliseconds(ours)}")
    for other in theirs:
        print(f"The release takes {milliseconds(other)}, {times(other / ours)} as long")


if __name__ == "__main__":
    main()
