"""Which hand plays a new note, where the notes around it are of one hand or the other."""

from bisect import bisect_left
from operator import attrgetter

import numpy as np

from ddtw_music._distance import EditedSide
from ddtw_music._model import BOTH_HANDS, Note, columns_of, signs_of

_BOTH = int(BOTH_HANDS)
# The notes to look at on each side, and how far a hand is taken to move in a second.
_NEIGHBOURS = 12
_SEMITONES_A_SECOND = 4


def hand_for(note: Note, edited: EditedSide) -> int:
    """The hand's bits of the nearest note on its track and channel, in time and in pitch."""
    lane = note.track, note.channel
    index = bisect_left(edited.notes, note.onset, key=attrgetter("onset"))
    around = edited.notes[max(index - _NEIGHBOURS, 0) : index + _NEIGHBOURS]
    others = [other for other in around if (other.track, other.channel) == lane]
    if not others:  # the track rests here, or has lost all of its notes
        others = _nearest_in_lane(edited, note)
    if not any(signs_of(other) & _BOTH for other in others):
        return 0

    def remoteness(other: Note) -> tuple[bool, float]:
        seconds, semitones = abs(other.onset - note.onset), abs(other.pitch - note.pitch)
        return signs_of(other) & _BOTH == _BOTH, semitones + _SEMITONES_A_SECOND * seconds

    return signs_of(min(others, key=remoteness)) & _BOTH


def _nearest_in_lane(edited: EditedSide, note: Note) -> list[Note]:
    for melody in edited.melody, edited.origin:
        columns = columns_of(melody)
        found = np.flatnonzero(columns.lane == 16 * note.track + note.channel)
        if len(found):
            return [melody[int(found[np.abs(columns.onset[found] - note.onset).argmin()])]]
    return []
