"""Editing notes while the distance follows.

edit -> `notes` (those that it changes) -> `_distance` (the splices that they become, and the core's
table) -> `history` (a step, to undo and to tell listeners of)

`mends`, `sync` and `live` make edits: from a report's mistakes, from a new version of a file, and
from MIDI messages. `shaping` and `comping` make those of whole passages, which `plan` offers.
"""

from ddtw_music._editing import checks
from ddtw_music._editing.comping.comp import Comp, comp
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
from ddtw_music._editing.mends.rounds import mend_all
from ddtw_music._editing.steps import Step

__all__ = [
    "ChangeNote",
    "Comp",
    "DeleteNotes",
    "Edit",
    "Group",
    "InsertNote",
    "MelodyEditor",
    "Played",
    "Step",
    "Suggestion",
    "Transpose",
    "checks",
    "comp",
    "mend_all",
]
