"""What an editor tells its host about each step."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from ddtw_music._editing.checks import Side
from ddtw_music._editing.edits import Edit
from ddtw_music._model import Note

Cause = Literal["apply", "undo", "redo", "sync", "feed"]


class Splice(NamedTuple):
    """`sequence[start : start + removed] = values`, in one side's encoded sequence."""

    side: Side
    start: int
    removed: int
    values: tuple[float, ...]


class NoteChange(NamedTuple):
    """One note before and after a step: `None` before an insertion, and after a deletion."""

    side: Side
    before: Note | None
    after: Note | None


@dataclass(frozen=True, slots=True)
class Step:
    """One entry of the history, as it is made, undone or redone."""

    cause: Cause
    edit: Edit  # with the ids of inserted notes filled in; after an undo, the edit taken back
    changes: tuple[NoteChange, ...]
    splices: tuple[Splice, ...]  # in the order made; none if the sequences stayed the same
    distance_before: float
    distance_after: float
