"""How a melody differs from the file it was read from. Notes are matched by `Note.id`."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from operator import attrgetter

from ddtw_music._errors import MusicError
from ddtw_music._model import limits
from ddtw_music._model.melody import Melody, columns_of, origin_of, with_notes, with_origin
from ddtw_music._model.note import Note, remake_notes

# Undoing a shift by subtraction can leave this much; no file can hold it.
_ROUNDING_SECONDS = 1e-9
_ALL_BUT_PITCH = attrgetter("track", "channel", "onset", "duration", "velocity")


@dataclass(frozen=True)
class Changes:
    edited: dict[int, Note | None]  # an index in the piece's notes -> what it became, if anything
    inserted: list[Note]
    doublings: frozenset[int] = frozenset()  # indices of the notes that only double another

    @property
    def written(self) -> list[Note]:
        """The notes that are new, or not as they were."""
        return [*filter(None, self.edited.values()), *self.inserted]


def fresh_id(melody: Melody) -> int:
    """An id above those of the melody's notes, and of the notes deleted from it."""
    return 1 + max([-1, *origin_of(melody).places, *(note.id for note in melody)])


def with_ids(melody: Melody, ids: Sequence[int], notes: Sequence[Note] | None = None) -> Melody:
    """The same notes of the same file, with note `k` now known as `ids[k]`.

    A caller who has those renamed `notes` already can pass them.
    """
    origin = origin_of(melody)
    new_ids = dict(zip(columns_of(melody).id.tolist(), ids, strict=True))
    # Notes already deleted stay deleted, under ids that no note has.
    for spare, deleted in enumerate(origin.places.keys() - new_ids.keys(), 2):
        new_ids[deleted] = -spare
    renamed = with_notes(melody, remake_notes(melody, id=ids) if notes is None else notes)
    places = {new_ids[old]: each for old, each in origin.places.items()}
    return with_origin(renamed, replace(origin, places=places))


def changes_in(melody: Melody) -> Changes:
    """What to do to the file. An edit to a doubled note is made to each of its doublings."""
    origin = origin_of(melody)
    read = origin.notes
    unseen = dict(origin.places)
    edited: dict[int, Note | None] = {}
    inserted: list[Note] = []
    for note in melody:
        _check(note)
        places = unseen.pop(note.id, None)
        if places is None:
            inserted.append(note)
            continue
        for place in places:
            if (new := _edited_alike(read[place], read[places[0]], note)) != read[place]:
                edited[place] = new
    edited |= {place: None for places in unseen.values() for place in places}
    inserted = _put_back(read, edited, inserted)
    doublings = frozenset(place for places in origin.places.values() for place in places[1:])
    return Changes(edited, inserted, doublings)


def _put_back(
    read: Sequence[Note], edited: dict[int, Note | None], inserted: list[Note]
) -> list[Note]:
    """The inserted notes that are really new. The others are taken for deleted ones, in `edited`.

    A note that comes back as it was, or at another pitch, so keeps its events, lyrics and slurs.
    """
    deleted: defaultdict[object, list[int]] = defaultdict(list)
    for place in sorted(place for place, became in edited.items() if became is None):
        deleted[_ALL_BUT_PITCH(read[place])].append(place)
    for any_pitch in (False, True) if deleted else ():
        new = []
        for note in inserted:
            alike = deleted[_ALL_BUT_PITCH(note)]
            found = next((k for k in alike if any_pitch or read[k].pitch == note.pitch), None)
            if found is None:
                new.append(note)
                continue
            alike.remove(found)
            edited[found] = replace(read[found], pitch=note.pitch, spelling=None)
            if not any_pitch:
                del edited[found]
        inserted = new
    return inserted


def _check(note: Note) -> None:
    if note.onset < 0:
        raise MusicError(f"{note!r} can't be saved: times must not be negative")
    if note.track >= limits.MIDI_TRACKS.most:
        raise MusicError(f"{note!r} can't be saved on track {note.track}")


def _edited_alike(note: Note, before: Note, after: Note) -> Note:
    """`note` with the changes that made `after` of `before`."""
    if after.pitch != before.pitch:
        spelling = after.spelling if after.spelling != before.spelling else None
        note = replace(note, pitch=after.pitch, spelling=spelling)
    if abs(after.onset - before.onset) > _ROUNDING_SECONDS:
        note = replace(note, onset=max(after.onset + (note.onset - before.onset), 0.0))
    if abs(after.duration - before.duration) > _ROUNDING_SECONDS:
        note = replace(note, duration=after.duration)
    if after.velocity != before.velocity:
        note = replace(note, velocity=after.velocity)
    # A doubling in another part stays there.
    if (note.track, note.channel) == (before.track, before.channel) != (after.track, after.channel):
        note = replace(note, track=after.track, channel=after.channel)
    return note
