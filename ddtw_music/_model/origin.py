"""Where a melody came from: a piece, and a choice among its notes."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Literal

from ddtw_music._errors import MusicError
from ddtw_music._model.controls import Control
from ddtw_music._model.note import Note
from ddtw_music._model.piece import Piece
from ddtw_music._model.signs import HANDS, Hand


@dataclass(frozen=True)
class Selection:
    """What the caller asked for. Numbers start at 0, as in mido."""

    track: int | str | None = None
    channel: int | None = None
    voice: Literal["all", "top"] = "all"
    tune: int | str | None = None
    bars: tuple[int, int] | None = None  # the first and the last
    hand: Hand | None = None

    def __post_init__(self) -> None:
        if self.bars is not None:
            object.__setattr__(self, "bars", _checked_bars(self.bars))
        if self.hand not in (None, *HANDS):
            raise MusicError(f"hand must be 'left' or 'right', not {self.hand!r}")
        if self.voice not in ("all", "top"):
            raise MusicError(f"voice must be 'all' or 'top', not {self.voice!r}")
        if not (self.channel is None or (_is_number(self.channel) and 0 <= self.channel < 16)):
            raise MusicError(f"channel must be a number from 0 to 15, not {self.channel!r}")
        for word, choice in ("track", self.track), ("tune", self.tune):
            if not (choice is None or isinstance(choice, str) or _is_number(choice)):
                raise MusicError(f"{word} must be a number or a name, not {choice!r}")


@dataclass(frozen=True)
class Origin:
    """Where a melody came from. It lives through edits."""

    piece: Piece | None
    selection: Selection
    # A note's id -> its index in `piece.notes`, then those of its doublings. An id that is here
    # but not in the melody was deleted, and one that is only in the melody was inserted.
    places: dict[int, tuple[int, ...]]
    given: tuple[Note, ...] = ()  # without a piece, the notes that a caller gave
    controls: Sequence[Control] | None = None  # the pedal and the like, once edits changed them

    @property
    def notes(self) -> tuple[Note, ...]:
        """All that was read, which `places` points into."""
        return self.piece.notes if self.piece else self.given


def _is_number(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def _checked_bars(bars: object) -> tuple[int, int]:
    if not (isinstance(bars, tuple | list) and len(bars) == 2 and all(map(_is_number, bars))):
        raise MusicError(f"bars must be a first and a last bar, such as (9, 16), not {bars!r}")
    first, last = map(int, bars)
    if not 0 <= first <= last:
        raise MusicError(f"bars must run forwards from 0 or later, not from {first} to {last}")
    return first, last
