"""`MelodyEditor` on a piece of about 5,000 notes: `python -m benchmarks.editor`.

Each figure stands beside one `dtaidistance.dtw.distance_fast` of the same two pitch sequences.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from operator import itemgetter

import mido
import numpy as np

from benchmarks.common import machine, milliseconds, peer_seconds, print_table, seconds, times
from benchmarks.pieces import long_pair
from ddtw_music import ChangeNote, Melody, MelodyEditor

Work = Callable[[], object]
Series = Callable[[MelodyEditor, np.random.Generator], Iterator[Work]]

_NEAR_NOTES = 8
_WARM_UP = 5


def near_indices(editor: MelodyEditor, rng: np.random.Generator) -> Iterator[int]:
    index = len(editor.take) // 2
    while True:
        step = rng.integers(-_NEAR_NOTES, _NEAR_NOTES + 1)
        index = int(np.clip(index + step, 0, len(editor.take) - 1))
        yield index


def other_pitch(editor: MelodyEditor, index: int, rng: np.random.Generator) -> int:
    return editor.take[index].pitch + int(rng.choice([-2, -1, 1, 2]))


def set_pitch(editor: MelodyEditor, index: int, pitch: int) -> float:
    editor.set_pitch(index, pitch)
    return editor.distance


def pitches_nearby(editor: MelodyEditor, rng: np.random.Generator) -> Iterator[Work]:
    for index in near_indices(editor, rng):
        yield partial(set_pitch, editor, index, other_pitch(editor, index, rng))


def pitches_anywhere(editor: MelodyEditor, rng: np.random.Generator) -> Iterator[Work]:
    while True:
        index = int(rng.integers(len(editor.take)))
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


def reports(editor: MelodyEditor, rng: np.random.Generator) -> Iterator[Work]:
    for edit in pitches_anywhere(editor, rng):
        edit()
        yield editor.report


def suggestions(editor: MelodyEditor, rng: np.random.Generator) -> Iterator[Work]:
    for report in reports(editor, rng):
        report()
        yield editor.suggest


def syncs(editor: MelodyEditor, rng: np.random.Generator) -> Iterator[Work]:
    while True:
        notes = list(editor.take)
        for index in rng.integers(len(notes), size=3):
            notes[index] = replace(notes[index], pitch=other_pitch(editor, index, rng))
        yield partial(editor.sync, Melody(notes))


def strikes(take: Melody, editor: MelodyEditor) -> Iterator[Work]:
    """Play the whole take. Releases are much cheaper, so they are fed but not timed."""
    events = [(n.onset, mido.Message("note_on", note=n.pitch, velocity=n.velocity)) for n in take]
    events += [(n.end, mido.Message("note_off", note=n.pitch)) for n in take]
    for time, message in sorted(events, key=itemgetter(0)):
        if message.type == "note_on":
            yield partial(editor.feed, message, time)
        else:
            editor.feed(message, time)


def main() -> None:
    reference, take = long_pair()
    peer = peer_seconds([note.pitch for note in reference], [note.pitch for note in take])
    print(f"{len(reference):,} by {len(take):,} notes, on {machine()}")
    mistakes = len(MelodyEditor(reference, take).suggest())
    print(f"dtaidistance: {milliseconds(peer)}. The take has {mistakes:,} mistakes.")

    def row(name: str, works: Iterator[Work], target: str = "") -> list[str]:
        timings = [seconds(work) for work in works][_WARM_UP:]
        median, slow = np.percentile(timings, [50, 99])
        tail = milliseconds(slow) if len(timings) >= 100 else ""
        return [name, milliseconds(median), tail, times(peer / median), target]

    def series(make: Series, count: int) -> Iterator[Work]:
        works = make(MelodyEditor(reference, take), np.random.default_rng(0))
        return islice(works, _WARM_UP + count)

    def rows() -> Iterator[list[str]]:
        yield row("`set_pitch` within 8 notes of the last", series(pitches_nearby, 1000), "500×")
        yield row("`set_pitch` anywhere", series(pitches_anywhere, 300))
        yield row("`move_note` within 8 notes of the last", series(moves_nearby, 1000))
        yield row("`preview` within 8 notes of the last", series(previews_nearby, 1000))
        yield row("`undo`", series(undos_nearby, 1000))
        yield row("`feed` a struck note", strikes(take, MelodyEditor(reference)), "99% under 5 ms")
        yield row("`sync` three changed notes", series(syncs, 9))
        yield row("`report` after an edit", series(reports, 5))
        yield row("`suggest` after that", series(suggestions, 5))

    print_table(["work", "median", "99th percentile", "against dtaidistance", "target"], rows())


if __name__ == "__main__":
    main()
