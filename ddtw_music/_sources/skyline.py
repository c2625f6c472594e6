"""The top line of music with chords, in playing as well as in scores.

Notes struck together are a chord, and only its highest can be in the line. That one is left out too
if it sounds under a held note of the line, or carries on the accompaniment while the line breathes.
"""

from collections import deque
from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter, itemgetter

import numpy as np

from ddtw_music._model import Note, number_chords

# Legato is a note that outlasts the next one's start by less than this, or by less than this
# share of the next one. More keeps more over-held lines whole, and lets in more accompaniment.
_LEGATO_SECONDS = 0.1
_LEGATO_SHARE = 0.5
_STEP = 2  # semitones; a player who holds on over a step is still playing one line
# For this long, a gap in the line is a breath, and low notes in it are still accompaniment.
_BREATH_SECONDS = 2.0
_LEAP = 5  # semitones
_REMEMBERED = 8  # accompanying notes


def skyline(notes: list[Note]) -> list[Note]:
    """`notes` are in the order of their onsets."""
    line: list[Note] = []
    under: deque[Note] = deque(maxlen=_REMEMBERED)  # struck between the line's notes
    for top in _tops(notes):
        if line and (_covers(line[-1], top) or _accompanies(top, line[-1], under)):
            under.append(top)
        else:
            line.append(top)
    return line


def _tops(notes: list[Note]) -> Iterator[Note]:
    """The highest note of each chord."""
    onset, end = np.array([n.onset for n in notes]), np.array([n.end for n in notes])
    for _, chord in groupby(
        zip(number_chords(onset, end).tolist(), notes, strict=True), itemgetter(0)
    ):
        yield max((note for _, note in chord), key=attrgetter("pitch"))


def _covers(held: Note, note: Note) -> bool:
    """Whether `note` sounds under `held`, rather than taking over from it."""
    drop, overlap = held.pitch - note.pitch, held.end - note.onset
    if drop <= 0:
        return False
    if drop <= _STEP:
        return overlap >= note.duration and overlap > _LEGATO_SECONDS
    return overlap > _LEGATO_SECONDS and overlap >= _LEGATO_SHARE * min(
        note.duration, held.duration
    )


def _accompanies(note: Note, last: Note, under: deque[Note]) -> bool:
    """Whether `note` is far below the line, and in the range of what lately accompanied it."""
    if note.onset - last.end > _BREATH_SECONDS or last.pitch - note.pitch <= _LEAP:
        return False
    recent = [each.pitch for each in under if note.onset - each.end <= _BREATH_SECONDS]
    return bool(recent) and note.pitch <= max(recent) + _STEP
