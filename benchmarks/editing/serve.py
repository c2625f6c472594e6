"""An edit through `ddtw-music serve`, beside the same work in Python.

python -m benchmarks.editing.serve

Both get the same mixed edits at random places, in turns. The time through `serve` runs from
encoding the request to having parsed the response.
"""

import json
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.common import machine, milliseconds, print_table, seconds, times
from benchmarks.pieces import long_pair
from ddtw_music import ChangeNote, DeleteNotes, Edit, InsertNote, MelodyEditor

_EDITS = 400
_WARM_UP = 20


def random_edit(editor: MelodyEditor, rng: np.random.Generator) -> Edit:
    note = editor.take[int(rng.integers(len(editor.take)))]
    pitch = note.pitch + int(rng.choice([-2, -1, 1, 2]))
    return [
        ChangeNote(note.id, pitch=pitch),
        ChangeNote(note.id, onset=abs(note.onset + rng.uniform(-0.2, 0.2))),
        InsertNote(pitch, note.onset + 0.05, note.duration),
        DeleteNotes([note.id]),
    ][rng.integers(4)]


def main() -> None:
    command = [sys.executable, "-m", "ddtw_music", "serve"]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server,
    ):
        files = {side: str(Path(folder, f"{side}.mid")) for side in ("reference", "take")}
        pair = MelodyEditor(*long_pair())
        for side, path in files.items():
            pair.save(path, side=side)
        editor = MelodyEditor(*files.values())
        answers: dict[str, Any] = {"report": editor.report()}

        def call(method: str, params: dict[str, Any]) -> None:
            request = {"jsonrpc": "2.0", "id": 1, "method": method, "params": params}
            server.stdin.write(json.dumps(request).encode() + b"\n")
            server.stdin.flush()
            answers["served"] = json.loads(server.stdout.readline())["result"]

        def in_python(edit: Edit) -> None:
            editor.apply(edit)
            report = editor.report()
            gone, new = report.since(answers["report"])
            answers.update(report=report, own=(report.summary, len(gone), len(new)))

        call("open", files)
        rng, timings = np.random.default_rng(0), []
        for _ in range(_WARM_UP + _EDITS):
            edit = random_edit(editor, rng)
            through_serve = partial(call, "apply", {"edit": json.loads(edit.to_json())})
            timings.append((seconds(partial(in_python, edit)), seconds(through_serve)))
            served = answers["served"]
            assert (served["summary"], len(served["gone"]), len(served["new"])) == answers["own"]

    medians, slow = np.percentile(timings[_WARM_UP:], [50, 99], axis=0)
    print(f"{len(editor.reference):,} by {len(editor.take):,} notes, on {machine()}")
    names = "an edit, `report()`, `summary` and `since` in Python", "`apply` through `serve`"
    rows = zip(names, map(milliseconds, medians), map(milliseconds, slow), strict=True)
    print_table(["work", "median", "99th percentile"], rows)
    print(f"\n`serve` takes {times(medians[1] / medians[0])} as long. The target is at most 2×.")


if __name__ == "__main__":
    main()
