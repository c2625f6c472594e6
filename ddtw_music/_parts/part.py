"""A part: its notes, its lanes and its name."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from ddtw_music._arrays import Floats, Ints
from ddtw_music._midi import DRUM_CHANNEL
from ddtw_music._model import (
    KEYBOARD,
    KEYBOARD_PROGRAMS,
    Columns,
    Note,
    Piece,
    named_hand,
)
from ddtw_music._parts.players import Lanes, Players, names_keyboard
from ddtw_music._parts.sounds import SOUND_NAMES


@dataclass(frozen=True, eq=False)
class Part:
    """One instrument of one side. The arrays have an entry for each of its notes, in time order."""

    name: str  # never empty, and no other part of its side has it
    title: str  # the name that the file gives it, if any, in the form in which names are compared
    lanes: Lanes
    programs: frozenset[int]
    notes: Ints  # indices among the notes of its side
    pitch: Ints
    onset: Floats
    is_keyboard: bool  # by its name, or without one by its sound

    def __len__(self) -> int:
        return len(self.notes)


def parts_in(notes: Sequence[Note], piece: Piece | None = None) -> tuple[Part, ...]:
    """The parts of any notes, in time order, that are of `piece` or of no file."""
    columns = Columns.of(notes)
    players = Players(notes, piece)
    groups = players.grouped(players.lanes)
    return split(players, groups, columns.lane, columns.pitch, columns.onset)


def split(
    players: Players, groups: Sequence[Lanes], lane: Ints, pitch: Ints, onset: Floats
) -> tuple[Part, ...]:
    """A part for each group of lanes. The arrays are the columns of the notes."""
    numbers = group_of_lane(groups)[lane].astype(np.min_scalar_type(len(groups)))  # sorts quickly
    stops = np.bincount(numbers, minlength=len(groups)).cumsum()
    owns = np.split(numbers.argsort(kind="stable"), stops[:-1])
    titles = _titles(players, groups)
    programs = [frozenset(_programs(players, lanes)) for lanes in groups]
    names = _names(players, groups, titles, programs)
    return tuple(
        Part(
            name,
            comparable(title),
            lanes,
            sounds,
            own,
            pitch[own],
            onset[own],
            _is_keyboard(title, sounds),
        )
        for name, title, lanes, sounds, own in zip(
            names, titles, groups, programs, owns, strict=False
        )
    )


def group_of_lane(groups: Sequence[Lanes]) -> Ints:
    """A table from the number of a lane, as `Columns` has it, to that of its group."""
    numbers = {16 * track + channel: k for k, own in enumerate(groups) for track, channel in own}
    table = np.zeros(max(numbers, default=0) + 1, np.int64)
    table[list(numbers)] = list(numbers.values())
    return table


def comparable(title: str) -> str:
    return re.sub(r"[\W_]+", "", title.casefold())


def _is_keyboard(title: str, programs: frozenset[int]) -> bool:
    if title:
        return names_keyboard(title)
    return bool(programs) and programs <= KEYBOARD_PROGRAMS


def _programs(players: Players, lanes: Lanes) -> list[int]:
    return [program for lane in lanes if (program := players.sounds.of(lane)) is not None]


def _titles(players: Players, groups: Sequence[Lanes]) -> list[str]:
    """A track that holds several parts lends its name to none of them."""
    sharers = Counter(track for lanes in groups for track in dict(lanes))
    titles = []
    for lanes in groups:
        own = [track for track in dict(lanes) if sharers[track] == 1]
        given = list(dict.fromkeys(filter(None, map(players.title, own))))
        titles.append(given[0] if len(given) == 1 else _shared_title(given))
    return titles


def _shared_title(given: list[str]) -> str:
    """Of "Piano left" and "Piano right" it is "Piano"."""
    columns = zip(*(title.split() for title in given), strict=False)
    words = [same[0] for same in takewhile(lambda column: len(set(column)) == 1, columns)]
    keyboards = (each for each in given if KEYBOARD.search(each) and not named_hand(each))
    return " ".join(words).rstrip(" ,:-(") or next(keyboards, "Keyboard" if given else "")


def _names(
    players: Players, groups: Sequence[Lanes], titles: list[str], programs: list[frozenset[int]]
) -> list[str]:
    """The title, or else the sound if no other part has it, or else where the part lies."""
    sounds = [SOUND_NAMES[min(each) % 128] if each else "" for each in programs]
    heard, sharers = Counter([*sounds, *titles]), Counter(lanes[0][0] for lanes in groups)
    names = []
    for ((track, channel), *_), title, sound in zip(groups, titles, sounds, strict=True):
        place = f"{'Part' if players.is_score else 'Track'} {track}"
        if sharers[track] > 1:
            place = f"{players.title(track) or place}, channel {channel}"
            place = f"Channel {channel}" if len(sharers) == 1 else place
        if channel == DRUM_CHANNEL:
            sound = "Drums"
        names.append(title or (sound if sound and heard[sound] <= 1 else place))
    return numbered(names)


def numbered(names: Sequence[str]) -> list[str]:
    """Two parts that are both "Violin" become "Violin 1" and "Violin 2"."""
    counts, taken, unique = Counter(names), set(names), []
    last: Counter[str] = Counter()
    for name in names:
        own = name
        while counts[name] > 1 and own in taken:
            last[name] += 1
            own = f"{name} {last[name]}"
        taken.add(own)
        unique.append(own)
    return unique
