"""Naming black keys as the piece's key does: G#4 in E major, but Ab4 in F minor.

MIDI has no spelling, and the usual names (C#, Eb, F#, Ab, Bb) suit only keys near C.
"""

from collections import Counter

import numpy as np

from ddtw_music._model import Melody, columns_of, pitch_name
from ddtw_music._remembering import once_each

Spelling = dict[int, str]  # a black key's pitch class -> its name without the octave

_SHARPS: Spelling = {1: "C#", 3: "D#", 6: "F#", 8: "G#", 10: "A#"}
_FLATS: Spelling = {1: "Db", 3: "Eb", 6: "Gb", 8: "Ab", 10: "Bb"}
# The sharpest name that a key uses lies so many fifths above its keynote: in C and A minor, G#.
_SHARPEST = 8


def spelling_of(notes: Melody, shift: int = 0) -> Spelling:
    """For a player `shift` semitones above these notes. A score's own habits come first."""
    classes = np.bincount((columns_of(notes).pitch + shift) % 12, minlength=12).tolist()

    def in_scale(sharps: int) -> int:
        return sum(classes[7 * fifth % 12] for fifth in range(sharps - 1, sharps + 6))

    key = max(sorted(range(-5, 7), key=abs), key=in_scale)
    sharp = {7 * fifth % 12 for fifth in range(6, key + _SHARPEST + 1)}  # F# is 6 fifths above C
    spelling = {black: (_SHARPS if black in sharp else _FLATS)[black] for black in _SHARPS}
    if shift % 12 == 0:
        written = _written_names(notes)
        for black in _SHARPS:
            names = [name for name in (_SHARPS[black], _FLATS[black]) if written[name]]
            if names:
                spelling[black] = max(names, key=written.__getitem__)
    return spelling


@once_each
def _written_names(notes: Melody) -> Counter[str]:
    return Counter(note.spelling[:2] for note in notes if note.spelling)


def spelled(pitch: int, spelling: Spelling) -> str:
    octave, step = divmod(pitch, 12)
    return f"{spelling[step]}{octave - 1}" if step in spelling else pitch_name(pitch)
