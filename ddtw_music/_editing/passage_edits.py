"""The edits that whole passages are made of. An editor plans them, and users meet them as JSON.

Each holds plain values, so that it replays without the report or the take that it was planned from.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass

from ddtw_music._distance import Side
from ddtw_music._editing import checks
from ddtw_music._editing.edits import Edit, stored_as
from ddtw_music._errors import MusicError
from ddtw_music._model import Control, Lane

_set = object.__setattr__


@stored_as("change_notes")
@dataclass(frozen=True, slots=True)
class ChangeNotes(Edit):
    """`ChangeNote` for many notes, with a value for each. A grace note stays one."""

    note_ids: Sequence[int]
    _: KW_ONLY
    onsets: Sequence[float] | None = None
    durations: Sequence[float] | None = None
    velocities: Sequence[int] | None = None
    side: Side = "take"

    def __post_init__(self) -> None:
        _set(self, "note_ids", checks.note_ids(self.note_ids))
        for name in "onsets", "durations", "velocities":
            if (values := getattr(self, name)) is not None:
                check = checks.velocities if name == "velocities" else checks.times
                _set(self, name, values := check(values, name))
                if len(values) != len(self.note_ids):
                    raise MusicError(f"{name} must have a value for each of note_ids")
        checks.side(self.side)


@stored_as("move_controls")
@dataclass(frozen=True, slots=True)
class MoveControls(Edit):
    """Move the controls of some lanes from the times `before` to the times `after`.

    Those between two times move in proportion, and those beyond as far as the nearest does.
    """

    before: Sequence[float]
    after: Sequence[float]
    lanes: Sequence[Sequence[int]]
    _: KW_ONLY
    side: Side = "take"

    def __post_init__(self) -> None:
        for name in "before", "after":
            _set(self, name, times := checks.times(getattr(self, name), name))
            if not times or list(times) != sorted(times):
                raise MusicError(f"{name} must be one or more times, none earlier than the last")
        if len(self.before) != len(self.after):
            raise MusicError("before and after must have as many times")
        _set(self, "lanes", checks.lanes(self.lanes))
        checks.side(self.side)


@stored_as("replace_controls")
@dataclass(frozen=True, slots=True)
class ReplaceControls(Edit):
    """Put other controls in place of some lanes' own, from `start` until `stop` or the end.

    Each is its seconds and then the bytes of its MIDI message. At `stop`, all is as it was there.
    """

    start: float
    controls: Sequence[Sequence[float]]
    lanes: Sequence[Sequence[int]]
    _: KW_ONLY
    stop: float | None = None
    side: Side = "take"

    def __post_init__(self) -> None:
        _set(self, "start", checks.seconds(self.start, "start"))
        if self.stop is not None:
            _set(self, "stop", checks.seconds(self.stop, "stop"))
        _set(self, "controls", checks.controls(self.controls))
        times = [self.start, *(each[0] for each in self.controls)]
        times += [] if self.stop is None else [self.stop]
        if times != sorted(times):
            raise MusicError("controls must be in order of time, between start and stop")
        _set(self, "lanes", checks.lanes(self.lanes))
        checks.side(self.side)


def replacing_controls(
    lanes: set[Lane], controls: Iterable[Control], start: float, stop: float, side: Side = "take"
) -> ReplaceControls:
    """The edit for controls as the model holds them. `stop` may be infinite."""
    listed = [(each.seconds, *each.data) for each in controls]
    until = stop if stop < math.inf else None
    return ReplaceControls(start, listed, sorted(lanes), stop=until, side=side)
