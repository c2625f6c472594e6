"""Bar lines on the common axis: the reference's if they are true, or else the take's."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from operator import attrgetter
from typing import NamedTuple

from ddtw_music._arrays import Floats
from ddtw_music._model import ROUNDING_BEATS, Melody, Timeline, timeline_of
from ddtw_music._report import clock_time, has_bars
from ddtw_music._view.axis import Axis

# One huge delta time in a file can make millions of empty bars. Such a file is shown by the clock.
MOST_BARS = 50_000
_CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300)


class BarLine(NamedTuple):
    time: float
    number: int


def bar_lines(axis: Axis, reference: Melody, take: Melody) -> list[BarLine]:
    """From left to right. There are none where neither side has true bars."""
    found: list[BarLine] = []
    if reference and has_bars(reference):
        for section in axis.sections:
            found += _placed(bars_over(reference, section.notes), section.time_of)
    elif take and has_bars(take):
        found += _placed(bars_over(take, range(len(take))), axis.take_time)
    lines: list[BarLine] = []
    for line in found:
        if not lines or line.time > lines[-1].time:
            lines.append(line)
    return lines if len(lines) <= MOST_BARS else []


def ticks(
    axis: Axis, bars: list[BarLine], span: tuple[float, float], most: int
) -> dict[float, str]:
    """Labels for a still picture's time axis: bar numbers, or else the take's clock."""
    start, end = span
    if bars:
        shown = [bar for bar in bars if start - (end - start) / 100 <= bar.time <= end]
        every = 2 ** math.ceil(math.log2(max(len(shown) / most, 1)))
        marks = [(time, str(number)) for time, number in shown if (number - 1) % every == 0]
    else:
        least = 1.5 * (end - start) / most  # a time is wider than a bar number
        step = next((each for each in _CLOCK_STEPS if each >= least), 600 * math.ceil(least / 600))
        seconds = range(step * int(max(start, 0) // step), math.ceil(end), step)
        marks = [(float(axis.take_time(each)), clock_time(each, 0)) for each in seconds]
        marks = [(time, label) for time, label in marks if start <= time <= end]
    spaced, last = {}, -math.inf
    for time, label in marks:
        if time - last >= (end - start) / most / 3:
            spaced[last := time] = label
    return spaced


def _placed(
    bars: Iterable[tuple[float, int]], time_of: Callable[[list[float]], Floats]
) -> Iterator[BarLine]:
    listed = list(bars)
    times = time_of([seconds for seconds, _ in listed]).tolist()
    return (BarLine(time, number) for time, (_, number) in zip(times, listed, strict=True))


def bars_over(melody: Melody, notes: range) -> Iterator[tuple[float, int]]:
    """The seconds and number of each bar that starts with these notes or just before them."""
    if not notes:
        return
    after = melody[notes.start - 1].beat + ROUNDING_BEATS if notes.start else -math.inf
    last = melody[notes.stop - 1].beat + ROUNDING_BEATS
    bars = bars_from(timeline_of(melody), melody[notes.start].beat)
    for _, (beat, number) in zip(range(MOST_BARS + 1), bars, strict=False):
        if beat > last:
            return
        if beat > after:
            yield timeline_of(melody).seconds_at(beat), number


def bars_from(timeline: Timeline, beat: float) -> Iterator[tuple[float, int]]:
    """The beat and number of every bar, without end, from the one that holds `beat`."""
    bars = timeline.bars
    for index in range(bisect_right(bars, beat, 1, key=attrgetter("beat")) - 1, len(bars)):
        bar = bars[index]
        origin = bar.beat - bar.absent_beats
        end = bars[index + 1].beat - ROUNDING_BEATS if index + 1 < len(bars) else math.inf
        count = max(int((beat - origin) // bar.length), 0)
        while (start := max(origin + count * bar.length, bar.beat)) < end:
            yield start, bar.number + count
            count += 1
