"""Music of several parts: what a part is, which plays which, and judging each against its own.

`players` says which lanes are one instrument's, `lineup` gives each part its notes, `matching`
pairs the parts, and `seating` finds the lane for a new note. `ensemble` judges the notes.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ddtw_music._parts.lineup import Lineup, has_parts
from ddtw_music._parts.matching import PartPair, pair_parts
from ddtw_music._parts.part import Part, parts_in
from ddtw_music._parts.players import Lanes
from ddtw_music._parts.seating import seated, seats, staff_seats, with_named_tracks
from ddtw_music._parts.sounds import SOUND_NAMES

if TYPE_CHECKING:
    from ddtw_music._parts.ensemble import Ensemble, pair_by_parts

__all__ = [
    "SOUND_NAMES",
    "Ensemble",
    "Lanes",
    "Lineup",
    "Part",
    "PartPair",
    "has_parts",
    "pair_by_parts",
    "pair_parts",
    "parts_in",
    "seated",
    "seats",
    "staff_seats",
    "with_named_tracks",
]


def __getattr__(name: str) -> Any:
    """Judging needs numba, which `diff` should not wait for."""
    if name in __all__:
        return getattr(import_module(f"{__name__}.ensemble"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
