"""The same notes on other beats throughout: in longer or shorter values, or under new bar lines."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from ddtw_music._diff.tones import BEAT, Tone, units
from ddtw_music._model import Timeline

_SAMPLE = 64  # notes
_LEAST_NOTES = 4
# The share of them that must fall on a new note, and that may do so without any rescaling.
_FOUND, _BY_CHANCE = 0.9, 0.75
_RATIOS = {Fraction(2): "doubled", Fraction(1, 2): "halved"}


class Rescaling(NamedTuple):
    words: str
    moved: Callable[[int], int]  # from an old time to the new one
    keeps_seconds: bool = False  # so the new tempos are a part of it


def find_rescaling(
    old: Sequence[Tone], new: Sequence[Tone], timelines: Sequence[Timeline], reach: int
) -> Rescaling | None:
    """`reach` is how far rounding to ticks may have moved a note."""
    if min(len(old), len(new)) < _LEAST_NOTES:
        return None
    sample = old[:: 1 + len(old) // _SAMPLE]
    starts = defaultdict(list)
    for tone in new:
        starts[tone.pitch].append(tone.start)

    def found(moved: Callable[[int], int]) -> float:
        count = 0
        for tone in sample:
            time, row = moved(tone.start), starts[tone.pitch]
            at = bisect_left(row, time - reach)
            count += at < len(row) and row[at] <= time + reach
        return count / len(sample)

    if found(lambda time: time) > _BY_CHANCE:
        return None
    return next((each for each in _tried(old, new, *timelines) if found(each.moved) > _FOUND), None)


def _tried(
    old: Sequence[Tone], new: Sequence[Tone], ours: Timeline, theirs: Timeline
) -> Iterator[Rescaling]:
    if ours.tempos != theirs.tempos:
        yield Rescaling(
            "the same seconds under another tempo, so on other beats",
            lambda time: units(theirs.beat_at(ours.seconds_at(time / BEAT))),
            keeps_seconds=True,
        )
    if len(old) == len(new) and old[-1].start > 0:
        ratio = Fraction(new[-1].start, old[-1].start).limit_denominator(100)
        # A longer last rest proves nothing, so the lengths must have changed as well.
        lengths = [sum(tone.length for tone in side) for side in (old, new)]
        if ratio and abs(lengths[1] - ratio * lengths[0]) < abs(lengths[1] - lengths[0]):
            words = f"note values {_RATIOS.get(ratio, f'scaled to {float(ratio):.0%}')}"
            yield Rescaling(words, lambda time: round(time * ratio))
