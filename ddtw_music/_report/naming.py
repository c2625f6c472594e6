"""The name of a note, for the text, the page and the plots alike."""

from typing import Literal

from ddtw_music._report.analysis import Analysis
from ddtw_music._report.spelling import spelled

Side = Literal["reference", "take"]


def note_name(analysis: Analysis, side: Side, index: int) -> str:
    """As its score writes it, or else as the piece's key does."""
    note = (analysis.reference if side == "reference" else analysis.take)[index]
    return note.spelling or key_name(analysis, side, note.pitch)


def key_name(analysis: Analysis, side: Side, pitch: int) -> str:
    """A pitch that is no particular note, such as a label on an axis."""
    return spelled(pitch, analysis.spellings[side == "take"])
