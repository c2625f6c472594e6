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


def track(value: Any) -> int:
    return integer(value, "track", 0, 2**16 - 1)


def channel(value: Any) -> int:
    return integer(value, "channel", 0, 15)


def audible(velocity: int) -> int:
    """The velocity for an edit that copies a note. One built by hand may have 0, MIDI's release."""
    return max(velocity, 1)


def note_ids(values: Any) -> tuple[int, ...]:
    try:
        ids = tuple(integer(value, "a note id") for value in values)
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
