"""One side of an editor: its notes in order, and the splices that changes to them become.

A change looks only at the changed notes and their neighbours.
"""

from bisect import bisect_left
from collections import deque
from collections.abc import Iterator, Mapping
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Ints
from ddtw_music._distance.characters import Patch, Rewrite, SortedChords, characters_for
from ddtw_music._distance.encoding import Encoding, check_length
from ddtw_music._distance.splices import NoteChange, Side, Splice
from ddtw_music._errors import MusicError
from ddtw_music._model import (
    Melody,
    Note,
    fresh_id,
    note_order,
    with_notes,
    with_patched_notes,
    with_sorted_notes,
)

# The note that each changed id is to have, or none.
Changed = Mapping[int, Note | None]

# After more patches than this, making a melody anew is quicker than patching the last.
_MOST_UNSPLICED = 32

# Where most notes change, and more than this many, taking all is quicker than finding each.
_MOST_SOUGHT = 256

# The notes that a patch rewrote, and its growth, are kept for this many patches.
_MOST_FOLLOWED = 256


class Plan(NamedTuple):
    """What some changes come to. Patches, rewrites and splices run backwards, so none shifts a
    later one."""

    targets: Changed
    patches: list[Patch]
    rewrites: list[Rewrite]
    splices: list[Splice]


class EditedSide:
    _melody: Melody | None
    # The last melody that was asked for, and the patches since.
    _behind: tuple[Melody | None, list[Patch]]

    def __init__(self, side: Side, melody: Melody, encoding: Encoding, shift: int) -> None:
        self.side, self.encoding, self.shift = side, encoding, shift
        self.origin = melody  # the file as last read, which knows the timeline and how to save
        self.by_id = {note.id: note for note in melody}
        self.next_id = fresh_id(melody)
        self.patched = 0  # how many patches there have been
        self._moves: deque[tuple[int, int, int]] = deque(maxlen=_MOST_FOLLOWED)
        self._load(melody)

    @property
    def melody(self) -> Melody:
        """The notes as they now are. It is the same object until they change."""
        if self._melody is None:
            last, since = self._behind
            chords = self.characters.chords() if isinstance(self.characters, SortedChords) else None
            if last is None:
                melody = with_sorted_notes(self.origin, self.notes, None, chords)
            else:
                melody = with_patched_notes(self.origin, last, since, chords)
            self._melody, self._behind = melody, (melody, [])
        return self._melody

    def set_origin(self, origin: Melody) -> None:
        if origin is not self.origin:
            self._melody, self.origin = None, origin

    def index_of(self, note_id: int) -> int:
        if note_id not in self.by_id:
            raise MusicError(f"the {self.side} has no note with the id {note_id!r}")
        return self._position(self.by_id[note_id])

    def plan(self, targets: Changed) -> Plan:
        """How to give each of these ids its note, or none. This changes nothing yet."""
        patches = list(self._patches(targets))[::-1]
        rewrites = [self.characters.rewrite(self.notes, patch) for patch in patches]
        splices = [Splice(self.side, *each[:3]) for each in rewrites if each.removed or each.values]
        growth = sum([len(splice.values) - splice.removed for splice in splices])
        check_length(len(self.characters) + growth, f"the {self.side}")
        return Plan(targets, patches, rewrites, splices)

    def surroundings(self, plan: Plan) -> tuple[int, int]:
        """The range of notes that a plan was made from. While they stand, so do its splices."""
        return self.characters.reach(plan.patches[-1].start, plan.patches[0].stop)

    def follow(self, ranges: Ints, patched: int) -> Flags:
        """Move ranges of notes from when it was so often `patched`. Tells which are untouched."""
        since = self.patched - patched
        is_intact = np.full(len(ranges), since <= len(self._moves))
        for start, stop, growth in list(self._moves)[max(len(self._moves) - since, 0) :]:
            is_later = stop < ranges[:, 0]
            is_intact &= is_later | (ranges[:, 1] < start)
            ranges += growth * is_later[:, None]
        return is_intact

    def changes(self, plan: Plan) -> list[NoteChange]:
        return [
            NoteChange(self.side, self.by_id.get(note_id), note)
            for note_id, note in plan.targets.items()
            if note or note_id in self.by_id
        ]

    def commit(self, plan: Plan) -> None:
        """If this is interrupted, only `restore` makes the side whole again."""
        if not plan.patches:
            return
        for (start, stop, notes), rewrite in zip(plan.patches, plan.rewrites, strict=True):
            self.notes[start:stop] = notes
            rewrite.commit()
            self._moves.append((*rewrite.notes, len(notes) - (stop - start)))
        self.patched += len(plan.patches)
        self._file(plan.targets)
        self._melody = None
        last, since = self._behind
        if last is not None and len(since) + len(plan.patches) <= _MOST_UNSPLICED:
            since += plan.patches
        else:
            self._behind = None, []

    def restore(self, targets: Changed) -> None:
        """Give these ids their notes, however far a commit that changed them had come."""
        self.patched += 1
        self._moves.clear()
        self._file(targets)
        self._load(with_notes(self.origin, self.by_id.values()))

    def _load(self, melody: Melody) -> None:
        self.notes = list(melody)
        self.characters = characters_for(melody, self.encoding, self.shift)
        self._melody, self._behind = melody, (melody, [])

    def _file(self, targets: Changed) -> None:
        for note_id, note in targets.items():
            if note:
                self.by_id[note_id] = note
                self.next_id = max(self.next_id, note_id + 1)
            else:
                self.by_id.pop(note_id, None)

    def _position(self, note: Note) -> int:
        return bisect_left(self.notes, note_order(note), key=note_order)

    def _patches(self, targets: Changed) -> Iterator[Patch]:
        if len(targets) > max(_MOST_SOUGHT, len(self.notes) // 2):
            entered = [note for note in targets.values() if note]
            yield self._patch(0, len(self.notes), entered, targets)
            return
        spots = self._spots(targets)
        if not spots:
            return
        reach = self.characters.reach
        start = stop = spots[0].start
        entering: list[Note] = []
        for first, last, notes in spots:
            if first > stop + 1 and reach(first, last)[0] >= reach(stop, stop)[1]:
                yield self._patch(start, stop, entering, targets)
                start, entering = first, []
            stop = max(stop, last)
            entering += notes
        yield self._patch(start, stop, entering, targets)

    def _spots(self, targets: Changed) -> list[Patch]:
        """In order, a patch for each note that leaves and for each that enters."""
        spots = []
        for note_id, note in targets.items():
            if old := self.by_id.get(note_id):
                index = self._position(old)
                spots.append(Patch(index, index + 1, []))
            if note:
                if not (old and note_order(old) == note_order(note)):
                    index = self._position(note)
                spots.append(Patch(index, index, [note]))
        return sorted(spots, key=itemgetter(0))

    def _patch(self, start: int, stop: int, entering: list[Note], targets: Changed) -> Patch:
        staying = [note for note in self.notes[start:stop] if note.id not in targets]
        return Patch(start, stop, sorted(staying + entering, key=note_order))
