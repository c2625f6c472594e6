"""The key, clef, metre, note length, tempo and instrument in force."""

import re
from dataclasses import dataclass, field, replace
from fractions import Fraction

from music21 import base, clef, instrument, interval, key, tempo

from ddtw_music._midi import DRUM_CHANNEL
from ddtw_music._scores.abc import fields
from ddtw_music._scores.building import printed_words, time_signature

_MIDI = re.compile(r"MIDI[ =]+(channel|program|r?transpose) +([-+]?\d{1,3})(?! *\d)")


@dataclass(frozen=True)
class AbcSettings:
    """What the fields have set so far."""

    sharps: int = 0
    altered: dict[str, int] = field(default_factory=dict)
    metre: tuple[int, int] | None = None
    unit: Fraction | None = None
    tempo: str = ""
    clef: str = ""
    clef_octaves: int = 0  # by a clef such as `treble-8`, until the next clef
    octaves: int = 0  # by `octave=`, through any change of clef
    semitones: int = 0
    drums: bool = False  # by its MIDI channel
    program: int | None = None
    propagation: str = "pitch"  # an accidental holds through its bar in every octave

    @property
    def bar_length(self) -> Fraction:
        return 4 * Fraction(*self.metre or (4, 4))

    @property
    def beats_in_unit(self) -> Fraction:
        return self.unit or Fraction(1, 4 if self.bar_length < 3 else 2)

    def changed(self, letter: str, value: str) -> "AbcSettings":
        new = self
        if letter == "K" and (signature := fields.key_signature(value)):
            new = replace(new, sharps=signature[0], altered=signature[1])
        elif letter == "K":  # without a tonic, its accidentals join those of the key in force
            explicit = re.search(r"\bexp\b", value)
            kept = replace(new, sharps=0, altered={}) if explicit else new
            new = replace(kept, altered=kept.altered | fields.key_accidentals(value))
        elif letter == "M":
            new = replace(new, metre=fields.metre(value))
        elif letter == "L":
            new = replace(new, unit=fields.note_length(value) or self.unit)
        elif letter == "Q":
            new = replace(new, tempo=value)
        elif letter == "I" and value.startswith("propagate-accidentals"):
            new = replace(new, propagation=value.split()[-1])
        elif letter == "I" and (command := _MIDI.match(value)):
            new = new._with_midi(command[1], int(command[2]))
        return new._with_properties(fields.properties(value)) if letter in "KV" else new

    def _with_midi(self, command: str, number: int) -> "AbcSettings":
        if command == "channel":
            return replace(self, drums=number - 1 == DRUM_CHANNEL)  # ABC counts from 1
        if command == "program":
            return replace(self, program=number if 0 <= number < 128 else None)
        return replace(self, semitones=number + self.semitones * (command == "rtranspose"))

    def _with_properties(self, named: dict[str, str]) -> "AbcSettings":
        new = self
        if found := fields.clef(named.get("clef", "")):
            new = replace(new, clef=found[0], clef_octaves=found[1])
        if (octaves := fields.whole_number(named.get("octave", "")[:2])) is not None:
            # Beside `treble-8`, `octave=-1` says the same for programs that only draw the clef.
            new = replace(new, octaves=octaves, clef_octaves=0 if found else new.clef_octaves)
        if (semitones := fields.transposition(named)) is not None:
            new = replace(new, semitones=semitones)
        return new

    @property
    def _drawn_clef(self) -> tuple[str, int]:
        return ("percussion", 0) if self.drums else (self.clef, self.clef_octaves)

    def marks_since(self, before: "AbcSettings") -> list[base.Music21Object]:
        """What a score must show to get from `before` to these."""
        marks: list[base.Music21Object] = []
        if self.sharps != before.sharps:
            marks.append(key.KeySignature(self.sharps))
        if self.metre and self.metre != before.metre:
            marks.append(time_signature(*self.metre))
        rate = fields.beats_per_minute(self.tempo, self.beats_in_unit)
        if rate and self.tempo != before.tempo:
            marks.append(tempo.MetronomeMark(number=rate))
        if self.tempo != before.tempo:
            marks += map(printed_words, re.findall(r'"([^"]+)"', self.tempo))
        if self._drawn_clef != before._drawn_clef:
            name, octaves = self._drawn_clef
            marks.append(clef.clefFromString(name or "G2", octaves))
        if (self.semitones, self.program) != (before.semitones, before.program):
            marks.append(player := instrument.Instrument())
            player.midiProgram = self.program
            player.transposition = interval.Interval(self.semitones)
        return marks
