"""Sections such as `*>A`, and what their labels say of the order of bars."""

import re
from itertools import groupby

from ddtw_music._model import limits
from ddtw_music._scores.building import DraftBar

_ENDING = re.compile(r"(?P<stem>.*\D)(?P<number>[1-9])|(?P<ordinal>[1-9])(?:st|nd|rd|th) ending")


class LabelledSections:
    def __init__(self) -> None:
        self.starts: list[tuple[str, int]] = []  # a label and its first bar
        self.expansion: list[str] = []

    def lacking(self) -> list[str]:
        """The labels that the expansion list names, and no section has."""
        return sorted(set(self.expansion) - {label for label, _ in self.starts})

    def order(self, count: int) -> list[int] | None:
        """The `count` bars as the expansion list orders them."""
        if not self.expansion or self.lacking():
            return None
        spans = dict(self._spans(count))
        limits.PLAYED_BARS.check(sum(len(spans[label]) for label in self.expansion))
        listed = (bar for label in self.expansion for bar in spans[label])
        return [*range(self.starts[0][1]), *listed]

    def mark_endings(self, bars: list[DraftBar]) -> None:
        """With no list, A1 and A2 on the two sides of a repeat sign are the endings of A."""
        if self.expansion and not self.lacking():
            return
        before: tuple[str, range] | None = None
        for stem, group in groupby(self._spans(len(bars)), lambda each: _ending(each[0])[0]):
            run = [(label, span) for label, span in group if span]
            numbers = [_ending(label)[1] for label, _ in run]
            counts_up = len(run) > 1 and numbers == list(range(1, len(run) + 1))
            closes = counts_up and run[0][1][0] > 0 and bars[run[0][1][-1]].times
            # Two strains that are each repeated may be labelled so too.
            opens = any(bars[index].starts_repeat for _, span in run[:1] for index in span)
            if stem is not None and closes and not opens:
                for number, (_, span) in zip(numbers, run, strict=True):
                    for index in span:
                        bars[index].ending = (number,)
                label, body = before or (None, range(0))
                if label == stem and not any(bars[k].starts_repeat or bars[k].times for k in body):
                    bars[body[0]].starts_repeat = body[0] > 0
            before = run[-1] if run else before

    def _spans(self, count: int) -> list[tuple[str, range]]:
        ends = [*(start for _, start in self.starts[1:]), count]
        return [
            (label, range(start, end))
            for (label, start), end in zip(self.starts, ends, strict=False)
        ]


def _ending(label: str) -> tuple[str | None, int]:
    """For "A2", the section that it ends and the pass that takes it."""
    found = _ENDING.fullmatch(label)
    return (found["stem"] or "", int(found["number"] or found["ordinal"])) if found else (None, 0)
