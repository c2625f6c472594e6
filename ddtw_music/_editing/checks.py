"""Checks of the values that edits are made of. Each returns its value as a plain Python type."""

from numbers import Integral, Real
from typing import Any

from ddtw_music._distance import Side
from ddtw_music._errors import MusicError

# Far past any piece, and small enough that no sum or product of times can overflow.
MAX_SECONDS = 1e10


def seconds(value: Any, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, float | Real):
        raise MusicError(f"{name} must be a number of seconds, not {value!r}")
    if value < 0 or not value < MAX_SECONDS:
        raise MusicError(f"{name} must be from 0 to {MAX_SECONDS:.0e} seconds, not {value!r}")
    return float(value)


def times(values: Any, name: str) -> tuple[float, ...]:
    listed = _listed(values, name, "seconds")
    # Thousands of plain floats are checked at once. A sum shows any NaN.
    if set(map(type, listed)) == {float} and min(listed) >= 0 and sum(listed) < MAX_SECONDS:
        return listed
    return tuple(seconds(value, f"each of {name}") for value in listed)


def offset(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not _is_near(value):
        raise MusicError(f"seconds must be a number, negative for earlier, not {value!r}")
    return float(value)


def _is_near(value: Any) -> bool:
    return bool(abs(value) < MAX_SECONDS)


def amount(value: Any, name: str = "amount") -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or value < 0 or not value <= 1:
        raise MusicError(f"{name} must be a number from 0 to 1, not {value!r}")
    return float(value)


def length(value: Any) -> float:
    """A duration that a user chose. Files may hold notes of no length, but nobody draws one."""
    if (duration := seconds(value, "duration")) == 0:
        raise MusicError("duration must be more than 0 seconds; delete the note to silence it")
    return duration


def integer(value: Any, name: str, low: int = 0, high: int = 2**53) -> int:
    if isinstance(value, bool) or not isinstance(value, int | Integral):
        raise MusicError(f"{name} must be a whole number, not {value!r}")
    if not low <= int(value) <= high:
        raise MusicError(f"{name} must be from {low} to {high}, not {value}")
    return int(value)


def velocity(value: Any) -> int:
    return integer(value, "velocity", 1, 127)


def velocities(values: Any, name: str) -> tuple[int, ...]:
    return tuple(map(velocity, _listed(values, name, "velocities")))


def track(value: Any) -> int:
    return integer(value, "track", 0, 2**16 - 1)


def channel(value: Any) -> int:
    return integer(value, "channel", 0, 15)


def lanes(values: Any) -> tuple[tuple[int, int], ...]:
    pairs = [_listed(each, "a lane", "two numbers") for each in _listed(values, "lanes", "lanes")]
    if any(len(pair) != 2 for pair in pairs):
        raise MusicError("each of lanes must be a track and a channel, such as [0, 0]")
    return tuple((track(first), channel(second)) for first, second in pairs)


def controls(values: Any) -> tuple[tuple[float, ...], ...]:
    return tuple(map(_control, _listed(values, "controls", "controls")))


def _control(value: Any) -> tuple[float, ...]:
    fields = _listed(value, "a control", "numbers")
    status = integer(fields[1], "a control's status byte", 0xA0, 0xEF) if fields[1:] else 0
    if len(fields) != (3 if 0xC0 <= status < 0xE0 else 4):
        raise MusicError(
            "a control must be seconds and a MIDI message, such as [1.5, 176, 64, 127]"
        )
    data = (integer(each, "a control's data byte", 0, 127) for each in fields[2:])
    return seconds(fields[0], "a control's time"), status, *data


def _listed(values: Any, name: str, things: str) -> tuple[Any, ...]:
    if not isinstance(values, list | tuple):
        raise MusicError(f"{name} must be a list of {things}, not {values!r:.60}")
    return tuple(values)


def audible(velocity: int) -> int:
    """The velocity for an edit that copies a note. One built by hand may have 0, MIDI's release."""
    return max(velocity, 1)


def note_ids(values: Any) -> tuple[int, ...]:
    try:
        ids = tuple(values)
        if set(map(type, ids)) != {int} or min(ids) < 0 or max(ids) > 2**53:
            ids = tuple(integer(value, "a note id") for value in ids)
    except TypeError:
        raise MusicError(f"note_ids must be a list of note ids, not {values!r}") from None
    if len(set(ids)) < len(ids):
        raise MusicError("note_ids names a note twice")
    return ids


def side(value: Any) -> Side:
    if value == "take":
        return "take"
    if value == "reference":
        return "reference"
    raise MusicError(f"side must be 'take' or 'reference', not {value!r}")
