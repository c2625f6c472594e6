"""Which note of the new version is which note of the old one.

Any answer gives a true diff, since what is left over is removed or added. A better one gives a
shorter diff. The passes go from the surest sign to the least sure.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise, repeat
from operator import attrgetter, itemgetter

import numpy as np

from ddtw_music._arrays import Floats, Ints
from ddtw_music._diff.diagonals import (
    UNLIKE,
    Leap,
    ToneTable,
    best_chain,
    has_lost_a_passage,
    votes,
)
from ddtw_music._diff.tones import BEAT, Kept, Tone, make_kept

# In notes. A passage must gain twice this by being taken as moved, to leave its place and return.
_STEP_PRICE = 1.75
# So many notes are the same passage, wherever it now stands, with at most so many others between.
_MOVED_NOTES, _STRAY_NOTES = 6, 2
# How far a lone note can move and still be itself: with its length and velocity, and without.
_FAR, _NEAR = 4 * BEAT, BEAT // 2
_MOSTLY_LOST = 0.1  # with no more of its notes in place, what differs is as good as all of a part
_STEPS_OF_ALL = 6  # that are tried because all of a part's notes vote for them
# What speaks against a pair, in sixteenths of distance: a new length or velocity, and a new pitch.
_OTHER_VALUE, _OTHER_PITCH = 0.4, 0.75
_MOST_TRIED = 8  # notes on either side, for each note that is left over

_START, _PITCH = attrgetter("start"), attrgetter("pitch")
_PLACE, _AS_IT_IS = itemgetter(0, 1), itemgetter(0, 1, 2, 3)  # the latter with length and velocity
_Key = Callable[[Tone], Hashable]


@dataclass
class Matching:
    """The notes of a part that are still to be matched, in order, and those that have been."""

    old: list[Tone]
    new: list[Tone]
    kept: list[Kept] = field(default_factory=list)
    expected: dict[int, Leap] = field(default_factory=dict)  # by an old tone's number

    def due(self, tone: Tone) -> tuple[int, int]:
        """The time and pitch at which an old tone would be, had it gone with its neighbours."""
        if step := self.expected.get(tone.number):
            return tone.start + step.time, tone.pitch + step.pitch
        return tone[:2]

    def due_as_it_was(self, tone: Tone) -> tuple[int, ...]:
        return self.due(tone) + tone[2:4]

    def keep(self, found: list[Kept]) -> None:
        if found:
            old, new = {each[0].number for each in found}, {each[1].number for each in found}
            self.old = [tone for tone in self.old if tone.number not in old]
            self.new = [tone for tone in self.new if tone.number not in new]
            self.kept += found

    def keep_alike(self, old_key: _Key, new_key: _Key) -> None:
        self.keep(_alike(self.old, self.new, old_key, new_key))


def match_notes(parts: Sequence[tuple[list[Tone], list[Tone]]]) -> Matching:
    """`parts` are the old and the new notes of each part. Either may be empty."""
    each = [_in_place(old, new) for old, new in parts]
    given = _given_to_another_part(each)
    for part in each:
        for match in _moved_passages, _in_place_but_changed, _transposed_chords, _nearby:
            if part.old and part.new:
                match(part)
    matched = _joined(each)
    matched.kept = [*given, *(kept for part in each for kept in part.kept)]
    return matched


def _joined(parts: list[Matching]) -> Matching:
    whole = Matching([], [])
    for part in parts:
        whole.old += part.old
        whole.new += part.new
        whole.expected |= part.expected
    return whole


def _in_place(old: list[Tone], new: list[Tone]) -> Matching:
    """Notes that are as they were, or have only gone with a shifted or transposed passage."""
    if kept := _key_by_key(old, new):
        return Matching([], [], kept)
    part = Matching(old, new, expected=_displacements(old, new))
    if part.expected:
        part.keep_alike(part.due_as_it_was, _AS_IT_IS)
    part.keep_alike(_AS_IT_IS, _AS_IT_IS)
    return part


def _key_by_key(old: list[Tone], new: list[Tone]) -> list[Kept]:
    """All the notes, if each key is struck as often as before, and at nearly the same times."""
    if len(old) != len(new):
        return []
    pairs = list(zip(sorted(old, key=_PITCH), sorted(new, key=_PITCH), strict=True))
    is_near = all(a.pitch == b.pitch and 4 * abs(a.start - b.start) < BEAT for a, b in pairs)
    # Which of two notes in unison is which, only their lengths and velocities can tell.
    return make_kept(pairs) if is_near and len(set(map(_PLACE, old))) == len(old) else []


def _in_place_but_changed(part: Matching) -> None:
    """The same with a new length or velocity."""
    if part.expected:
        part.keep_alike(part.due, _PLACE)
    part.keep_alike(_PLACE, _PLACE)


def _displacements(old: list[Tone], new: list[Tone]) -> dict[int, Leap]:
    if not (old and new):
        return {}
    ours, theirs = ToneTable.of(old), ToneTable.of(new)
    found = theirs.holds(ours, Leap())
    if not has_lost_a_passage(found, _STEP_PRICE):
        return {}
    # A short passage is outvoted by the repeats of a long piece, so what differs votes first.
    lost, gained = ours.rows[:, found == 0], theirs.rows[:, ours.holds(theirs, Leap()) == 0]
    steps = [Leap(), *votes(ToneTable(lost), ToneTable(gained))]
    if found.mean() > _MOSTLY_LOST:
        steps += list(votes(ours, theirs))[:_STEPS_OF_ALL]
    steps.append(Leap(new[0].start - old[0].start, new[0].pitch - old[0].pitch))
    steps = list(dict.fromkeys(steps))
    gains = np.array([np.bincount(ours.onset, _gains(ours, theirs, k)) for k in steps], float)
    prices = np.full(len(ours.times), _STEP_PRICE)
    notes = np.bincount(ours.onset)
    chain = best_chain(ours.times, gains, notes, [step.time for step in steps], prices)
    chosen = zip(old, chain[ours.onset].tolist(), strict=True)
    return {tone.number: steps[k] for tone, k in chosen if k > 0}


def _gains(old: ToneTable, new: ToneTable, step: Leap) -> Floats:
    """Where two steps explain as much, the plainer one wins. A far one must explain most notes."""
    plainness = 1 - (2 * bool(step.time) + bool(step.pitch)) / 1024
    if abs(step.time) < BEAT:
        return plainness * new.holds(old, step)
    found = new.holds(old, step, UNLIKE)
    return np.where(found, plainness * found, -1.0)


def _given_to_another_part(parts: list[Matching]) -> list[Kept]:
    """Notes that left one part and turn up in another, at their time and pitch."""
    whole = _joined(parts)
    if len(parts) > 1:
        if whole.expected:
            whole.keep_alike(whole.due_as_it_was, _AS_IT_IS)
        whole.keep_alike(_AS_IT_IS, _AS_IT_IS)
    if whole.kept:
        old, new = ({tone.number for tone in side} for side in (whole.old, whole.new))
        for part in parts:
            part.old = [tone for tone in part.old if tone.number in old]
            part.new = [tone for tone in part.new if tone.number in new]
    return whole.kept


def _moved_passages(part: Matching) -> None:
    """Passages that have changed places, and one voice that moved while another stayed."""
    poll = votes(ToneTable.of(part.old), ToneTable.of(part.new), strictly=True)
    for step in (step for step, count in poll.items() if count > 1):

        def moved(tone: Tone, step: Leap = step) -> Hashable:
            return tone.start + step.time, tone.pitch + step.pitch, tone.length, tone.velocity

        found = {each.old: each for each in _alike(part.old, part.new, moved, _AS_IT_IS)}
        runs: list[list[Kept]] = [[]]
        for is_found, group in groupby(part.old, found.__contains__):
            tones = list(group)
            if is_found:
                runs[-1] += [found[tone] for tone in tones]
            elif len(tones) > _STRAY_NOTES:
                runs.append([])
        part.keep([each for run in runs if len(run) >= _MOVED_NOTES for each in run])


def _transposed_chords(part: Matching) -> None:
    """Note by note, the nearest pitches would tear such a chord apart."""
    shared = {a.start for a, b in pairwise(part.new) if a.start == b.start}
    chords = {start: list(chord) for start, chord in groupby(part.new, _START) if start in shared}
    found: list[Kept] = []
    for start, group in groupby(part.old if chords else [], lambda tone: part.due(tone)[0]):
        if (new := chords.pop(start, None)) and len(old := list(group)) == len(new):
            pairs = list(map(Kept, old, new))
            found += pairs if len({b.pitch - a.pitch for a, b in pairs}) == 1 else []
    part.keep(found)


def _transposition(due: Ints, new: Ints) -> int:
    """The interval by which these pitches moved, in a part whose times have all changed too."""
    pitches, counts = np.unique(due, return_counts=True)
    intervals = np.array(sorted(range(-36, 37), key=abs))
    there = np.bincount(new + 1, minlength=130)  # with none at either end
    shared = np.minimum(there.take(pitches + 1 + intervals[:, None], mode="clip"), counts)
    lost = len(due) - shared.sum(axis=1)
    return int(intervals[lost.argmin()]) if lost.min() < lost[0] / 4 else 0


def _nearby(part: Matching) -> None:
    """Single notes with a new time or a new pitch, the likeliest pairs first."""
    old, new = ToneTable.of(part.old), ToneTable.of(part.new)
    start, pitch = old.start, old.pitch
    if part.expected:
        start, pitch = np.array(list(map(part.due, part.old)), np.float64).T
        pitch = pitch.astype(np.int64)
    if min(len(part.old), len(part.new)) >= max(len(part.kept), _MOVED_NOTES):
        pitch = pitch + _transposition(pitch, new.pitch)
    ours, theirs = new.beside(start, pitch, _MOST_TRIED)
    away, step = np.abs(new.start[theirs] - start[ours]), np.abs(new.pitch[theirs] - pitch[ours])
    unlike = (new.rows[2:, theirs] != old.rows[2:, ours]).sum(axis=0)  # in length and velocity
    doubt = _OTHER_VALUE * unlike + 4 * away / BEAT + (step > 0) * (_OTHER_PITCH + step / 128)
    offers = np.lexsort((ours, doubt))
    offers = offers[(away <= np.where(unlike, _NEAR, _FAR))[offers]]
    partners: dict[int, int] = {}
    taken = set()
    for own, other in zip(ours[offers].tolist(), theirs[offers].tolist(), strict=True):
        if own not in partners and other not in taken:
            partners[own] = other
            taken.add(other)
    part.keep(make_kept((part.old[own], part.new[other]) for own, other in partners.items()))


def _alike(old: list[Tone], new: list[Tone], old_key: _Key, new_key: _Key) -> list[Kept]:
    """Pairs with equal keys. Where several notes have one key, they pair in order."""
    ours, theirs = list(map(old_key, old if new else [])), list(map(new_key, new if old else []))
    free = dict(zip(theirs, new, strict=False))
    if len(free) == len(theirs):
        partners = list(map(free.pop, ours, repeat(None)))
    else:
        waiting = defaultdict(list)
        for key, tone in zip(reversed(theirs), reversed(new), strict=True):
            waiting[key].append(tone)
        partners = [row.pop() if (row := waiting.get(key)) else None for key in ours]
    return make_kept([(a, b) for a, b in zip(old, partners, strict=False) if b])
