"""What a diff is made of, and what it can be told to ignore."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import NamedTuple

from ddtw_music._diff.tones import Kept, Tone
from ddtw_music._errors import MusicError
from ddtw_music._model import Note

ASPECTS = (
    *("pitch", "time", "length", "velocity", "part", "ornament", "drums"),
    *("tempo", "metre", "sound", "pedal", "controller", "bend"),
)
_OTHER_NAMES = {"meter": "metre", "duration": "length", "timing": "time", "program": "sound"}


@dataclass(frozen=True)
class Change:
    """One cause of a difference between two versions.

    `before` are the notes that it takes from the old version, and `after` those that it gives the
    new one. `part` is none where it concerns several parts, or the whole piece.
    """

    kind: str
    text: str
    part: str | None
    before: tuple[Note, ...] = field(repr=False)
    after: tuple[Note, ...] = field(repr=False)

    def __str__(self) -> str:
        return self.text


class Cause(NamedTuple):
    """A change before it is placed in words. Several may concern one note."""

    kind: str
    words: str
    start: int  # of its first and last note or event, in the new version's time
    last: int
    parts: frozenset[int] = frozenset()
    kept: Sequence[Kept] = ()
    removed: Sequence[Tone] = ()
    added: Sequence[Tone] = ()

    @classmethod
    def of(
        cls,
        kind: str,
        words: str,
        kept: Sequence[Kept] = (),
        removed: Sequence[Tone] = (),
        added: Sequence[Tone] = (),
    ) -> "Cause":
        """With the time and the parts of its notes."""
        tones = [*map(attrgetter("new"), kept), *removed, *added]
        starts = list(map(attrgetter("start"), tones))
        parts = frozenset(map(attrgetter("part"), tones))
        return cls(kind, words, min(starts), max(starts), parts, kept, removed, added)

    @property
    def size(self) -> int:
        return len(self.kept) + len(self.removed) + len(self.added)


def ignored(names: str | Iterable[str] | None) -> frozenset[str]:
    """The aspects that a caller names, in the singular or the plural, with or without commas."""
    if not isinstance(names, Iterable | None):
        raise MusicError(f"ignore takes a list of names, such as ['velocity'], not {names!r}")
    known = {name.removesuffix("s"): name for name in ASPECTS} | _OTHER_NAMES
    found = set()
    for listed in [names] if isinstance(names, str) else names or ():
        for name in filter(None, map(str.strip, str(listed).split(","))):
            if (aspect := known.get(name.lower().removesuffix("s"))) is None:
                raise MusicError(f"{name!r} can't be ignored; choose from {', '.join(ASPECTS)}")
            found.add(aspect)
    return frozenset(found)
