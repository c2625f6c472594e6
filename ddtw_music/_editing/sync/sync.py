"""From a new version of a melody to the few edits that lead to it."""

from collections.abc import Iterator
from dataclasses import replace
from operator import is_not
from typing import Any

import numpy as np

from ddtw_music._arrays import Ints
from ddtw_music._distance import Side
from ddtw_music._editing.checks import audible
from ddtw_music._editing.edits import ChangeNote, DeleteNotes, Edit, Group, InsertNote
from ddtw_music._editing.history import History
from ddtw_music._editing.history.ledger import Origins
from ddtw_music._editing.notes.lanes import in_own_lanes
from ddtw_music._editing.steps import Step
from ddtw_music._editing.sync.versions import UNMATCHED, match_versions
from ddtw_music._model import (
    Columns,
    Melody,
    Note,
    columns_of,
    notes_of,
    origin_of,
    remake_notes,
    timeline_of,
    with_ids,
    with_origin,
    with_sorted_notes,
)


def sync(history: History, side: Side, version: Melody) -> Step | None:
    """Make one side `version`. Notes that are still there, changed or not, keep their ids.

    The two are compared as arrays, and only the notes that differ are looked at one by one.
    """
    edited = history.sides.edited[side]
    old = edited.melody
    olds = match_versions(old, version)
    is_new = olds == UNMATCHED
    if origin_of(edited.origin).piece and edited.origin and not origin_of(version).piece:
        earlier = notes_of(old)
        replaced = [None if k == UNMATCHED else earlier[k] for k in olds.tolist()]
        if any(map(is_not, placed := in_own_lanes(edited, version, replaced), version)):
            version = with_sorted_notes(version, placed)
    ids = np.append(columns_of(old).id, 0)[olds]
    ids[is_new] = edited.next_id + np.arange(np.count_nonzero(is_new))

    gone = np.sort(np.delete(columns_of(old).id, olds[~is_new])).tolist()
    differing = _differing(old, version, olds)
    notes = remake_notes([version[j] for j in differing.tolist()], id=ids[differing].tolist())
    targets: dict[int, Note | None] = {**dict.fromkeys(gone), **{note.id: note for note in notes}}
    edits: list[Edit] = [DeleteNotes(gone, side=side)] if gone else []
    edits += [edit for note in notes for edit in _edits_to(note, edited.by_id.get(note.id), side)]

    def renamed() -> Melody:
        own = ids.tolist()
        return with_ids(version, own, [targets.get(k) or edited.by_id[k] for k in own])

    origins: Origins = {}
    was, timeline = origin_of(edited.origin), timeline_of(version)
    timeline = timeline if timeline.metrical else timeline_of(old)
    if origin_of(version).piece:
        origins[side] = renamed()
    elif not was.piece and any(len(o.notes) > len(o.places) for o in (was, origin_of(version))):
        new = renamed()  # only its origin knows which notes are in unison
        origin = replace(origin_of(new), controls=was.controls)
        origins[side] = with_origin(Melody(new, name=old.name, timeline=timeline), origin)
    elif timeline != timeline_of(old):
        origins[side] = with_origin(Melody(edited.origin, name=old.name, timeline=timeline), was)
    elif targets:  # notes made in memory have no file, so saving starts from the last one read
        origins[side] = with_origin(edited.origin, was)
    return history.sync(Group(edits), {side: targets}, origins)


def _differing(old: Melody, new: Melody, olds: Ints) -> Ints:
    """The indices of the new notes that are not just what they were, but for the id."""
    differs = olds == UNMATCHED
    if old:
        for name in set(Columns._fields) - {"id"}:
            differs |= getattr(columns_of(old), name)[olds] != getattr(columns_of(new), name)
        before, after = (np.array([note.spelling for note in m], object) for m in (old, new))
        differs |= before[olds] != after
    return np.flatnonzero(differs)


def _edits_to(note: Note, old: Note | None, side: Side) -> Iterator[Edit]:
    """The edit that makes `note`, unless only its bar or spelling is new."""
    if old is None:
        yield InsertNote(
            note.pitch,
            note.onset,
            note.duration,
            velocity=audible(note.velocity),
            track=note.track,
            channel=note.channel,
            note_id=note.id,
            side=side,
        )
        return
    changed: dict[str, Any] = {
        name: getattr(note, name)
        for name in ("pitch", "onset", "duration", "velocity", "track", "channel")
        if getattr(note, name) != getattr(old, name)
    }
    if "velocity" in changed:
        changed["velocity"] = audible(note.velocity)
    if changed:
        yield ChangeNote(note.id, side=side, **changed)
