"""What an editor tells its host about each step."""

from dataclasses import dataclass, field
from typing import Literal

from ddtw_music._distance import NoteChange, Splice, Update
from ddtw_music._editing.edits import Edit, later_fields_default

Cause = Literal["apply", "undo", "redo", "sync", "feed"]


@dataclass(frozen=True, slots=True)
class Step:
    """One entry of the history, as it is made, undone or redone."""

    cause: Cause
    edit: Edit  # with the ids of inserted notes filled in; after an undo, the edit taken back
    changes: tuple[NoteChange, ...]
    splices: tuple[Splice, ...]  # in the order made; none if the sequences stayed the same
    distance_before: float
    distance_after: float
    update: Update = field(default=Update(), compare=False)  # the table's work for the splices


later_fields_default(Step)
