"""The order in which bars are played: repeats, endings, da capo, dal segno and coda.

music21 expands repeats too, but refuses a score whose signs don't pair up, and many real ones
don't. Here any signs give some order, the one a player would most likely take.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Literal

from ddtw_music._model import limits


@dataclass
class BarSigns:
    """One bar's signs for the way through the score."""

    start: bool = False  # a repeat starts before it
    times: int = 0  # a repeat ends after it, and is played this often in all
    ending: tuple[int, ...] = ()  # it is under a bracket for these passes
    after_jump: bool = False  # its repeat is taken after a jump back too
    # These three are the sign's name where the file gives one.
    segno: bool | str = False
    coda: bool | str = False  # the place to leave; if no bar has `coda_start`, also the coda
    coda_start: bool | str = False
    fine: bool = False
    jump: Literal["capo", "segno"] | None = None
    segno_name: str = ""  # of the sign that the jump goes to
    with_repeats: bool = False  # after its jump, every repeat is taken again
    # The times through the bar, from 1, on which its sign holds. Empty for the usual ones.
    jump_times: tuple[int, ...] = ()
    coda_times: tuple[int, ...] = ()
    fine_times: tuple[int, ...] = ()


def playing_order(written: Sequence[BarSigns]) -> list[int]:
    """The indices of the bars as played. After a jump back, repeats are not taken again."""
    signs, last_pass = _mended(written)
    order: list[int] = []
    index = section = 0  # `section` is where a repeat sign sends us back to
    turn = 1
    jumped_from = -1
    taken: set[int] = set()
    visits: Counter[int] = Counter()
    steps = 0
    repeated_again = _repeated_after_jump(signs)
    while index < len(signs):
        limits.PLAYED_BARS.check(steps := steps + 1)
        here, again = signs[index], index <= jumped_from
        left_endings = index > 0 and signs[index - 1].ending and (here.start or not here.ending)
        if index != section and (left_endings or (here.start and not here.ending)):
            section, turn = index, 1
        straight = again and index not in repeated_again and not signs[jumped_from].with_repeats
        if here.ending and (last_pass[index] if straight else turn) not in here.ending:
            index += 1
            continue
        order.append(index)
        visit = visits[index] = visits[index] + 1

        passes = max(last_pass[index], here.times) if here.times else 0
        repeats = turn < passes and not straight
        leaves = again and not repeats
        if here.fine and _holds(here.fine_times, visit, usually=leaves):
            break
        if (
            here.coda
            and _holds(here.coda_times, visit, usually=leaves)
            and (coda := _coda(signs, index, max(jumped_from, index)))
        ):
            index, section, turn = coda, coda, 1
        elif (
            here.jump
            and _holds(here.jump_times, visit, usually=not repeats and index not in taken)
            and (target := jump_target(signs, index)) is not None
        ):
            taken.add(index)
            index, jumped_from, section, turn = target, index, target, 1
        elif repeats:
            index, turn = section, turn + 1
        else:
            index += 1
            if here.times and not here.ending:
                section, turn = index, 1
    return order


def _holds(times: tuple[int, ...], visit: int, *, usually: bool) -> bool:
    return visit in times if times else usually


def _repeated_after_jump(signs: list[BarSigns]) -> set[int]:
    """The repeat signs that hold after a jump back, and the endings that go with them."""
    bars = {index for index, here in enumerate(signs) if here.after_jump}
    for endings in _ending_groups(signs):
        if not bars.isdisjoint(under := [index for each in endings for index in each]):
            bars.update(under)
    return bars


def _mended(written: Sequence[BarSigns]) -> tuple[list[BarSigns], list[int]]:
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


def _ending_groups(signs: list[BarSigns]) -> list[list[list[int]]]:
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


def jump_target(signs: Sequence[BarSigns], jump: int) -> int | None:
    """The bar that a jump goes back to, unless its segno is lacking."""
    if signs[jump].jump == "capo":
        return 0
    # The sign is often printed beside "D.S." as well.
    earlier = [index for index in reversed(range(jump + 1)) if signs[index].segno]
    named = (index for index in earlier if signs[index].segno == signs[jump].segno_name)
    return next(named, next((index for index in earlier if index < jump), None))


def _coda(signs: list[BarSigns], leaving: int, jump: int) -> int | None:
    after = range(jump + 1, len(signs))
    marked = [index for index in after if signs[index].coda_start]
    named = [index for index in marked if signs[index].coda_start == signs[leaving].coda]
    return next(
        iter(named or marked or [each for each in after if signs[each].coda] or after), None
    )
