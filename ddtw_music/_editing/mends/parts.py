"""Mending a take of several parts.

Each note of the take is edited by one mend at most, which takes it all the way: to the right
pitch and the right lane. So mends can be made in any order, even where a wrong note lies in a part
that is transposed, or is a unison with another part.
"""

from collections.abc import Collection

import numpy as np

from ddtw_music._arrays import Ints, times_covered
from ddtw_music._editing.checks import audible
from ddtw_music._editing.edits import ChangeNote, DeleteNotes, Edit, InsertNote
from ddtw_music._pairing import NO_NOTE
from ddtw_music._parts import Ensemble, seats
from ddtw_music._report import EXTRA, WRONG, Analysis

_GONE = -1  # in place of a pitch


class MendedTake:
    """The take as it is to be, once the mistakes of these `kinds` are mended."""

    def __init__(self, analysis: Analysis, ensemble: Ensemble, kinds: Collection[str]) -> None:
        self._ensemble, ours, theirs = ensemble, ensemble.reference, ensemble.take
        self.rings = [
            ring for ring, is_nominal in ensemble.swaps if "wrong" in kinds and not is_nominal
        ]
        partners = [pair.take for pair in ensemble.pairs if pair.reference]
        for ring in self.rings:
            for number, home in zip(ring, (*ring[1:], ring[0]), strict=True):
                partners[number] = ensemble.pairs[home].take
        self.seats = seats(ours, theirs, partners)
        # For each part, how far below the reference it stays.
        self.shifts: Ints = analysis.shift + ensemble.shifts * ("wrong" not in kinds)

        part = ensemble.part_of_played
        moved = theirs.pitch + (ensemble.shifts + analysis.shift - self.shifts)[part]
        self._pitch = np.where((moved >= 0) & (moved <= 127), moved, theirs.pitch)
        self._lane = theirs.lane.copy()
        self._reseat([number for ring in self.rings for number in ring])
        for notes in ensemble.added.values() if "extra" in kinds else ():
            self._pitch[notes] = _GONE

        self._is_spoken_for = times_covered(analysis.pairing.strays, len(theirs.melody)) > 0
        written, played = ensemble.rows.T
        wrong = np.flatnonzero((analysis.status == WRONG) & ("wrong" in kinds))
        right = ours.pitch[written[wrong]] - analysis.shift
        fits = (right >= 0) & (right <= 127)
        extra = played[(analysis.status == EXTRA) & ("extra" in kinds)]
        self._pitch[played[wrong[fits]]], self._pitch[extra] = right[fits], _GONE
        self._is_spoken_for[theirs.index[np.concatenate((played[wrong[fits]], extra))]] = True
        self._edited: set[int] = set()

    def _reseat(self, numbers: list[int]) -> None:
        """A note goes where its partner's lane does, and one without a partner with the rest."""
        ensemble = self._ensemble
        written, played = ensemble.rows[(ensemble.rows != NO_NOTE).all(axis=1)].T
        for ours, theirs, _ in (ensemble.pairs[number] for number in numbers):
            if not (ours and theirs):
                continue
            for k, (track, channel) in enumerate(ours.lanes):
                own = played[ensemble.reference.lane[written] == 16 * track + channel]
                for seat in self.seats.get((track, channel), ())[:1]:
                    self._lane[own if k else theirs.notes] = 16 * seat[0] + seat[1]

    def of_note(self, index: int) -> list[Edit]:
        """The edits of one note of the melody. They are given out once."""
        if index in self._edited:
            return []
        self._edited.add(index)
        take = self._ensemble.take
        own = range(*take.index.searchsorted([index, index + 1]))
        note, pitches = take.melody[index], set(self._pitch[own].tolist())
        if pitches == {_GONE}:
            return [DeleteNotes([note.id])]
        if len(pitches) == 1 and np.array_equal(self._lane[own[1:]], take.lane[own[1:]]):
            pitch, (track, channel) = pitches.pop(), divmod(int(self._lane[own[0]]), 16)
            changes = {"pitch": pitch} if pitch != note.pitch else {}
            if (track, channel) != (note.track, note.channel):
                changes |= {"track": track, "channel": channel}
            return [ChangeNote(note.id, **changes)] if changes else []
        # An edit to a unison reaches all of its parts, so it is taken apart.
        return [DeleteNotes([note.id]), *(self._copy(k) for k in own if self._pitch[k] != _GONE)]

    def of_notes(self, notes: Ints) -> list[Edit]:
        """The edits of some notes of the lineup, but for those that a single mistake's mend has."""
        indices = self._ensemble.take.index[notes]
        free = indices[~self._is_spoken_for[indices]].tolist()
        return [edit for index in free for edit in self.of_note(index)]

    def _copy(self, number: int) -> InsertNote:
        note, (track, channel) = self._ensemble.take.note(number), divmod(self._lane[number], 16)
        return InsertNote(
            int(self._pitch[number]),
            note.onset,
            note.duration,
            velocity=audible(note.velocity),
            track=int(track),
            channel=int(channel),
        )
