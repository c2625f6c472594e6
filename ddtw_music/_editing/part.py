"""One side of an editor: its notes in order, their runs, and the splices that changes become.

Nothing here looks at more notes than the changed ones and their neighbours.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ddtw_music._editing.checks import Side
from ddtw_music._editing.steps import Splice
from ddtw_music._encoding import Encoding, Run, characters_of, check_length, runs_between
from ddtw_music._errors import MusicError
from ddtw_music._model import Melody, Note, note_order
from ddtw_music._saving import fresh_id, with_ids

# A change reaches the run of one neighbour each way, so changes nearer than this share a patch.
_APART = 2


class Patch(NamedTuple):
    """New notes and runs for the notes from `start` to `stop`."""

    start: int
    stop: int
    notes: list[Note]
    runs: list[Run]


class Plan(NamedTuple):
    """What some changes come to. Both lists run backwards, so no entry shifts a later one."""

    targets: Mapping[int, Note | None]
    patches: list[Patch]
    splices: list[Splice]


class Part:
    def __init__(self, side: Side, melody: Melody, encoding: Encoding, shift: int) -> None:
        self.side, self.encoding, self.shift = side, encoding, shift
        if len({note.id for note in melody if note.id >= 0}) < len(melody):
            melody = with_ids(melody, range(len(melody)))  # notes made in memory have no ids
        self.origin = melody  # the file as last read, which knows the timeline and how to save
        self.notes = list(melody)
        self.by_id = {note.id: note for note in melody}
        self.next_id = fresh_id(melody)
        self._runs = runs_between([None, *melody, None], encoding, shift)
        starts = list(accumulate((count for _, count in self._runs), initial=0))
        check_length(starts[-1], melody.name)
        self._starts = np.array(starts)  # each note's first character, then the total
        self._melody: Melody | None = melody

    @property
    def melody(self) -> Melody:
        if self._melody is None:
            self._melody = self.origin._with_sorted_notes(self.notes)
        return self._melody

    def set_origin(self, origin: Melody) -> None:
        self.origin, self._melody = origin, None

    def characters(self) -> NDArray[Any]:
        return characters_of(self._runs)

    def index_of(self, note_id: int) -> int:
        if note_id not in self.by_id:
            raise MusicError(f"the {self.side} has no note with the id {note_id!r}")
        return self._position(self.by_id[note_id])

    def plan(self, targets: Mapping[int, Note | None]) -> Plan:
        """How to give each of these ids its note, or none. This changes nothing yet."""
        patches = [self._patch(*stretch, targets) for stretch in self._stretches(targets)][::-1]
        olds = [self._runs[patch.start : patch.stop] for patch in patches]
        growth = sum(_length(p.runs) - _length(old) for p, old in zip(patches, olds, strict=True))
        check_length(self._starts.item(-1) + growth, f"the {self.side}")
        splices = (self._splice(patch, old) for patch, old in zip(patches, olds, strict=True))
        return Plan(targets, patches, [s for s in splices if s.removed or s.values])

    def commit(self, plan: Plan) -> None:
        for start, stop, notes, runs in plan.patches:
            counts = [count for _, count in runs]
            if counts != [count for _, count in self._runs[start:stop]]:
                old = self._starts
                *new, end = accumulate(counts, initial=old.item(start))
                later = old[stop:] + (end - old.item(stop))
                self._starts = np.concatenate((old[:start], np.array(new, old.dtype), later))
            self.notes[start:stop], self._runs[start:stop] = notes, runs
        for note_id, note in plan.targets.items():
            if note:
                self.by_id[note_id] = note
                self.next_id = max(self.next_id, note_id + 1)
            else:
                self.by_id.pop(note_id, None)
        self._melody = None

    def _position(self, note: Note) -> int:
        return bisect_left(self.notes, note_order(note), key=note_order)

    def _stretches(
        self, targets: Mapping[int, Note | None]
    ) -> Iterator[tuple[int, int, list[Note]]]:
        """The ranges of notes that changes touch, each with the notes that enter it."""
        spots: list[tuple[int, int, Note | None]] = []
        for note_id, note in targets.items():
            if old := self.by_id.get(note_id):
                index = self._position(old)
                spots.append((index, index + 1, None))
            if note:
                index = self._position(note)
                spots.append((index, index, note))
        if not spots:
            return
        spots.sort(key=lambda spot: spot[0])
        start = stop = spots[0][0]
        entering: list[Note] = []
        for first, last, note in spots:
            if first >= stop + _APART:
                yield start, stop, entering
                start, entering = first, []
            stop = max(stop, last)
            if note:
                entering.append(note)
        yield start, stop, entering

    def _patch(
        self, start: int, stop: int, entering: list[Note], targets: Mapping[int, Note | None]
    ) -> Patch:
        old = self.notes
        start, stop = max(start - 1, 0), min(stop + 1, len(old))
        notes = [note for note in old[start:stop] if note.id not in targets] + entering
        notes.sort(key=note_order)
        before = old[start - 1] if start else None
        after = old[stop] if stop < len(old) else None
        runs = runs_between([before, *notes, after], self.encoding, self.shift)
        return Patch(start, stop, notes, runs)

    def _splice(self, patch: Patch, old: list[Run]) -> Splice:
        """The patch in characters, less those that stay the same at either end."""
        new, removed = patch.runs, _length(old)
        values: list[float] = []
        for value, count in new:
            values += [value] * count
        head = _shared(old, new)
        tail = min(_shared(reversed(old), reversed(new)), min(removed, len(values)) - head)
        start = self._starts.item(patch.start) + head
        kept = tuple(values[head : len(values) - tail])
        return Splice(self.side, start, removed - head - tail, kept)


def _length(runs: list[Run]) -> int:
    return sum([count for _, count in runs])


def _shared(old: Iterable[Run], new: Iterable[Run]) -> int:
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
