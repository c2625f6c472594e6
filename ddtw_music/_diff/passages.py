"""Explaining many changed notes by one rule, wherever that is exact."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from ddtw_music._diff.change import Cause
from ddtw_music._diff.details import rewritten
from ddtw_music._diff.laws import LENGTH, NOTE_ASPECTS, Aspect, Law, is_on
from ddtw_music._diff.matching import Matching
from ddtw_music._diff.tones import BEAT, SLACK, Kept, Tone
from ddtw_music._diff.wording import Wording, listed
from ddtw_music._words import counted

# A rule takes so many notes in a row, or so many among others. Fewer may agree by chance.
_IN_A_ROW, _AMONG_OTHERS = 3, 6
# A passage ends where it is silent for longer than this, and more notes than this go unchanged.
_GAP, _GAP_NOTES = 8 * BEAT, 8
# Two parts are told in one line if that leaves the changed notes this dense, as a share of before.
_JOINED_DENSITY = 0.8
_MOST = 2 / 3


class Passage(NamedTuple):
    law: Law
    kept: list[Kept]  # in order of time

    @property
    def span(self) -> tuple[int, int]:
        return self.kept[0].new.start, self.kept[-1].new.start


class _Staves:
    """The notes that each part has kept, in order of time."""

    def __init__(self, kept: Sequence[Kept]) -> None:
        self.rows: defaultdict[int, list[Kept]] = defaultdict(list)
        for each in sorted(kept, key=_new):
            self.rows[each.new.part].append(each)
        self._starts = {k: [each.new.start for each in row] for k, row in self.rows.items()}
        self._ranks = {e.new.number: k for row in self.rows.values() for k, e in enumerate(row)}

    def around(self, kept: Sequence[Kept]) -> list[Kept]:
        """All the notes of these notes' parts, from the first of them to the last."""
        first, last = kept[0].new.start, kept[-1].new.start
        return [
            each
            for part in {each.new.part for each in kept}
            for each in self.rows[part][
                bisect_left(self._starts[part], first) : bisect_right(self._starts[part], last)
            ]
        ]

    def groups(self, kept: Sequence[Kept], gap_notes: int = _GAP_NOTES) -> list[list[Kept]]:
        """Some notes of one part, split where the others take over."""
        groups: list[list[Kept]] = []
        for each in kept:
            last = groups[-1][-1] if groups else None
            if last is None or (
                self.between(last, each) > gap_notes
                and (not gap_notes or each.new.start - last.new.start > _GAP)
            ):
                groups.append([])
            groups[-1].append(each)
        return groups

    def between(self, first: Kept, last: Kept) -> int:
        return self._ranks[last.new.number] - self._ranks[first.new.number] - 1


def _new(each: Kept) -> Tone:
    return each.new


def explain(
    matched: Matching, ignore: frozenset[str], say: Wording
) -> tuple[list[Cause], dict[Kept, list[Aspect]]]:
    """The passages, and for each other changed note the aspects that no passage accounts for."""
    changed = [each for each in matched.kept if each.old[:-1] != each.new[:-1]]
    if not changed:
        return [], {}
    staves = _Staves(matched.kept)
    changed.sort(key=_new)
    found: list[tuple[Aspect, Passage]] = []
    causes: list[Cause] = []
    loose: defaultdict[Kept, list[Aspect]] = defaultdict(list)
    quantised: dict[Kept, int] = {}
    for aspect in (each for each in NOTE_ASPECTS if each.name not in ignore):
        own = list(filter(aspect.amount, changed))
        if aspect is LENGTH:
            own = [each for each in own if not _is_quantised(each, quantised.get(each, 0))]
            own, rounded = _without_rounding(own, say)
            causes += rounded
        passages, rest = _passages(aspect, own, staves, say)
        found += [(aspect, passage) for passage in passages]
        for law, members in passages:
            if law.grid:
                quantised |= dict.fromkeys(_widened(members, staves), law.grid)
        for each in rest:
            loose[each].append(aspect)

    # In music that was written anew, notes agree only by chance, and so do their changes.
    is_rewritten = rewritten(loose, matched)
    told: dict[tuple[Kept, ...], list[Law]] = {}
    for aspect, passage in found:
        inside = sum(is_rewritten(each.new) for each in passage.kept) / len(passage.kept)
        is_firm = passage.law.is_rule and _density(passage, staves) > _MOST
        if inside > 0.5 and not is_firm:
            for each in passage.kept:
                loose[each].append(aspect)
        else:
            told.setdefault(tuple(passage.kept), []).append(passage.law)
    return causes + [_cause(laws, members, staves) for members, laws in told.items()], loose


def _without_rounding(changed: list[Kept], say: Wording) -> tuple[list[Kept], list[Cause]]:
    """Saving a file again may put lengths off by a tick all over it, which is one cause."""
    reach = say.rounding + SLACK
    rounded = [each for each in changed if abs(each.new.length - each.old.length) <= reach]
    if len(rounded) < _IN_A_ROW:
        return changed, []
    rest = [each for each in changed if abs(each.new.length - each.old.length) > reach]
    words = f"lengths changed by a tick ({counted(len(rounded), 'note')})"
    return rest, [Cause.of("length", words, rounded)]


def _widened(kept: list[Kept], staves: _Staves) -> Iterator[Kept]:
    """A quantised passage may begin and end with notes that started on the grid already."""
    first, last = kept[0].new.start - _GAP, kept[-1].new.start + _GAP
    rows = (staves.rows[part] for part in {each.new.part for each in kept})
    return (each for row in rows for each in row if first <= each.new.start <= last)


def _is_quantised(each: Kept, grid: int) -> bool:
    """Whether quantising accounts for a new length: the end stayed, or went to the grid too."""
    growth = each.new.length - each.old.length
    is_rounded = bool(grid) and is_on(grid, each.new.length) and abs(growth) <= grid + SLACK
    return is_rounded or (bool(grid) and abs(growth + each.shift) <= SLACK)


def _cause(laws: list[Law], kept: Sequence[Kept], staves: _Staves) -> Cause:
    count = counted(len(kept), "note")
    # Notes that a rule leaves as they were are no exceptions to it.
    others = sum(not all(law.holds(each) for law in laws) for each in staves.around(kept))
    if others and laws[0].kind != "pitch":
        count = f"{len(kept):,} of {counted(len(staves.around(kept)), 'note')}"
    return Cause.of(laws[0].kind, f"{listed(law.words for law in laws)} ({count})", kept)


def _passages(
    aspect: Aspect, changed: list[Kept], staves: _Staves, say: Wording
) -> tuple[list[Passage], list[Kept]]:
    """The passages in which one aspect changed, and the notes that are of none."""
    found: list[Passage] = []
    rest: list[Kept] = []
    for _, own in groupby(sorted(changed, key=lambda k: k.new.part), lambda each: each.new.part):
        for group in staves.groups(list(own)):
            passages, left = _ruled(aspect, group, staves, say)
            found += passages
            rest += left
    found, rest = _joined(found, rest, staves)
    if aspect.of_many is None:
        return found, rest
    loose = []
    for _, own in groupby(rest, lambda each: each.new.part):
        for group in staves.groups(list(own)):
            if len(group) < _AMONG_OTHERS:
                loose += group
            else:
                words, holds = aspect.of_many(group, say), frozenset(group).__contains__
                found.append(Passage(Law(aspect.name, words, holds, is_rule=False), group))
    return found, loose


def _ruled(
    aspect: Aspect, group: list[Kept], staves: _Staves, say: Wording
) -> tuple[list[Passage], list[Kept]]:
    """Take from some notes of one part the passages of the rule that holds for most, and go on."""
    found: list[Passage] = []
    aside: list[Kept] = []
    while len(group) >= _IN_A_ROW:
        laws = (Passage(law, list(filter(law.holds, group))) for law in aspect.laws(group, say))
        law, held = max(laws, key=lambda each: len(each.kept))
        runs = [run for each in staves.groups(held) for run in _convincing(each, group, staves)]
        if not runs:
            break
        found += [Passage(_plainest(aspect, law, run, say), run) for run in runs]
        taken, tried = {each for run in runs for each in run}, set(held)
        aside += [each for each in held if each not in taken]
        group = [each for each in group if each not in tried]
    return found, sorted([*group, *aside], key=_new)


def _convincing(held: list[Kept], group: list[Kept], staves: _Staves) -> list[list[Kept]]:
    """Among notes that changed every way, some agree by chance. These are too many for that."""
    if len(held) < _IN_A_ROW:
        return []
    first, last = (bisect_left(group, each.new, key=_new) for each in (held[0], held[-1]))
    is_all = len(held) == len(group)
    if len(held) >= _AMONG_OTHERS and len(held) > _MOST * (last - first + 1):
        return [held]
    least = _IN_A_ROW if is_all or len(group) < 2 * _AMONG_OTHERS else 2 * _AMONG_OTHERS
    return [run for run in staves.groups(held, 0) if len(run) >= least]


def _plainest(aspect: Aspect, law: Law, run: list[Kept], say: Wording) -> Law:
    return next((each for each in aspect.laws(run, say) if all(map(each.holds, run))), law)


def _joined(
    passages: list[Passage], rest: list[Kept], staves: _Staves
) -> tuple[list[Passage], list[Kept]]:
    """One line for the parts that changed together, by one rule."""
    joined: list[Passage] = []
    for passage in sorted(passages, key=lambda each: -len(each.kept)):
        for k, other in enumerate(joined):
            if both := _together(other, passage, staves):
                joined[k] = both
                break
        else:
            joined.append(passage)
    for k, passage in enumerate(joined if len(staves.rows) > 1 else ()):
        first, last = passage.span
        inside = [
            e for e in rest if first - BEAT <= e.new.start <= last + BEAT and passage.law.holds(e)
        ]
        for _, group in groupby(inside, lambda each: each.new.part):
            # A part with only a note or two there joins if none of its notes stayed behind.
            own, whole = list(group), joined[k]
            there = [e for e in staves.rows[own[0].new.part] if first <= e.new.start <= last]
            if all(map(passage.law.holds, there)):
                joined[k] = Passage(whole.law, sorted([*whole.kept, *own], key=_new))
                taken = set(own)
                rest = [each for each in rest if each not in taken]
    return joined, rest


def _together(one: Passage, other: Passage, staves: _Staves) -> Passage | None:
    if one.span[0] > other.span[1] + _GAP or other.span[0] > one.span[1] + _GAP:
        return None
    for law, further in (one.law, other), (other.law, one):
        if law.kind == further.law.kind and all(map(law.holds, further.kept)):
            both = Passage(law, sorted([*one.kept, *other.kept], key=_new))
            apart = min(_density(each, staves) for each in (one, other))
            own = {each.new.part for each in further.kept}
            theirs = [each for each in staves.around(both.kept) if each.new.part in own]
            if min(_density(both, staves), _share(law, theirs)) >= _JOINED_DENSITY * apart:
                return both
    return None


def _density(passage: Passage, staves: _Staves) -> float:
    return _share(passage.law, staves.around(passage.kept))


def _share(law: Law, kept: list[Kept]) -> float:
    return sum(map(law.holds, kept)) / len(kept)
