"""Edits made on a melody directly, as the editor makes them."""

from dataclasses import replace

from ddtw_music._saving import fresh_id


def changed(melody, index, **fields):
    notes = list(melody)
    notes[index] = replace(notes[index], **fields)
    return melody._with_notes(notes)


def without(melody, index):
    return melody._with_notes(note for at, note in enumerate(melody) if at != index)


def with_note(melody, note):
    return melody._with_notes([*melody, replace(note, id=fresh_id(melody))])
