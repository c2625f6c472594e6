"""The sheet music of a report's reference: its own notation, or else its MIDI written out."""

import warnings
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from ddtw_music._errors import MusicError, MusicWarning
from ddtw_music._escaping import printable
from ddtw_music._report import Report, has_bars, note_name
from ddtw_music._scores import sheet_of
from ddtw_music._view.sheet.engraving import NARROW, WIDE, engrave
from ddtw_music._view.sheet.notating import Heads, notate

_CREDITS = "work/work-title", "movement-title", "identification/creator[@type='composer']"
_PLACEHOLDERS = {"music21", "music21 fragment", "untitled score", "composer / arranger"}


class Source(NamedTuple):
    score: Element  # MusicXML, which is the caller's to change
    heads: Heads

    @property
    def credits(self) -> list[str]:
        """The title and the composer."""
        texts = [self.score.findtext(path) for path in _CREDITS]
        if not any(texts[:2]):
            texts[0] = self.score.findtext("credit[credit-type='title']/credit-words")
        lines = (printable(" ".join((text or "").split())) for text in texts)
        return [line for line in dict.fromkeys(lines) if line and line.lower() not in _PLACEHOLDERS]


def source_of(report: Report) -> Source | None:
    """None if the reference was freely played, or is too loose in its bars to be read."""
    reference = report.reference
    if not reference:
        return None
    if sheet := sheet_of(reference):
        return Source(sheet.root, sheet.heads)
    if not has_bars(reference):
        return None
    names = [note_name(report._analysis, "reference", index) for index in range(len(reference))]
    notated = notate(reference, names)
    return Source(*notated) if notated else None


def score_data(report: Report) -> dict[str, Any] | None:
    """For `static/sheet.js`: clean engravings, and the numbers of each reference note's heads."""
    try:
        source = source_of(report)
        if source is None:
            return None
        numbers = {}
        for number, note in enumerate(source.score.iterfind("part/measure/note[pitch]")):
            note.set("id", f"head-{number}")
            numbers[note] = number
        credits = source.credits
        engraving = engrave(source.score, WIDE, NARROW)
    except MusicError as error:
        warnings.warn(f"{error}; the piano roll is shown alone", MusicWarning, stacklevel=2)
        return None
    heads = [
        [numbers[head] for head in source.heads.get(note.id, ()) if head in numbers]
        for note in report.reference
    ]
    return {**engraving._asdict(), "credits": credits, "heads": heads}
