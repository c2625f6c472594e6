"""How well `compare` pairs labelled notes: `python -m benchmarks.judging.accuracy [FOLDER...]`.

Each folder holds cases in the format that docs/architecture.md gives. Without any, it takes the
groups in `DDTW_DATA`, also at other tempos and with the sides swapped.
"""

import csv
import math
import sys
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


def read_cases(group: Path, *, strict: bool = True) -> list[Case]:
    """Unless `strict`, a label that names no note is kept, as a pair that can't be found."""
    cases = []
    for labels in sorted(group.glob("*/truth.csv")):
        try:
            cases.append(_read_case(labels, strict))
        except KeyError as column:
            raise ValueError(f"{labels} has no column {column}") from None
        except ValueError as error:
            raise ValueError(f"{labels.parent}: {error}") from None
    if not cases:
        raise ValueError(f"{group} holds no folder with a truth.csv")
    return cases


def _read_case(labels: Path, strict: bool) -> Case:
    file = min(labels.parent.glob("reference.*"), default=labels.with_name("reference.mid"))
    reference, take = read_melody(file), read_melody(labels.with_name("take.mid"))
    rows = list(csv.DictReader(labels.read_text("utf-8-sig").splitlines(), restval=""))
    ours = _indices(rows, "reference", reference, file.suffix != ".mid", strict)
    truth = set(zip(ours, _indices(rows, "take", take, False, strict), strict=True))
    return Case(reference, take, truth - {(None, None)})


def _indices(
    rows: list[dict[str, str]], side: str, melody: Melody, in_beats: bool, strict: bool
) -> Iterator[int | None]:
    strokes: dict[int, list[tuple[float, int]]] = {}
    for index, note in enumerate(melody):
        time = note.beat - melody[0].beat if in_beats else note.onset
        strokes.setdefault(note.pitch, []).append((time, index))
    for number, row in enumerate(rows):
        if not row[f"{side}_at"]:
            yield None
            continue
        at = float(row[f"{side}_at"])
        pitch = int(row[f"{side}_pitch"])
        gaps = ((abs(time - at), k) for time, k in strokes.get(pitch, []))
        gap, index = min(gaps, default=(math.inf, 0))
        if gap > _TOLERANCE and strict:
            raise ValueError(f"{melody.name} has no note of pitch {pitch} at {at}")
        yield index if gap <= _TOLERANCE else -1 - number


def f_measure(cases: list[Case], of_mistakes: bool) -> float:
    """The F-measure of mistakes, or else of pairs, pooled over `cases`. NaN if there are none."""
    counts: Counter[str] = Counter()
    for case in cases:
        found = case.found()
        if of_mistakes:
            found, truth = case.mistakes(found), case.mistakes(case.truth)
            counts.update(recalled=len(found & truth), true=len(truth))
        else:
            # Two notes without a label may pair freely, and either pass recalls a repeated note.
            ours, theirs = ({row[side] for row in case.truth} for side in (0, 1))
            truth = {row for row in case.truth if None not in row}
            found = {(i, j) for i, j in found if None not in (i, j) and (i in ours or j in theirs)}
            counts.update(recalled=len(dict(found & truth)), true=len(dict(truth)))
        counts.update(right=len(found & truth), found=len(found))
    if not counts["right"]:
        return 0.0 if counts["found"] or counts["true"] else math.nan
    precision, recall = counts["right"] / counts["found"], counts["recalled"] / counts["true"]
    return 2 * precision * recall / (precision + recall)


def _row(group: Path) -> list[str]:
    cases, of_mistakes = read_cases(group), group.name == "melody"
    variants = [cases, *([case.slowed(factor) for case in cases] for factor in (2, 0.5))]
    if group.name != "practice":  # a reference does not go back over a passage
        variants.append([case.swapped() for case in cases])
    scores = [f"{f_measure(variant, of_mistakes):.4f}" for variant in variants]
    return [group.name, "mistakes" if of_mistakes else "pairs", *scores, ""][:6]


def _learners_rows(cases: Path) -> Iterator[list[object]]:
    for name in "learners", "sonatas":
        group = read_cases(cases / name, strict=False)
        yield [name, len(group), f"{f_measure(group, of_mistakes=False):.4f}", ""]
    for folder in sorted((cases / "habits").iterdir()):
        group = read_cases(folder)
        false = sum(len(case.mistakes(case.found()) - case.mistakes(case.truth)) for case in group)
        share = 100 * false / sum(len(case.take) for case in group)
        yield [
            folder.name,
            len(group),
            f"{f_measure(group, of_mistakes=False):.4f}",
            f"{share:.2f}",
        ]


def _own_row(group: Path) -> list[object]:
    cases = read_cases(group)
    return [group, len(cases), *(f"{f_measure(cases, kind):.4f}" for kind in (False, True))]


def main(groups: list[str]) -> None:
    if groups:
        rows = [_own_row(Path(group)) for group in groups]
        print_table(["folder", "cases", "F of pairs", "F of mistakes"], rows)
        return
    folder = data_folder()
    if not folder:
        print("Skipped: DDTW_DATA does not name a folder of labelled performances.")
        return
    heads = ["group", "F of", "as played", "half tempo", "double tempo", "sides swapped"]
    print_table(heads, (_row(folder / "cases" / group) for group in GROUPS))
    heads = ["group or habit", "cases", "F of pairs", "false mistakes in 100 notes"]
    print_table(heads, _learners_rows(folder / "cases"))


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except ValueError as error:
        sys.exit(str(error))
