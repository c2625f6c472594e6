"""Editing notes while the distance follows.

edit -> `Draft` (the notes it changes) -> `Part.plan` (the splices they become) -> `Alignment`
(the core's table) -> `History` (a step, to undo and to tell listeners of)

The first three are in `notes`, and the last in `history`. `mends`, `sync` and `live` make edits:
from a report's mistakes, from a new version of a file, and from MIDI messages.
"""

from ddtw_music._editing.editor import MelodyEditor
from ddtw_music._editing.edits import (
    ChangeNote,
    DeleteNotes,
    Edit,
    Group,
    InsertNote,
    Suggestion,
    Transpose,
)
from ddtw_music._editing.live import Played
from ddtw_music._editing.steps import Step

__all__ = [
    "ChangeNote",
    "DeleteNotes",
    "Edit",
    "Group",
    "InsertNote",
    "MelodyEditor",
    "Played",
    "Step",
    "Suggestion",
    "Transpose",
]
