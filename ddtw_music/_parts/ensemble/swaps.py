"""Parts whose notes contradict their names or their sounds."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ddtw_music._parts.matching import PartPair, same_sound, same_title
from ddtw_music._parts.part import Part

Likeness = Callable[[Part, Part], bool]


class Swap(NamedTuple):
    """Each of these parts belongs where the next one is played, and the last where the first is.

    One of them may be missing, and so be played nowhere.
    """

    parts: tuple[int, ...]
    in_name_only: bool  # only the names or only the sounds are exchanged, so no note can mend it


def find_swaps(pairs: Sequence[PartPair]) -> list[Swap]:
    """`pairs` starts with the reference's parts in order."""
    swaps: list[Swap] = []
    for same, other in (same_title, same_sound), (same_sound, same_title):
        known = {part for swap in swaps for part in swap.parts}
        for ring in _rings(_homes(pairs, same, known)):
            moves = zip(ring, (*ring[1:], ring[0]), strict=True)
            spoils = (
                _fits(pairs, other, k, k) and not _fits(pairs, other, k, home) for k, home in moves
            )
            swaps.append(Swap(ring, any(spoils)))
    return swaps


def _fits(pairs: Sequence[PartPair], same: Likeness, part: int, home: int) -> bool:
    """Whether a part of the reference is like the take's part in which `home` is played."""
    ours, theirs = pairs[part].reference, pairs[home].take
    return bool(ours and theirs and same(ours, theirs))


def _homes(pairs: Sequence[PartPair], same: Likeness, known: set[int]) -> dict[int, int]:
    """For each part that is unlike its partner, another such whose partner it is like."""
    odd = [
        k
        for k, pair in enumerate(pairs)
        if pair.reference and k not in known and not _fits(pairs, same, k, k)
    ]
    homes: dict[int, int] = {}
    for k in odd:
        # A missing viola is not every other part of that sound, so it takes a name to place one.
        if pairs[k].take or same is same_title:
            free = (home for home in odd if home not in homes.values())
            if (found := next((h for h in free if _fits(pairs, same, k, h)), None)) is not None:
                homes[k] = found
    for start in [k for k in homes if not pairs[k].take]:
        last = start
        while last in homes:
            last = homes[last]
        homes[last] = start
    return homes


def _rings(homes: dict[int, int]) -> Iterator[tuple[int, ...]]:
    seen: set[int] = set()
    for start in sorted(homes):
        ring, part = [], start
        while part in homes and part not in seen:
            seen.add(part)
            ring.append(part)
            part = homes[part]
        if ring and part == start:
            yield tuple(ring)
