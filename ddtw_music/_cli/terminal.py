"""All that the command writes: results to standard output, the rest to standard error.

Nothing written here can act on the terminal, fail to encode, or raise on a closed pipe.
"""

import codecs
import errno
import io
import json
import os
import sys
import unicodedata
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

from ddtw_music._errors import MusicWarning
from ddtw_music._escaping import printable

PROGRAM = "ddtw-music"

_ITEMS_PER_WRITE = 1000  # so that a long report is never held as text as well
_COLOURS = {"wrong": "red", "missing": "yellow", "extra": "magenta"}
_PLAIN_SIGNS = {"–": "-", "—": "-", "…": "...", "→": "->", "×": "x", "♯": "#", "♭": "b"}


def tolerate_any_console() -> None:
    """Files and pipes get UTF-8. A terminal gets what it lacks as the nearest plain text."""
    codecs.register_error(PROGRAM, _plainly)
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors=PROGRAM)


def show(text: str) -> None:
    """Print lines of a result. Pass each name in them through `printable`, as it may hold "\\n"."""
    _write(sys.stdout, _safe_lines(text))


def show_report(text: str) -> None:
    """As `show`, but in a terminal the first line is bold and the kinds of mistake are coloured."""
    if not (sys.stdout and sys.stdout.isatty()):
        return show(text)
    from rich.console import Console
    from rich.text import Text

    styled = Text(_safe_lines(text))
    styled.highlight_regex(r"\A.*", "bold")
    for word, colour in _COLOURS.items():
        styled.highlight_regex(rf"(?<=  ){word}(?=  )", colour)
    return Console(soft_wrap=True).print(styled, end="")


def show_json(document: Mapping[str, Any]) -> None:
    """Print strict JSON in ASCII, with a line for each field and for each item of a list."""
    dump = json.JSONEncoder(allow_nan=False).encode

    def pieces() -> Iterator[str]:
        for number, (name, value) in enumerate(document.items()):
            yield f"{',' if number else '{'}\n  {dump(name)}: "
            if value and isinstance(value, list):
                for start in range(0, len(value), _ITEMS_PER_WRITE):
                    items = map(dump, value[start : start + _ITEMS_PER_WRITE])
                    yield ("," if start else "[") + "\n    " + ",\n    ".join(items)
                yield "\n  ]"
            else:
                yield dump(value)
        yield "\n}\n"

    for piece in pieces():
        _write(sys.stdout, piece)


def table(
    heads: Sequence[str], rows: Iterable[Sequence[object]], *, right: Iterable[int] = ()
) -> str:
    """Aligned columns of safe text. `right` lists the columns of numbers."""
    lines = [[printable(str(cell)) for cell in row] for row in (heads, *rows)]
    numeric = set(right)
    for column in range(len(heads)):
        widest = max(_width(line[column]) for line in lines)
        for line in lines:
            padding = " " * (widest - _width(line[column]))
            line[column] = padding + line[column] if column in numeric else line[column] + padding
    return "\n".join("  ".join(line).rstrip() for line in lines)


def tell(message: str) -> None:
    """Print one line that is no part of the result: a warning, an error or a notice."""
    _write(sys.stderr, f"{PROGRAM}: {printable(message)}\n")


@contextmanager
def telling_warnings() -> Iterator[None]:
    """Tell each `MusicWarning`. Other libraries warn programmers, who can ask with `python -W`."""

    def display(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        if issubclass(category, MusicWarning):
            tell(f"warning: {message}")
        elif sys.warnoptions:
            as_usual(message, category, *where, **more)

    with warnings.catch_warnings():
        warnings.simplefilter("always", MusicWarning)
        as_usual, warnings.showwarning = warnings.showwarning, display
        yield


def is_closed_pipe(error: OSError) -> bool:
    """Whether a write failed because its reader has gone, for which Windows has EINVAL too."""
    return isinstance(error, BrokenPipeError) or error.errno == errno.EINVAL


def _safe_lines(text: str) -> str:
    return "\n".join(map(printable, text.removesuffix("\n").split("\n"))) + "\n"


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    try:
        stream.write(text)
        stream.flush()
    except OSError as error:
        # Drop what is still buffered, or Python would fail on it again as it exits.
        with suppress(io.UnsupportedOperation), Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        # A reader that has seen enough, such as `head`, is no error and changes no exit status.
        if not is_closed_pipe(error):
            raise


def _plainly(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    signs = error.object[error.start : error.end]
    return "".join(_PLAIN_SIGNS.get(sign) or ascii(sign)[1:-1] for sign in signs), error.end


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(sign) in "WF" for sign in text)
    return len(text) + wide - sum(unicodedata.combining(sign) > 0 for sign in text)
