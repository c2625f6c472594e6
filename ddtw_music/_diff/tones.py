"""Notes in the form that is compared: whole numbers, so that equal times are equal."""

from collections.abc import Iterable, Sequence
from itertools import repeat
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


class Kept(NamedTuple):
    """A note that both versions have. `old` is at the place that its bar now has."""

    old: Tone
    new: Tone

    @property
    def shift(self) -> int:
        return self.new.start - self.old.start


def make_tones(*columns: Iterable[int]) -> list[Tone]:
    """Many at once, from the values of each field. It is several times quicker."""
    return list(map(tuple.__new__, repeat(Tone), zip(*columns, strict=False)))


def make_kept(pairs: Iterable[tuple[Tone, Tone]]) -> list[Kept]:
    return list(map(tuple.__new__, repeat(Kept), pairs))


def shifted(tones: Sequence[Tone], by: int) -> list[Tone]:
    if not (tones and by):
        return list(tones)
    starts, *others = zip(*tones, strict=True)
    return make_tones([start + by for start in starts], *others)


def units(beats: float) -> int:
    return round(beats * BEAT)
