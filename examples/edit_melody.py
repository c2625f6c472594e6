"""Mend the example take one note at a time, and watch the distance follow.

python examples/edit_melody.py [OUT.mid]
"""

import sys
from pathlib import Path

from ddtw_music import MelodyEditor

HERE = Path(__file__).parent

editor = MelodyEditor(HERE / "reference.mid", HERE / "take.mid")
print(editor.report())

editor.set_pitch(0, "C5")
print(f"\nWith C5 as the first note, the distance is {editor.distance:.2f}")
editor.undo()
print(f"After undo, it is {editor.distance:.2f} again\n")

for suggestion in editor.suggest():
    step = editor.apply(suggestion)
    print(f"{suggestion}: {step.distance_before:.2f} -> {step.distance_after:.2f}")
print(f"\n{editor.report()}")

if len(sys.argv) > 1:
    editor.save(sys.argv[1])
