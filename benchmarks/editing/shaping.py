"""What tightening leaves, whether the pedal follows, how good a comp is, and how long they take.

python -m benchmarks.editing.shaping [jitter] [piano] [comp] [speed]

All but the first need the labelled cases, in the folder that DDTW_DATA names.
"""

import gc
import io
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median

import mido
import numpy as np
from numpy.typing import NDArray

from benchmarks.common import data_folder, machine, milliseconds, print_table
from ddtw_music import Melody, MelodyEditor, Note, Report, compare, read_melody
from ddtw_music._editing import Comp, comp

JITTER_SECONDS = 0.03
SWELL = 0.15  # the most by which the tempo leaves its mean
SWELL_SECONDS = 20.0
SEEDS = 20
TAKES = 5
EXAMPLES = Path(__file__).parents[2] / "examples"


def swelling(seconds: NDArray[np.float64]) -> NDArray[np.float64]:
    turn = 2 * np.pi / SWELL_SECONDS
    return 1 + 1.1 * seconds + SWELL / turn * np.sin(turn * seconds)


def pairs(report: Report) -> set[tuple[int, int]]:
    return {(v.reference.id, v.take.id) for v in report.notes if v.reference and v.take}


def jitter_left(score: Melody, amount: float, seed: int) -> tuple[float, int]:
    """The share of the jitter that is left, and how many pairs changed."""
    meant = swelling(np.array([note.onset for note in score]))
    onsets = meant + np.random.default_rng(seed).normal(0, JITTER_SECONDS, len(meant))
    played = zip(score, onsets.tolist(), strict=True)
    notes = [Note(n.pitch, onset, n.duration * 0.9, id=k) for k, (n, onset) in enumerate(played)]
    editor = MelodyEditor(score, notes)
    before = pairs(editor.report())
    own = {(note.pitch, note.onset): note.id for note in notes}
    place = {note.id: own[note.pitch, note.onset] for note in editor.take}
    editor.tighten(amount)
    left = [note.onset - meant[place[note.id]] for note in editor.take]
    share = np.sqrt(np.mean(np.square(left)) / np.mean((onsets - meant) ** 2))
    return float(share), len(before ^ pairs(editor.report()))


def jitter(data: Path | None) -> None:
    scores = {"the example tune": EXAMPLES / "reference.musicxml"}
    if data:
        scores |= {p.parent.name[:-4]: p for p in sorted(data.glob("cases/score/*/reference.*"))}
    rows = []
    for name, path in scores.items():
        score = read_melody(path)
        full, half = (
            np.array([jitter_left(score, a, seed) for seed in range(SEEDS)]) for a in (1, 0.5)
        )
        shares = (
            f"{each:.0%}" for each in (full[:, 0].mean(), full[:, 0].max(), half[:, 0].mean())
        )
        rows.append([name, len(score), *shares, int(full[:, 1].sum() + half[:, 1].sum())])
    print_table(["score", "notes", "jitter left", "at worst", "at half", "pairs changed"], rows)


def under_pedal(data: bytes) -> dict[tuple[int, int], bool]:
    """For the nth release of each key, whether a synthesiser has the pedal down."""
    found: dict[tuple[int, int], bool] = {}
    releases: defaultdict[int, int] = defaultdict(int)
    down = False
    for message in mido.MidiFile(file=io.BytesIO(data)).merged_track:
        if message.is_cc(64):
            down = message.value >= 64
        elif message.type == "note_off" or (message.type == "note_on" and not message.velocity):
            releases[message.note] += 1
            found[message.note, releases[message.note]] = down
    return found


def saved(editor: MelodyEditor) -> bytes:
    editor.save(file := io.BytesIO())
    return file.getvalue()


def piano(data: Path) -> None:
    rows, totals = [], np.zeros(5, np.int64)
    for case in sorted(data.glob("cases/piano/*/")):
        editor = MelodyEditor(case / "reference.mid", case / "take.mid")
        before, old, seconds = (
            pairs(editor.report()),
            under_pedal(saved(editor)),
            editor.take[-1].onset,
        )
        counts = [len(old)]
        for edit in editor.tighten, partial(editor.shift, 0.4, start=len(editor.take) // 2):
            edit()
            new = under_pedal(saved(editor))
            counts.append(sum(old[key] != new.get(key) for key in old))
            if edit == editor.tighten:
                changed, length = len(before ^ pairs(editor.report())), editor.take[-1].onset
            editor.undo()
        totals += [*counts, len(before), changed]
        shares = (f"{count / counts[0]:.2%}" for count in counts[1:])
        rows.append(
            [case.name, counts[0], *shares, len(before), changed, f"{length / seconds:.1%}"]
        )
    shares = (f"{count / totals[0]:.2%}" for count in totals[1:3])
    rows.append(["all", totals[0], *shares, *totals[3:], ""])
    heads = ["case", "releases", "change sides: tightened", "shifted", "pairs", "changed", "length"]
    print_table(heads, rows)


def faults_at_joins(made: Comp, report: Report) -> int:
    """The faults of rhythm that hold the first note after a join."""
    onsets = [note.onset for note in report.take]
    firsts = np.searchsorted(onsets, [each.onset - 0.002 for each in made.passages[1:]])
    return sum(any(int(k) in fault.take for k in firsts) for fault in report.rhythm)


def mistakes_in(case: Path) -> int:
    return len(compare(next(case.glob("reference.*")), case / "take.mid").mistakes)


def classes(data: Path) -> Iterator[tuple[str, list[Path]]]:
    """Each piece's learners, five at a time, and the five with the most mistakes."""
    pieces = defaultdict(list)
    for case in sorted(data.glob("cases/learners/*/")):
        pieces[case.name.rpartition("-")[0]].append(case)
    for name, cases in pieces.items():
        for first in range(0, len(cases) - TAKES + 1, TAKES):
            yield f"{name} {first + 1}-{first + TAKES}", cases[first : first + TAKES]
        yield f"{name}, worst", sorted(cases, key=mistakes_in)[-TAKES:]


def comps(data: Path) -> None:
    rows = []
    for name, cases in classes(data):
        reference = read_melody(next(cases[0].glob("reference.*")))
        takes = [read_melody(case / "take.mid") for case in cases]
        best = min((compare(reference, take) for take in takes), key=lambda r: len(r.mistakes))
        made = comp(reference, takes)
        report = compare(reference, made.take)
        counts = (len(each) for r in (best, report) for each in (r.mistakes, r.rhythm))
        rows.append([name, *counts, len(made.passages) - 1, faults_at_joins(made, report)])
    heads = ["takes", "best: mistakes", "rhythm", "comp: mistakes", "rhythm", "joins", "faulted"]
    print_table(heads, rows)


def processor_seconds(work: Callable[[], object]) -> float:
    gc.collect()  # or a full collection falls on the same piece of work in every round
    start = time.process_time()
    work()
    return time.process_time() - start


def speed(data: Path) -> None:
    paths = [
        data / "cases/piano/Chopin_Ballades_1" / name for name in ("reference.mid", "take.mid")
    ]
    reference, take = map(read_melody, paths)
    spent = defaultdict(list)
    for _ in range(8):
        spent["compare, of melodies"].append(processor_seconds(lambda: compare(reference, take)))
        spent["compare, of files"].append(processor_seconds(lambda: compare(*paths)))
        editor = MelodyEditor(reference, take)
        report, edit = processor_seconds(editor.report), processor_seconds(editor.tighten)
        spent["tighten"].append(edit)
        spent["tighten, and the editor's first report"].append(report + edit)
    medians = {name: median(each[1:]) for name, each in spent.items()}
    peers = medians["compare, of melodies"], medians["compare, of files"]
    rows = (
        [k, milliseconds(v), *(f"{v / peer:.2f}" for peer in peers)] for k, v in medians.items()
    )
    print(machine())
    print_table(["the ballade", "median", "over compare of melodies", "of files"], rows)


def main() -> None:
    data, parts = data_folder(), sys.argv[1:] or ["jitter", "piano", "comp", "speed"]
    if "jitter" in parts:
        jitter(data)
    for name, part in ("piano", piano), ("comp", comps), ("speed", speed):
        if data and name in parts:
            part(data)


if __name__ == "__main__":
    main()
