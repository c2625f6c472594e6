"""One side's characters, and the splice in them that a change of notes becomes."""

from array import array
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ddtw_music._arrays import Ints
from ddtw_music._distance.encoding import (
    Chords,
    Encoding,
    Run,
    characters_of,
    check_length,
    encode,
    runs_between,
)
from ddtw_music._model import Melody, Note, chord_openings, chord_reach, chords_of, columns_of


class Patch(NamedTuple):
    """The notes that are to stand in place of those from `start` to `stop`."""

    start: int
    stop: int
    notes: list[Note]


class Rewrite(NamedTuple):
    """`characters[start : start + removed] = values`, which happens when `commit` is called."""

    start: int
    removed: int
    values: tuple[float, ...]
    commit: Callable[[], None]
    notes: tuple[int, int]  # the range of those whose characters it worked out again


class Characters(Protocol):
    def __len__(self) -> int: ...

    def whole(self) -> NDArray[Any]: ...

    def starts(self, indices: Ints) -> Ints:
        """Where the characters of the notes from each index on begin."""

    def reach(self, start: int, stop: int) -> tuple[int, int]:
        """The notes around a patch that it claims. Patches whose claims overlap must be one."""

    def rewrite(self, old: Sequence[Note], patch: Patch) -> Rewrite:
        """What a patch of the notes `old` comes to, less the characters that stay at either end."""


def characters_for(melody: Melody, encoding: Encoding, shift: int) -> Characters:
    if isinstance(encoding, Chords):
        return SortedChords(melody, shift)
    return NoteRuns(melody, encoding, shift)


class SortedChords:
    """A character for each note, with each chord's in pitch order."""

    def __init__(self, melody: Melody, shift: int) -> None:
        onsets = columns_of(melody).onset
        ends = onsets + columns_of(melody).duration
        self._shift = shift
        self._pitches: list[int] = encode(melody, Chords(), shift)[0].tolist()
        # By note, in containers that are quick both to splice and to hand to numpy.
        self._onsets, self._ends = array("d", onsets.tobytes()), array("d", ends.tobytes())
        self._opens = bytearray((np.diff(chords_of(melody), prepend=-1) > 0).tobytes())
        self._numbered = bytes(self._opens), chords_of(melody)

    def __len__(self) -> int:
        return len(self._pitches)

    def whole(self) -> NDArray[Any]:
        return np.array(self._pitches, np.int64)

    def chords(self) -> Ints:
        """The number of each note's chord. It is the same array until they change."""
        if self._numbered[0] != self._opens:
            opens = bytes(self._opens)
            numbers = np.frombuffer(opens, np.uint8).astype(np.int64)
            numbers[:1] = 0
            self._numbered = opens, numbers.cumsum(out=numbers)
        return self._numbered[1]

    def starts(self, indices: Ints) -> Ints:
        return indices

    def reach(self, start: int, stop: int) -> tuple[int, int]:
        return self._whole_chords(*chord_reach(self._onsets, *self._regrouped(start, stop)))

    def rewrite(self, old: Sequence[Note], patch: Patch) -> Rewrite:
        start, stop, notes = patch
        onsets = array("d", [note.onset for note in notes])
        ends = array("d", [note.onset + note.duration for note in notes])
        if onsets == self._onsets[start:stop] and ends == self._ends[start:stop]:
            first, last = self._whole_chords(start, stop)
            opens = self._opens[first:last]
        else:
            first, last, opens = self._regroup(start, stop, onsets, ends)
        around = [*old[first:start], *notes, *old[stop:last]]
        ranked = sorted(zip(accumulate(opens), [note.pitch for note in around], strict=True))
        new = [pitch + self._shift for _, pitch in ranked]

        def commit() -> None:
            self._onsets[start:stop], self._ends[start:stop] = onsets, ends
            self._opens[first:last], self._pitches[first:last] = opens, new

        was = self._pitches[first:last]
        head = _shared_items(was, new)
        tail = _shared_items(was[head:][::-1], new[head:][::-1])
        values = tuple(new[head : len(new) - tail])
        return Rewrite(first + head, len(was) - head - tail, values, commit, (first, last))

    def _regroup(
        self, start: int, stop: int, onsets: "array[float]", ends: "array[float]"
    ) -> tuple[int, int, bytearray]:
        """The whole chords that new times may change, and which notes will open one there."""
        near, far = self._regrouped(start, stop)
        low, high = chord_reach(self._onsets, near, far)
        found = chord_openings(
            np.frombuffer(self._onsets[low:start] + onsets + self._onsets[stop:high]),
            np.frombuffer(self._ends[low:start] + ends + self._ends[stop:high]),
        ).tobytes()
        first, last = self._whole_chords(near, far)
        certain = found[near - low : len(found) - (high - far)]
        return first, last, self._opens[first:near] + certain + self._opens[far:last]

    def _regrouped(self, start: int, stop: int) -> tuple[int, int]:
        """The notes whose chords a patch may change. Its new notes lie between its neighbours."""
        return chord_reach(self._onsets, max(start - 1, 0), min(stop + 1, len(self._onsets)))

    def _whole_chords(self, start: int, stop: int) -> tuple[int, int]:
        first, last = self._opens.rfind(1, 0, start + 1), self._opens.find(1, stop)
        return max(first, 0), last if last >= 0 else len(self._opens)


class NoteRuns:
    """A run of characters for each note, which depends on the note and its two neighbours."""

    def __init__(self, melody: Melody, encoding: Encoding, shift: int) -> None:
        self._encoding, self._shift = encoding, shift
        self._runs = runs_between([None, *melody, None], encoding, shift)
        starts = list(accumulate((count for _, count in self._runs), initial=0))
        check_length(starts[-1], melody.name)
        self._starts = np.array(starts)  # each note's first character, then the total

    def __len__(self) -> int:
        return int(self._starts[-1])

    def whole(self) -> NDArray[Any]:
        return characters_of(self._runs)

    def starts(self, indices: Ints) -> Ints:
        return self._starts[indices]

    def reach(self, start: int, stop: int) -> tuple[int, int]:
        return max(start - 1, 0), min(stop + 1, len(self._runs))

    def rewrite(self, old: Sequence[Note], patch: Patch) -> Rewrite:
        start, stop = self.reach(patch.start, patch.stop)
        notes = [*old[start : patch.start], *patch.notes, *old[patch.stop : stop]]
        before, after = old[start - 1] if start else None, old[stop] if stop < len(old) else None
        new = runs_between([before, *notes, after], self._encoding, self._shift)
        was = self._runs[start:stop]
        removed, added = _length(was), _length(new)
        check_length(added, "the edit")  # before its frames are made

        values: list[float] = []
        for value, count in new:
            values += [value] * count
        head = _shared_characters(was, new)
        tail = min(_shared_characters(reversed(was), reversed(new)), min(removed, added) - head)
        return Rewrite(
            self._starts.item(start) + head,
            removed - head - tail,
            tuple(values[head : added - tail]),
            lambda: self._put(start, stop, new),
            (start, stop),
        )

    def _put(self, start: int, stop: int, runs: list[Run]) -> None:
        counts = [count for _, count in runs]
        if counts != [count for _, count in self._runs[start:stop]]:
            old = self._starts
            *new, end = accumulate(counts, initial=old.item(start))
            later = old[stop:] + (end - old.item(stop))
            self._starts = np.concatenate((old[:start], np.array(new, old.dtype), later))
        self._runs[start:stop] = runs


def _length(runs: list[Run]) -> int:
    return sum([count for _, count in runs])


def _shared_items(old: list[int], new: list[int]) -> int:
    """How many items two lists start with in common."""
    for shared, (ours, theirs) in enumerate(zip(old, new, strict=False)):
        if ours != theirs:
            return shared
    return min(len(old), len(new))


def _shared_characters(old: Iterable[Run], new: Iterable[Run]) -> int:
    """How many characters two lists of runs start with in common."""
    olds, news = iter(old), iter(new)
    shared = old_left = new_left = 0
    try:
        while True:
            while not old_left:
                old_value, old_left = next(olds)
            while not new_left:
                new_value, new_left = next(news)
            if old_value != new_value:
                return shared
            step = min(old_left, new_left)
            shared, old_left, new_left = shared + step, old_left - step, new_left - step
    except StopIteration:
        return shared
