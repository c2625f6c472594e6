"""What the part list says of a part: its name, its sound, and whether it is drums."""

import re
from xml.etree.ElementTree import Element

from ddtw_music._midi import DRUM_CHANNEL
from ddtw_music._model import Track
from ddtw_music._scores.musicxml.decoding import number
from ddtw_music._scores.written import ANY_DRUM
from ddtw_music._text import clean_name

_DRUM_NAME = re.compile(r"drum|perc|\bkit\b|schlag|batter", re.IGNORECASE)


class Instruments:
    def __init__(self, entry: Element, channel_before: int | None) -> None:
        """`entry` is the <score-part>, and `channel_before` that of the part above."""
        sounds = entry.findall("midi-instrument")
        self.channel = _from_zero(sounds[0], "midi-channel") if sounds else None
        program = _from_zero(sounds[0], "midi-program") if sounds else None
        name = clean_name(entry.findtext("part-name"))
        instrument = clean_name(entry.findtext("score-instrument/instrument-name"))
        if not (name or instrument) and program is not None:
            instrument = _program_name(program)
        self.track = Track(name or instrument, instrument, program)

        # Some programs number the channels straight through, and so give the tenth to a viola.
        counted = channel_before == DRUM_CHANNEL - 1 and not _DRUM_NAME.search(name + instrument)
        self._on_drum_channel = {
            each.get("id"): _from_zero(each, "midi-channel") == DRUM_CHANNEL and not counted
            for each in sounds
        }
        self._keys = {each.get("id"): _from_zero(each, "midi-unpitched") for each in sounds}
        self._first = sounds[0].get("id") if sounds else None

    def is_drum(self, note: Element, clef: str) -> bool:
        """Whether a note that has a pitch only stands for a drum."""
        return clef == "percussion" or self._on_drum_channel.get(self._played_on(note), False)

    def drum_key(self, note: Element) -> int:
        """The General MIDI key of an unpitched note."""
        return self._keys.get(self._played_on(note)) or ANY_DRUM

    def _played_on(self, note: Element) -> str | None:
        named = note.find("instrument")
        return self._first if named is None else named.get("id")


def _from_zero(sound: Element, tag: str) -> int | None:
    """MusicXML counts channels, programs and keys from 1."""
    value = round(number(sound.findtext(tag), -1))
    return max(value - 1, 0) if 0 <= value <= 128 else None


def _program_name(program: int) -> str:
    from music21 import instrument  # slow to import, and few parts have only a program

    try:
        return instrument.instrumentFromMidiProgram(program).instrumentName or ""
    except instrument.InstrumentException:  # type: ignore[attr-defined]
        return ""
