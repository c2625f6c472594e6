"""Telling a repeat that wasn't taken from a passage that was skipped.

A score is compared with its repeats played out, so leaving one out is a jump. But on the page it
is none: the player goes from a note to one that may follow it, and has left no written note out
but those of a first ending.
"""

from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ddtw_music._model import Melody

# An unplayed passage just before a jump back is a first ending up to this many bars. A longer one
# is music of its own, such as a trio before a da capo.
_ENDING_BARS = 4
# How many notes either end of a jump may be off. A slip beside it blurs it, and so do upbeats
# and endings that sound alike.
_SLACK_NOTES = 12
# A player may begin a repeat, and think better of it after this many notes.
_FALSE_START_NOTES = 2

_START, _END = -1, -2


class Gap(NamedTuple):
    repeated: list[int]  # the bars, in order, that were played but not every time
    skipped: list[range]


class Page:
    """The reference as it is written, and which of its written notes the take has played."""

    def __init__(self, reference: Melody, played: NDArray[np.bool_]) -> None:
        self._notes, self._played = reference, played
        self._has_repeats = any(bar.repetition for bar in reference._timeline.bars)
        places = [reference._timeline.place(note.beat) for note in reference if self._has_repeats]
        numbers: dict[tuple[int, float, int], int] = {}
        # Each note's number on the page, which all times through it share.
        self._written = [
            numbers.setdefault((place.bar, round(place.count, 3), note.pitch), len(numbers))
            for place, note in zip(places, reference, strict=False)
        ]
        self._turns = [
            index
            for index, (one, following) in enumerate(pairwise(places))
            if following.repetition and (following.bar, following.count) < (one.bar, one.count)
        ]
        self._steps = set(pairwise([_START, *self._written, _END]))
        self._steps |= {(self._written[turn], _END) for turn in self._turns}

    def explain(self, gap: range) -> Gap:
        """What some unplayed notes of the played-out reference amount to."""
        if not self._has_repeats:
            return Gap([], [gap])
        slack = range(-_SLACK_NOTES, _SLACK_NOTES + 1)
        jumps = (range(gap.start + a, gap.stop + b) for a, b in product(slack, slack))
        for jump in sorted(filter(self._is_no_jump, jumps), key=lambda j: self._blur(gap, j)):
            rest = [range(gap.start, jump.start), range(jump.stop, gap.stop)]
            blur = self._blur(gap, jump)
            if blur - sum(map(len, rest)) <= _FALSE_START_NOTES and not self._never_played(
                gap, jump
            ):
                bars = sorted({self._notes[index].bar for index in jump})
                return Gap(bars, [notes for notes in rest if notes and blur])
        lost = self._never_played(gap, gap)
        return Gap([], [range(lost[0], lost[-1] + 1) if lost else gap])

    def _is_no_jump(self, jump: range) -> bool:
        if not 0 <= jump.start < jump.stop <= len(self._written):
            return False
        before = self._written[jump.start - 1] if jump.start else _START
        after = self._written[jump.stop] if jump.stop < len(self._written) else _END
        return (before, after) in self._steps

    def _blur(self, gap: range, jump: range) -> int:
        """By how many notes `jump` differs from `gap`: none, if the two would sound the same."""
        starts, stops = sorted((gap.start, jump.start)), sorted((gap.stop, jump.stop))
        one, other = ([self._notes[k].pitch for k in range(*ends)] for ends in (starts, stops))
        return 0 if len(gap) == len(jump) and one == other else len(one) + len(other)

    def _never_played(self, gap: range, jump: range) -> list[int]:
        """The notes in `jump` that are played at no time through, and are no first ending."""
        played = self._played.copy()
        played[gap.start : gap.stop] = True
        played[jump.start : jump.stop] = False
        written = np.array(self._written)
        lost = np.zeros(len(written), bool)
        lost[jump.start : jump.stop] = ~np.isin(written[jump.start : jump.stop], written[played])
        for turn in self._turns:
            kept = np.flatnonzero(~lost[: turn + 1])
            if len(kept) and self._notes[turn].bar - self._notes[kept[-1]].bar <= _ENDING_BARS:
                lost[kept[-1] : turn + 1] = False
        return np.flatnonzero(lost).tolist()
