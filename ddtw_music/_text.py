"""Decoding text whose encoding nobody wrote down."""

import codecs
import re
from contextlib import suppress

from ddtw_music._errors import MusicError

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""(?:<\?xml[^>]*encoding=["']|abc-charset[ \t]+)([\w.-]+)""")
_LINE_END = re.compile(r"\r\r\n|\r\n?")
_JAPANESE = re.compile(r"[\u3041-\u30ff]|[\u4e00-\u9fff]{2}")
_LONGEST_NAME = 200
_CURLED = "\u201c\u201d\u201e\u201f", "\u2018\u2019\u201a\u201b"
_STRAIGHT = str.maketrans(dict.fromkeys(_CURLED[0], '"') | dict.fromkeys(_CURLED[1], "'"))


def decode_document(data: bytes, errors: str = "strict") -> str:
    """A text file's content, with "\\n" for line ends.

    A wrong guess between code pages can garble a title but not a note, as notes are ASCII.
    """
    if wide := _wide_encoding(data):
        try:
            text = data.decode(wide, errors)
        except UnicodeDecodeError as error:
            raise MusicError(f"its {wide.upper()} text breaks off at byte {error.start}") from error
    else:
        declared = _DECLARED.search(data, 0, 1000)
        encodings = ["utf-8"]
        if declared and not declared[1].lower().startswith(b"utf"):
            encodings.append(declared[1].decode())
        text = _first_that_fits(data, encodings)
    return _LINE_END.sub("\n", text.replace("\ufeff", "")).rstrip("\0\x1a")


def decode_name(data: bytes) -> str:
    """A name in a MIDI file: UTF-8, Shift JIS or Western, whichever the bytes make sense in."""
    text = _first_that_fits(data, ["utf-8"])
    if text.encode() != data:
        with suppress(UnicodeDecodeError):
            if _JAPANESE.search(japanese := data.decode("cp932")):
                text = japanese
    if wide := _wide_encoding(data):
        text = data.decode(wide, "replace")
    return clean_name(text)


def straight_quotes(line: str) -> str:
    """Undo a word processor's curling of quotes, but not inside a pair of straight ones."""
    if line.isascii():
        return line
    pieces = line.split('"')
    if len(pieces) % 2 == 0 or any(sum(map(each.count, _CURLED[0])) % 2 for each in pieces):
        return line.translate(_STRAIGHT)
    pieces[::2] = [outside.translate(_STRAIGHT) for outside in pieces[::2]]
    return '"'.join(pieces)


def clean_name(text: str | None) -> str:
    """One short line without control characters, so that a name is safe in any message."""
    printable = (letter if letter.isprintable() else " " for letter in (text or "")[:_LONGEST_NAME])
    return " ".join("".join(printable).split())


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in ASCII text as a zero in every other byte.
    if re.match(rb"([^\0]\0){4}", data):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(\0[^\0]){4}", data) else None


def _first_that_fits(data: bytes, encodings: list[str]) -> str:
    for encoding in [*encodings, "cp1252"]:
        with suppress(UnicodeError, LookupError):
            return data.decode(encoding)
    return data.decode("latin-1")
