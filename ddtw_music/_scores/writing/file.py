"""Saving an edited score as MusicXML, plain or compressed."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace

from ddtw_music._errors import MusicWarning
from ddtw_music._model import (
    Changes,
    Melody,
    Note,
    Piece,
    as_music_error,
    changes_in,
    origin_of,
    pitch_name,
)
from ddtw_music._scores.musicxml.document import document_bytes
from ddtw_music._scores.read import read_bytes
from ddtw_music._scores.writing.edits import Placed, edit_score
from ddtw_music._scores.writing.sheet import Reopened, reopen

_SAME_BEAT = 0.01
_MEDIA_TYPE = "application/vnd.recordare.musicxml"
_CONTAINER = f"""<?xml version="1.0" encoding="UTF-8"?>
<container><rootfiles>
<rootfile full-path="score.musicxml" media-type="{_MEDIA_TYPE}+xml"/>
</rootfiles></container>
"""


def musicxml_bytes(melody: Melody, piece: Piece, *, compressed: bool) -> bytes:
    """The document that `melody` was read from, or its conversion, with only the edits changed."""
    changes, opened = changes_in(melody), reopen(piece)
    with as_music_error("the score can't be written as MusicXML (MIDI may do)"):
        edit_score(opened.root, opened.playing, *_plan(piece, opened, changes))
        data = document_bytes(opened.root, opened.doctype)
    for doubt in (*_unisons(melody, piece), *_differences(data, piece, changes)):
        warnings.warn(doubt, MusicWarning, stacklevel=5)
    return _compressed(data) if compressed else data


def _plan(
    piece: Piece, opened: Reopened, changes: Changes
) -> tuple[dict[int, Note | None], list[Placed]]:
    """What becomes of the document's notes where they stand, and what must be written anew."""
    fresh = opened.playing.notes
    in_place: dict[int, Note | None] = {}
    anew = list(changes.inserted)
    for place, new in changes.edited.items():
        old, own = piece.notes[place], opened.places.get(place)
        if new and own is not None and _stays(old, new):
            # A conversion may have lost the dynamics, and that is no edit.
            velocity = fresh[own].velocity if new.velocity == old.velocity else new.velocity
            in_place[own] = replace(new, velocity=velocity)
            continue
        if own is not None:
            in_place[own] = None
        if new:
            anew.append(new)
    tracks = {piece.notes[place].track: fresh[own].track for place, own in opened.places.items()}
    return in_place, [
        Placed.rounded(replace(note, track=tracks.get(note.track, 0)), piece.timeline)
        for note in anew
    ]


def _stays(old: Note | None, new: Note) -> bool:
    return old is not None and (new.onset, new.duration) == (old.onset, old.duration)


def _saved_beat(old: Note | None, new: Note, piece: Piece) -> float:
    return (
        old.beat if old and _stays(old, new) else float(Placed.rounded(new, piece.timeline).start)
    )


def _unisons(melody: Melody, piece: Piece) -> Iterator[str]:
    """Notes of one pitch that start together read back as one."""
    places = origin_of(melody).places
    seen: set[tuple[int, float]] = set()
    merged = []
    for note in melody:
        old = piece.notes[places[note.id][0]] if note.id in places else None
        if not (old and old.grace and _stays(old, note)):
            strike = note.pitch, round(_saved_beat(old, note, piece), 3)
            if strike in seen:
                merged.append(f"{note.name} in bar {piece.timeline.place(strike[1]).bar}")
            seen.add(strike)
    if merged:
        more = f" (and so do {len(merged) - 1} more)" if len(merged) > 1 else ""
        yield (
            f"in note values, {merged[0]} falls on a unison{more}: it starts with another note of "
            "its pitch, and the two will read back as one; MIDI keeps both"
        )


def _differences(data: bytes, piece: Piece, changes: Changes) -> Iterator[str]:
    """A faulty score may not survive conversion or editing, and that must not pass in silence."""
    # Drums don't count: their keys are not written, and earlier releases didn't read them.
    pairs: list[tuple[Note | None, Note | None]] = [(None, new) for new in changes.inserted]
    pairs += [
        (old, changes.edited.get(old.id, old)) for old in piece.notes if old.id not in piece.drums
    ]
    expected = sorted((new.pitch, _saved_beat(old, new, piece)) for old, new in pairs if new)
    saved = read_bytes(data, "MusicXML", None)
    found = sorted((note.pitch, note.beat) for note in saved.notes if note.id not in saved.drums)
    for ours, theirs in zip([*expected, (128, 0.0)], [*found, (128, 0.0)], strict=False):
        if ours[0] != theirs[0] or abs(ours[1] - theirs[1]) > _SAME_BEAT:
            pitch, beat = min(ours, theirs)
            where = f"{pitch_name(pitch)} in bar {piece.timeline.place(beat).bar}"
            yield f"the saved score differs at {where}, and maybe elsewhere; MIDI keeps all"
            return


def _compressed(data: bytes) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", _MEDIA_TYPE, zipfile.ZIP_STORED)
        archive.writestr("META-INF/container.xml", _CONTAINER)
        archive.writestr("score.musicxml", data)
    return buffer.getvalue()
