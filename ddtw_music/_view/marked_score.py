"""The reference's own MusicXML, with the report marked in it for a notation program."""

from ddtw_music._errors import MusicError
from ddtw_music._escaping import printable
from ddtw_music._report import Report, opening
from ddtw_music._scores import sheet_of
from ddtw_music._view.sheet.marking import KEY, mark, write_words
from ddtw_music._view.sheet.source import Source

# The heading goes after these, where the music of the first bar starts.
_SETTING_UP = {"print", "attributes", "barline"}


def marked_musicxml(report: Report) -> bytes:
    sheet = sheet_of(report.reference, playable=True)
    if sheet is None:
        name = printable(report.reference.name) or "the reference"
        raise MusicError(
            f"{name}: a marked score needs MusicXML or other notation as the reference"
        )
    is_marked = bool(mark(report, Source(sheet.root, sheet.heads)))
    if (first := sheet.root.find("part/measure")) is not None:
        at = next((k for k, child in enumerate(first) if child.tag not in _SETTING_UP), len(first))
        text = f"{opening(report._assessment)}." + f"\n{KEY}" * is_marked
        write_words(first, at, text, "ink", "above")
    return sheet.to_bytes()
