"""Telling a repeat that wasn't taken from a passage that was skipped.

A score is compared with its repeats played out. Leaving one out is then a jump of exactly the
repeat's length, from some place in the first time through to the same place in the second.
"""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise
from operator import attrgetter

from ddtw_music._model import Melody, Timeline

# How far a jump may miss, since a slip beside it blurs its ends. More would excuse a skipped bar.
_SLACK_BEATS = 1.5

_BEAT = attrgetter("beat")


def split_gap(reference: Melody, gap: range) -> tuple[list[range], list[range]]:
    """Unplayed notes as the repeats that were not taken, and the passages that this leaves."""
    # The jump left after the last note before the gap, and came down on the first one after it.
    position = reference[gap.start].beat
    landing = reference[gap.stop].beat if gap.stop < len(reference) else float("inf")
    repeats, rest, index = [], [], gap.start
    for start, turn in _repeats(reference._timeline):
        leaves = max(position, start)
        arrives = leaves + turn - start
        if leaves > _first_beat_from(reference, turn) + _SLACK_BEATS:
            continue
        if arrives > landing + _SLACK_BEATS or index >= gap.stop:
            continue
        if leaves - position > _SLACK_BEATS:
            rest.append(range(index, min(_index_at(reference, leaves), gap.stop)))
        repeats.append(range(_index_at(reference, start), _index_at(reference, turn)))
        position, index = arrives, _index_at(reference, arrives)
    if not repeats:
        return [], [gap]
    if reference[gap.stop - 1].beat - position >= _SLACK_BEATS:
        rest.append(range(index, gap.stop))
    return [notes for notes in repeats if notes], [notes for notes in rest if notes]


def _repeats(timeline: Timeline) -> Iterator[tuple[float, float]]:
    """For each jump back: the beat at which its target was last played, and that of the jump."""
    for count, bar in enumerate(timeline.bars[1:], 1):
        last_number = timeline.place(bar.beat - 1e-3).bar
        if bar.repetition and bar.number <= last_number:
            for earlier, following in reversed(list(pairwise(timeline.bars[: count + 1]))):
                offset = (bar.number - earlier.number) * earlier.length
                beat = earlier.beat + offset + bar.absent_beats - earlier.absent_beats
                if earlier.beat - 1e-6 <= beat < following.beat - 1e-6:
                    yield beat, bar.beat
                    break


def _index_at(melody: Melody, beat: float) -> int:
    return bisect_left(melody, beat - 1e-6, key=_BEAT)


def _first_beat_from(melody: Melody, beat: float) -> float:
    index = _index_at(melody, beat)
    return melody[index].beat if index < len(melody) else beat
