"""From what a user selects, by index, to what edits name, by id."""

from collections.abc import Iterable, Mapping
from numbers import Integral

from ddtw_music._distance import EditedSide, Side
from ddtw_music._editing import checks
from ddtw_music._editing.edits import Group, InsertNote
from ddtw_music._errors import MusicError
from ddtw_music._model import Lane, Melody, Note
from ddtw_music._parts import seated


def id_at(edited: EditedSide, index: int) -> int:
    """As in a list, a negative index counts from the end."""
    index, size = _as_index(index), len(edited.notes)
    if not -size <= index < size:
        raise IndexError(f"there is no note {index} in the {edited.side}, which has {size} notes")
    return edited.notes[index].id


def ids_in(edited: EditedSide, start: int, stop: int | None) -> list[int]:
    """Unlike a slice, a range that reaches past the notes is an error."""
    size = len(edited.notes)
    ends = _as_index(start), size if stop is None else _as_index(stop)
    first, last = (end + size if end < 0 else end for end in ends)
    if not 0 <= first <= last <= size:
        raise IndexError(
            f"{ends[0]} to {ends[1]} is no range of notes in the {edited.side}, which has {size}"
        )
    return [note.id for note in edited.notes[first:last]]


def pasted(
    notes: Iterable[Note], onset: float, side: Side, sides: Mapping[Side, EditedSide] | None = None
) -> Group:
    onset = checks.seconds(onset, "onset")
    copied = list(notes) if isinstance(notes, Iterable) else None
    if copied is None or not all(isinstance(note, Note) for note in copied):
        raise MusicError("paste takes a list of notes, such as editor.take[8:16]")
    first = min((note.onset for note in copied), default=0.0)
    placed: list[tuple[Note, Lane | None]] = [(note, None) for note in copied]
    if sides and copied:
        target = sides[checks.side(side)]
        source = _source_of(notes if isinstance(notes, Melody) else Melody(copied), target, sides)
        placed = seated(copied, source, target.melody)
    return Group(
        InsertNote(
            note.pitch,
            max(onset + (note.onset - first), 0.0),
            note.duration,
            velocity=checks.audible(note.velocity),
            track=lane[0] if lane else None,
            channel=lane[1] if lane else None,
            side=side,
        )
        for note, lane in placed
    )


def _source_of(copied: Melody, target: EditedSide, sides: Mapping[Side, EditedSide]) -> Melody:
    """The side that the notes were copied from, or else they themselves."""
    for edited in sorted(sides.values(), key=lambda each: each is not target):
        if all(edited.by_id.get(note.id) is note for note in copied):
            return edited.melody
    return copied


def _as_index(index: int) -> int:
    if isinstance(index, bool) or not isinstance(index, int | Integral):
        raise IndexError(f"a note's index must be a whole number, not {index!r}")
    return int(index)
