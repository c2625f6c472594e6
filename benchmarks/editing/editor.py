"""`MelodyEditor` on a piece of about 5,000 notes: `python -m benchmarks.editing.editor`.

Each figure stands beside one `dtaidistance.dtw.distance_fast` of the same two pitch sequences.
"""

from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import replace
from functools import partial
from itertools import islice, repeat
from operator import itemgetter

import mido
import numpy as np

from benchmarks.common import (
    machine,
    median_seconds,
    milliseconds,
    print_table,
    quickest_peer,
    seconds,
    times,
)
from benchmarks.pieces import corpus_pair, long_pair
from ddtw_music import ChangeNote, Melody, MelodyEditor, Note, compare, read_melody
from ddtw_music._distance import Side

Work = Callable[[], object]
Series = Callable[[MelodyEditor, np.random.Generator], Iterator[Work]]
Places = Callable[[MelodyEditor, np.random.Generator], Iterator[int]]

_NEAR_NOTES = 8
_LONG_NOTES = 50_000
_WARM_UP = 5
_TURNS = 10  # that the two terms of a ratio take, since a machine's speed drifts
_SUGGESTIONS_SHOWN = 20


def near_indices(editor: MelodyEditor, rng: np.random.Generator) -> Iterator[int]:
    index = len(editor.take) // 2
    while True:
        step = rng.integers(-_NEAR_NOTES, _NEAR_NOTES + 1)
        index = int(np.clip(index + step, 0, len(editor.take) - 1))
        yield index


def any_indices(editor: MelodyEditor, rng: np.random.Generator) -> Iterator[int]:
    while True:
        yield int(rng.integers(min(len(editor.take), len(editor.reference))))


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


def mixed_edit(editor: MelodyEditor, index: int, rng: np.random.Generator, side: Side) -> Work:
    """Another pitch, time or length for a note, a new one beside it, its deletion, or an undo."""
    note = getattr(editor, side)[index]
    pitch = note.pitch + int(rng.choice([-2, -1, 1, 2]))
    onset = abs(note.onset + rng.uniform(-0.3, 0.3))
    edits: list[Work] = [
        partial(editor.set_pitch, index, pitch, side=side),
        partial(editor.move_note, index, onset, side=side),
        partial(editor.set_duration, index, rng.uniform(0.05, 1), side=side),
        partial(editor.insert_note, pitch, onset, 0.2, side=side),
        partial(editor.delete_note, index, side=side),
        *([editor.undo] if editor.can_undo else []),
    ]
    return edits[rng.integers(len(edits))]


def reports(pair: tuple[Melody, Melody], places: Places, side: Side = "take") -> Iterator[Work]:
    """An edit, `report`, `summary` and `since`."""
    editor, rng = MelodyEditor(*pair), np.random.default_rng(0)
    last = [editor.report()]

    def step(edit: Work) -> object:
        edit()
        earlier, last[0] = last[0], editor.report()
        return last[0].summary, last[0].since(earlier)

    for index in places(editor, rng):
        yield partial(step, mixed_edit(editor, index, rng, side))


def suggestions(pair: tuple[Melody, Melody]) -> Iterator[Work]:
    """An edit, `suggest`, and the distances of the first suggestions."""
    editor, rng = MelodyEditor(*pair), np.random.default_rng(0)

    def step(edit: Work) -> object:
        edit()
        return [each.distance for each in editor.suggest()[:_SUGGESTIONS_SHOWN]]

    for index in any_indices(editor, rng):
        yield partial(step, mixed_edit(editor, index, rng, "take"))


def repeated(pair: tuple[Melody, Melody], rounds: int) -> tuple[Melody, Melody]:
    """Both sides so many times over on one track, each time in another key."""

    def again(side: Melody) -> Melody:
        length = max(note.end for note in side)
        notes = (
            Note(note.pitch + 5 * k % 12 - 5 * bool(k), note.onset + k * length, note.duration)
            for k in range(rounds)
            for note in side
        )
        return read_melody(Melody(notes))

    return again(pair[0]), again(pair[1])


def in_turns(*series: tuple[Iterator[Work], int]) -> list[list[float]]:
    """The seconds of so many works of each series."""
    for works, _ in series:
        for work in islice(works, _WARM_UP):
            work()
    timings: list[list[float]] = [[] for _ in series]
    for _ in range(_TURNS):
        for own, (works, count) in zip(timings, series, strict=True):
            own += map(seconds, islice(works, count // _TURNS))
    return timings


def waiting_rows(pair: tuple[Melody, Melody], recompute: Work) -> Iterator[list[str]]:
    def cells(timings: list[float]) -> list[str]:
        return [milliseconds(each) for each in np.percentile(timings, [50, 99])]

    def against_peer(name: str, works: Iterator[Work], count: int, target: str) -> list[str]:
        ours, peer = in_turns((works, count), (repeat(recompute), _TURNS))
        return [name, *cells(ours), f"{times(np.median(peer) / np.median(ours))} as fast", target]

    name = "an edit of the take, `report`, `summary` and `since`"
    yield against_peer(name, reports(pair, any_indices), 600, "100×")
    rounds = round(_LONG_NOTES / len(pair[0]))
    solos = repeated(pair, 1), repeated(pair, rounds)
    quartets = corpus_pair(_LONG_NOTES // 10), corpus_pair(_LONG_NOTES)
    for where, pairs, places, target in (
        ("near the last", solos, near_indices, "2×"),
        ("anywhere", solos, any_indices, ""),
        ("near the last, in a quartet's parts", quartets, near_indices, ""),
    ):
        short, long = in_turns(*((reports(each, places), 200) for each in pairs))
        ratio = f"{times(np.median(long) / np.median(short))} as long"
        yield [f"the same {where}, at {len(pairs[0][0]):,} notes", *cells(short), "", ""]
        yield [f"and at {len(pairs[1][0]):,}", *cells(long), ratio, target]
    name = "an edit of the reference, `report`, `summary` and `since`"
    yield against_peer(name, reports(pair, any_indices, "reference"), 200, "30×")
    name = f"an edit, `suggest` and the first {_SUGGESTIONS_SHOWN} distances"
    yield against_peer(name, suggestions(pair), 100, "15×")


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


def main() -> None:
    pair = reference, take = long_pair()
    recompute = quickest_peer([note.pitch for note in reference], [note.pitch for note in take])
    peer = median_seconds(recompute)
    print(f"{len(reference):,} by {len(take):,} notes, on {machine()}")
    mistakes = len(MelodyEditor(*pair).report().mistakes)
    print(f"dtaidistance: {milliseconds(peer)}. The take has {mistakes:,} mistakes.")

    tails = ["median", "99th percentile"]
    print_table(["work", *tails, "ratio", "target"], waiting_rows(pair, recompute))
    print_table(["work", *tails, "against dtaidistance", "target"], editing_rows(pair, peer))
    # A copy of a melody has none of its arrays yet.
    once = median_seconds(lambda: compare(copy(reference), copy(take)).summary)
    print(f"\nA one-off `compare`: {milliseconds(once)}")


if __name__ == "__main__":
    main()
