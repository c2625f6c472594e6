"""The values that every other part passes around: notes, melodies and their timelines."""

from ddtw_music._model.melody import Melody, Note, make_notes, note_order, remake_notes
from ddtw_music._model.pitches import pitch_name, pitch_number
from ddtw_music._model.timeline import ROUNDING_BEATS, Bar, Place, Tempo, Timeline

__all__ = [
    "ROUNDING_BEATS",
    "Bar",
    "Melody",
    "Note",
    "Place",
    "Tempo",
    "Timeline",
    "make_notes",
    "note_order",
    "pitch_name",
    "pitch_number",
    "remake_notes",
]
