"""A table of notes in a text file, as a script or a spreadsheet saves it."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ddtw_music._errors import MusicError
from ddtw_music._model import Melody, Piece, limits
from ddtw_music._sources.csv_numbers import Numbers
from ddtw_music._sources.objects import RowError, from_columns
from ddtw_music._text import clean_name, decode_document, straight_quotes

_DELIMITERS = ",;\t| "
_LINES_ABOVE_HEADER = 50
# Each column's names, the likeliest first. "Note" may also be a remark, and "offset" a start.
_NAMES = {
    "pitch": "pitch midipitch midinote notenumber midi notename note",
    "onset": "onset onsettime start starttime time",
    "duration": "duration dur length",
    "end": "end endtime offset offsettime",
    "velocity": "velocity vel",
    "is_drum": "isdrum",
} | {name: name for name in ("beat", "bar", "track", "channel", "grace", "spelling")}
_TIMES = ("onset", "duration", "end")
_UNITS = {"seconds": "s sec secs second seconds", "ms": "ms msec milliseconds"}
_UNITS |= {"quarter": "quarter quarters", "beat": "beat beats"}
_HEADINGS = {
    name + suffix: (column, unit, rank)
    for column, names in _NAMES.items()
    for rank, name in enumerate(names.split())
    for unit, suffixes in (_UNITS if column in _TIMES else {"seconds": ""}).items()
    for suffix in [*suffixes.split(), *[""] * (unit == "seconds")]
} | {"pitchmidi": ("pitch", "seconds", 1)}
_REMARK = re.compile(r"```|#(?![A-Z]+[/!?]|#+$)")  # but not a spreadsheet's #N/A or ####
_TRUTHS = dict.fromkeys(("true", "yes", "1"), True) | dict.fromkeys(("false", "no", "0"), False)


class _Heading(NamedTuple):
    unit: int  # an index in `_UNITS`, whose first is preferred
    rank: int
    place: int


class _Header(NamedTuple):
    line: int
    delimiter: str
    cells: list[str]
    columns: dict[str, list[_Heading]]  # the likeliest first

    @property
    def lacking(self) -> list[str]:
        has = {"duration" if name == "end" else name for name in self.columns}
        return [name for name in ("pitch", "onset", "duration") if name not in has]


def is_table(opening: str, *, whole: bool = False) -> bool:
    """Whether a text starts like a table of notes. A `whole` one has all the columns needed."""
    header = _find_header(opening.split("\n", _LINES_ABOVE_HEADER))
    return header is not None and not (whole and header.lacking)


def read_table(data: bytes, tune: int | str | None) -> Piece | Melody:
    text = decode_document(data)
    limits.NOTES.check(text.count("\n") - _LINES_ABOVE_HEADER)
    lines = text.split("\n")
    limits.ROW_CHARACTERS.check(max(map(len, lines)))
    header = _find_header(lines)
    if header is None or header.lacking:
        raise MusicError(
            f"it has no column {' or '.join(header.lacking if header else ['pitch'])}; "
            "a table of notes needs pitch, onset and duration, with times in seconds"
        )
    header = _with_units(header, lines)
    rows = dict(_rows(lines, header))
    if not rows:
        raise MusicError("there are no notes in it")
    try:
        return from_columns(_columns(list(rows.values()), header), tune)
    except RowError as error:
        raise MusicError(f"line {list(rows)[error.row]}: {error.cause}") from None


def _find_header(lines: list[str]) -> _Header | None:
    """The first line that names all the columns needed, or else two of them."""
    found = []
    for number, line in enumerate(islice(lines, _LINES_ABOVE_HEADER), 1):
        for delimiter in _DELIMITERS:
            _, cells = next(_split([line[: limits.ROW_CHARACTERS.most]], delimiter))
            columns = _columns_named(cells)
            header = _Header(number, delimiter, cells, columns)
            # Prose has spaces too.
            is_prose = delimiter == " " and (header.lacking or 2 * len(columns) <= len(cells))
            if len(header.lacking) < 2 and not is_prose:
                found.append(header)
    return min(found, key=lambda header: len(header.lacking), default=None)


def _columns_named(cells: list[str]) -> dict[str, list[_Heading]]:
    columns: dict[str, list[_Heading]] = {}
    for place, cell in enumerate(cells):
        if known := _HEADINGS.get(re.sub(r"[\W_]|\bin\b", "", cell.lower())):
            heading = _Heading(list(_UNITS).index(known[1]), known[2], place)
            columns[known[0]] = sorted([*columns.get(known[0], []), heading])
    return columns


def _with_units(header: _Header, lines: list[str]) -> _Header:
    """The header with the line under it, if that gives the units of its times."""
    _, under = next(_split(lines[header.line : header.line + 1] or [""], header.delimiter))
    timed = {each.place for name in _TIMES for each in header.columns.get(name, ())}
    if len(under) != len(header.cells) or not all(re.search("[a-z]", under[k]) for k in timed):
        return header
    cells = [cell + under[k] * (k in timed) for k, cell in enumerate(header.cells)]
    both = header._replace(line=header.line + 1, columns=_columns_named(cells))
    return header if both.lacking else both


def _split(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row's cells, with the number of its last line among these."""
    plain = (straight_quotes(line).replace("\0", "").strip(" ") + "\n" for line in lines)
    reader = csv.reader(plain, delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            yield reader.line_num, [cell.strip() for cell in row]
    except csv.Error as error:
        raise MusicError(f"its table is faulty: {error}") from error


def _rows(lines: list[str], header: _Header) -> Iterator[tuple[int, list[str]]]:
    """Each note's line and cells. Empty rows, comments and the header over again are no notes."""
    *rows, (_, last) = _split([*lines[header.line :], ""], header.delimiter)
    if last:  # the empty line that was added has become part of a cell
        raise MusicError(
            f"line {header.line + (rows[-1][0] if rows else 0) + 1}: a quote never ends"
        )
    for number, cells in rows:
        if not any(cells) or cells == header.cells or _REMARK.match(cells[0]):
            continue
        if any(cells[len(header.cells) :]):
            counts = f"has {len(cells)} cells under {len(header.cells)} headings"
            advice = "a number with a decimal comma needs quotes, or semicolons between the cells"
            raise MusicError(f"line {header.line + number} {counts}; {advice}")
        yield header.line + number, cells


def _columns(rows: list[list[str]], header: _Header) -> dict[str, Any]:
    chosen = {name: headings[0] for name, headings in header.columns.items()}
    for name, (first, *others) in header.columns.items():
        if others and others[0][:2] == first[:2]:
            raise MusicError(f"line {header.line} has two columns for the {name}; remove one")
    if "duration" in chosen:
        chosen.pop("end", None)
    cells = {
        name: [row[each.place] if each.place < len(row) else "" for row in rows]
        for name, each in chosen.items()
    }
    units = {name: list(_UNITS)[chosen[name].unit] for name in _TIMES if name in chosen}
    in_beats = {unit for unit in units.values() if unit in ("quarter", "beat")}
    if in_beats and len(set(units.values())) > 1:
        raise MusicError("its onsets and its durations are not in the same unit")

    timed = [cell for name in (*_TIMES, "beat") for cell in cells.get(name, ())]
    numbers = Numbers(timed, header.delimiter, are_large="ms" in units.values())
    table = {name: _values(name, column, numbers) for name, column in cells.items()}
    for name in [name for name, unit in units.items() if unit == "ms"]:
        table[name] = table[name] / 1000
    if "end" in table:
        table["duration"] = table.pop("end") - table["onset"]
    for unit in in_beats:
        table |= {f"{name}_{unit}": table.pop(name) for name in ("onset", "duration")}
    return table


def _values(name: str, cells: list[str], numbers: Numbers) -> Any:
    values = []
    for row, cell in enumerate(cells):
        try:
            values.append(_value(name, cell, numbers))
        except MusicError as error:
            raise RowError(row, f"its {name}, {clean_name(cell)[:20]!r}, {error}") from None
    return np.array(values, object)


def _value(name: str, cell: str, numbers: Numbers) -> object:
    if name not in ("pitch", *_TIMES) and cell.lower() in ("", "na", "n/a", "nan", "null", "-"):
        return None
    if name in ("grace", "is_drum"):
        if cell.lower() not in _TRUTHS:
            raise MusicError("is neither true nor false")
        return _TRUTHS[cell.lower()]
    if name == "spelling" or (name == "pitch" and cell[:1].isalpha()):
        return cell
    if name in _TIMES:
        return numbers.time(cell)
    value = numbers.number(cell)
    return int(value) if value.is_integer() else value
