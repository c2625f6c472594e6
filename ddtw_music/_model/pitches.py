"""MIDI pitch numbers and their names. Middle C is 60 and "C4"."""

import re
from numbers import Integral

from ddtw_music._errors import MusicError

_NAMES = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
_ACCIDENTALS = {"#": 1, "♯": 1, "b": -1, "♭": -1}
_NAME = re.compile(r"([A-Ga-g])([#♯]{0,3}|[b♭]{0,3})(-1|[0-9])")


def pitch_name(pitch: int) -> str:
    """The most usual spelling of a pitch: 61 is "C#4", and 63 is "Eb4"."""
    octave, step = divmod(pitch, 12)
    return f"{_NAMES[step]}{octave - 1}"


def pitch_number(pitch: int | str) -> int:
    """The checked MIDI number of a pitch given as a number or as a name such as "F#3"."""
    if isinstance(pitch, str) and (parts := _NAME.fullmatch(pitch.strip())):
        letter, accidentals, octave = parts.groups()
        number = 12 * (int(octave) + 1) + _NAMES.index(letter.upper())
        number += sum(_ACCIDENTALS[sign] for sign in accidentals)
    elif isinstance(pitch, int | Integral) and not isinstance(pitch, bool):
        number = int(pitch)
    else:
        raise MusicError(f"{pitch!r} is not a pitch; give a MIDI number or a name such as 'F#4'")
    if not 0 <= number <= 127:
        raise MusicError(f"pitch {pitch!r} is outside the MIDI range, 0 (C-1) to 127 (G9)")
    return number
