"""Notes that strike one pitch together are one sound, and one key for a player."""

from collections.abc import Iterable

from ddtw_music._midi import ECHO_SECONDS
from ddtw_music._model import Note, note_order, signs_of, with_signs

# A keyboard that layers two sounds sends each note twice, a few milliseconds apart.
_DOUBLING_SECONDS = 0.01


def merge_doublings(notes: Iterable[Note]) -> tuple[list[Note], dict[int, tuple[int, ...]]]:
    """One note for each sound: of those that strike a pitch together, the one held longest.

    Also gives, for the id of each note kept, that id and then those of its doublings.
    """
    kept: list[Note] = []
    doublings: dict[int, list[int]] = {}
    latest: dict[int, int] = {}  # a pitch -> its last place in `kept`
    for note in sorted(notes, key=note_order):
        place = latest.get(note.pitch)
        if place is None or not _doubles(kept[place], note):
            latest[note.pitch] = len(kept)
            kept.append(note)
            continue
        if note.duration > kept[place].duration + _DOUBLING_SECONDS:
            kept[place], note = note, kept[place]
        if signs_of(note) & ~signs_of(kept[place]):  # where the hands meet on a key, it is of both
            kept[place] = with_signs(kept[place], signs_of(note))
        doublings.setdefault(place, []).append(note.id)
    places: dict[int, tuple[int, ...]] = {note.id: (note.id,) for note in kept}
    for place, ids in doublings.items():
        places[kept[place].id] += tuple(ids)
    return kept, places


def _doubles(first: Note, second: Note) -> bool:
    """On one lane it is the echo of a keyboard that is connected twice, if the key is down."""
    gap = second.onset - first.onset
    if gap == 0 or gap >= _DOUBLING_SECONDS:
        return gap == 0
    is_elsewhere = (first.track, first.channel) != (second.track, second.channel)
    return is_elsewhere or (gap < ECHO_SECONDS and first.end >= second.onset - 1e-9)
