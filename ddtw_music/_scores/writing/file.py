"""Saving an edited score as MusicXML, plain or compressed."""

import io
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter

from ddtw_music._errors import MusicWarning
from ddtw_music._midi import DRUM_CHANNEL
from ddtw_music._model import (
    KEYBOARD,
    Changes,
    Melody,
    Note,
    Piece,
    Track,
    as_music_error,
    changes_in,
    origin_of,
    pitch_name,
)
from ddtw_music._scores.musicxml import read_tree
from ddtw_music._scores.musicxml.document import document_bytes
from ddtw_music._scores.playing import Playing, play
from ddtw_music._scores.read import read_bytes
from ddtw_music._scores.writing.edits import NoteToWrite, edit_score
from ddtw_music._scores.writing.growing import add_parts, clef_for
from ddtw_music._scores.writing.sheet import Reopened, reopen

_PLACE = attrgetter("onset", "duration", "track")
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
        in_place, placed = _plan(piece, opened, changes)
        edit_score(opened.root, _with_new_parts(piece, opened, placed), in_place, placed)
        data = document_bytes(opened.root, opened.doctype)
    for doubt in (*_unisons(melody, piece), *_differences(data, piece, changes)):
        warnings.warn(doubt, MusicWarning, stacklevel=5)
    return _compressed(data) if compressed else data


def _plan(
    piece: Piece, opened: Reopened, changes: Changes
) -> tuple[dict[int, Note | None], list[NoteToWrite]]:
    """What becomes of the document's notes where they stand, and what must be written anew."""
    fresh = opened.playing.notes
    in_place: dict[int, Note | None] = {}
    anew: list[tuple[Note | None, Note]] = [(None, note) for note in changes.inserted]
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
            anew.append((old, new))
    # A conversion may have other staves than its source.
    tracks = {piece.notes[place].track: fresh[own].track for place, own in opened.places.items()}
    return in_place, [
        NoteToWrite.of(old, replace(new, track=tracks.get(new.track, new.track)), piece.timeline)
        for old, new in anew
    ]


def _with_new_parts(piece: Piece, opened: Reopened, placed: list[NoteToWrite]) -> Playing:
    """Each track past the score's last staff becomes a part, or the next staff of a keyboard."""
    notes = defaultdict(list)
    for each in placed:
        notes[each.note.track].append(each.note)
    numbers = range(len(opened.playing.written.staves), max(notes, default=0) + 1)
    if not numbers:
        return opened.playing
    tracks = dict(enumerate(piece.tracks))
    players: list[tuple[Track, list[str]]] = []
    for number in numbers:
        track = tracks.get(number, Track())
        if not (players and players[-1][0] == track and KEYBOARD.search(track.name)):
            players.append((track, []))
        players[-1][1].append(clef_for(notes[number]))
    add_parts(opened.root, opened.playing, players)
    written = read_tree(opened.root)
    written.order = opened.playing.written.order
    return play(written)


def _stays(old: Note | None, new: Note) -> bool:
    return old is not None and _PLACE(old) == _PLACE(new)


def _saved_beat(old: Note | None, new: Note, piece: Piece) -> float:
    if old and _stays(old, new):
        return old.beat
    return float(NoteToWrite.of(old, new, piece.timeline).start)


def _unisons(melody: Melody, piece: Piece) -> Iterator[str]:
    """Notes of one pitch that start together on one staff read back as one."""
    places = origin_of(melody).places
    seen: set[tuple[int, float, int]] = set()
    merged = []
    for note in melody:
        old = piece.notes[places[note.id][0]] if note.id in places else None
        if not (old and old.grace and _stays(old, note)):
            strike = note.pitch, round(_saved_beat(old, note, piece), 3), note.track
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
    pitched = [(old, new) for old, new in pairs if new and new.channel != DRUM_CHANNEL]
    expected = sorted((new.pitch, _saved_beat(old, new, piece)) for old, new in pitched)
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
