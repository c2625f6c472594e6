"""A melody as its parts play it. A melody holds a unison once, and a lineup once for each part."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Ints, joined_ranges
from ddtw_music._model import Columns, Melody, Note, Origin, columns_of, notes_of, origin_of
from ddtw_music._parts.matching import plays_one_each
from ddtw_music._parts.part import group_of_lane, split
from ddtw_music._parts.players import Lanes, Players
from ddtw_music._remembering import once_each

NOT_DOUBLING = -1
# A file with more is no ensemble, and pairing its parts would take their number cubed.
MOST_PARTS = 256


class _Doublings(NamedTuple):
    """The notes of a file that reading merged into others, by the id of the note that was kept."""

    id: Ints
    lane: Ints
    own: list[Note]
    kept: list[Note]  # as it was read, before any edit


@once_each
def _doublings_of(origin: Origin) -> _Doublings:
    doubled = sorted(item for item in origin.places.items() if len(item[1]) > 1)
    read = origin.notes
    own = [read[place] for _, places in doubled for place in places[1:]]
    return _Doublings(
        np.array([key for key, places in doubled for _ in places[1:]], np.int64),
        np.array([16 * note.track + note.channel for note in own], np.int64),
        own,
        [read[places[0]] for _, places in doubled for _ in places[1:]],
    )


@once_each
def _players_of(origin: Origin) -> Players:
    read = origin.notes
    if len(origin.places) == len(read):
        return Players(read, origin.piece)
    return Players([read[k] for places in origin.places.values() for k in places], origin.piece)


def players_of(melody: Melody) -> Players:
    origin = origin_of(melody)
    return _players_of(origin) if origin.places else Players(notes_of(melody), origin.piece)


def is_one_lane(melody: Melody) -> bool:
    """A quick way to tell most melodies of one part."""
    lane, origin = columns_of(melody).lane, origin_of(melody)
    if not len(lane) or origin.selection.voice == "top":
        return True
    if (lane != lane[0]).any():
        return False
    return len(origin.places) == len(origin.notes) or bool(
        (_doublings_of(origin).lane == lane[0]).all()
    )


def groups_of(melody: Melody) -> list[Lanes]:
    """The lanes of each part that has notes."""
    columns, doublings = columns_of(melody), _doublings_of(origin_of(melody))
    present = set(np.bincount(columns.lane).nonzero()[0].tolist())
    if not present.issuperset(np.bincount(doublings.lane).nonzero()[0].tolist()):
        present.update(doublings.lane[np.isin(doublings.id, columns.id)].tolist())
    return players_of(melody).grouped(divmod(lane, 16) for lane in present)


def has_parts(melody: Melody) -> bool:
    """Whether several instruments play it."""
    return not is_one_lane(melody) and len(groups_of(melody)) > 1


def part_lanes(one: Melody, other: Melody) -> tuple[list[Lanes], list[Lanes]]:
    """The lanes of each side's parts.

    With the rest of a band gone, any two tracks may look like two hands. So those that are not
    all named as a keyboard's stay apart where each is a part of its own on the other side.
    """
    ours, theirs = groups_of(one), groups_of(other)
    return _apart(one, ours, other, theirs), _apart(other, theirs, one, ours)


def _apart(melody: Melody, groups: list[Lanes], other: Melody, theirs: list[Lanes]) -> list[Lanes]:
    players = players_of(melody)
    guesses = (lanes for lanes in groups if len(lanes) == 2 and players.is_guess(lanes))
    if not (1 < len(theirs) <= MOST_PARTS and (hands := next(guesses, None))):
        return groups
    apart = sorted([*(lanes for lanes in groups if lanes != hands), hands[:1], hands[1:]])
    own = [part for part in Lineup(melody, apart).parts if part.lanes[0] in hands]
    return apart if plays_one_each(own, Lineup(other, theirs).parts) else groups


class Lineup:
    """The arrays have an entry for each note of each part, in the melody's order."""

    def __init__(self, melody: Melody, groups: Sequence[Lanes]) -> None:
        self.melody, self.players = melody, players_of(melody)
        self._doublings = doublings = _doublings_of(origin_of(melody))
        notes, numbers = columns_of(melody), group_of_lane(groups)

        first = doublings.id.searchsorted(notes.id)
        doubled = np.flatnonzero(np.append(doublings.id, np.iinfo(np.int64).max)[first] == notes.id)
        first, stop = first[doubled], doublings.id.searchsorted(notes.id[doubled], "right")
        index, found = doubled.repeat(stop - first), joined_ranges(first, stop)
        # Within one part, such as two hands on one key, a unison stays one note.
        part = numbers[doublings.lane[found]]
        once = np.unique(index * len(groups) + part, return_index=True)[1]
        once = once[part[once] != numbers[notes.lane[index[once]]]]
        index, found = index[once], found[once]

        self.index: Ints = np.arange(len(melody)).repeat(
            1 + np.bincount(index, minlength=len(melody))
        )
        self.doubling: Ints = np.full(len(self.index), NOT_DOUBLING)
        further = index + 1 + np.arange(len(index))
        self.doubling[further] = found
        self.lane: Ints = notes.lane[self.index]
        self.lane[further] = doublings.lane[found]
        self.part: Ints = numbers[self.lane]
        self.pitch, self.onset = notes.pitch[self.index], notes.onset[self.index]
        self.parts = split(self.players, groups, self.lane, self.pitch, self.onset)

    def __len__(self) -> int:
        return len(self.index)

    def note(self, number: int) -> Note:
        """With its part's own lane, length and velocity, but the id of the melody's note."""
        note = notes_of(self.melody)[int(self.index[number])]
        if (found := int(self.doubling[number])) == NOT_DOUBLING:
            return note
        own, kept = self._doublings.own[found], self._doublings.kept[found]
        # An edit to a unison is an edit to each of its notes.
        edited = {
            name: getattr(note, name)
            for name in (
                "pitch",
                "spelling",
                "onset",
                "beat",
                "bar",
                "grace",
                "duration",
                "velocity",
            )
            if getattr(note, name) != getattr(kept, name)
        }
        if "pitch" in edited:
            edited["spelling"] = note.spelling
        return replace(own, id=note.id, **edited)

    @cached_property
    def columns(self) -> Columns:
        """Those of each `note`."""
        columns = Columns._make(column[self.index] for column in columns_of(self.melody))
        further = np.flatnonzero(self.doubling != NOT_DOUBLING)
        for column, own in zip(
            columns, Columns.of(list(map(self.note, further.tolist()))), strict=True
        ):
            column[further] = own
        return columns
