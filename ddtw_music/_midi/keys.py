"""Pairing each strike of a key with its release."""

from bisect import bisect
from collections import defaultdict, deque
from typing import NamedTuple

from ddtw_music._midi.events import ALL_NOTES_OFF, CONTROL, KEY_PRESSURE, NOTE_ON
from ddtw_music._model import Event


class Keystroke(NamedTuple):
    """Indices into a track's events."""

    strike: int
    stop: int  # the release, or where there is none the event that ends the note


def is_release(event: bytes) -> bool:
    return event[0] < NOTE_ON or (event[0] < KEY_PRESSURE and not event[2])


def keystrokes(track: list[Event]) -> list[Keystroke]:
    """A track's notes, in the order they are struck.

    Where one key is struck again before its release, the releases go to the strikes in order, as
    in legato playing.
    """
    strokes: list[Keystroke] = []
    held: defaultdict[tuple[int, int], deque[int]] = defaultdict(deque)
    for index, (_, event) in enumerate(track):
        status = event[0]
        if status < KEY_PRESSURE:
            strikes = held[status & 15, event[1]]
            if status >= NOTE_ON and event[2]:
                strikes.append(index)
            elif strikes:
                strokes.append(Keystroke(strikes.popleft(), index))

    # One lost release would hand each later note of that key the release of the next.
    if short := {key for key, strikes in held.items() if strikes}:
        strokes = [stroke for stroke in strokes if _key(track[stroke.strike][1]) not in short]
        strokes += _with_lost_releases(track, short)
    return sorted(strokes)


def _key(event: bytes) -> tuple[int, int]:
    return event[0] & 15, event[1]


def _with_lost_releases(track: list[Event], keys: set[tuple[int, int]]) -> list[Keystroke]:
    """The notes of keys that have fewer releases than strikes."""
    history: dict[tuple[int, int], list[int]] = {key: [] for key in keys}
    silences: defaultdict[int, list[int]] = defaultdict(list)
    for index, (_, event) in enumerate(track):
        if event[0] < KEY_PRESSURE and _key(event) in keys:
            history[_key(event)].append(index)
        elif event[0] & 0xF0 == CONTROL and event[1] in ALL_NOTES_OFF:
            silences[event[0] & 15].append(index)

    strokes = []
    for (channel, _), indices in history.items():
        lost = _unreleased(track, indices)
        strikes = [index for index in indices if not is_release(track[index][1])]
        following = dict(zip(strikes, [*strikes[1:], len(track) - 1], strict=True))
        held: deque[int] = deque()
        spare = None  # a release that found no note sounding
        for index in indices:
            if is_release(track[index][1]):
                if held:
                    strokes.append(Keystroke(held.popleft(), index))
                else:
                    spare = index
            elif index not in lost:
                held.append(index)
            elif spare is not None and track[spare][0] == track[index][0]:
                # A writer that sorts releases first has turned a note of no length round.
                strokes.append(Keystroke(index, spare))
                spare = None
            else:
                later = silences[channel]
                place = bisect(later, index)
                strokes.append(Keystroke(index, min([following[index], *later[place : place + 1]])))
    return strokes


def _unreleased(track: list[Event], indices: list[int]) -> set[int]:
    """The strikes left over when each release is given to the latest strike before its tick."""
    held: list[int] = []
    for index in indices:
        if not is_release(track[index][1]):
            held.append(index)
        elif held:
            just_struck = len(held) > 1 and track[held[-1]][0] == track[index][0]
            held.pop(-2 if just_struck else -1)
    return set(held)
