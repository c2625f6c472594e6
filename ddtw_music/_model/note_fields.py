"""Checks of what a caller makes a note from. numpy's numbers become Python's own."""

import math
import reprlib
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from ddtw_music._errors import MusicError
from ddtw_music._model.pitches import pitch_number

LARGEST = 2**53  # whole numbers up to here survive JSON and numpy


def _number(name: str, value: Any, least: float = -math.inf) -> float:
    number = math.nan
    if isinstance(value, float | int | Real) and not isinstance(value, bool):
        with suppress(OverflowError):
            number = float(value)
    if not math.isfinite(number):
        raise MusicError(f"a note's {name} must be a finite number, not {reprlib.repr(value)}")
    if number < least:
        raise MusicError(f"a note's {name} must be {least} or more, not {value!r}")
    return number


def _whole(name: str, value: Any, least: int = -LARGEST, most: int = LARGEST) -> int:
    if type(value) is not int and not _number(name, value).is_integer():
        raise MusicError(f"a note's {name} must be a whole number, not {value!r}")
    if not least <= int(value) <= most:
        raise MusicError(f"a note's {name} must be from {least} to {most}, not {value!r}")
    return int(value)


def _pitch(value: Any) -> int:
    is_whole = isinstance(value, float | np.floating) and float(value).is_integer()
    return pitch_number(int(value) if is_whole else value)


def _velocity(value: Any) -> int:
    number = _number("velocity", value)
    # A fraction below 1 is on a scale that ends there, and would round to silence.
    return _whole("velocity", round(number) if number > 1 else value, 0, 127)


def _spelling(value: Any) -> str | None:
    if not isinstance(value, str | None):
        raise MusicError(f"a note's spelling must be text such as 'Gb4', not {value!r}")
    return value


CHECKS: dict[str, Callable[[Any], Any]] = {
    "pitch": _pitch,
    "onset": partial(_number, "onset"),
    "duration": partial(_number, "duration", least=0),
    "velocity": _velocity,
    "beat": partial(_number, "beat"),
    "bar": partial(_whole, "bar"),
    "track": partial(_whole, "track", least=0, most=0xFFFF),
    "channel": partial(_whole, "channel", least=0, most=15),
    "grace": bool,
    "spelling": _spelling,
    "id": partial(_whole, "id"),
}
