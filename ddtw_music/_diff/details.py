"""The changes that no rule explains: single notes, and passages that were written anew."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from itertools import groupby, pairwise
from operator import itemgetter
from typing import NamedTuple

from ddtw_music._diff.change import Cause
from ddtw_music._diff.laws import NOTE_ASPECTS, Aspect
from ddtw_music._diff.matching import Matching
from ddtw_music._diff.tones import BEAT, Kept, Tone
from ddtw_music._diff.wording import Wording, interval, listed
from ddtw_music._words import counted

# Changes of one part are of one passage until it goes on for this long without any.
_GAP = 4 * BEAT
# So many are told as one: notes that were all added or all removed, and any mixture.
_MANY_ALIKE, _MANY = 4, 6
_MOST_NAMED = 5  # notes of one chord


class _Detail(NamedTuple):
    tone: Tone
    fate: str  # "added", "removed" or "changed"
    kept: Kept | None = None


_make_detail = partial(tuple.__new__, _Detail)  # several times quicker than calling the class


def details(loose: Mapping[Kept, list[Aspect]], matched: Matching, say: Wording) -> Iterator[Cause]:
    passages: list[Cause] = []
    for group in _grouped(loose, matched):
        fates = Counter(each.fate for each in group)
        is_alike = len(fates) == 1 and "changed" not in fates
        is_chord = group[0].tone.start == group[-1].tone.start and len(group) <= _MOST_NAMED
        if len(group) < (_MANY_ALIKE if is_alike else _MANY) or is_chord:
            yield from _one_by_one(group, loose, say)
        elif is_alike:
            _join(passages, group[0].fate, [each.tone for each in group], matched, say)
        else:
            yield _mixed(group, fates, loose)
    yield from passages


def _join(
    passages: list[Cause], fate: str, tones: list[Tone], matched: Matching, say: Wording
) -> None:
    """Add a passage that came or went, as one with that of another part in the same bars."""
    for k, other in enumerate(passages):
        ends = other.start - tones[0].start, other.last - tones[-1].start
        if other.kind == fate and max(map(abs, ends)) < _GAP:
            tones = sorted([*passages.pop(k).removed, *other.added, *tones])
            break
    count = counted(len(tones), "note")
    if len({tone.pitch for tone in tones}) == 1:
        words = f"{(say.new_name if fate == 'added' else say.old_name)(tones[0])} {fate} ({count})"
    elif fate == "added" and (step := _doubling(tones, matched)):
        words = f"doubled {interval(step)} ({count} added)"
    else:
        words = f"{count} {fate}"
    passages.append(Cause.of(fate, words, (), *((tones, ()) if fate == "removed" else ((), tones))))


def _doubling(added: list[Tone], matched: Matching) -> int:
    """The octave at which each added note doubles one that its part had, if there is one."""
    first, last = added[0].start, added[-1].start
    had = {(t.part, t.start, t.pitch) for _, t in matched.kept if first <= t.start <= last}
    doubles = (k for k in (12, -12) if all((t.part, t.start, t.pitch - k) in had for t in added))
    return next(doubles, 0)


def rewritten(loose: Mapping[Kept, list[Aspect]], matched: Matching) -> Callable[[Tone], bool]:
    """Tells whether a note lies where its part has many other notes than it had."""
    spans = defaultdict(list)
    for group in _grouped([each for each in loose if each.old.pitch != each.new.pitch], matched):
        if len(group) >= _MANY and len({each.fate for each in group}) > 1:
            first, last = group[0].tone, group[-1].tone
            spans[first.part].append((first.start - _GAP, last.start + _GAP))
    return lambda tone: any(start <= tone.start <= end for start, end in spans[tone.part])


def _grouped(changed: Iterable[Kept], matched: Matching) -> Iterator[list[_Detail]]:
    rows = defaultdict(list)
    for fate, tones in ("removed", matched.old), ("added", matched.new):
        for tone in tones:
            rows[tone.part].append(_make_detail((tone, fate, None)))
    for each in changed:
        rows[each.new.part].append(_make_detail((each.new, "changed", each)))
    struck = defaultdict(set)  # these show where a part does not just rest
    for _, tone in matched.kept if len(matched.old) + len(matched.new) > 1 else ():
        struck[tone.part].add(tone.start)
    for part, row in rows.items():
        yield from _groups(sorted(row, key=itemgetter(0)), sorted(struck[part]))


def _groups(row: list[_Detail], struck: list[int]) -> list[list[_Detail]]:
    groups = [row[:1]]
    for last, each in pairwise(row):
        if (end := each.tone.start) - (start := last.tone.start) > _GAP:
            may_rest = last.fate == each.fate != "changed" and end - start <= 4 * _GAP
            if not (may_rest and bisect_right(struck, start) >= bisect_left(struck, end)):
                groups.append([])
        groups[-1].append(each)
    return groups


def _mixed(group: list[_Detail], fates: Counter[str], loose: Mapping[Kept, list[Aspect]]) -> Cause:
    kept = [each.kept for each in group if each.kept]
    removed, added = ([e.tone for e in group if e.fate == fate] for fate in ("removed", "added"))
    aspects = list(dict.fromkeys(aspect.name for each in kept for aspect in loose[each]))
    counts = [(fates[fate], fate) for fate in ("removed", "added", "changed") if fates[fate]]
    told = [
        f"{counted(n, 'note') if not k else f'{n:,}'} {fate}" for k, (n, fate) in enumerate(counts)
    ]
    words = ", ".join(told) + (f" in {listed(aspects)}" if 0 < len(aspects) < 3 else "")
    if len(fates) == len(aspects) == 1:
        return Cause.of(aspects[0], words, kept)
    is_anew = len(fates) > 1 and fates.most_common(2)[1][1] >= _MANY_ALIKE
    return Cause.of("rewritten", f"rewritten: {words}" if is_anew else words, kept, removed, added)


def _one_by_one(
    group: list[_Detail], loose: Mapping[Kept, list[Aspect]], say: Wording
) -> Iterator[Cause]:
    """The notes of a chord that share their fate share a line."""
    for _, chord in groupby(group, lambda each: each.tone.start):
        alike = defaultdict(list)
        for tone, fate, kept in chord:
            aspects = sorted(loose[kept], key=NOTE_ASPECTS.index) if kept else []
            words = listed(aspect.of_one(kept, say) for aspect in aspects) if kept else fate
            alike[words].append(_Detail(tone, fate, kept))
        for words, own in alike.items():
            tones = [each.tone for each in own]
            if changed := [each.kept for each in own if each.kept]:
                names = say.old_names([each.old for each in changed])
                yield Cause.of(loose[changed[0]][0].name, f"{names} {words}", changed)
            elif words == "added":
                yield Cause.of(words, f"{say.new_names(tones)} added", added=tones)
            else:
                yield Cause.of(words, f"{say.old_names(tones)} removed", removed=tones)
