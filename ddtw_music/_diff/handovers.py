"""Notes that another part, or another staff of the same part, now plays."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

from ddtw_music._diff.change import Cause
from ddtw_music._diff.tones import BEAT, Kept
from ddtw_music._diff.versions import Versions
from ddtw_music._diff.wording import Wording
from ddtw_music._model import BOTH_HANDS, HANDS, signs_of
from ddtw_music._words import counted

_GAP = 8 * BEAT  # for which the giving part goes on by itself, between two passages
_MOST_NAMED = 4  # notes of one chord


def handovers(kept: Sequence[Kept], versions: Versions, say: Wording) -> Iterator[Cause]:
    given = defaultdict(list)
    for each in kept:
        if each.old.part != each.new.part:
            given[each.old.part, each.new.part].append(each)
    passages = {way: _passages(own, kept) for way, own in given.items()}
    for (giver, taker), own in passages.items():
        for passage in own:
            back = passages.get((taker, giver), [])
            if other := next((each for each in back if _overlap(passage, each)), None):
                back.remove(other)
                both = [*passage, *other]
                yield Cause.of("exchanged", f"exchanged their notes {_count(both)}", both)
            else:
                yield _given(passage, say.part(taker), say)
    for (_, staff), moved in _other_staff(kept, versions).items():
        yield from (_given(passage, staff, say) for passage in _passages(moved, kept))


def _count(kept: Sequence[Kept]) -> str:
    return f"({counted(len(kept), 'note')})"


def _given(passage: list[Kept], to: str, say: Wording) -> Cause:
    words = f"given to {to} {_count(passage)}"
    if passage[0].new.start == passage[-1].new.start and len(passage) <= _MOST_NAMED:
        words = f"{say.old_names([each.old for each in passage])} given to {to}"
    return Cause.of("part", words, passage)._replace(parts=frozenset({passage[0].old.part}))


def _overlap(one: list[Kept], other: list[Kept]) -> bool:
    return one[0].new.start <= other[-1].new.start and other[0].new.start <= one[-1].new.start


def _passages(given: list[Kept], kept: Sequence[Kept]) -> list[list[Kept]]:
    """Notes that one part gave away, split where it kept its notes for a while."""
    gone = set(given)
    row = sorted((e for e in kept if e.old.part == given[0].old.part), key=lambda each: each.new)
    passages: list[list[Kept]] = []
    is_apart = True
    for is_given, group in groupby(row, gone.__contains__):
        run = list(group)
        if not is_given:
            is_apart = not passages or run[-1].new.start - passages[-1][-1].new.start > _GAP
        elif is_apart:
            passages.append(run)
        else:
            passages[-1] += run
    return passages


def _other_staff(kept: Sequence[Kept], versions: Versions) -> dict[tuple[int, str], list[Kept]]:
    """By part and new place. The tracks of a part are known by where most of their notes went."""
    old, new = versions.old.contents.notes, versions.new.contents.notes
    ways: defaultdict[int, Counter[tuple[int, int]]] = defaultdict(Counter)
    own = (
        [e for e in kept if e.old.part == e.new.part in versions.spread] if versions.spread else []
    )
    for (part, *way), count in Counter(
        (b.part, old[a.number].track, new[b.number].track) for a, b in own
    ).items():
        ways[part][way[0], way[1]] = count
    moved: defaultdict[tuple[int, str], list[Kept]] = defaultdict(list)
    for part, counts in ways.items():
        heirs = dict(way for way, _ in reversed(counts.most_common()))
        # Where tracks were merged or split, the part is only stored in another way.
        if len(counts) == len(heirs) or not (
            len(heirs) == len(set(heirs.values())) == len({track for _, track in counts})
        ):
            continue
        unisons = Counter(each.new[:2] for each in own if each.new.part == part)
        for each in own:
            note = new[each.new.number]
            if each.new.part == part and heirs[old[each.old.number].track] != note.track:
                hands = [
                    name for name, sign in HANDS.items() if signs_of(note) & BOTH_HANDS == sign
                ]
                where = f"the {hands[0]} hand" if hands else f"track {note.track}"
                moved[part, where] += [each] if unisons[each.new[:2]] == 1 else []
    return {where: notes for where, notes in moved.items() if notes}
