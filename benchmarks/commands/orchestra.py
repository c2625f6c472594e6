"""Time and memory of judging an orchestra by parts, against judging the same notes as one part.

python -m benchmarks.commands.orchestra
"""

import io
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import mido
import numpy as np

from benchmarks.common import machine, median_seconds, milliseconds, print_table, times
from ddtw_music import MelodyEditor, compare

_PARTS, _NOTES = 30, 50_000
_EIGHTH_TICKS = 240
_PHRASE_EIGHTHS = 32
_SLIP_SHARE = 0.01  # of notes, for each of wrong and missing
_SCALE = np.array([12 * octave + step for octave in range(11) for step in (0, 2, 4, 5, 7, 9, 11)])

Notes = list[tuple[int, int, int]]  # the start, pitch and length of each, in ticks


def orchestra() -> list[Notes]:
    """In each phrase a part rests, plays a line of its own, or doubles the part before it."""
    rng = np.random.default_rng(0)
    parts: list[Notes] = [[] for _ in range(_PARTS)]
    start = 0
    while sum(map(len, parts)) < _NOTES:
        line: Notes = []
        for number, part in enumerate(parts):
            role = rng.choice(["rests", "plays", "doubles"], p=[0.3, 0.45, 0.25])
            if role == "plays":
                ticks = _EIGHTH_TICKS * int(rng.choice([1, 1, 2, 4]))
                starts = range(start, start + _PHRASE_EIGHTHS * _EIGHTH_TICKS, ticks)
                steps = 50 - number + rng.integers(-2, 3, len(starts)).cumsum().clip(-7, 7)
                line = [
                    (at, int(_SCALE[k]), ticks - 10) for at, k in zip(starts, steps, strict=True)
                ]
            part += line * (role != "rests")
        start += _PHRASE_EIGHTHS * _EIGHTH_TICKS
    return parts


def played(parts: list[Notes], spread_ticks: int) -> list[Notes]:
    """With slips, and each note up to so many ticks late."""
    rng = np.random.default_rng(1)
    return [
        [
            (
                start + int(rng.integers(spread_ticks + 1)),
                pitch + (luck < _SLIP_SHARE),
                ticks - spread_ticks,
            )
            for start, pitch, ticks in part
            if (luck := rng.random()) < 1 - _SLIP_SHARE
        ]
        for part in parts
    ]


def mixed_up(parts: list[Notes]) -> list[Notes]:
    """One part is missing, two are swapped, and one is an octave too high."""
    higher = [(start, pitch + 12, ticks) for start, pitch, ticks in parts[20]]
    changed = {3: parts[12], 12: parts[3], 7: [], 20: higher}
    return [changed.get(number, part) for number, part in enumerate(parts)]


def midi(parts: list[Notes]) -> bytes:
    file = mido.MidiFile(ticks_per_beat=2 * _EIGHTH_TICKS)
    for number, part in enumerate(parts):
        track, now = file.add_track(f"Player {number + 1}"), 0
        events = [
            (start + end * ticks, not end, pitch) for start, pitch, ticks in part for end in (0, 1)
        ]
        for tick, is_struck, pitch in sorted(events):
            values = {"note": int(pitch), "velocity": 64 * is_struck, "channel": number % 9}
            track.append(mido.Message("note_on", time=tick - now, **values))
            now = tick
    file.save(file=(buffer := io.BytesIO()))
    return buffer.getvalue()


def as_one(parts: list[Notes]) -> bytes:
    return midi([[note for part in parts for note in part]])


def report_text(reference: bytes, take: bytes) -> str:
    return compare(reference, take).to_text()


def edit_and_report(reference: bytes, take: bytes) -> Callable[[], object]:
    editor, rng = MelodyEditor(reference, take), np.random.default_rng(2)

    def work() -> object:
        index = int(rng.integers(len(editor.take)))
        editor.set_pitch(index, editor.take[index].pitch + 1)
        return editor.report().summary

    return work


def peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def takes(reference: list[Notes]) -> Iterator[tuple[str, list[Notes]]]:
    yield "sequenced, with slips", played(reference, 0)
    yield "up to 30 ms late, with slips", played(reference, 29)
    yield "parts missing, swapped and transposed", mixed_up(played(reference, 0))


def rows(reference: list[Notes]) -> Iterator[list[str]]:
    written = midi(reference)
    for name, take in takes(reference):
        files = midi(take), as_one(take)
        works = [partial(report_text, written, file) for file in files]
        own, peer = (median_seconds(work, least=3) for work in works)
        memory, peers_memory = map(peak_bytes, works)
        edit, peers_edit = (median_seconds(edit_and_report(written, f), least=15) for f in files)
        yield [
            name,
            *(milliseconds(own), times(own / peer)),
            *(f"{memory / 1e6:,.0f} MB", times(memory / peers_memory)),
            *(milliseconds(edit), times(edit / peers_edit)),
        ]


def main() -> None:
    reference = orchestra()
    print(f"{machine()}; {len(reference)} parts and {sum(map(len, reference)):,} notes")
    against = "of one part's"
    heads = ["take", "files to text", against, "memory", against, "an edit and its report", against]
    print_table(heads, rows(reference))


if __name__ == "__main__":
    main()
