"""The tempos and bars behind notes that carry their beats and bar numbers, but have no file."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from ddtw_music._midi import add_tempo, follows_beat
from ddtw_music._model import ROUNDING_BEATS, Bar, Note, Tempo, Timeline, limits

_ROUNDING_SECONDS = 1e-7
_BAR_LENGTHS = [eighths / 2 for eighths in range(2, 25)]
_BARS_TRIED = 4  # one of so many bars will have a note on its first beat


class _BarNotes(NamedTuple):
    """A bar's number, the beats of its first and last note, and its notes."""

    number: int
    first: float
    last: float
    notes: list[Note]


def implied_timeline(notes: Sequence[Note]) -> Timeline:
    """The timeline that the notes' beats and bars agree with, or else one without bars."""
    opens_with_grace = any(note.grace and not note.beat for note in notes)
    timed = (n for n in notes if not n.grace and (n.beat or not opens_with_grace))
    tempos = tempos_through((note.beat, note.onset) for note in timed)
    is_written = any(note.spelling for note in notes)
    if not tempos or not (is_written or len({note.bar for note in notes}) > 1):
        return Timeline(tempos or (Tempo(),))
    metrical = is_written or follows_beat({note.beat for note in notes})
    return Timeline(tempos, tuple(_bars(notes)), metrical)


def tempos_through(points: Iterable[tuple[float, float]]) -> tuple[Tempo, ...] | None:
    """Tempos that put each beat at its seconds, unless the points contradict each other."""
    tempos, last = [Tempo()], (0.0, 0.0)
    for beat, seconds in sorted(set(points)):
        tempo = tempos[-1]
        due = tempo.seconds + (beat - tempo.beat) * tempo.seconds_per_beat
        if beat < 0 or abs(due - seconds) > _ROUNDING_SECONDS:
            if beat <= last[0] or seconds <= last[1]:
                return None
            add_tempo(tempos, last[0], (seconds - last[1]) / (beat - last[0]))
        last = beat, seconds
    return tuple(tempos)


def _bars(notes: Sequence[Note]) -> Iterator[Bar]:
    spans = []
    for number, group in groupby(sorted(notes, key=attrgetter("beat")), attrgetter("bar")):
        inside = list(group)
        spans.append(_BarNotes(number, inside[0].beat, inside[-1].beat, inside))
    visits: Counter[int] = Counter()
    done, played, length = 0, 0, 4.0
    while done < len(spans):
        count, start, length = _next_metre(spans, done, length)
        first, last = spans[done], spans[done + count - 1]
        played += last.number - first.number + 1
        limits.PLAYED_BARS.check(played)
        compound = length % 1 or (
            length % 3 == 0 and _is_compound(spans[done : done + count], start)
        )
        metre = (round(2 * length), 8) if compound else (round(length), 4)
        if not done and start > 0:  # the notes are a passage from the middle
            before = math.ceil(start / length - ROUNDING_BEATS)
            yield Bar(0.0, first.number - before, *metre, max(before * length - start, 0.0))
        for number in range(first.number, last.number + 1):
            line = beat = start + (number - first.number) * length
            if number == first.number and (line <= spans[done - 1].last if done else line < 0):
                beat = first.first if done else 0.0  # a pickup
            yield Bar(beat, number, *metre, beat - line, visits[number])
            visits[number] += 1
        done += count


def _next_metre(spans: list[_BarNotes], at: int, usual: float) -> tuple[int, float, float]:
    """How many bars from `at` on are of one length, where they start, and that length.

    Of the metres that fit, it is the one with the most notes on its bar lines.
    """
    own = spans[at]
    fits = []
    for length in (*_BAR_LENGTHS, math.floor(own.last - own.first) + 1.0):
        starts = {s.first - (s.number - own.number) * length for s in spans[at : at + _BARS_TRIED]}
        for start in starts | {(own.number - 1) * length}:
            count = on_the_line = 0
            while at + count < len(spans):
                span = spans[at + count]
                line = start + (span.number - own.number) * length - ROUNDING_BEATS
                goes_back = count and span.number <= spans[at + count - 1].number
                if goes_back or span.first < line or span.last >= line + length:
                    break
                count += 1
                on_the_line += span.first - line < 2 * ROUNDING_BEATS
            fits.append((on_the_line, count, -abs(length - usual), start, length))
    _, count, _, start, length = max(fits)
    return count, start, length


def _is_compound(spans: list[_BarNotes], start: float) -> bool:
    """Whether the weight lies on the dotted beats, as in 6/8, rather than on the quarters."""
    weight: dict[float, float] = defaultdict(float)
    for span in spans:
        for note in span.notes:
            weight[round((note.beat - start) % 3, 3)] += note.duration
    return weight[1.5] > (weight[1] + weight[2]) / 2
