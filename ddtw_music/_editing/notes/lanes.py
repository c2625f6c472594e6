"""The track and channel for notes that come from outside the file: played in, or made in memory."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter

import numpy as np

from ddtw_music._distance import EditedSide
from ddtw_music._model import Lane, Melody, Note, columns_of


def nearest_note(edited: EditedSide, onset: float) -> Note:
    notes = edited.notes or edited.origin
    index = bisect_left(notes, onset, key=attrgetter("onset"))
    around = [notes[k] for k in (index - 1, index) if 0 <= k < len(notes)]
    return min(around, key=lambda note: abs(note.onset - onset), default=Note(0, 0, 0))


def nearest_on(edited: EditedSide, onset: float, track: int | None, channel: int | None) -> Note:
    """The nearest note on this track or this channel, where only one is given and has notes."""
    near = nearest_note(edited, onset)
    if (track is None) == (channel is None) or near.track == track or near.channel == channel:
        return near
    for melody in edited.melody, edited.origin:
        notes = columns_of(melody)
        found = np.flatnonzero((notes.lane // 16 == track) | (notes.lane % 16 == channel))
        if len(found):
            return melody[int(found[np.abs(notes.onset[found] - onset).argmin()])]
    return near


def lanes_of(melody: Melody) -> set[Lane]:
    return {divmod(lane, 16) for lane in np.unique(columns_of(melody).lane).tolist()}


def in_own_lanes(
    edited: EditedSide, notes: Sequence[Note], olds: Sequence[Note | None]
) -> list[Note]:
    """Notes made in memory, in lanes of the side's file. `olds` are the notes that they replace.

    Where all are on track 0 and channel 0, as notes are by default, their lanes say nothing.
    """
    known = lanes_of(edited.origin) | lanes_of(edited.melody)
    has_lanes = any(note.track or note.channel for note in notes)
    placed = []
    for note, old in zip(notes, olds, strict=True):
        if (note.track, note.channel) not in known or (old and not has_lanes):
            like = old or nearest_note(edited, note.onset)
            note = replace(note, track=like.track, channel=like.channel)
        placed.append(note)
    return placed
