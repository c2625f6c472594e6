"""Edits made on a melody directly, as the editor makes them."""

from dataclasses import replace

from ddtw_music._model import with_notes
from ddtw_music._model.changes import fresh_id


def changed(melody, index, **fields):
    notes = list(melody)
    notes[index] = replace(notes[index], **fields)
    return with_notes(melody, notes)


def without(melody, index):
    return with_notes(melody, (note for at, note in enumerate(melody) if at != index))


def with_note(melody, note):
    return with_notes(melody, [*melody, replace(note, id=fresh_id(melody))])
