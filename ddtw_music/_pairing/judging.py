"""The verdicts on a whole take, or after an edit on the notes between two clean passages."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ddtw_core._toolkit import inlined, kernel
from ddtw_music._arrays import Floats, Ints
from ddtw_music._pairing.clean import FIGURE_SECONDS, NO_PAIR, Side, clean_passages
from ddtw_music._pairing.clock import Clock
from ddtw_music._pairing.memory import Memory
from ddtw_music._pairing.passes import CADENZA_SECONDS, ORNAMENT_SECONDS, leeway_seconds
from ddtw_music._pairing.places import Places
from ddtw_music._pairing.stretches import Pairs
from ddtw_music._pairing.verdicts import Judged, Texture, give_verdicts
from ddtw_music._pairing.window import Window

_ALWAYS = -np.inf, np.inf


@dataclass
class _Case:
    """What was judged. Of the arrays of its two sides, none may be read once there is a next."""

    places: Places
    stretches: list[Pairs]
    texture: Texture
    hands: tuple[str | None, ...]
    is_ornamented: bool
    # From when until when, on the take's clock, each stretch may have loose notes.
    reaches: Floats | None = None


class _Passage(NamedTuple):
    """Some of one stretch, from a chord of one clean passage to a chord of another."""

    stretch: int
    pairs: slice
    reference: range
    take: range


def judge(
    places: Places,
    stretches: list[Pairs],
    texture: Texture,
    hands: tuple[str | None, ...],
    memory: Memory,
) -> Judged:
    """The verdicts on these stretches, each of which plays both `hands` or one."""
    case = _Case(places, stretches, texture, hands, places.reference.has_ornaments)
    earlier: tuple[_Case, Judged] | None = memory.take_over("verdicts")
    judged = _judged_again(*earlier, case, memory) if earlier else None
    if not judged:
        judged, case.reaches = give_verdicts(places, stretches, texture), None
        memory.notes_judged += len(places.take)
    memory.keep("verdicts", (case, judged))
    return judged


def _judged_again(old: _Case, judged: Judged, new: _Case, memory: Memory) -> Judged | None:
    """`judged` with a passage round the edit judged anew, if that is all that it can change."""
    reference, take = new.places.reference, new.places.take
    ours = reference.changed_since(old.places.reference.version)
    theirs = take.changed_since(old.places.take.version)
    if not (ours and theirs) or (old.texture, old.hands) != (new.texture, new.hands):
        return None
    # All of the piece tells a line from its accompaniment, and other signs how long a tremolo is.
    is_same = reference is old.places.reference
    if new.texture.fuller or not (is_same or len(new.stretches) == 1):
        return None
    if not is_same and (old.is_ornamented or new.is_ornamented):
        return None
    new.reaches = old.reaches
    if ours.is_empty and theirs.is_empty:
        return judged if is_same else None

    own = max(int(new.places.first_note.searchsorted(theirs.start, "right")) - 1, 0)
    own = min(own, len(new.stretches) - 1)
    if not _is_same_but_for(own, old, new, ours.grown, theirs.grown):
        return None
    passage = _passage_around(own, old, new, judged, ours, theirs)
    if not passage:
        return None
    i, j = (side[passage.pairs] for side in new.stretches[own])
    excerpt = new.places.excerpt(own, passage.reference, passage.take)
    part = give_verdicts(excerpt, [Pairs(i, j - passage.take.start)], new.texture)
    memory.notes_judged += len(passage.take)
    ends = take.struck_onset.item(passage.take[0]), take.struck_onset.item(passage.take[-1])
    for graces in judged.graces, part.graces:
        if len(graces) and (abs(graces[:, None] - ends) <= CADENZA_SECONDS).any():
            return None
    return _spliced(judged, part, passage, ends, ours.grown, theirs.grown)


def _is_same_but_for(own: int, old: _Case, new: _Case, ours: int, theirs: int) -> bool:
    """Whether the stretches begin and end as they did, and all but one have the same pairs.

    The reference has grown by `ours`, and the take by `theirs`, within that one.
    """
    was, now = old.places, new.places
    if [range(span.start, span.stop + ours) for span in was.spans] != now.spans:
        return False
    moved = [note + theirs * (k > own) for k, note in enumerate(was.first_note.tolist())]
    return moved == now.first_note.tolist() and all(
        np.array_equal(a.reference, b.reference)
        and np.array_equal(a.take + theirs * (k > own), b.take)
        for k, (a, b) in enumerate(zip(old.stretches, new.stretches, strict=True))
        if k != own
    )


def _passage_around(
    own: int, old: _Case, new: _Case, judged: Judged, ours: Window, theirs: Window
) -> _Passage | None:
    """The least one that holds both windows and all new pairs."""
    reference, take, pairs = new.places.reference, new.places.take, new.stretches[own]
    drifts = ours.grown, theirs.grown
    changed = Window.between(zip(old.stretches[own], pairs, drifts, strict=True))
    sides = Side.of(reference, pairs[0], reference.is_free), Side.of(take, pairs[1], take.grace)
    seconds = max(leeway_seconds(new.texture.in_voices), FIGURE_SECONDS)
    (first, earliest), (last, latest) = clean_passages(*sides, changed, ours, theirs, seconds)
    if NO_PAIR in (first, last):
        return None
    if len(new.stretches) > 1:
        if new.reaches is None:
            new.reaches = _reaches(new.places, judged.rough_clocks)
        start, stop = take.chord_onset[[pairs.take[earliest] - 1, pairs.take[latest + 1]]]
        if np.count_nonzero((new.reaches[:, 0] <= stop) & (new.reaches[:, 1] >= start)) > 1:
            return None
    last += take.chord_size.item(pairs.take.item(last)) - 1
    spans = (range(side.item(first), side.item(last) + 1) for side in pairs)
    return _Passage(own, slice(first, last + 1), *spans)


def _reaches(places: Places, clocks: list[tuple[Clock, bool]]) -> Floats:
    reference, reaches = places.reference, np.empty((len(clocks), 2))
    starts, ends = reference.ornament_times if reference.has_ornaments else 2 * [reference.onset]
    for reach, span, (clock, timed) in zip(reaches, places.spans, clocks, strict=True):
        own = slice(span.start, span.stop)
        # A clock without knots of its own may lie anywhere among those of the others.
        reach[:] = clock.to_take([starts[own].min(), ends[own].max()]) if timed else _ALWAYS
    reaches += -ORNAMENT_SECONDS, ORNAMENT_SECONDS
    return reaches


def _spliced(
    old: Judged, part: Judged, passage: _Passage, ends: tuple[float, float], ours: int, theirs: int
) -> Judged:
    """`old` with the verdicts on a passage, in which the two sides have grown by so much."""
    first, stop, own = passage.take.start, passage.take.stop - theirs, passage.stretch
    a, b = _rows_of(old.rows[1], first - 1, stop - 1)
    rows = np.concatenate((old.rows[:, :a], part.rows, old.rows[:, b:]), axis=1)
    later, stretch_of_row = a + part.rows.shape[1], old.stretch_of_row
    _renumber(rows[1, a:later], first)
    for side, grown in (rows[0], ours), (rows[1], theirs):
        if grown:
            _renumber(side[later:], grown)
    if later != b:
        middle = part.stretch_of_row + own
        stretch_of_row = np.concatenate((stretch_of_row[:a], middle, stretch_of_row[b:]))

    clocks, (clock, _), (knots, _) = old.clocks.copy(), old.clocks[own], part.clocks[0]
    c, d = clock.reference.searchsorted((knots.reference[0], knots.reference[-1])).tolist()
    sides = zip(clock, knots, strict=True)
    clocks[own] = Clock(*(np.concatenate((was[:c], now, was[d + 1 :])) for was, now in sides)), True

    strays = (
        *(run for run in old.strays if run.stop <= first),
        *(range(run.start + first, run.stop + first) for run in part.strays),
        *(range(run.start + theirs, run.stop + theirs) for run in old.strays if run.start >= stop),
    )
    graces = part.graces
    if len(old.graces):
        graces = np.append(old.graces[(old.graces < ends[0]) | (old.graces > ends[1])], graces)
    return Judged(rows, stretch_of_row, clocks, old.rough_clocks, strays, graces)


@kernel
def _rows_of(notes: Ints, first: int, last: int) -> tuple[int, int]:
    """The rows after those of two notes of the take, given each row's note."""
    return _row_after(notes, first), _row_after(notes, last)


@inlined
def _row_after(notes: Ints, note: int) -> int:
    low, high = 0, len(notes)
    while low < high:
        middle = played = (low + high) // 2
        while played < high and notes[played] < 0:
            played += 1
        if played < high and notes[played] <= note:
            low = played + 1
        else:
            high = middle
    return low


@kernel
def _renumber(notes: Ints, by: int) -> None:
    for row in range(len(notes)):
        notes[row] += by * (notes[row] >= 0)
