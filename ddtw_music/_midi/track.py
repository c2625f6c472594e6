"""Rewriting one track's note events, so that each release still finds its own strike."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from ddtw_music._midi.events import END_OF_TRACK, KEY_PRESSURE, NOTE_OFF, NOTE_ON
from ddtw_music._midi.keys import Keystroke, is_release, keystrokes
from ddtw_music._model import Event

# The order within a tick. A key is released before it is struck again, and a note is struck
# after the program and pedal changes of its tick.
_NEW_RELEASE, _OLD, _NEW_STRIKE, _RELEASE_AT_ONCE = range(4)
_RELEASE_VELOCITY = 64  # the standard's value for "unknown"


class TickNote(NamedTuple):
    """A note in a track's own ticks."""

    start: int
    end: int
    channel: int
    pitch: int
    velocity: int

    @property
    def key(self) -> tuple[int, int]:
        return self.channel, self.pitch


class _Draft:
    """A track's events, with some taken out or replaced in place, and others added."""

    def __init__(self, track: list[Event]) -> None:
        self.track = track
        self.replaced: dict[int, bytes | None] = {}
        self.added: list[tuple[int, int, bytes]] = []

    def put(self, index: int | None, tick: int, order: int, event: bytes, *, stay: bool) -> None:
        """Put `event` at `tick`, instead of the event at `index` if there is one."""
        if index is not None:
            stay = stay and self.track[index][0] == tick
            self.replaced[index] = event if stay else None
        if index is None or not stay:
            self.added.append((tick, order, event))

    def events(self) -> list[Event]:
        old = [
            (tick, _OLD, new)
            for index, (tick, event) in enumerate(self.track[:-1])
            if (new := self.replaced.get(index, event))
        ]
        ordered = [(tick, event) for tick, _, event in sorted(old + self.added, key=_when)]
        return [*ordered, (max(tick for tick, _ in [self.track[-1], *ordered[-1:]]), END_OF_TRACK)]


def rewrite_track(
    track: list[Event],
    strokes: list[Keystroke],
    edited: dict[Keystroke, TickNote | None],
    inserted: list[TickNote],
    doublings: set[Keystroke],
    echo_ticks: Callable[[int], int],
) -> tuple[list[Event], list[TickNote]]:
    """The new events, and the notes that won't read back with their own ends.

    `echo_ticks` gives for a tick how far from it a second strike of a key is taken for the first.
    """
    before = {stroke: _note_of(track, stroke) for stroke in strokes}
    placed = [(stroke, note) for stroke, note in edited.items() if note]
    new: list[tuple[Keystroke | None, TickNote]] = [*placed, *((None, note) for note in inserted)]
    touched = {note.key for _, note in new} | {before[stroke].key for stroke in edited}
    longer = any(note.end > track[-1][0] for _, note in new)
    draft = _Draft(track)

    notes: list[TickNote] = []
    for stroke, note in before.items():
        if stroke in edited:
            draft.replaced |= dict.fromkeys({stroke.strike, _release(track, stroke)} - {-1})
            continue
        notes.append(note)
        # A note with no release of its own ends with what follows it, and that may be changing.
        unreleased = _release(track, stroke) < stroke.strike
        if unreleased and (note.key in touched or (longer and stroke.stop == len(track) - 1)):
            _write(draft, stroke, note, stay=True)

    struck = {(note.key, note.start) for note in notes}
    busy = struck | {(note.key, note.end) for note in notes}
    for owner, note in new:
        # Two strikes of a key so close would sound, and read back, as one.
        reach = echo_ticks(note.start)
        while owner not in doublings and any(
            (note.key, note.start + away) in struck for away in range(-reach, reach + 1)
        ):
            note = note._replace(start=note.start + 1, end=max(note.end, note.start + 1))
        ticks = {(note.key, note.start), (note.key, note.end)}
        _write(draft, owner, note, stay=busy.isdisjoint(ticks))
        if owner not in doublings:
            struck.add((note.key, note.start))
        busy |= ticks
        notes.append(note)
    _drop_spare_releases(draft, strokes, notes)

    events = draft.events()
    lost = set(notes) - {_note_of(events, stroke) for stroke in keystrokes(events)}
    return events, sorted(lost)


def _when(entry: tuple[int, int, bytes]) -> tuple[int, int]:
    return entry[:2]


def _note_of(track: list[Event], stroke: Keystroke) -> TickNote:
    tick, (status, pitch, velocity) = track[stroke.strike]
    return TickNote(tick, track[stroke.stop][0], status & 15, pitch, velocity)


def _release(track: list[Event], stroke: Keystroke) -> int:
    """The index of a note's release, or -1."""
    return stroke.stop if is_release(track[stroke.stop][1]) else -1


def _write(draft: _Draft, stroke: Keystroke | None, note: TickNote, *, stay: bool) -> None:
    """Write a note. Its events keep their places within their ticks if `stay` allows."""
    strike = bytes([NOTE_ON | note.channel, note.pitch, note.velocity])
    status, velocity, index = NOTE_OFF | note.channel, _RELEASE_VELOCITY, None
    if stroke and _release(draft.track, stroke) >= 0:
        index = stroke.stop
        status, _, velocity = draft.track[index][1]
    release = bytes([status & 0xF0 | note.channel, note.pitch, velocity])

    draft.put(stroke.strike if stroke else None, note.start, _NEW_STRIKE, strike, stay=stay)
    if note.end > note.start:
        draft.put(index, note.end, _NEW_RELEASE, release, stay=stay)
    else:
        draft.put(index, note.end, _RELEASE_AT_ONCE, release, stay=False)


def _drop_spare_releases(draft: _Draft, strokes: list[Keystroke], notes: list[TickNote]) -> None:
    """Take out releases that ended no note before, and would now cut a new one short."""
    old = {_note_of(draft.track, stroke) for stroke in strokes}
    new = defaultdict(list)
    for note in set(notes) - old:
        new[note.key].append(note)
    used = {stroke.stop for stroke in strokes}
    for index, (tick, event) in enumerate(draft.track):
        if event[0] < KEY_PRESSURE and is_release(event) and index not in used:
            over = new.get((event[0] & 15, event[1]), ())
            if any(note.start <= tick <= note.end for note in over):
                draft.replaced[index] = None
