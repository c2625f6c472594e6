"""Which note of the new version is which note of the old one.

Any answer gives a true diff, since what is left over is removed or added. A better one gives a
shorter diff. The passes go from the surest sign to the least sure.
"""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from operator import attrgetter, itemgetter

import numpy as np

from ddtw_music._arrays import Floats
from ddtw_music._diff.diagonals import UNLIKE, Displacement, Table, best_chain, likely_displacements
from ddtw_music._diff.tones import BEAT, Kept, Tone

# In notes. A passage must gain twice this by being taken as moved, to leave its place and return.
_STEP_PRICE = 1.75
# So many notes in a row are the same passage, wherever it now stands.
_MOVED_NOTES = 6
# How far a lone note can move and still be itself: with its length and velocity, and without.
_FAR, _NEAR = 4 * BEAT, BEAT // 2
_MOST_TRIED = 8  # notes on either side, for each note that is left over

_START = attrgetter("start")
_PLACE, _AS_IT_IS = itemgetter(0, 1), itemgetter(0, 1, 2, 3)  # the latter with length and velocity
_Key = Callable[[Tone], Hashable]


@dataclass
class Matching:
    """The notes of a part that are still to be matched, in order, and those that have been."""

    old: list[Tone]
    new: list[Tone]
    kept: list[Kept] = field(default_factory=list)
    expected: dict[int, Displacement] = field(default_factory=dict)  # by an old tone's number

    def due(self, tone: Tone) -> tuple[int, int]:
        """The time and pitch at which an old tone would be, had it gone with its neighbours."""
        if step := self.expected.get(tone.number):
            return tone.start + step.time, tone.pitch + step.pitch
        return tone[:2]

    def due_as_it_was(self, tone: Tone) -> tuple[int, ...]:
        return self.due(tone) + tone[2:4]

    def keep(self, found: list[Kept]) -> None:
        if found:
            old, new = ({tone.number for tone in side} for side in zip(*found, strict=True))
            self.old = [tone for tone in self.old if tone.number not in old]
            self.new = [tone for tone in self.new if tone.number not in new]
            self.kept += found

    def keep_alike(self, old_key: _Key, new_key: _Key) -> None:
        self.keep(_alike(self.old, self.new, old_key, new_key))


def match_notes(parts: Sequence[tuple[list[Tone], list[Tone]]]) -> Matching:
    """`parts` are the old and the new notes of each part. Either may be empty."""
    each = [_in_place(old, new) for old, new in parts]
    whole = _joined(each)
    _given_to_another_part(whole)
    if whole.kept:
        old, new = ({tone.number for tone in side} for side in (whole.old, whole.new))
        for part in each:
            part.old = [tone for tone in part.old if tone.number in old]
            part.new = [tone for tone in part.new if tone.number in new]
    for part in each:
        if part.old and part.new:
            _moved_passages(part)
            _transposed_chords(part)
            _nearby(part, _transposition(part))
    matched = _joined(each)
    matched.kept = [*whole.kept, *(kept for part in each for kept in part.kept)]
    return matched


def _joined(parts: list[Matching]) -> Matching:
    whole = Matching([], [])
    for part in parts:
        whole.old += part.old
        whole.new += part.new
        whole.expected |= part.expected
    return whole


def _in_place(old: list[Tone], new: list[Tone]) -> Matching:
    """Notes that stand where they did, or have gone with a shifted or transposed passage."""
    places = list(map(_PLACE, old))
    if places == list(map(_PLACE, new)) and len(set(places)) == len(places):
        return Matching([], [], list(map(Kept, old, new)))
    part = Matching(old, new, expected=_displacements(old, new))
    if part.expected:
        part.keep_alike(part.due_as_it_was, _AS_IT_IS)
    part.keep_alike(_AS_IT_IS, _AS_IT_IS)
    if part.expected:
        part.keep_alike(part.due, _PLACE)
    part.keep_alike(_PLACE, _PLACE)
    return part


def _displacements(old: list[Tone], new: list[Tone]) -> dict[int, Displacement]:
    if not (old and new):
        return {}
    ours, theirs = Table(old), Table(new)
    lost = theirs.holds(ours, Displacement()) == 0
    if lost.sum() <= _STEP_PRICE:
        return {}
    # A short passage is outvoted by the repeats of a long piece, so what differs votes again.
    gained = ours.holds(theirs, Displacement()) == 0
    rest = [old[k] for k in np.flatnonzero(lost)], [new[k] for k in np.flatnonzero(gained)]
    steps = [Displacement(), *likely_displacements(*rest)]
    if len(rest[0]) < len(old):
        steps += likely_displacements(old, new)
    steps.append(Displacement(new[0].start - old[0].start, new[0].pitch - old[0].pitch))
    steps = list(dict.fromkeys(steps))
    gains = np.array([np.bincount(ours.onset, _gains(ours, theirs, k)) for k in steps], float)
    prices = np.full(len(ours.times), _STEP_PRICE)
    chain = best_chain(ours.times, gains, [step.time for step in steps], prices)[ours.onset]
    return {tone.number: steps[k] for tone, k in zip(old, chain.tolist(), strict=True) if k > 0}


def _gains(old: Table, new: Table, step: Displacement) -> Floats:
    """Where two steps explain as much, the plainer one wins. A far one must explain most notes."""
    plainness = 1 - (2 * bool(step.time) + bool(step.pitch)) / 1024
    if abs(step.time) < _FAR:
        return plainness * new.holds(old, step)
    found = new.holds(old, step, UNLIKE)
    return np.where(found, plainness * found, -1.0)


def _given_to_another_part(whole: Matching) -> None:
    """Notes that left one part and turn up in another, at their time and pitch."""
    whole.keep_alike(whole.due_as_it_was, _AS_IT_IS)
    whole.keep_alike(_AS_IT_IS, _AS_IT_IS)


def _moved_passages(part: Matching) -> None:
    """Passages that have changed places, and one voice that moved while another stayed."""
    for step in likely_displacements(part.old, part.new):

        def moved(tone: Tone, step: Displacement = step) -> Hashable:
            return tone.start + step.time, tone.pitch + step.pitch, tone.length, tone.velocity

        found = {each.old: each for each in _alike(part.old, part.new, moved, _AS_IT_IS)}
        runs = (list(run) for hit, run in groupby(part.old, found.__contains__) if hit)
        part.keep([found[tone] for run in runs if len(run) >= _MOVED_NOTES for tone in run])


def _transposed_chords(part: Matching) -> None:
    """Note by note, the nearest pitches would tear such a chord apart."""
    chords = {start: list(chord) for start, chord in groupby(part.new, _START)}
    found: list[Kept] = []
    for start, group in groupby(part.old, lambda tone: part.due(tone)[0]):
        old, new = list(group), chords.pop(start, [])
        if len(old) == len(new) > 1:
            pairs = list(map(Kept, old, new))
            found += pairs if len({b.pitch - a.pitch for a, b in pairs}) == 1 else []
    part.keep(found)


def _transposition(part: Matching) -> int:
    """The interval by which a part moved whose times have all changed too."""
    if min(len(part.old), len(part.new)) < max(len(part.kept), _MOVED_NOTES):
        return 0
    old, new = Counter(part.due(t)[1] for t in part.old), Counter(t.pitch for t in part.new)

    def shared(interval: int) -> int:
        return sum(min(count, new[pitch + interval]) for pitch, count in old.items())

    best = max(sorted(range(-36, 37), key=abs), key=shared)
    return best if len(part.old) - shared(best) < (len(part.old) - shared(0)) / 4 else 0


def _nearby(part: Matching, interval: int) -> None:
    """Single notes with a new time or a new pitch, the likeliest pairs first."""
    by_pitch, by_start = defaultdict(list), defaultdict(list)
    for tone in part.new:
        by_pitch[tone.pitch].append(tone)
        by_start[tone.start].append(tone)
    offers = []
    for old in part.old:
        start, pitch = part.due(old)
        pitch += interval
        row, chord = by_pitch.get(pitch, []), by_start.get(start, [])
        at, level = bisect_left(row, (start,)), bisect_right(chord, (start, pitch))
        for new in (
            *row[max(at - 2, 0) : at + 2],
            *chord[max(level - _MOST_TRIED, 0) : level + _MOST_TRIED],
        ):
            unlike = (new.length != old.length) + (new.velocity != old.velocity)
            away = abs(new.start - start)
            if away <= (_NEAR if unlike else _FAR):
                doubt = unlike + 4 * away / BEAT + (new.pitch != pitch) * 0.75
                offers.append((doubt + abs(new.pitch - pitch) / 128, old, new))
    found: dict[Tone, Tone] = {}
    taken = set()
    for _, old, new in sorted(offers):
        if old not in found and new not in taken:
            found[old] = new
            taken.add(new)
    part.keep(list(map(Kept, found, found.values())))


def _alike(old: list[Tone], new: list[Tone], old_key: _Key, new_key: _Key) -> list[Kept]:
    waiting = defaultdict(list)
    for tone in reversed(new if old else []):
        waiting[new_key(tone)].append(tone)
    return [Kept(tone, row.pop()) for tone in old if (row := waiting.get(old_key(tone)))]
