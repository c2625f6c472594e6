"""Notes that a caller built, made into a melody like one that was read."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from ddtw_music._errors import MusicError
from ddtw_music._model import (
    BOTH_HANDS,
    ROUNDING_BEATS,
    Melody,
    Note,
    Origin,
    Selection,
    Timeline,
    has_origin,
    pitch_number,
    remake_notes,
    remembered_timeline,
    signs_of,
    timeline_of,
    with_hands,
    with_origin,
)
from ddtw_music._sources.doublings import merge_doublings
from ddtw_music._sources.inference import implied_timeline


def adopt(melody: Melody) -> Melody:
    """The melody with unisons merged, an id for each note, hands and bars.

    This is done once. What a reader or an editor gave out is returned as it is, since a unison
    that an edit has made must stay two notes.
    """
    if has_origin(melody):
        return melody
    notes, timeline = list(melody), timeline_of(melody)
    if timeline == Timeline():
        notes, found = _with_timeline(notes)
        timeline = found if timeline.states_tempo else replace(found, states_tempo=False)
    if _may_have_hands(notes):
        notes = with_hands(notes, (), {})
    if len({note.id for note in notes if note.id >= 0}) < len(notes):
        notes = remake_notes(notes, id=range(len(notes)))
    # `replace(note, pitch=...)` leaves the spelling of the old pitch.
    spellings = [_spelling(note.spelling, note.pitch) if note.spelling else None for note in notes]
    if spellings != [note.spelling for note in notes]:
        notes = remake_notes(notes, spelling=spellings)

    kept, doublings = merge_doublings(notes)
    index_of = {note.id: index for index, note in enumerate(notes)}
    places = {own: tuple(map(index_of.__getitem__, ids)) for own, ids in doublings.items()}
    adopted = Melody(kept, name=melody.name, timeline=timeline)
    return with_origin(adopted, Origin(None, Selection(), places, tuple(notes)))


def _with_timeline(notes: list[Note]) -> tuple[list[Note], Timeline]:
    """The timeline of the one file that most notes came from, or else the one that they imply."""
    known = [timeline for note in notes if (timeline := remembered_timeline(note))]
    if 2 * len(known) <= len(notes) or any(each is not known[0] for each in known):
        return notes, implied_timeline(notes)
    timeline = known[0]

    def placed(note: Note) -> Note:
        beat = timeline.beat_at(note.onset)
        if note.grace or abs(beat - note.beat) < ROUNDING_BEATS:
            return note
        return replace(note, beat=beat, bar=timeline.place(beat).bar)

    return [note if remembered_timeline(note) else placed(note) for note in notes], timeline


def _may_have_hands(notes: Sequence[Note]) -> bool:
    """Whether hands are still to be found. A file's notes have none if it had other players."""
    hands = int(BOTH_HANDS)
    if any(signs_of(note) & hands for note in notes):
        return False
    were_read = all(note.id >= 0 for note in notes)
    return not (were_read and len({note.channel for note in notes}) > 1)


def _spelling(name: str, pitch: int) -> str | None:
    return name if _pitch_named(name) == pitch else None


@lru_cache(maxsize=1024)
def _pitch_named(name: str) -> int | None:
    try:
        return pitch_number(name)
    except MusicError:
        return None
