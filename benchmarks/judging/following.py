"""How often `feed` puts a rightly played note in its place.

python -m benchmarks.judging.following

It needs the labelled cases that `DDTW_DATA` names. Each take is played one note at a time, and an
answer counts as it is given: later notes can't correct it.
"""

import csv
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import mido

from benchmarks.common import data_folder, print_table
from ddtw_music import Melody, MelodyEditor, read_melody
from ddtw_music._pairing import Memory, pair_notes

# How far a label may be from its note: seconds in a performance, and beats in a score.
_TOLERANCE = 0.012
# Pairing a take anew at each note is slow, so it is asked of every few notes of the shorter takes.
_SAMPLE_STEP, _SAMPLED_TAKE = 7, 700


class Case(NamedTuple):
    reference: Melody
    take: Melody
    pairs: dict[int, int]  # each rightly played note of the take -> its note in the reference


def read_case(folder: Path) -> Case:
    path = next(folder.glob("reference.*"))
    reference, take = read_melody(path), read_melody(folder / "take.mid")
    is_score = path.suffix != ".mid"
    written = _finder(
        reference, [n.beat - reference[0].beat if is_score else n.onset for n in reference]
    )
    played = _finder(take, [note.onset for note in take])
    with (folder / "truth.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["status"] == "match"]
    found = [
        (played(r["take_pitch"], r["take_at"]), written(r["reference_pitch"], r["reference_at"]))
        for r in rows
    ]
    return Case(reference, take, {j: i for j, i in found if j is not None and i is not None})


def _finder(melody: Melody, places: list[float]) -> Callable[[str, str], int | None]:
    by_pitch: dict[int, list[int]] = {}
    for index, note in enumerate(melody):
        by_pitch.setdefault(note.pitch, []).append(index)

    def find(pitch: str, at: str) -> int | None:
        errors = ((abs(places[index] - float(at)), index) for index in by_pitch.get(int(pitch), ()))
        error, index = min(errors, default=(0, None))
        return index if error <= _TOLERANCE else None

    return find


def placed(case: Case) -> set[int]:
    """The notes of the take for which `feed` finds the case's pair."""
    editor, found = MelodyEditor(case.reference), set()
    for index, note in enumerate(case.take):
        played = editor.feed(mido.Message("note_on", note=note.pitch), note.onset)
        if played is not None and played.reference_index == case.pairs.get(index, -1):
            found.add(index)
    return found


def sample(case: Case) -> list[int]:
    return sorted(case.pairs)[3::_SAMPLE_STEP] if len(case.take) <= _SAMPLED_TAKE else []


def placed_by_pairing(case: Case) -> int:
    """How many notes of the sample the pairing places, when the take ends with each."""
    memory, found = Memory(), 0
    for index in sample(case):
        pairs = pair_notes(case.reference, Melody(case.take[: index + 1]), memory=memory).pairs
        found += case.pairs[index] in pairs[pairs[:, 1] == index, 0]
    return found


def at_pace(case: Case, pace: float) -> Case:
    return case._replace(take=Melody(replace(note, onset=note.onset * pace) for note in case.take))


def swapped(case: Case) -> Case:
    return Case(case.take, case.reference, {i: j for j, i in case.pairs.items()})


def groups(folder: Path) -> Iterator[tuple[str, list[Case]]]:
    def read(group: str) -> list[Case]:
        return [read_case(case) for case in sorted((folder / "cases" / group).iterdir())]

    melody, lead = read("melody"), read("lead")
    yield "a line with slips", melody
    yield "the same at half tempo", [at_pace(case, 2) for case in melody]
    yield "the same at double tempo", [at_pace(case, 0.5) for case in melody]
    yield "the same with restarts, skips or a late start", read("practice")
    yield "both hands against a performance", read("piano")
    yield "both hands against a score", read("score")
    yield "both hands against a line", lead
    yield "a line against both hands", [swapped(case) for case in lead]


def main() -> None:
    if not (folder := data_folder()):
        print("Skipped: DDTW_DATA does not name a folder of labelled performances.")
        return

    def rows() -> Iterator[list[object]]:
        for name, cases in groups(folder):
            found = [(placed(case), case) for case in cases]
            right, wanted = zip(*((len(notes), len(c.pairs)) for notes, c in found), strict=True)
            worst = min(some / total for some, total in zip(right, wanted, strict=True))
            sampled = sum(len(sample(case)) for case in cases)
            by_feed = sum(len(notes.intersection(sample(case))) for notes, case in found)
            both = by_feed / sampled, sum(map(placed_by_pairing, cases)) / sampled
            shares = sum(right) / sum(wanted), worst, *both
            yield [name, len(cases), *(f"{share:.1%}" for share in shares)]

    heads = "placed", "worst take", "of a sample: by `feed`", "by the pairing"
    print_table(["playing", "takes", *heads], rows())


if __name__ == "__main__":
    main()
