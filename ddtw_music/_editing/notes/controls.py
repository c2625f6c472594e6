"""The pedal and the other controls of a passage: whose they are, moving them and replacing them."""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ddtw_music._arrays import Floats
from ddtw_music._midi import ALL_NOTES_OFF, CONTROL, PROGRAM, controls_of
from ddtw_music._model import Control, Lane, Melody, origin_of

_KEY_PRESSURE, _PRESSURE, _BEND = 0xA0, 0xD0, 0xE0
# Banks, numbered parameters and resets say what the instrument is, and are no part of a passage.
_SETUP = frozenset({0, 32, 6, 38, *range(96, 102), 121, 122}) | ALL_NOTES_OFF
# The controllers that spring back when they are let go: the modulation wheel and the pedals.
_SPRUNG = frozenset({1, *range(64, 70)})
# What General MIDI has a controller at until it is set, where that isn't 0.
_DEFAULTS = {7: 100, 8: 64, 10: 64, 11: 127, 91: 40, **dict.fromkeys(range(70, 80), 64)}

Owner = Callable[[Control], bool]
# The last control of each controller, by the bytes that name the controller.
_Settings = dict[bytes, Control]


def owner(melody: Melody, lanes: Iterable[Sequence[int]]) -> Owner:
    """Tells the controls of these lanes. Some programs keep those on a track without the notes."""
    own: set[tuple[int | None, int]] = {(track, channel) for track, channel in lanes}
    channels = {channel for _, channel in own}
    others = {(note.track, note.channel) for note in origin_of(melody).notes} - own
    return lambda each: (
        each.data[0] & 15 in channels and (each.track, each.data[0] & 15) not in others
    )


def warped(seconds: ArrayLike, before: ArrayLike, after: ArrayLike) -> Floats:
    """Times through a map that never falls, so that what came first still does."""
    times, old, new = (np.asarray(each, np.float64) for each in (seconds, before, after))
    moved: Floats = np.maximum(times + np.interp(times, old, new - old), 0.0)
    return moved


def moved_controls(
    controls: Sequence[Control], owns: Owner, before: Sequence[float], after: Sequence[float]
) -> list[Control]:
    old = [each.seconds for each in controls]
    # Where the map is level, rounding error must not turn two controls round.
    new = np.maximum.accumulate(warped(old, before, after)).tolist()
    make = partial(tuple.__new__, Control)  # a ballade has tens of thousands
    return [
        make((seconds, each[1], each[2])) if seconds != each[0] and owns(each) else each
        for each, seconds in zip(controls, new, strict=True)
    ]


def passage_controls(
    melody: Melody, lanes: Collection[Lane], start: float, stop: float
) -> list[Control]:
    """What is played from `start` until `stop`, led by what is in force at `start`.

    A controller that is only set before the first note, as the volume often is, is left out.
    """
    owns = owner(melody, lanes)
    own = [each for each in controls_of(melody) if owns(each) and _is_played(each)]
    used = {_controller(each) for each in own if each.seconds > melody[0].onset or _is_sprung(each)}
    in_force = _settings(each for each in own if each.seconds < start)
    leading = [each._replace(seconds=start) for key, each in in_force.items() if key in used]
    return leading + [c for c in own if start <= c.seconds < stop and _controller(c) in used]


def replaced_controls(
    controls: Sequence[Control], owns: Owner, new: Sequence[Control], start: float, stop: float
) -> list[Control]:
    """`new` starts with the pedals up unless it says otherwise, and leaves all as it was."""
    own = [each for each in controls if each.seconds < stop and owns(each) and _is_played(each)]
    before = _settings(each for each in own if each.seconds < start)
    opening = {key: _at_rest(each) for key, each in before.items() if _is_sprung(each)}
    opening |= _settings(each for each in new if each.seconds <= start)
    entering = _changes(before, opening, start)
    entering += [each for each in new if each.seconds > start or not _has_state(each)]
    if stop < math.inf:
        reached = before | _settings(entering)
        due = {key: _at_rest(each) for key, each in reached.items()} | _settings(own)
        entering += _changes(reached, due, stop)
    earlier = [each for each in controls if each.seconds < start]
    rest = controls[len(earlier) :]
    staying = [c for c in rest if c.seconds >= stop or not (owns(c) and _is_played(c))]
    return sorted([*earlier, *entering, *staying], key=lambda each: each.seconds)


def pedal_is_down(melody: Melody, seconds: Floats) -> Floats:
    """1 at each of these times if the sustain pedal last went down before it, and else 0."""
    pedal = [c for c in controls_of(melody) if c.data[0] & 0xF0 == CONTROL and c.data[1] == 64]
    down = np.array([0.0, *(each.data[2] >= 64 for each in pedal)])
    return down[np.searchsorted([each.seconds for each in pedal], seconds, "right")]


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
