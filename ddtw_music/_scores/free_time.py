"""Marking the notes whose time the score leaves to the player."""

from bisect import bisect_left
from itertools import accumulate
from operator import itemgetter

from ddtw_music._model import Sign
from ddtw_music._scores.layout import WrittenBar
from ddtw_music._scores.terms import Pace, pace

# How far a "rit." reaches when nothing cancels it. More would hide faults, less would invent them.
_CHANGING_BARS = 4
_BESIDE_BEATS = 1.0  # players ease into a new tempo over about a beat on each side


def mark_free_time(bars: list[WrittenBar]) -> None:
    starts = [0.0, *accumulate(bar.length for bar in bars)]
    spans = _spans(bars, starts)
    if not spans:
        return
    placed = sorted(
        (
            (start + head.offset, head)
            for start, bar in zip(starts, bars, strict=False)
            for head in bar.heads
        ),
        key=itemgetter(0),
    )
    beats = [beat for beat, _ in placed]
    done = 0
    for start, end in sorted(spans):
        last = bisect_left(beats, end)
        for _, head in placed[max(bisect_left(beats, start), done) : last]:
            head.signs |= Sign.FREE_TIME.value
        done = max(done, last)


def _spans(bars: list[WrittenBar], starts: list[float]) -> list[tuple[float, float]]:
    """From and until which written beat the time is free."""
    said: list[tuple[float, int, Pace]] = []
    changes: list[float] = []
    tempo = None
    for index, bar in enumerate(bars):
        for offset, text in bar.words:
            if kind := pace(text):
                said.append((starts[index] + offset, index, kind))
        for offset, seconds_per_beat in bar.tempos:
            if tempo not in (None, seconds_per_beat):
                changes.append(starts[index] + offset)
            tempo = seconds_per_beat

    # A metronome mark cancels nothing: programs play a "rit." by a row of hidden ones.
    settled = sorted(beat for beat, _, kind in said if kind == "set")
    spans = [(beat - _BESIDE_BEATS, beat + _BESIDE_BEATS) for beat in changes + settled if beat]
    ends = [*settled, starts[-1]]
    for beat, index, kind in said:
        end = ends[bisect_left(settled, beat + _BESIDE_BEATS / 4)]
        if kind == "changing":
            spans.append((beat, min(end, starts[min(index + _CHANGING_BARS, len(bars))])))
        elif kind == "free":
            spans.append((beat, end))
    return spans
