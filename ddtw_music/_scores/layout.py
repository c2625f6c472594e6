"""A score as a row of written bars, each with what all its staves have in it."""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field, replace
from itertools import pairwise

from ddtw_music._model import ROUNDING_BEATS, Bar, Tempo
from ddtw_music._scores import terms
from ddtw_music._scores.lining_up import merged_measures
from ddtw_music._scores.order import BarSigns
from ddtw_music._scores.written import Head, Measure, PrintedWords, Signpost, Staff

_OPENING = {"start", "segno", "coda_start"}  # these stand before the music that they concern


@dataclass
class WrittenBar:
    """A bar, or a piece of one where a repeat or a jump stands at a line in mid-bar."""

    measure: int  # its place among the measures of a staff
    start: float = 0.0  # beats into that measure
    length: float = 0.0
    metre: Bar = field(default_factory=Bar)
    tempos: list[tuple[float, float]] = field(default_factory=list)  # offset, seconds per beat
    has_tempo: bool = False  # whether the score has stated one by its end
    signs: BarSigns = field(default_factory=BarSigns)
    heads: list[Head] = field(default_factory=list)
    words: list[PrintedWords] = field(default_factory=list)
    pauses: list[float] = field(default_factory=list)


def lay_out(staves: list[Staff]) -> list[WrittenBar]:
    measures = merged_measures(staves)
    _settle_coda_signs(measures)
    pieces = [
        _cut(index, measure, metre)
        for index, (measure, metre) in enumerate(zip(measures, _metres(measures), strict=True))
    ]
    bars = [bar for each in pieces for bar in each]
    first = 0
    for measure, own in zip(measures, pieces, strict=True):
        _post_signs(measure, bars, range(first, first + len(own)))
        first += len(own)
    _follow_words(bars)

    # Each bar has its opening tempo too, so that going back to it goes back to that tempo.
    current, stated = Tempo().seconds_per_beat, False
    for bar in bars:
        bar.has_tempo = stated = stated or bool(bar.tempos)
        bar.tempos = sorted(({0.0: current} | dict(reversed(bar.tempos))).items())
        current = bar.tempos[-1][1]
    return bars


def _follow_words(bars: list[WrittenBar]) -> None:
    """Read the metronome marks, and the counts of repeats, that are typed as words."""
    count = None
    for bar in bars:
        if not bar.tempos:
            typed = ((offset, terms.seconds_per_beat(text)) for offset, text in bar.words)
            bar.tempos = [(offset, seconds) for offset, seconds in typed if seconds]
        if bar.signs.start or bar.signs.times:
            said = (terms.repeat_count(text) for _, text in bar.words)
            count = next(filter(None, said), None if bar.signs.start else count)
        if bar.signs.times:
            bar.signs.times = count if count and bar.signs.times == 2 else bar.signs.times
            count = None


def _settle_coda_signs(measures: list[Measure]) -> None:
    """At the start of a bar, the sign at which to leave for the coda stands before that bar."""
    jumps = {k for k, each in enumerate(measures) if any(p.name == "jump" for p in each.signposts)}
    last_jump = max(jumps, default=-1)
    for index, measure in enumerate(measures):
        leaves = index <= last_jump and index - 1 not in jumps
        for place, post in enumerate(measure.signposts):
            if post.name == "coda_sign":
                offset = -1.0 if leaves and post.offset <= 0 else post.offset
                measure.signposts[place] = Signpost(offset, "coda")


def _metres(measures: list[Measure]) -> list[Bar]:
    numbered = len({measure.number for measure in measures}) > 1
    metres, signature = [], None
    lacking = 0.0  # what the bar before lacks at its end
    for index, measure in enumerate(measures):
        signature = measure.signature or signature
        metre = Bar(0.0, measure.number if numbered else index + 1, *signature or (4, 4))
        short = metre.length - measure.length
        if short < -ROUNDING_BEATS:
            # A cadenza stays in its own bar, however long it is.
            metre = replace(metre, numerator=math.ceil(measure.length * metre.denominator / 4))
        pickup = index == 0 and len(measures) > 1
        if (
            signature
            and short > ROUNDING_BEATS
            and (pickup or measure.upbeat or abs(lacking - measure.length) < ROUNDING_BEATS)
        ):
            metre, short = replace(metre, absent_beats=short), 0.0
        metres.append(metre)
        lacking = short
    return metres


def _cut(index: int, measure: Measure, metre: Bar) -> list[WrittenBar]:
    signed = {post.offset for post in measure.signposts}.intersection(measure.cuts)
    starts = [0.0, *sorted(cut for cut in signed if 0 < cut < measure.length)]
    bars = [
        WrittenBar(
            index, start, end - start, replace(metre, absent_beats=metre.absent_beats + start)
        )
        for start, end in pairwise([*starts, measure.length])
    ]

    def place(offset: float) -> tuple[WrittenBar, float]:
        bar = bars[bisect_right(starts, offset, 1) - 1]
        return bar, min(max(offset - bar.start, 0.0), bar.length)

    for head in measure.heads:
        bar = place(head.offset)[0] if len(bars) > 1 else bars[0]
        head.offset -= bar.start
        bar.heads.append(head)
    for offset, seconds_per_beat in measure.tempos:
        bar, offset = place(offset)
        bar.tempos.append((offset, seconds_per_beat))
    for offset, text in measure.words:
        bar, offset = place(offset)
        bar.words.append(PrintedWords(offset, text))
    for offset in measure.pauses:
        bar = bars[bisect_left(starts, offset, 1) - 1]
        bar.pauses.append(min(offset - bar.start, bar.length))
    return bars


def _post_signs(measure: Measure, bars: list[WrittenBar], own: range) -> None:
    """A sign that opens something goes to the bar after it, and any other to the bar before."""
    starts = [bars[index].start for index in own]
    for post in measure.signposts:
        if post.name == "ending":
            for index in own:
                bars[index].signs.ending = post.value
        elif 0 <= (index := own.start + _piece_of(post, starts, measure.length)) < len(bars):
            setattr(bars[index].signs, post.name, post.value)


def _piece_of(post: Signpost, starts: list[float], length: float) -> int:
    if post.name in _OPENING:
        return (
            len(starts) if post.offset >= length > 0 else bisect_right(starts, post.offset, 1) - 1
        )
    return -1 if post.offset < 0 else bisect_left(starts, post.offset, 1) - 1
