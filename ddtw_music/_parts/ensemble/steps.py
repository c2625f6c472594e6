"""From two melodies to note pairs within their parts: the steps, in order."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ddtw_music._model import Melody
from ddtw_music._pairing import NO_NOTE, Memory, Pairing, pair_excerpt
from ddtw_music._parts.ensemble.judging import Judged, judge
from ddtw_music._parts.ensemble.pool import pool_of, widened
from ddtw_music._parts.ensemble.result import Ensemble
from ddtw_music._parts.ensemble.review import review
from ddtw_music._parts.lineup import MOST_PARTS, Lineup, is_one_lane, part_lanes
from ddtw_music._parts.matching import PartPair, pair_parts
from ddtw_music._parts.part import Part
from ddtw_music._parts.players import Lanes

# Lanes that may be one player's are so, if under this share of the right notes keep to their own.
_KEPT_APART_SHARE = 0.8


class _Trial(NamedTuple):
    """What comes of one choice of partners."""

    pairs: list[PartPair]
    pairing: Pairing
    judged: Judged


def pair_by_parts(
    reference: Melody, take: Melody, shift: int, memory: Memory | None = None
) -> tuple[Pairing, Ensemble] | None:
    """Pair each part's notes with its own part's, or return None to have all judged as one.

    That is for a side of one part, and for a take of another piece or wholly in another key.
    """
    if is_one_lane(take) or is_one_lane(reference):
        return None
    groups = part_lanes(reference, take)
    if not all(1 < len(each) <= MOST_PARTS for each in groups):
        return None
    memory = memory or Memory()
    memory.begin()
    while min(map(len, groups)) > 1:
        # A lineup holds on to its melody, so no other melody gets that id while it is remembered.
        ours, theirs = (
            memory.recall(("lineup", id(melody), *own), Lineup, melody, own)
            for melody, own in zip((reference, take), groups, strict=True)
        )
        trial = _try(ours, theirs, pair_parts(ours.parts, theirs.parts, shift), shift, memory)
        if trial is None:
            return None
        pairs, joined = review(ours, theirs, trial.pairs, trial.judged, shift)
        if not joined:
            trial = trial if pairs == trial.pairs else _try(ours, theirs, pairs, shift, memory)
            return trial and _result(ours, theirs, trial)
        groups = _joined(ours, joined), _joined(theirs, joined)
    return None


def _try(
    ours: Lineup, theirs: Lineup, pairs: list[PartPair], shift: int, memory: Memory
) -> _Trial | None:
    shifts = {pair.take: pair.shift for pair in pairs if pair.reference and pair.take}
    if len(set(shifts.values())) < 2 and set(shifts.values()) != {0}:
        return None  # no part is paired, or all are in one other key
    owed = tuple(0 if pair.take else None for pair in pairs if pair.reference)
    played = tuple(map(shifts.get, theirs.parts))
    reference = memory.recall(("pool", ours, owed), pool_of, ours, owed)
    take = memory.recall(("pool", theirs, played), pool_of, theirs, played)

    search = memory.recall(("search", owed, played), Memory)
    pairing = pair_excerpt(reference.melody, take.melody, shift, False, search)
    if not pairing.related:
        return None
    pairing = widened(pairing, reference, take)
    numbers = {pair.take: k for k, pair in enumerate(pairs) if pair.reference}
    part = np.array([numbers.get(each, NO_NOTE) for each in theirs.parts])[theirs.part]
    pitch = theirs.pitch + np.array([shift + (each or 0) for each in played])[theirs.part]
    return _Trial(pairs, pairing, judge(reference, take, pairing, part, pitch))


def _joined(lineup: Lineup, joined: Sequence[tuple[Part, Part]]) -> list[Lanes]:
    groups = {part: part.lanes for part in lineup.parts}
    for first, spare in joined:
        if first in groups:
            groups[first] = tuple(sorted(groups[first] + groups.pop(spare)))
    return sorted(groups.values())


def _result(ours: Lineup, theirs: Lineup, trial: _Trial) -> tuple[Pairing, Ensemble] | None:
    judged = trial.judged
    is_mingled = judged.right.sum() < _KEPT_APART_SHARE * judged.right_anywhere
    if is_mingled and any(map(_may_be_one_player, (ours.parts, theirs.parts))):
        return None
    sides = zip((ours, theirs), judged.rows.T, strict=True)
    pairs = np.array([np.append(side.index, NO_NOTE)[notes] for side, notes in sides]).T
    pairing = replace(trial.pairing, pairs=pairs, stretch_of_pair=judged.stretch_of_row)
    return pairing, Ensemble(ours, theirs, tuple(trial.pairs), judged.turns, judged.rows)


def _may_be_one_player(parts: Sequence[Part]) -> bool:
    """Two tracks of a keyboard, or the channels of one track and sound, as a guitar's strings."""
    if len(parts) == 2 and all(p.is_keyboard or not (p.title or p.programs) for p in parts):
        return True
    return len({(part.lanes[0][0], part.programs) for part in parts}) == 1
