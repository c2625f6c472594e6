"""Telling a repeat that wasn't taken from a passage that was skipped.

A score is compared with its repeats played out. Leaving one out is then a jump of exactly the
repeat's length, from some place in the first time through to the same place in the second.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise
from operator import attrgetter

from ddtw_music._model import Melody, Timeline

# How much shorter than the repeat a jump may be, since a slip beside it blurs its ends.
_SLACK_BEATS = 1.5
_ROUNDING_BEATS = 1e-4


def split_gap(reference: Melody, gap: range) -> tuple[list[range], list[range]]:
    """Unplayed notes as the repeats that were not taken, and the passages that this leaves."""

    def after(beat: float) -> int:
        return bisect_right(reference, beat + _ROUNDING_BEATS, key=attrgetter("beat"))

    # The player has been through all notes up to and with the beat `position`.
    position = reference[gap.start - 1].beat if gap.start else -math.inf
    is_last = gap.stop == len(reference)
    landing = reference[-1 if is_last else gap.stop].beat
    repeats, rest, index = [], [], gap.start
    for start, turn in _jumps_back(reference._timeline):
        before_start, before_turn = start - 2 * _ROUNDING_BEATS, turn - 2 * _ROUNDING_BEATS
        leaves = max(position, before_start)
        arrives = leaves + turn - start
        # A da capo may end at a fine, and so be shorter than what it goes back over.
        stops_at_turn = is_last and after(leaves) == after(before_turn)
        if leaves < turn + _SLACK_BEATS and (arrives <= landing + _SLACK_BEATS or stops_at_turn):
            rest.append(range(index, min(after(before_start), gap.stop)))
            repeats.append(range(after(before_start), after(before_turn)))
            position, index = arrives, after(arrives)
    rest.append(range(index, gap.stop))
    return [notes for notes in repeats if notes], [notes for notes in rest if notes]


def _jumps_back(timeline: Timeline) -> Iterator[tuple[float, float]]:
    """For each: the beat at which its target was last played, and the beat of the jump."""
    last_played: dict[tuple[int, float], float] = {}
    for before, bar in pairwise(timeline.bars):
        # A repeat sign can split a bar in two, which then share their number.
        origin, target = (before.number, before.absent_beats), (bar.number, bar.absent_beats)
        last_played[origin] = before.beat
        if bar.repetition and target <= origin and target in last_played:
            yield last_played[target], bar.beat
