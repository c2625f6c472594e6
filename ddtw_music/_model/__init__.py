"""The values that all the rest passes around: notes, melodies, bars and the files behind them."""

from ddtw_music._model import limits
from ddtw_music._model.changes import Changes, changes_in, fresh_id, with_ids
from ddtw_music._model.choosing import choose
from ddtw_music._model.chords import (
    CHORD_SECONDS,
    chord_openings,
    chord_order,
    chord_reach,
    number_chords,
)
from ddtw_music._model.columns import Columns
from ddtw_music._model.content import Event, Format, Midi, Notation, Snapshot
from ddtw_music._model.controls import Control
from ddtw_music._model.failures import as_music_error
from ddtw_music._model.keyboard_tracks import with_hands
from ddtw_music._model.melody import (
    Melody,
    chords_of,
    columns_of,
    has_origin,
    notes_of,
    origin_of,
    timeline_of,
    with_chosen_notes,
    with_notes,
    with_origin,
    with_patched_notes,
    with_sorted_notes,
)
from ddtw_music._model.note import (
    Note,
    make_notes,
    note_order,
    remake_notes,
    remember_timeline,
    remembered_timeline,
    signs_of,
    uncollected,
    with_signs,
)
from ddtw_music._model.origin import Origin, Selection
from ddtw_music._model.part_names import KEYBOARD, KEYBOARD_PROGRAMS, named_hand
from ddtw_music._model.piece import GRACE_SECONDS, CutShortWarning, Lane, Piece, Track
from ddtw_music._model.pitches import pitch_name, pitch_number
from ddtw_music._model.signs import BOTH_HANDS, HANDS, ORNAMENTS, Hand, Sign
from ddtw_music._model.timeline import ROUNDING_BEATS, Bar, Place, Tempo, Timeline

__all__ = [
    "BOTH_HANDS",
    "CHORD_SECONDS",
    "GRACE_SECONDS",
    "HANDS",
    "KEYBOARD",
    "KEYBOARD_PROGRAMS",
    "ORNAMENTS",
    "ROUNDING_BEATS",
    "Bar",
    "Changes",
    "Columns",
    "Control",
    "CutShortWarning",
    "Event",
    "Format",
    "Hand",
    "Lane",
    "Melody",
    "Midi",
    "Notation",
    "Note",
    "Origin",
    "Piece",
    "Place",
    "Selection",
    "Sign",
    "Snapshot",
    "Tempo",
    "Timeline",
    "Track",
    "as_music_error",
    "changes_in",
    "choose",
    "chord_openings",
    "chord_order",
    "chord_reach",
    "chords_of",
    "columns_of",
    "fresh_id",
    "has_origin",
    "limits",
    "make_notes",
    "named_hand",
    "note_order",
    "notes_of",
    "number_chords",
    "origin_of",
    "pitch_name",
    "pitch_number",
    "remake_notes",
    "remember_timeline",
    "remembered_timeline",
    "signs_of",
    "timeline_of",
    "uncollected",
    "with_chosen_notes",
    "with_hands",
    "with_ids",
    "with_notes",
    "with_origin",
    "with_patched_notes",
    "with_signs",
    "with_sorted_notes",
]
