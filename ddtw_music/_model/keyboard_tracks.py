"""Which hand plays a note, where a keyboard piece has a track or a channel for each.

A name such as "Piano left" settles it. Otherwise there must be just two keyboard parts, one lying
above the other, and each within the reach of one hand.
"""

from collections.abc import Container, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ddtw_music._model.chords import number_chords
from ddtw_music._model.note import Note, remake_notes, signs_of
from ddtw_music._model.part_names import KEYBOARD, KEYBOARD_PROGRAMS, named_hand, whole_words
from ddtw_music._model.piece import Lane, Track
from ddtw_music._model.signs import Sign

_REACH = 16  # semitones: a tenth
_OUT_OF_REACH_SHARE = 0.1  # of a hand's chords: some are rolled, or helped by the other hand
_APART = 3  # semitones between the hands' middle pitches; two layered sounds have none
_OTHER_PLAYER = whole_words(
    r"prim[oa]|second[oa]|teacher|student|pupil|voice|vocals?|vox|choir|sopran[oe]?|alto?|tenor"
    r"|baritone|fl[uûö]te|flauto|piccolo|recorder|oboe|[ck]larinet\w*|bassoon|fagott?o?|sax\w*"
    r"|horn|trumpet|trombone|tuba|brass|viol\w+|fiddle|cello|contrabass|(double|electric) bass"
    r"|strings|g[ui]+tarr?[ae]?|ukulele|banjo|mandolin|harp|drums?|percussion"
)


class _Part(NamedTuple):
    name: str
    programs: frozenset[int]  # empty where the file sets none
    notes: list[Note]


def with_hands(
    notes: Sequence[Note],
    tracks: Sequence[Track],
    programs: Mapping[Lane, int],
    drums: Container[int] = (),
) -> list[Note]:
    """The notes, with the signs of their hands if they have any. `drums` are indices."""
    hands = _find_hands((note for k, note in enumerate(notes) if k not in drums), tracks, programs)
    if not hands:
        return list(notes)
    bits = {lane: int(hand) for lane, hand in hands.items()}
    signs = (signs_of(note) | bits.get((note.track, note.channel), 0) for note in notes)
    return remake_notes(notes, _signs=signs)


def _find_hands(
    notes: Iterable[Note], tracks: Sequence[Track], programs: Mapping[Lane, int]
) -> dict[Lane, Sign]:
    lanes: dict[Lane, list[Note]] = {}
    for note in notes:
        lanes.setdefault((note.track, note.channel), []).append(note)
    if len(lanes) < 2:
        return {}

    def part(group: Sequence[Lane]) -> _Part:
        track = tracks[group[0][0]] if group[0][0] < len(tracks) else Track()
        sounds = frozenset(programs[lane] for lane in group if lane in programs)
        played = [note for lane in group for note in lanes[lane]]
        return _Part(f"{track.name} {track.instrument}", sounds, played)

    by_track: dict[int, list[Lane]] = {}
    for lane in lanes:
        by_track.setdefault(lane[0], []).append(lane)
    for groups in list(by_track.values()), [[lane] for lane in lanes]:
        parts = {k: each for k, each in enumerate(map(part, groups)) if _may_be_keyboard(each)}
        if hands := _by_name(parts) or _by_register(parts):
            return {lane: hand for k, hand in hands.items() for lane in groups[k]}
    return {}


def _may_be_keyboard(part: _Part) -> bool:
    if KEYBOARD.search(part.name):
        return True
    return part.programs <= KEYBOARD_PROGRAMS and not _OTHER_PLAYER.search(part.name)


def _by_name(parts: dict[int, _Part]) -> dict[int, Sign]:
    hands = {k: hand for k, part in parts.items() if (hand := named_hand(part.name))}
    # One such word alone may belong to a title: "The Girl I Left Behind Me".
    return hands if len(set(hands.values())) == 2 else {}


def _by_register(parts: dict[int, _Part]) -> dict[int, Sign]:
    if len(parts) > 2:
        parts = {k: part for k, part in parts.items() if KEYBOARD.search(part.name)}
    if len(parts) != 2:
        return {}
    middle = {k: np.median([note.pitch for note in part.notes]) for k, part in parts.items()}
    left, right = sorted(parts, key=middle.__getitem__)
    sounds = [part.programs for part in parts.values()]
    if (
        middle[right] - middle[left] < _APART
        or (all(sounds) and sounds[0].isdisjoint(sounds[1]))
        or any(_OTHER_PLAYER.search(part.name) for part in parts.values())
        or not all(_fits_one_hand(part.notes) for part in parts.values())
    ):
        return {}
    return {left: Sign.LEFT_HAND, right: Sign.RIGHT_HAND}


def _fits_one_hand(notes: list[Note]) -> bool:
    onset, end, pitch = np.array(sorted((note.onset, note.end, note.pitch) for note in notes)).T
    starts = np.flatnonzero(np.diff(number_chords(onset, end), prepend=-1))
    spans = np.maximum.reduceat(pitch, starts) - np.minimum.reduceat(pitch, starts)
    return bool(np.mean(spans > _REACH) <= _OUT_OF_REACH_SHARE)
