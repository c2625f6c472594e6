"""Choosing a range of bars, by their written numbers."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

from ddtw_music._errors import MusicError
from ddtw_music._model import ROUNDING_BEATS, Note, Timeline


def in_bars(notes: Sequence[Note], timeline: Timeline, first: int, last: int) -> list[Note]:
    """The notes struck in these bars, as someone who practises just them plays them.

    A repeat that lies inside the range is taken. One that leads out of the range and back is not,
    so of the visits to the range only those are kept that are needed to play each of its bars.
    """
    starts = [bar.beat for bar in timeline.bars]
    departures = list(accumulate(not first <= bar.number <= last for bar in timeline.bars))
    visits: dict[int, list[Note]] = {}
    for note in notes:
        if first <= note.bar <= last:
            at = bisect_right(starts, note.beat + ROUNDING_BEATS, 1) - 1
            visits.setdefault(departures[at], []).append(note)
    if not visits:
        asked = f"bar {first} has" if first == last else f"bars {first}–{last} have"
        numbers = [note.bar for note in notes]
        there = f"; there are notes in bars {min(numbers)}–{max(numbers)}" if numbers else ""
        raise MusicError(f"{asked} no notes{there}")

    bars = {number: {note.bar for note in visit} for number, visit in visits.items()}
    owed, chosen = set().union(*bars.values()), []
    while owed:
        chosen.append(max(bars, key=lambda number: len(bars[number] & owed)))
        owed -= bars[chosen[-1]]
    return [note for number in sorted(chosen) for note in visits[number]]
