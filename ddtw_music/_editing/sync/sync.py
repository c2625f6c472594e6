"""From a new version of a melody to the few edits that lead to it."""

from collections.abc import Iterator
from itertools import count
from typing import Any

from ddtw_music._editing.checks import Side
from ddtw_music._editing.edits import ChangeNote, DeleteNotes, Edit, Group, InsertNote
from ddtw_music._editing.history import History
from ddtw_music._editing.steps import Step
from ddtw_music._editing.sync.versions import match_versions
from ddtw_music._model import Melody, Note
from ddtw_music._reading.selection import origin_of
from ddtw_music._saving import with_ids


def sync(history: History, side: Side, version: Melody) -> Step | None:
    """Make one side `version`. Notes that are still there, changed or not, keep their ids."""
    part = history.alignment.parts[side]
    olds = match_versions(part.notes, version)
    fresh = count(part.next_id)
    version = with_ids(version, [old.id if old else next(fresh) for old in olds])

    gone = sorted(part.by_id.keys() - {note.id for note in version})
    targets: dict[int, Note | None] = dict.fromkeys(gone)
    edits: list[Edit] = [DeleteNotes(gone, side=side)] if gone else []
    for note in version:
        old = part.by_id.get(note.id)
        if old is None or old != note or old.spelling != note.spelling:
            targets[note.id] = note
            edits += _edits_to(note, old, side)
    # Notes made in memory have no file, so saving them still starts from the last one read.
    origins = {side: version} if origin_of(version).piece else {}
    return history.sync(Group(edits), {side: targets}, origins)


def _edits_to(note: Note, old: Note | None, side: Side) -> Iterator[Edit]:
    """The edit that makes `note`, unless only its bar, track or spelling is new."""
    if old is None:
        yield InsertNote(
            note.pitch,
            note.onset,
            note.duration,
            velocity=note.velocity,
            track=note.track,
            channel=note.channel,
            note_id=note.id,
            side=side,
        )
        return
    changed: dict[str, Any] = {
        name: getattr(note, name)
        for name in ("pitch", "onset", "duration", "velocity")
        if getattr(note, name) != getattr(old, name)
    }
    if changed:
        yield ChangeNote(note.id, side=side, **changed)
