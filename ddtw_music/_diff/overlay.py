"""Both versions on one axis, for a picture. It has room for inserted and for deleted bars."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from ddtw_music._diff.revision import Revision
from ddtw_music._diff.tones import BEAT, Tone, units
from ddtw_music._diff.versions import Version
from ddtw_music._model import Note

_ONE_BY_ONE = 3  # notes of a change, beyond which they are of a passage


class Overlaid(NamedTuple):
    """A note on the axis, which is in beats."""

    note: Note
    is_new: bool
    start: float
    end: float
    part: str
    fate: str  # "same", "removed", "added", "changed", or "passage" where a rule changed it
    changes: list[int]  # those that concern it, by their place in the revision
    partner: int | None  # the number of the old note that it was


class Overlay:
    def __init__(self, revision: Revision) -> None:
        self._revision = revision
        cuts = revision.cuts.cuts
        self._starts = [cut.old for cut in cuts], [cut.new for cut in cuts]
        # The room that each version leaves for the other's bars, after so many cuts.
        self._room = [
            [0, *accumulate(max(sign * cut.length, 0) for cut in cuts)] for sign in (1, -1)
        ]

    def place(self, beat: float, *, is_new: bool = True) -> float:
        return beat + self._room[is_new][bisect_right(self._starts[is_new], units(beat))] / BEAT

    def spans(self) -> Iterator[tuple[float, float]]:
        """Where each change lies."""
        cuts = {(cut.new, cut.length > 0): cut for cut in self._revision.cuts.cuts}
        for _, cause, _ in self._revision.entries:
            start, last = (self.place(time / BEAT) for time in (cause.start, cause.last))
            if cause.kind.startswith("bars_"):
                length = cuts[cause.start, cause.kind == "bars_inserted"].length / BEAT
                start, last = sorted((start, start + length))
            yield start, last

    def notes(self) -> Iterator[Overlaid]:
        """The old notes, in the order of their numbers, and then the new ones."""
        versions, causes = self._revision.versions, [e.cause for e in self._revision.entries]
        fates: dict[tuple[bool, int], str] = {}
        changes: dict[tuple[bool, int], list[int]] = {}
        partners: dict[int, int] = {}
        for k, cause in sorted(enumerate(causes), key=lambda each: -each[1].size):
            kept = () if cause.kind.startswith("bars_") else cause.kept
            is_detail = len(kept) <= _ONE_BY_ONE or cause.kind == "rewritten"
            fate = "changed" if is_detail else "passage"
            own = {(False, tone.number): "removed" for tone in cause.removed}
            own |= {(True, tone.number): "added" for tone in cause.added}
            for old, new in kept:
                own[False, old.number] = own[True, new.number] = fate
                partners[new.number] = old.number
            for key, each in own.items():
                fates[key] = "changed" if fates.get(key) == "changed" else each
                changes.setdefault(key, []).insert(0, k)

        def laid(version: Version, tone: Tone, is_new: bool) -> Overlaid:
            start, key = self.place(tone.start / BEAT, is_new=is_new), (is_new, tone.number)
            return Overlaid(
                *(version.note(tone), is_new, start, start + tone.length / BEAT),
                *(versions.names[tone.part], fates.get(key, "same"), changes.get(key, [])),
                partners.get(tone.number) if is_new else None,
            )

        for is_new, version in (False, versions.old), (True, versions.new):
            yield from (laid(version, tone, is_new) for tone in version.tones)
