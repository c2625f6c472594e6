"""The key, metre, note length and tempo in force."""

from dataclasses import dataclass, field, replace
from fractions import Fraction

from music21 import base, instrument, interval, key, tempo

from ddtw_music._reading.notation.abc import fields
from ddtw_music._reading.notation.building import time_signature


@dataclass(frozen=True)
class Settings:
    """What the fields have set so far."""

    sharps: int = 0
    altered: dict[str, int] = field(default_factory=dict)
    metre: tuple[int, int] | None = None
    unit: Fraction | None = None
    tempo: str = ""
    octaves: int = 0
    semitones: int = 0
    propagation: str = "pitch"  # an accidental holds through its bar in every octave

    @property
    def bar_length(self) -> Fraction:
        return 4 * Fraction(*self.metre or (4, 4))

    @property
    def beats_in_unit(self) -> Fraction:
        return self.unit or Fraction(1, 4 if self.bar_length < 3 else 2)

    def changed(self, letter: str, value: str) -> "Settings":
        new = self
        if letter == "K" and (signature := fields.key_signature(value)):
            new = replace(new, sharps=signature[0], altered=signature[1])
        elif letter == "M":
            new = replace(new, metre=fields.metre(value))
        elif letter == "L":
            new = replace(new, unit=fields.note_length(value) or self.unit)
        elif letter == "Q":
            new = replace(new, tempo=value)
        elif letter == "I" and value.startswith("propagate-accidentals"):
            new = replace(new, propagation=value.split()[-1])
        if letter in "KV" and (octaves := fields.octave_shift(value)) is not None:
            new = replace(new, octaves=octaves)
        transposes = letter in "KV" or (letter == "I" and value.startswith("MIDI transpose"))
        if transposes and (semitones := fields.transposition(value)) is not None:
            new = replace(new, semitones=semitones)
        return new

    def marks_since(self, before: "Settings") -> list[base.Music21Object]:
        """What a score must show to get from `before` to these."""
        marks: list[base.Music21Object] = []
        if self.sharps != before.sharps:
            marks.append(key.KeySignature(self.sharps))
        if self.metre and self.metre != before.metre:
            marks.append(time_signature(*self.metre))
        rate = fields.beats_per_minute(self.tempo, self.beats_in_unit)
        if rate and self.tempo != before.tempo:
            marks.append(tempo.MetronomeMark(number=rate))
        if self.semitones != before.semitones:
            marks.append(player := instrument.Instrument())
            player.transposition = interval.Interval(self.semitones)
        return marks
