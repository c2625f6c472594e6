"""How well `compare` pairs the notes of the labelled performances in `DDTW_DATA`.

A case is a folder `cases/GROUP/NAME` with a `reference.*`, a `take.mid` and a `truth.csv`, whose
rows name a note on either side or both by pitch and time: seconds, or beats in a score.
"""

import csv
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from benchmarks.common import data_folder, print_table
from ddtw_music import Melody, compare, read_melody

# A label's time is rounded, and this close to its note's.
_TOLERANCE = 0.012
GROUPS = "melody", "practice", "lead", "piano", "score"

Row = tuple[int | None, int | None]  # (reference index, take index)


class Case(NamedTuple):
    reference: Melody
    take: Melody
    truth: set[Row]

    def swapped(self) -> "Case":
        return Case(self.take, self.reference, {(j, i) for i, j in self.truth})

    def slowed(self, factor: float) -> "Case":
        notes = (
            replace(n, onset=n.onset * factor, duration=n.duration * factor) for n in self.take
        )
        return self._replace(take=Melody(notes))

    def found(self) -> set[Row]:
        """What `compare` says, with notes that a label can't tell apart under one index."""
        ours, theirs = _first_alike(self.reference), _first_alike(self.take)
        verdicts = compare(self.reference, self.take).notes
        return {(ours.get(v.reference_index), theirs.get(v.take_index)) for v in verdicts}

    def mistakes(self, rows: set[Row]) -> set[Row]:
        return {
            (i, j)
            for i, j in rows
            if i is None or j is None or self.reference[i].pitch != self.take[j].pitch
        }


def _first_alike(melody: Melody) -> dict[int | None, int]:
    """A grace note has the beat of its main note, and may have its pitch."""
    first: dict[tuple[int, float], int] = {}
    return {k: first.setdefault((note.pitch, note.beat), k) for k, note in enumerate(melody)}


def read_cases(group: Path) -> list[Case]:
    cases = []
    for labels in sorted(group.glob("*/truth.csv")):
        file = next(labels.parent.glob("reference.*"))
        reference, take = read_melody(file), read_melody(labels.with_name("take.mid"))
        rows = list(csv.DictReader(labels.read_text().splitlines()))
        ours = _indices(rows, "reference", reference, in_beats=file.suffix != ".mid")
        truth = set(zip(ours, _indices(rows, "take", take, in_beats=False), strict=True))
        cases.append(Case(reference, take, truth))
    return cases


def _indices(
    rows: list[dict[str, str]], side: str, melody: Melody, in_beats: bool
) -> Iterator[int | None]:
    strokes: dict[int, list[tuple[float, int]]] = {}
    for index, note in enumerate(melody):
        time = note.beat - melody[0].beat if in_beats else note.onset
        strokes.setdefault(note.pitch, []).append((time, index))
    for row in rows:
        if not row[f"{side}_at"]:
            yield None
            continue
        at = float(row[f"{side}_at"])
        gap, index = min((abs(time - at), k) for time, k in strokes[int(row[f"{side}_pitch"])])
        if gap > _TOLERANCE:
            raise ValueError(f"{melody.name} has no note for the label {row}")
        yield index


def f_measure(cases: list[Case], of_mistakes: bool) -> float:
    """The F-measure of mistakes, or else of pairs, pooled over `cases`."""
    counts: Counter[str] = Counter()
    for case in cases:
        found = case.found()
        if of_mistakes:
            found, truth = case.mistakes(found), case.mistakes(case.truth)
            counts.update(recalled=len(found & truth), true=len(truth))
        else:
            # Two notes without a label may pair freely, and either pass recalls a repeated note.
            ours, theirs = map(set, zip(*case.truth, strict=True))
            truth = {row for row in case.truth if None not in row}
            found = {(i, j) for i, j in found if None not in (i, j) and (i in ours or j in theirs)}
            counts.update(recalled=len(dict(found & truth)), true=len(dict(truth)))
        counts.update(right=len(found & truth), found=len(found))
    precision, recall = counts["right"] / counts["found"], counts["recalled"] / counts["true"]
    return 2 * precision * recall / (precision + recall)


def _row(group: Path) -> list[str]:
    cases, of_mistakes = read_cases(group), group.name == "melody"
    variants = [cases, *([case.slowed(factor) for case in cases] for factor in (2, 0.5))]
    if group.name != "practice":  # a reference does not go back over a passage
        variants.append([case.swapped() for case in cases])
    scores = [f"{f_measure(variant, of_mistakes):.4f}" for variant in variants]
    return [group.name, "mistakes" if of_mistakes else "pairs", *scores, ""][:6]


def main() -> None:
    folder = data_folder()
    if not folder:
        print("Skipped: DDTW_DATA does not name a folder of labelled performances.")
        return
    heads = ["group", "F of", "as played", "half tempo", "double tempo", "sides swapped"]
    print_table(heads, (_row(folder / "cases" / group) for group in GROUPS))


if __name__ == "__main__":
    main()
