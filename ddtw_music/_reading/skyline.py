"""The top line of music with chords, in playing as well as in scores.

Notes struck together are a chord, and only its highest can be in the line. That one is left out too
if it sounds under a held note of the line, or carries on the accompaniment while the line breathes.
"""

from collections import deque
from collections.abc import Iterator

from ddtw_music._model import Note

# A pianist's chord notes arrive within this of each other. More would swallow notes of fast runs.
_CHORD_SECONDS = 0.04
# The notes of a rolled chord come within this, and are held together for several times the gap.
_ROLL_SECONDS = 0.12
_ROLL_HOLD = 3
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
    for chord in _chords(notes):
        top = max(chord, key=lambda note: note.pitch)
        if line and (_covers(line[-1], top) or _accompanies(top, line[-1], under)):
            under.append(top)
        else:
            line.append(top)
    return line


def _chords(notes: list[Note]) -> Iterator[list[Note]]:
    chord: list[Note] = []
    top = None
    for note in notes:
        if top and not _joins(top, note, chord[0]):
            yield chord
            chord, top = [], None
        chord.append(note)
        top = note if not top or note.pitch > top.pitch else top
    if chord:
        yield chord


def _joins(top: Note, note: Note, first: Note) -> bool:
    gap = note.onset - top.onset
    if not gap:
        return True
    together = min(top.end, note.end) - note.onset
    if note.onset - first.onset <= _CHORD_SECONDS:
        return together > gap or abs(note.pitch - top.pitch) > _LEAP
    return (
        gap <= _ROLL_SECONDS and together > _ROLL_HOLD * gap and abs(note.pitch - top.pitch) > _STEP
    )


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
