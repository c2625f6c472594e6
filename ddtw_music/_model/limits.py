"""How much a file may hold. Each limit is far above real music, and is checked before the work."""

from dataclasses import dataclass

from ddtw_music._errors import MusicError


@dataclass(frozen=True)
class Limit:
    most: int
    unit: str

    def check(self, amount: float) -> None:
        if amount > self.most:
            raise MusicError(f"over the limit of {self.most:,} {self.unit}")


FILE_BYTES = Limit(64_000_000, "bytes in a file")
UNPACKED_BYTES = Limit(64_000_000, "bytes once unpacked")
RICH_TEXT_BYTES = Limit(2_000_000, "bytes of rich text; save it as plain text")
NOTES = Limit(500_000, "notes")
MIDI_EVENTS = Limit(2_000_000, "MIDI events")
MIDI_TRACKS = Limit(65_535, "MIDI tracks")
# music21 spends kilobytes on each written symbol, so notation has lower limits of its own.
WRITTEN_SYMBOLS = Limit(200_000, "written notes, rests and bars")
XML_ELEMENTS = Limit(2_500_000, "XML elements")
# Without this, the few bytes of "rest for 90,000 bars" would cost as much as a long symphony.
IMPLIED_SYMBOLS = Limit(10_000, "notes and bars that are implied, by long rests or copies")
# And a few bytes of gzip would, if they hold one bar 90,000 times.
PACKED_SYMBOLS = Limit(10_000, "notes and bars in so small a compressed file; unpack it first")
PLAYED_BARS = Limit(100_000, "bars with repeats played out")
BEATS_IN_BAR = Limit(255, "beats in a time signature")
SHARPS = Limit(99, "sharps or flats in a key signature")
ENDING_NUMBER = Limit(99, "passes through an ending")
TEXT_CHARACTERS = Limit(8_000_000, "characters in an ABC or Humdrum piece")
ROW_CHARACTERS = Limit(10_000, "characters in a line of a table")
TUNES = Limit(100_000, "tunes in a file")
SPINES = Limit(1_000, "voices or spines")

_CHARACTERS_PER_SYMBOL = 10
_SYMBOLS_PER_PACKED_BYTE = 4  # real music has fewer than one


def check_implied(symbols: float, text_length: int) -> None:
    """A long text may imply more, since the wait is then in proportion to its size."""
    WRITTEN_SYMBOLS.check(symbols)
    IMPLIED_SYMBOLS.check(symbols - text_length / _CHARACTERS_PER_SYMBOL)


def check_unpacked(content: bytes, packed_bytes: int) -> None:
    """By a rough count: of XML's notes and bars, or else of a text's bar lines and lines."""
    if not content.startswith((b"MThd", b"RIFF")):  # MIDI is quick to read
        symbols = content.count(b"<measure") + content.count(b"<note")
        symbols = symbols or content.count(b"|") + content.count(b"\n")
        PACKED_SYMBOLS.check(symbols - _SYMBOLS_PER_PACKED_BYTE * packed_bytes)
