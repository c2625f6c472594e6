"""The name of a note, for the text, the page and the plots alike."""

from typing import Literal

import numpy as np

from ddtw_music._arrays import Ints
from ddtw_music._model import columns_of
from ddtw_music._pairing import NO_NOTE
from ddtw_music._remembering import once_each
from ddtw_music._report.analysis import Analysis
from ddtw_music._report.spelling import spelled

Side = Literal["reference", "take"]

# Rows on either side in which a played note looks for a written one to be spelled like.
_NEAR_ROWS = 6


def note_name(analysis: Analysis, side: Side, index: int) -> str:
    """As its own score writes it, or the reference does at that place, or else as the key does."""
    note = (analysis.reference if side == "reference" else analysis.take)[index]
    if side == "take" and not note.spelling and (model := _models(analysis)[index]) != NO_NOTE:
        written = analysis.reference[model]
        if written.spelling:
            letters = without_octave(written.spelling)
            octave = int(written.spelling[len(letters) :]) + (note.pitch - written.pitch) // 12
            return f"{letters}{octave}"
    return note.spelling or key_name(analysis, side, note.pitch)


def key_name(analysis: Analysis, side: Side, pitch: int) -> str:
    """A pitch that is no particular note, such as a label on an axis."""
    return spelled(pitch, analysis.spellings[side == "take"])


def without_octave(name: str) -> str:
    return name.rstrip("-0123456789")


@once_each
def _models(analysis: Analysis) -> list[int]:
    """For each note of the take, the nearest of the reference that is the same in any octave."""
    models: Ints = np.full(len(analysis.take), NO_NOTE)
    if analysis.pairing.related and analysis.reference and analysis.shift % 12 == 0:
        written, played = analysis.pairing.pairs.T
        classes = np.append(columns_of(analysis.reference).pitch % 12, -1)[written]
        rows = np.flatnonzero(played != NO_NOTE)
        for offset in sorted(range(-_NEAR_ROWS, _NEAR_ROWS + 1), key=abs):
            near = np.clip(rows + offset, 0, len(written) - 1)
            found = classes[near] == columns_of(analysis.take).pitch[played[rows]] % 12
            models[played[rows[found]]] = written[near[found]]
            rows = rows[~found]
    return list(models.tolist())
