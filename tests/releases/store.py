"""Store files with a release, for `test_stored.py` to open with every later one.

Run it with that release installed: `python store.py EXAMPLES FOLDER`, where EXAMPLES is the
release's own folder of example files.
"""

import json
import os
import pickle
import shutil
import subprocess
import sys
import tempfile
from dataclasses import fields
from pathlib import Path

from mido import Message
from music21 import converter

from ddtw_music import (
    ChangeNote,
    DeleteNotes,
    Group,
    InsertNote,
    Melody,
    MelodyEditor,
    Note,
    Transpose,
    read_melody,
)

# The examples' tune, with a pickup, a bass, a repeat, a tie and a grace note.
TEXTS = {
    "tune.abc": """X:1
T:Ode to Joy
M:4/4
L:1/4
Q:1/4=100
K:D
V:1
A, |: F F G A- | A {A}G F E |1 D D E F :|2 E3/2 D/ D2 |]
V:2 clef=bass
z |: D,4 | A,,4 |1 D,4 :|2 A,,2 D2 |]
""",
    "tune.krn": """!!!OTL: Ode to Joy
**kern\t**kern
*>[A,A,B]\t*>[A,A,B]
*k[f#c#]\t*k[f#c#]
*M4/4\t*M4/4
*MM100\t*MM100
*>A\t*>A
=1\t=1
1D\t4f#
.\t4f#
.\t4g
.\t[4a
=2\t=2
1AA\t4a]
.\t4g
.\t4f#
.\t4e
=3:|!\t=3:|!
*>B\t*>B
1D 1A\t1d
==\t==
*-\t*-
""",
}
EDITS = [
    ChangeNote(6, pitch=66),
    InsertNote(71, 16.25, 0.5),
    DeleteNotes([45]),
    Transpose([1, 2], -2),
    Group(
        [ChangeNote(9, onset=7.1, duration=0.1, velocity=30), Transpose([3], 1, side="reference")]
    ),
]
COMMANDS = {
    "compare": ["reference.musicxml", "take.mid"],
    "rank": ["reference.mid", "take.mid"],
    "find": ["A4 A4 G4 F#4 E4", "reference.mid"],
}


def pedalled_editor():
    editor = MelodyEditor("reference.mid")
    editor.feed(Message("note_on", note=66), 0.0)
    editor.feed(Message("control_change", control=64, value=127), 0.1)
    editor.feed(Message("note_off", note=66), 0.4)
    return editor


def stored_files():
    editor = MelodyEditor("reference.mid", "take.mid", encoding="notes")
    journal = "".join(editor.apply(edit).edit.to_json() + "\n" for edit in EDITS)
    files = {"edits.jsonl": journal.encode()}
    for name, arguments in COMMANDS.items():
        command = [sys.executable, "-m", "ddtw_music", name, *arguments, "--format", "json"]
        files[f"{name}.json"] = subprocess.check_output(command)

    melodies = {
        "midi": read_melody("take.mid"),
        "musicxml": read_melody("reference.musicxml"),
        "abc": read_melody("tune.abc"),
        "humdrum": read_melody("tune.krn"),
        "one_part": read_melody("tune.abc", track=0),
        "edited": editor.take,
        "built": Melody([Note(60 + k, k / 2, 0.5) for k in range(8)], name="built"),
    }
    names = [each.name for each in fields(Note) if not each.name.startswith("_")]
    notes = {}
    files["editor.pickle"] = pickle.dumps(editor)
    files["live.pickle"] = pickle.dumps(pedalled_editor())
    files["stream.pickle"] = pickle.dumps(read_melody(converter.parse("tinynotation: c4 d e f g1")))
    for name, melody in melodies.items():
        files[f"{name}.pickle"] = pickle.dumps(melody)
        notes[name] = [[getattr(note, each) for each in names] for note in melody]
    expected = {"fields": names, "notes": notes, "distance": editor.distance}
    return files | {"expected.json": json.dumps(expected).encode() + b"\n"}


if __name__ == "__main__":
    examples, folder = (Path(each).resolve() for each in sys.argv[1:])
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for name in "reference.mid", "reference.musicxml", "take.mid":
            shutil.copy(examples / name, name)
        for name, text in TEXTS.items():
            Path(name).write_text(text)
        for name, data in stored_files().items():
            (folder / name).write_bytes(data)
        os.chdir(folder)
    for name in "reference.mid", "take.mid":
        shutil.copy(examples / name, folder)
