"""An open editor has every kernel that its table can need."""

import subprocess
import sys

# In a process of its own, where no other test has loaded any.
PROGRAM = """
import sys
import numpy as np
from ddtw_music import Melody, MelodyEditor, Note, Transpose

def loaded():
    modules = [module for name, module in sys.modules.items() if name.startswith("ddtw_core.")]
    found = (value for module in modules for value in vars(module).values())
    kernels = {value for value in found if hasattr(value, "py_func")}
    return {(k.__name__, str(signature)) for k in kernels for signature in k.signatures}

rng = np.random.default_rng(0)
for encoding, notes in ("notes", 2500), ("frames", 150):
    pitches = rng.integers(40, 90, notes).tolist()
    tune = Melody(Note(pitch, k / 2, 0.5) for k, pitch in enumerate(pitches))
    editor = MelodyEditor(tune[:8], encoding=encoding)
    at_first, layouts = loaded(), []
    for part in tune[:8], tune:
        for side in "reference", "take":
            editor.paste(part, 10, side=side)
        for side in "reference", "take":
            for index in rng.integers(len(editor.take), size=20).tolist():
                editor.preview(Transpose([editor.take[index].id], 1))
                editor.set_pitch(index, 60, side=side)
        earlier = editor.report()
        editor.delete_note(0)
        assert len(earlier.path) and len(editor.report().path)
        layouts.append(editor.layout)
    print(*layouts, sorted(loaded() - at_first))
"""


def test_no_edit_preview_or_path_waits_for_a_kernel_across_a_change_over():
    done = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True)
    assert done.stdout.splitlines() == ["runs strips []"] * 2, done.stderr
