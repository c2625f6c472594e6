"""Numbers as spreadsheets write them, in any country."""

import re
from collections.abc import Iterable
from unicodedata import normalize

from ddtw_music._errors import MusicError

_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_GROUPS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*", re.ASCII)
_SPACED = re.compile(r"(?<=\d)[ '](?=\d{3}\b)")
_CLOCK = re.compile(r"(?:(\d{1,3}):)?(\d{1,4}):([0-5]\d(?:[.,]\d+)?)", re.ASCII)


class Numbers:
    """Whether "1,500" is one and a half is settled by the table's other numbers."""

    def __init__(self, cells: Iterable[str], delimiter: str, *, are_large: bool) -> None:
        """`are_large` numbers, such as milliseconds, may well run into thousands."""
        self._points = {mark for cell in set(cells) if (mark := _sure_point(_bare(cell)))}
        self._usual = "" if are_large else ".," if delimiter == ";" else "."

    def number(self, cell: str) -> float:
        text = _bare(cell)
        point = _sure_point(text)
        if grouped := _GROUPS.fullmatch(text):
            mark = grouped[1]
            if text.count(mark) == 1 and self._is_point(mark):
                point = mark
            else:
                text = text.replace(mark, "")
        elif point and _GROUPS.fullmatch(whole := text.rpartition(point)[0]) and point not in whole:
            text = text.replace("." if point == "," else ",", "")
        text = text.replace(point or ".", ".")
        if not _PLAIN.fullmatch(text):
            raise MusicError("is not a number")
        return float(text)

    def time(self, cell: str) -> float:
        """A number, or minutes and seconds such as 1:02.5."""
        if ":" in cell and (clock := _CLOCK.fullmatch(cell)):
            hours, minutes, seconds = clock.groups("0")
            return 3600 * int(hours) + 60 * int(minutes) + float(seconds.replace(",", "."))
        return self.number(cell)

    def _is_point(self, mark: str) -> bool:
        if len(self._points) == 1:
            return mark in self._points
        if self._points or mark not in self._usual:
            raise MusicError("may or may not count thousands; save it without such separators")
        return True


def _bare(cell: str) -> str:
    """Without what a spreadsheet adds to keep a number as text, or to space its thousands."""
    return _SPACED.sub("", normalize("NFKC", cell).strip("='\"").replace("\u2212", "-"))


def _sure_point(text: str) -> str:
    """The decimal mark, if the number has one that can't be a separator of thousands."""
    last = max(text.rfind("."), text.rfind(","))
    return text[last] if last >= 0 and not _GROUPS.fullmatch(text) else ""
