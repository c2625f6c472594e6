"""The parts of a tune that P: fields label, and the order in which the header has them played."""

import copy
from collections.abc import Collection

from ddtw_music._model import limits
from ddtw_music._scores.abc.voice import AbcVoice
from ddtw_music._scores.layout import lay_out
from ddtw_music._scores.order import playing_order
from ddtw_music._scores.written import Staff


class Sections:
    """A label that a V: field follows is for all voices. Any other is for the voice it is in."""

    def __init__(self) -> None:
        self.plan = ""  # the labels, in the order they are played
        self._starts: dict[str, int] = {}  # each label's first bar
        self._bounds: set[int] = set()
        self._label: str | None = None  # until music follows it
        self._for_all = False
        self._leader: tuple[AbcVoice, int] | None = (
            None  # a voice, and its bars before this section
        )

    def label(self, label: str) -> None:
        self._label, self._for_all = label, False

    def change_voice(self) -> None:
        self._for_all = True

    def before_music(
        self, voice: AbcVoice, voices: Collection[AbcVoice]
    ) -> tuple[AbcVoice, int] | None:
        """The voice, and the number of its bars, that this one must first catch up with."""
        if self._label is not None and self.plan:
            for each in voices if self._for_all else [voice]:
                each.end_bar()
            leader = max(voices, key=AbcVoice.bar_count) if self._for_all else voice
            start = leader.bar_count()
            if self._for_all and voice.bar_count() <= self._starts.get(self._label, -1):
                start = self._starts[self._label]  # a later voice, with labels of its own
            self._starts.setdefault(self._label, start)
            self._bounds.add(start)
            self._leader = (leader, start) if self._for_all else None
        self._label = None
        return self._leader

    def unlabelled(self) -> str:
        """A part that the plan names and the tune lacks. A plan of one letter is a mere label."""
        lacking = sorted(set(self.plan) - self._starts.keys())
        return lacking[0] if lacking and len(self.plan) > 1 else ""

    def order(self, staves: list[Staff]) -> list[int] | None:
        """The bars as the plan orders them, each section with its own repeats."""
        if not self.plan or not set(self.plan) <= self._starts.keys():
            return None
        signs = [bar.signs for bar in lay_out(copy.deepcopy(staves))]
        played = {}
        for label, start in self._starts.items():
            end = min((bound for bound in self._bounds if bound > start), default=len(signs))
            played[label] = [start + index for index in playing_order(signs[start:end])]
        limits.PLAYED_BARS.check(sum(len(played[label]) for label in self.plan))
        opening = playing_order(signs[: min(self._bounds)])
        return [*opening, *(bar for label in self.plan for bar in played[label])]
