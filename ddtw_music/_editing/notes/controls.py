"""The pedal and the other controls of a passage: whose they are, moving them and replacing them."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import compress

import numpy as np
from numpy.typing import ArrayLike

from ddtw_music._arrays import Flags, Floats
from ddtw_music._midi import ALL_NOTES_OFF, CONTROL, PROGRAM, ControlList, controls_of
from ddtw_music._model import Control, Lane, Melody, origin_of

_KEY_PRESSURE, _PRESSURE, _BEND = 0xA0, 0xD0, 0xE0
_SUSTAIN, _DOWN = 64, 64  # the pedal's controller, and its least value that holds notes
# Banks, numbered parameters and resets say what the instrument is, and are no part of a passage.
_SETUP = frozenset({0, 32, 6, 38, *range(96, 102), 121, 122}) | ALL_NOTES_OFF
# The controllers that spring back when they are let go: the modulation wheel and the pedals.
_SPRUNG = frozenset({1, *range(64, 70)})
# What General MIDI has a controller at until it is set, where that isn't 0.
_DEFAULTS = {7: 100, 8: 64, 10: 64, 11: 127, 91: 40, **dict.fromkeys(range(70, 80), 64)}

# The last control of each controller, by the bytes that name the controller.
_Settings = dict[bytes, Control]


def owned(melody: Melody, controls: ControlList, lanes: Iterable[Sequence[int]]) -> Flags:
    """Which controls are those of these lanes. Some programs keep them on a track without notes."""
    own = [16 * track + channel for track, channel in lanes]
    others = list({16 * note.track + note.channel for note in origin_of(melody).notes} - set(own))
    channels = controls.messages[:, 0] & 15
    tracks = np.array(controls.tracks, np.float64)  # NaN for one without a track
    found: Flags = np.isin(channels, np.array(own) % 16) & ~np.isin(16 * tracks + channels, others)
    return found


def controls_on(melody: Melody, lanes: Collection[Lane]) -> Iterator[Control]:
    controls = controls_of(melody)
    return compress(controls, owned(melody, controls, lanes).tolist())


def warped(seconds: ArrayLike, before: ArrayLike, after: ArrayLike) -> Floats:
    """Times through a map that never falls, so that what came first still does."""
    times, old, new = (np.asarray(each, np.float64) for each in (seconds, before, after))
    moved: Floats = np.maximum(times + np.interp(times, old, new - old), 0.0)
    return moved


def moved_controls(
    controls: ControlList, is_own: Flags, before: Sequence[float], after: Sequence[float]
) -> ControlList:
    # Where the map is level, rounding error must not turn two controls round.
    moved = np.maximum.accumulate(warped(controls.seconds, before, after))
    seconds = np.where(is_own, moved, controls.seconds)
    return ControlList.in_order(seconds, controls.data, controls.tracks)


def passage_controls(
    melody: Melody, lanes: Collection[Lane], start: float, stop: float
) -> list[Control]:
    """What is played from `start` until `stop`, led by what is in force at `start`.

    A controller that is only set before the first note, as the volume often is, is left out.
    """
    own = list(filter(_is_played, controls_on(melody, lanes)))
    used = {_controller(each) for each in own if each.seconds > melody[0].onset or _is_sprung(each)}
    in_force = _settings(each for each in own if each.seconds < start)
    leading = [each._replace(seconds=start) for key, each in in_force.items() if key in used]
    return leading + [c for c in own if start <= c.seconds < stop and _controller(c) in used]


def replaced_controls(
    controls: Iterable[Control],
    new: Sequence[Control],
    start: float,
    stop: float = math.inf,
    is_own: Flags | None = None,
) -> list[Control]:
    """`new` starts with the pedals up unless it says otherwise, and leaves all as it was."""
    listed = list(controls)
    owns = [True] * len(listed) if is_own is None else is_own.tolist()
    plays = [
        own and c.seconds < stop and _is_played(c) for c, own in zip(listed, owns, strict=True)
    ]
    own = list(compress(listed, plays))
    before = _settings(each for each in own if each.seconds < start)
    opening = {key: _at_rest(each) for key, each in before.items() if _is_sprung(each)}
    opening |= _settings(each for each in new if each.seconds <= start)
    entering = _changes(before, opening, start)
    entering += [each for each in new if each.seconds > start or not _has_state(each)]
    if stop < math.inf:
        reached = before | _settings(entering)
        due = {key: _at_rest(each) for key, each in reached.items()} | _settings(own)
        entering += _changes(reached, due, stop)
    earlier = [each for each in listed if each.seconds < start]
    staying = [c for c, goes in zip(listed, plays, strict=True) if c.seconds >= start and not goes]
    return sorted([*earlier, *entering, *staying], key=lambda each: each.seconds)


def pedal_changes(controls: ControlList, is_own: Flags | bool = True) -> Floats:
    """The times at which the sustain pedal goes down, comes up, goes down again, and so on."""
    status, number, value = controls.messages.T
    pedal = np.flatnonzero(is_own & (status & 0xF0 == CONTROL) & (number == _SUSTAIN))
    changes: Floats = controls.seconds[pedal[np.diff(value[pedal] >= _DOWN, prepend=False)]]
    return changes


def _is_played(control: Control) -> bool:
    kind = control.data[0] & 0xF0
    return kind != PROGRAM and not (kind == CONTROL and control.data[1] in _SETUP)


def _has_state(control: Control) -> bool:
    return control.data[0] & 0xF0 != _KEY_PRESSURE


def _is_sprung(control: Control) -> bool:
    return control.data[0] & 0xF0 != CONTROL or control.data[1] in _SPRUNG


def _controller(control: Control) -> bytes:
    return control.data[: 2 if control.data[0] & 0xF0 in (CONTROL, PROGRAM) else 1]


def _settings(controls: Iterable[Control]) -> _Settings:
    return {_controller(each): each for each in controls if _has_state(each)}


def _at_rest(control: Control) -> Control:
    status, number = control.data[:2]
    rest = {_BEND: [0, 64], _PRESSURE: [0]}.get(status & 0xF0, [number, _DEFAULTS.get(number, 0)])
    return control._replace(data=bytes([status, *rest]))


def _changes(settings: _Settings, wanted: _Settings, seconds: float) -> list[Control]:
    """The controls that lead from some settings to those wanted."""
    return [
        each._replace(seconds=seconds)
        for key, each in wanted.items()
        if each.data != settings.get(key, _at_rest(each)).data
    ]
