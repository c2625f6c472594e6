"""Telling a repeat that wasn't taken from a passage that was skipped.

A score is compared with its repeats played out, so leaving one out is a jump. But on the page it
is none: the player goes from a note to one that may follow it, and has left no written note out
but those of a first ending.
"""

from functools import cached_property
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Ints
from ddtw_music._model import ROUNDING_BEATS, Melody, columns_of
from ddtw_music._pairing import ENDING_BARS
from ddtw_music._report.metre import has_repeats, metre_of, written_notes

# How many notes either end of a jump may be off. A slip beside it blurs it, and so do upbeats
# and endings that sound alike.
_SLACK_NOTES = 12
# A player may begin a repeat, and think better of it after this many notes or chords.
_FALSE_START_CHORDS = 2

_START, _END = -1, -2


class Gap(NamedTuple):
    repeated: list[int]  # the bars, in order, that were played but not every time
    skipped: list[range]


class WrittenOrder:
    """The reference as it is written, and which of its written notes the take has played."""

    def __init__(self, reference: Melody, played: Flags) -> None:
        self._notes, self._played = reference, played

    @cached_property
    def written(self) -> Ints:
        return written_notes(self._notes)

    @cached_property
    def _turns(self) -> list[int]:
        """The notes after which the music goes back."""
        metre = metre_of(self._notes)
        bars, beats = np.diff(metre.bar), np.diff(metre.into_bar)
        back = (bars < 0) | ((bars == 0) & (beats < -ROUNDING_BEATS))
        return np.flatnonzero(back & (metre.repetition[1:] > 0)).tolist()

    @cached_property
    def _steps(self) -> set[tuple[int, int]]:
        """The pairs of written notes of which the second may follow the first."""
        return {*pairwise(self._path), *((self._path[k + 1], _END) for k in self._turns)}

    @cached_property
    def _path(self) -> list[int]:
        return [_START, *self.written.tolist(), _END]

    def explain(self, gap: range, in_any_order: bool = False) -> Gap:
        """What some unplayed notes of the played-out reference amount to.

        With `in_any_order`, as in a rehearsal, it is enough that they were played at some time.
        """
        if not has_repeats(self._notes):
            return Gap([], [gap])
        if in_any_order and not self._never_played(gap, gap):
            return Gap(self._bars(gap), [])
        slack = range(-_SLACK_NOTES, _SLACK_NOTES + 1)
        jumps = (range(gap.start + a, gap.stop + b) for a, b in product(slack, slack))
        for jump in sorted(filter(self._is_no_jump, jumps), key=lambda j: self._blur(gap, j)):
            rest = [range(gap.start, jump.start), range(jump.stop, gap.stop)]
            blur = self._blur(gap, jump)
            begun = np.r_[jump.start : gap.start, gap.stop : jump.stop] if blur else []
            false_start = len(np.unique(columns_of(self._notes).onset[begun]))
            if false_start <= _FALSE_START_CHORDS and not self._never_played(gap, jump):
                return Gap(self._bars(jump), [notes for notes in rest if notes and blur])
        lost = self._never_played(gap, gap)
        return Gap([], [range(lost[0], lost[-1] + 1) if lost else gap])

    def _bars(self, notes: range) -> list[int]:
        return sorted(set(columns_of(self._notes).bar[notes.start : notes.stop].tolist()))

    def _is_no_jump(self, jump: range) -> bool:
        inside = 0 <= jump.start < jump.stop <= len(self.written)
        return inside and (self._path[jump.start], self._path[jump.stop + 1]) in self._steps

    def _blur(self, gap: range, jump: range) -> int:
        """By how many notes `jump` differs from `gap`: none, if the two would sound the same."""
        starts, stops = sorted((gap.start, jump.start)), sorted((gap.stop, jump.stop))
        pitch = columns_of(self._notes).pitch
        one, other = (pitch[slice(*ends)].tolist() for ends in (starts, stops))
        return 0 if len(gap) == len(jump) and one == other else len(one) + len(other)

    def _never_played(self, gap: range, jump: range) -> list[int]:
        """The notes in `jump` that are played at no time through, and are no first ending."""
        played = self._played.copy()
        played[gap.start : gap.stop] = True
        played[jump.start : jump.stop] = False
        written = self.written
        lost = np.zeros(len(written), bool)
        lost[jump.start : jump.stop] = ~np.isin(written[jump.start : jump.stop], written[played])
        for turn in self._turns:
            kept = np.flatnonzero(~lost[: turn + 1])
            if len(kept) and self._notes[turn].bar - self._notes[kept[-1]].bar <= ENDING_BARS:
                lost[kept[-1] : turn + 1] = False
        return np.flatnonzero(lost).tolist()
