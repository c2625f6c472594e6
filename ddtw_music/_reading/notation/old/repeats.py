"""The order in which bars are played: repeats, endings, da capo, dal segno and coda.

music21 expands repeats too, but refuses a score whose signs don't pair up, and many real ones
don't. Here any signs give some order, the one a player would most likely take.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Literal

from music21 import bar, repeat, spanner, stream

from ddtw_music._reading import limits

_DA_CAPO = (repeat.DaCapo, repeat.DaCapoAlFine, repeat.DaCapoAlCoda)
_DAL_SEGNO = (repeat.DalSegno, repeat.DalSegnoAlFine, repeat.DalSegnoAlCoda, repeat.AlSegno)


@dataclass
class Signs:
    """One bar's signs."""

    start: bool = False  # a repeat starts before it
    times: int = 0  # a repeat ends after it, and is played this often in all
    ending: tuple[int, ...] = ()  # it is under a bracket for these passes
    segno: bool = False
    coda: bool = False  # either the place to leave, or the coda itself
    fine: bool = False
    jump: Literal["capo", "segno"] | None = None


def read_signs(score: stream.Score, columns: list[dict[int, stream.Measure]]) -> list[Signs]:
    """The signs of each bar. Many scores print them in one part only, so any part's count."""
    signs = [Signs() for _ in columns]
    places = {id(each): index for index, column in enumerate(columns) for each in column.values()}
    for index, (own, column) in enumerate(zip(signs, columns, strict=True)):
        for measure in column.values():
            for mark in measure.getElementsByClass("RepeatMark"):
                if isinstance(mark, bar.Repeat):
                    _read_barline(mark, measure, signs, index)
                own.segno |= isinstance(mark, repeat.Segno)
                own.coda |= isinstance(mark, repeat.Coda)
                own.fine |= isinstance(mark, repeat.Fine)
                if isinstance(mark, _DA_CAPO + _DAL_SEGNO):
                    own.jump = "capo" if isinstance(mark, _DA_CAPO) else "segno"
    for holder in (score, *score.parts):
        for bracket in holder.getElementsByClass(spanner.RepeatBracket):
            under = [places[id(each)] for each in bracket if id(each) in places]
            # Only the first and last bars under a bracket need be named.
            for index in range(min(under, default=0), max(under, default=-1) + 1):
                signs[index].ending = tuple(filter(None, bracket.numberRange)) or (1,)
    return signs


def playing_order(written: Sequence[Signs]) -> list[int]:
    """The indices of the bars as played. After a jump back, repeats are not taken again."""
    signs, last_pass = _mended(written)
    order: list[int] = []
    index = section = 0  # `section` is where a repeat sign sends us back to
    turn = 1
    jumped_from = -1
    while index < len(signs):
        here, again = signs[index], index <= jumped_from
        left_endings = index > 0 and signs[index - 1].ending and (here.start or not here.ending)
        if index != section and (left_endings or (here.start and not here.ending)):
            section, turn = index, 1
        if here.ending and (last_pass[index] if again else turn) not in here.ending:
            index += 1
            continue
        order.append(index)
        limits.PLAYED_BARS.check(len(order))

        passes = max(last_pass[index], here.times) if here.times else 0
        if turn < passes and not again:
            index, turn = section, turn + 1
        elif again and here.fine:
            break
        elif again and here.coda and (coda := _coda(signs, jumped_from)):
            index, section, turn = coda, coda, 1
        elif here.jump and not again and (target := _target(signs, index)) is not None:
            index, jumped_from = target, index
        else:
            index += 1
            if here.times and not here.ending:
                section, turn = index, 1
    return order


def _read_barline(
    mark: bar.Repeat, measure: stream.Measure, signs: list[Signs], index: int
) -> None:
    on_left = mark is measure.leftBarline
    if mark.direction == "start":
        index += mark is measure.rightBarline and not on_left
        if index < len(signs):
            signs[index].start = True
    elif index - on_left >= 0:
        signs[index - on_left].times = max(2 if mark.times is None else mark.times, 1)


def _mended(written: Sequence[Signs]) -> tuple[list[Signs], list[int]]:
    """Signs whose endings make sense, and for each bar under an ending the number of passes."""
    signs = [replace(each) for each in written]
    # A bracket often stops short of the repeat sign that it belongs to.
    bracket = None
    for index, here in enumerate(signs):
        if here.ending:
            bracket = None if here.times else index
        elif here.start:
            bracket = None
        elif here.times and bracket is not None:
            following = signs[index + 1].ending if index + 1 < len(signs) else ()
            if following and following[0] > signs[bracket].ending[0]:
                for between in signs[bracket : index + 1]:
                    between.ending = signs[bracket].ending
            bracket = None

    last_pass = [0] * len(signs)
    for endings in _ending_groups(signs):
        numbers = [signs[each[0]].ending for each in endings]
        every = sorted(number for each in numbers for number in each)
        if every != list(range(1, len(every) + 1)):
            numbers = [(number,) for number in range(1, len(endings) + 1)]
        passes = max(map(max, numbers))
        alone = len(endings) == 1
        for bars, number in zip(endings, numbers, strict=True):
            last = signs[bars[-1]]
            for index in bars:
                signs[index].ending = number if last.times or not alone else ()
                last_pass[index] = passes + alone if signs[index].ending else 0
            if not alone:
                # Each ending but the last leads back, with or without a sign.
                last.times = passes if min(number) < passes and not last.jump else 0
    return signs, last_pass


def _ending_groups(signs: list[Signs]) -> list[list[list[int]]]:
    """The bars of each ending, gathered by the repeat that they end."""
    groups: list[list[list[int]]] = []
    for numbers, run in groupby(range(len(signs)), lambda index: signs[index].ending):
        for position, index in enumerate(run if numbers else ()):
            if index == 0 or not signs[index - 1].ending or (position == 0 and signs[index].start):
                groups.append([[]])
            elif position == 0 or signs[index - 1].times:
                groups[-1].append([])
            groups[-1][-1].append(index)
    return groups


def _target(signs: list[Signs], jump: int) -> int | None:
    if signs[jump].jump == "capo":
        return 0
    # The sign is often printed beside "D.S." as well.
    return next((index for index in reversed(range(jump)) if signs[index].segno), None)


def _coda(signs: list[Signs], jump: int) -> int | None:
    after = range(jump + 1, len(signs))
    return next((index for index in after if signs[index].coda), jump + 1 if after else None)
