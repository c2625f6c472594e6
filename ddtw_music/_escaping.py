"""Names come from strangers' files. They must stay text in a terminal and in a spreadsheet."""

import csv
import io
import unicodedata
from collections.abc import Iterable, Sequence

# Control characters, halves of surrogate pairs (a file name that isn't UTF-8) and line breaks.
_UNSAFE_CATEGORIES = {"Cc", "Cs", "Zl", "Zp"}
# These change the direction of the text that follows them.
_DIRECTION_MARKS = set("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")
_FORMULA_SIGNS = tuple("=+-@＝＋－＠")


def printable(text: str) -> str:
    r"""One line that a terminal only displays: an escape character becomes the text `\x1b`."""
    if text.isprintable():
        return text
    return "".join(ascii(sign)[1:-1] if _is_unsafe(sign) else sign for sign in text)


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """CSV in which a spreadsheet takes no text for a formula. `None` is an empty cell."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([_inert(c) if isinstance(c, str) else c for c in row] for row in rows)
    return text.getvalue()


def _is_unsafe(sign: str) -> bool:
    return unicodedata.category(sign) in _UNSAFE_CATEGORIES or sign in _DIRECTION_MARKS


def _inert(text: str) -> str:
    if text[:1].isalnum() and ";" not in text and text.isprintable():  # nearly every cell
        return text
    # Where the list separator is a semicolon, a spreadsheet starts a new cell after each one.
    parts = printable(text).split(";")
    return ";".join(f"'{p}" if p.lstrip(' "').startswith(_FORMULA_SIGNS) else p for p in parts)
