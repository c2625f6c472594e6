"""Leaving out what is written but not played: ossias, notes for playback, and fingered notes."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable
from itertools import pairwise
from operator import attrgetter

from ddtw_music._model import ORNAMENTS, ROUNDING_BEATS, Sign
from ddtw_music._scores.written import Head, Measure, Staff

_OSSIA = re.compile(r"\bossia\b", re.IGNORECASE)
# From the semitones between the stopped and the touched note, to those up to the one that is heard.
_OVERTONES = {12: 12, 7: 19, 5: 24, 4: 28, 9: 28, 3: 31}
# Shape-note hymns have diamonds too, so a shape alone counts only at the string players' intervals.
_USUAL_TOUCHES = (3, 4, 5, 7)
_NEIGHBOUR_SEMITONES = 2
_SHORTEST_TRILL = 3  # notes

_OFFSET = attrgetter("offset")


def leave_out_unplayed(staves: list[Staff]) -> None:
    """Remove ossias, notes that are neither seen nor heard, and the fingered notes of harmonics."""
    for staff in staves:
        heads = list(staff.heads())
        named = _OSSIA.search(staff.track.name)
        staff.ossia |= bool(named or (heads and all(head.ossia for head in heads)))
    # An ossia that was saved by itself is the piece.
    has_main_text = any(any(staff.heads()) for staff in staves if not staff.ossia)
    for staff in staves:
        staff.ossia &= has_main_text
        for measure in staff.measures:
            measure.heads = [
                head
                for head in measure.heads
                if not (staff.ossia or (head.ossia and has_main_text))
                and not (head.hidden and head.silent)
            ]
            if any(head.harmonic for head in measure.heads):
                _sound_harmonics(measure)


def without_spelled_ornaments(heads: list[Head], players: list[int]) -> list[Head]:
    """A bar's heads, less the hidden ones that only tell a program how to play an ornament."""
    hidden = sorted((head for head in heads if head.hidden), key=_OFFSET)
    if not hidden:
        return heads
    printed = [head for head in heads if not head.hidden]
    shaken = defaultdict(list)
    for head in printed:
        if head.signs & Sign.TREMOLO.value:
            shaken[players[head.staff], head.pitch].append(head)
    spelled: set[Head] = set()
    for main in printed:
        player = players[main.staff]
        first, last = (
            bisect_left(hidden, beat - ROUNDING_BEATS, key=_OFFSET)
            for beat in (main.offset, main.offset + main.length)
        )
        under = [
            head
            for head in hidden[first:last]
            if players[head.staff] == player and not _carries_tie(head, main)
        ]
        if main.signs & Sign.TREMOLO.value:
            for head in under:
                if mains := shaken.get((player, head.pitch)):
                    spelled.add(head)
                    min(mains, key=lambda each: abs(each.offset - main.offset)).unplayed += (head,)
            continue
        near = [head for head in under if abs(head.pitch - main.pitch) <= _NEIGHBOUR_SEMITONES]
        if not main.signs & ORNAMENTS.value and _is_trill(near):
            main.signs |= Sign.TRILL.value  # its "tr" is mere text
        if main.signs & ORNAMENTS.value:
            main.unplayed += tuple(head for head in near if head not in spelled)
            spelled.update(near)
    return [head for head in heads if head not in spelled]


def _carries_tie(hidden: Head, main: Head) -> bool:
    """Engravers tie a note to another voice through a hidden twin."""
    is_twin = (hidden.pitch, hidden.offset) == (main.pitch, main.offset)
    return is_twin and (hidden.tied_from or hidden.tied_on)


def _is_trill(heads: list[Head]) -> bool:
    return len(heads) >= _SHORTEST_TRILL and all(
        a.pitch != b.pitch and a.offset < b.offset for a, b in pairwise(heads)
    )


def _sound_harmonics(measure: Measure) -> None:
    chords: defaultdict[Hashable, list[Head]] = defaultdict(list)
    for head in measure.heads:
        chords[head.chord].append(head)
    fingered = {head for chord in chords.values() for head in _fingered(chord)}
    measure.heads = [head for head in measure.heads if head not in fingered]
    if any(head.harmonic in ("base", "touching") for head in measure.heads):
        measure.unread.append("a harmonic that doesn't give its sounding pitch")


def _fingered(chord: list[Head]) -> set[Head]:
    """The heads of a chord that are not heard. A base gets the overtone's pitch if no head has."""
    fingered: set[Head] = set()
    for touch in [head for head in chord if head.harmonic in ("touching", "diamond")]:
        steps = _USUAL_TOUCHES if touch.harmonic == "diamond" else _OVERTONES
        stopped = (head for head in chord if head.harmonic in ("", "base") and head not in fingered)
        if base := next((head for head in stopped if touch.pitch - head.pitch in steps), None):
            pitch = base.pitch + _OVERTONES[touch.pitch - base.pitch]
            heard = [head for head in chord if head.pitch == pitch or head.harmonic == "sounding"]
            own = (touch, base) if heard else (touch,)
            fingered.update(own)
            (heard or [base])[0].unplayed += own
            if not heard:
                base.pitch, base.spelling, base.harmonic = pitch, None, ""
    if sounding := next((head for head in chord if head.harmonic == "sounding"), None):
        rest = [h for h in chord if h.harmonic not in ("", "sounding") and h not in fingered]
        fingered.update(rest)
        sounding.unplayed += tuple(rest)
    # The tie is often drawn on the fingered notes alone.
    for head in chord if fingered else ():
        head.tied_from |= any(each.tied_from for each in fingered)
        head.tied_on |= any(each.tied_on for each in fingered)
    return fingered
