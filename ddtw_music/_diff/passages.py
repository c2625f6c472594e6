"""Explaining many changed notes by one rule, wherever that is exact."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, compress, groupby, pairwise
from operator import attrgetter, sub
from typing import NamedTuple

from ddtw_music._diff.change import Cause
from ddtw_music._diff.details import rewritten
from ddtw_music._diff.laws import LENGTH, NOTE_ASPECTS, PITCH, Aspect, Law, is_on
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
_SAMPLE = 100  # notes that choose the rule to try on all, or tell how dense a passage is
_MOST_LETTERS = 3  # that a change of key alters; more are a transposition
_USUAL_GRID = BEAT // 4

_new, _part, _start = attrgetter("new"), attrgetter("new.part"), attrgetter("new.start")


class Ruled(NamedTuple):
    law: Law
    kept: list[Kept]  # in order of time

    @property
    def span(self) -> tuple[int, int]:
        return self.kept[0].new.start, self.kept[-1].new.start


class _Staves:
    """The notes that each part has kept, in order of time."""

    def __init__(self, kept: Sequence[Kept]) -> None:
        self.rows: defaultdict[int, list[Kept]] = defaultdict(list)
        for part, row in groupby(kept, _part):
            self.rows[part] += row
        for own in self.rows.values():
            own.sort(key=_new)
        self._starts = {k: list(map(_start, row)) for k, row in self.rows.items()}

    def around(self, kept: Sequence[Kept]) -> list[Kept]:
        """All the notes of these notes' parts, from the first of them to the last."""
        first, last = kept[0].new.start, kept[-1].new.start
        parts = set(map(_part, kept)) if len(self.rows) > 1 else self.rows
        return list(chain.from_iterable(self.during(part, first, last) for part in parts))

    def during(self, part: int, first: int, last: int) -> list[Kept]:
        starts = self._starts[part]
        return self.rows[part][bisect_left(starts, first) : bisect_right(starts, last)]

    def groups(self, kept: Sequence[Kept], gap_notes: int = _GAP_NOTES) -> list[list[Kept]]:
        """Some notes of one part, split where the others take over."""
        starts = list(map(_start, kept))
        opening = [
            k
            for k, gap in enumerate(map(sub, starts[1:], starts), 1)
            if (not gap_notes or gap > _GAP) and self.between(kept[k - 1], kept[k]) > gap_notes
        ]
        return [list(kept[a:b]) for a, b in pairwise([0, *opening, len(kept)]) if a < b]

    def between(self, first: Kept, last: Kept) -> int:
        row = self.rows[last.new.part]
        return bisect_left(row, last.new, key=_new) - bisect_left(row, first.new, key=_new) - 1


def explain(
    matched: Matching, ignore: frozenset[str], say: Wording
) -> tuple[list[Cause], dict[Kept, list[Aspect]]]:
    """The passages, and for each other changed note the aspects that no passage accounts for."""
    changed = [each for each in matched.kept if each.old[:-1] != each.new[:-1]]
    if not changed:
        return [], {}
    staves = _Staves(matched.kept)
    changed.sort(key=_new)
    found: list[tuple[Aspect, Ruled]] = []
    causes: list[Cause] = []
    loose: defaultdict[Kept, list[Aspect]] = defaultdict(list)
    quantised: dict[int, int] = {}  # the grid of each new note, by its number
    for aspect in (each for each in NOTE_ASPECTS if each.name not in ignore):
        k = Tone._fields.index(aspect.field)
        own = list(filter(aspect.amount, [each for each in changed if each[0][k] != each[1][k]]))
        if aspect is LENGTH:
            own = [e for e in own if not _is_quantised(e, quantised.get(e.new.number, 0))]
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
        sample = passage.kept[:: 1 + len(passage.kept) // _SAMPLE]
        is_inside = 2 * sum(is_rewritten(each.new) for each in sample) > len(sample)
        if is_inside and not (passage.law.is_rule and _density(passage, staves) > _MOST):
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


def _widened(kept: list[Kept], staves: _Staves) -> Iterator[int]:
    """A quantised passage may begin and end with notes that started on the grid already."""
    first, last = kept[0].new.start - _GAP, kept[-1].new.start + _GAP
    return (e.new.number for k in set(map(_part, kept)) for e in staves.during(k, first, last))


def _is_quantised(each: Kept, grid: int) -> bool:
    """Whether quantising accounts for a new length: the end stayed, or went to the grid too.

    The starts may all happen to lie on a coarser grid than the one that was used.
    """
    growth = each.new.length - each.old.length
    if not grid or abs(growth + each.shift) <= SLACK:
        return bool(grid)
    grids = (grid, min(grid, _USUAL_GRID))
    return any(is_on(own, each.new.length) and abs(growth) <= own + SLACK for own in grids)


def _cause(laws: list[Law], kept: Sequence[Kept], staves: _Staves) -> Cause:
    count = counted(len(kept), "note")
    around = list(filter(laws[0].concerns, staves.around(kept)))
    # Notes that a rule leaves as they were are no exceptions to it.
    if len(around) > len(kept) and not all(all(map(law.holds, around)) for law in laws):
        count = f"{len(kept):,} of {counted(len(around), 'note')}"
    return Cause.of(laws[0].kind, f"{listed(law.words for law in laws)} ({count})", kept)


def _passages(
    aspect: Aspect, changed: list[Kept], staves: _Staves, say: Wording
) -> tuple[list[Ruled], list[Kept]]:
    """The passages in which one aspect changed, and the notes that are of none."""
    found: list[Ruled] = []
    rest: list[Kept] = []
    for _, row in groupby(sorted(changed, key=_part), _part):
        own = list(row)
        if aspect is PITCH:
            passages, own = _of_one_key(own, staves, say)
            found += passages
        for group in staves.groups(own):
            passages, left = _ruled(aspect, group, staves, say)
            found += passages
            rest += left
    found = _joined(aspect, found, staves, say)
    found, rest = _with_stragglers(found, rest, staves)
    if aspect.of_many is None:
        return found, rest
    groups = [group for _, row in groupby(rest, _part) for group in staves.groups(list(row))]
    summed = [_summed_up(aspect, each, say) for each in groups if len(each) >= _AMONG_OTHERS]
    loose = [each for group in groups if len(group) < _AMONG_OTHERS for each in group]
    return found + _joined(aspect, summed, staves, say), loose


def _summed_up(aspect: Aspect, kept: list[Kept], say: Wording) -> Ruled:
    assert aspect.of_many
    words, own = aspect.of_many(kept, say), {each.new.number for each in kept}
    return Ruled(Law(aspect.name, words, lambda e: e.new.number in own, is_rule=False), kept)


def _of_one_key(
    changed: list[Kept], staves: _Staves, say: Wording
) -> tuple[list[Ruled], list[Kept]]:
    """Every F is now an F sharp, however many other notes lie between, as after a change of key."""
    steps: defaultdict[int, list[Kept]] = defaultdict(list)
    for each in changed:
        steps[each.new.pitch - each.old.pitch].append(each)
    found = []
    for own in (each for each in steps.values() if len(each) > _IN_A_ROW):
        letters = {each.old.pitch % 12 for each in own}
        if len(letters) > _MOST_LETTERS or len(own) > _MOST * len(staves.around(own)):
            continue
        for letter in sorted(letters):
            row = (each for each in staves.around(own) if each.old.pitch % 12 == letter)
            runs = (list(run) for is_in, run in groupby(row, set(own).__contains__) if is_in)
            found += [Ruled(next(PITCH.laws(r, say)), r) for r in runs if len(r) > _IN_A_ROW]
    found = [each for each in found if all(map(each.law.holds, each.kept))]
    taken = {each for passage in found for each in passage.kept}
    return found, [each for each in changed if each not in taken]


def _ruled(
    aspect: Aspect, group: list[Kept], staves: _Staves, say: Wording
) -> tuple[list[Ruled], list[Kept]]:
    """Take from some notes of one part the passages of the rule that holds for most, and go on."""
    found: list[Ruled] = []
    aside: list[Kept] = []
    while len(group) >= _IN_A_ROW:
        sample = group[:: 1 + len(group) // _SAMPLE]
        law = max(aspect.laws(sample, say), key=lambda each: sum(map(each.holds, sample)))
        held = list(filter(law.holds, group))
        runs = [run for each in staves.groups(held) for run in _convincing(each, group, staves)]
        if not runs:
            break
        found += [Ruled(_plainest(aspect, law, run, say), run) for run in runs]
        taken, tried = {each for run in runs for each in run}, set(held)
        aside += [each for each in held if each not in taken]
        group = [each for each in group if each not in tried]
    return found, sorted([*group, *aside], key=_new) if aside else group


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


def _joined(aspect: Aspect, passages: list[Ruled], staves: _Staves, say: Wording) -> list[Ruled]:
    """One line for the parts that changed together, in the same way."""
    joined: list[Ruled] = []
    for passage in sorted(passages, key=lambda each: -len(each.kept)):
        for k, other in enumerate(joined):
            if both := _together(aspect, other, passage, staves, say):
                joined[k] = both
                break
        else:
            joined.append(passage)
    return joined


def _together(
    aspect: Aspect, one: Ruled, other: Ruled, staves: _Staves, say: Wording
) -> Ruled | None:
    gap = math.inf if one.law.concerns and other.law.concerns else _GAP
    if one.span[0] > other.span[1] + gap or other.span[0] > one.span[1] + gap:
        return None
    kept = sorted([*one.kept, *other.kept], key=_new)
    apart = min(_density(each, staves) for each in (one, other))
    if not one.law.is_rule:
        if apart < _MOST:
            return None
        law: Law | None = _summed_up(aspect, kept, say).law
    elif all(map(one.law.holds, other.kept)):
        law = one.law
    else:
        laws = chain([other.law], aspect.laws(kept, say))
        # Two shifts that nearly agree are still two edits.
        own = (each for each in laws if each.kind in (one.law.kind, other.law.kind))
        law = next((each for each in own if all(map(each.holds, kept))), None)
    if law is None:
        return None
    around, parts = staves.around(kept), set(map(_part, other.kept))
    own_parts = list(compress(around, map(parts.__contains__, map(_part, around))))
    shares = _share(law, around), _share(law, own_parts)
    return Ruled(law, kept) if min(shares) >= _JOINED_DENSITY * apart else None


def _with_stragglers(
    passages: list[Ruled], rest: list[Kept], staves: _Staves
) -> tuple[list[Ruled], list[Kept]]:
    """A part with only a note or two in a passage joins it, if none of its notes stayed behind."""
    for k, passage in enumerate(passages if len(staves.rows) > 1 else ()):
        (first, last), law = passage.span, passage.law
        inside = [e for e in rest if first - BEAT <= e.new.start <= last + BEAT and law.holds(e)]
        for part, group in groupby(inside, _part):
            there = filter(law.concerns, staves.during(part, first, last))
            if all(map(law.holds, there)):
                own = set(group)
                passages[k] = Ruled(law, sorted([*passages[k].kept, *own], key=_new))
                rest = [each for each in rest if each not in own]
    return passages, rest


def _density(passage: Ruled, staves: _Staves) -> float:
    return _share(passage.law, staves.around(passage.kept))


def _share(law: Law, kept: list[Kept]) -> float:
    concerned = list(filter(law.concerns, kept)) if law.concerns else kept
    concerned = concerned[:: 1 + len(concerned) // _SAMPLE]
    return sum(map(law.holds, concerned)) / max(len(concerned), 1)
