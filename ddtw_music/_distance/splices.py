"""An edit in two forms: the notes that it changes, and the characters that change with them."""

from typing import Literal, NamedTuple

from ddtw_music._model import Note

Side = Literal["reference", "take"]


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
