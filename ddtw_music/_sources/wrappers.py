"""Taking off what people's programs put round a file: gzip, or the formatting of rich text."""

import gzip
import io
import re
import zlib

from ddtw_music._errors import MusicError
from ddtw_music._model import as_music_error, limits
from ddtw_music._text import clean_name

_GZIP = b"\x1f\x8b\x08"
_RICH_TEXT = re.compile(rb"(?:\xef\xbb\xbf)?\s*(?=\{\\rtf)")
_MOST_LAYERS = 3  # a server may compress a download that is compressed already


def unwrapped(data: bytes) -> bytes:
    size = len(data)
    for _ in range(_MOST_LAYERS):
        if data.startswith(_GZIP):
            data = _gunzipped(data)
            limits.check_unpacked(data, size)
    if opening := _RICH_TEXT.match(data):
        return _plain_text(data[opening.end() :])
    return data


def unwrapped_opening(opening: bytes) -> bytes:
    """As much as the start of a file shows of its content."""
    if not opening.startswith(_GZIP):
        return unwrapped(opening)
    try:
        return zlib.decompressobj(wbits=31).decompress(opening, 2**16)
    except zlib.error:
        return opening


def _gunzipped(data: bytes) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            content = file.read(limits.UNPACKED_BYTES.most + 1)
    except (OSError, EOFError, zlib.error) as error:
        cause = clean_name(str(error))
        raise MusicError(f"the gzip file is cut short or damaged: {cause}") from error
    limits.UNPACKED_BYTES.check(len(content))
    return content


def _plain_text(data: bytes) -> bytes:
    from striprtf.striprtf import rtf_to_text

    limits.RICH_TEXT_BYTES.check(len(data))
    source = data.decode("cp1252", "replace").replace("\r\n", "\n")
    # Fonts bear only on titles, and striprtf can take very long over a faulty table of them.
    source = source.replace("\\fonttbl", "\\*\\fonts")
    with as_music_error("its rich text is damaged"):
        text: str = rtf_to_text(source, errors="replace")  # type: ignore[no-untyped-call]
    # Rich text spells a rare character as two halves, and may break lines with U+2028.
    joined = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return joined.replace("\u2028", "\n").encode()
