"""Notes in the form that is compared: whole numbers, so that equal times are equal."""

from typing import NamedTuple

from ddtw_music._model import ROUNDING_BEATS

# Units in a beat. The ticks that programs write, and the usual tuplets, are whole numbers of them.
BEAT = 2**11 * 3**3 * 5**3 * 7 * 11
# Times this close differ only by rounding.
SLACK = round(BEAT * ROUNDING_BEATS)


class Tone(NamedTuple):
    """A note of one version. Tones sort by time, and no two of a version are equal."""

    start: int
    pitch: int
    length: int
    velocity: int
    part: int
    drum: bool
    signs: int  # the bits of `Sign` that change how a score's note is played
    number: int  # its place among the version's notes

    def at(self, start: int) -> "Tone":
        return Tone(start, *self[1:])


class Kept(NamedTuple):
    """A note that both versions have. `old` is at the place that its bar now has."""

    old: Tone
    new: Tone

    @property
    def shift(self) -> int:
        return self.new.start - self.old.start


def units(beats: float) -> int:
    return round(beats * BEAT)
