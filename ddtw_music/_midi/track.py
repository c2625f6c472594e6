"""Rewriting one track's note events, so that each release still finds its own strike."""

from collections import defaultdict
from typing import NamedTuple

from ddtw_music._midi.events import END_OF_TRACK, KEY_PRESSURE, NOTE_OFF, NOTE_ON
from ddtw_music._midi.keys import Keystroke, is_release, keystrokes
from ddtw_music._model import Event

# The order within a tick. A key is released before it is struck again, and a note is struck
# after the program and pedal changes of its tick.
_NEW_RELEASE, _OLD, _NEW_STRIKE, _RELEASE_AT_ONCE = range(4)
_RELEASE_VELOCITY = 64  # the standard's value for "unknown"


class Span(NamedTuple):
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
    edited: dict[Keystroke, Span | None],
    inserted: list[Span],
    doublings: set[Keystroke],
) -> tuple[list[Event], list[Span]]:
    """The new events, and the notes that won't read back with their own ends."""
    before = {stroke: _span(track, stroke) for stroke in strokes}
    placed = [(stroke, span) for stroke, span in edited.items() if span]
    new: list[tuple[Keystroke | None, Span]] = [*placed, *((None, span) for span in inserted)]
    touched = {span.key for _, span in new} | {before[stroke].key for stroke in edited}
    longer = any(span.end > track[-1][0] for _, span in new)
    draft = _Draft(track)

    spans: list[Span] = []
    for stroke, span in before.items():
        if stroke in edited:
            draft.replaced |= dict.fromkeys({stroke.strike, _release(track, stroke)} - {-1})
            continue
        spans.append(span)
        # A note with no release of its own ends with what follows it, and that may be changing.
        unreleased = _release(track, stroke) < stroke.strike
        if unreleased and (span.key in touched or (longer and stroke.stop == len(track) - 1)):
            _write(draft, stroke, span, stay=True)

    struck = {(span.key, span.start) for span in spans}
    busy = struck | {(span.key, span.end) for span in spans}
    for owner, span in new:
        # Two strikes of a key at one tick would sound, and read back, as one.
        while (span.key, span.start) in struck and owner not in doublings:
            span = span._replace(start=span.start + 1, end=max(span.end, span.start + 1))
        ticks = {(span.key, span.start), (span.key, span.end)}
        _write(draft, owner, span, stay=busy.isdisjoint(ticks))
        if owner not in doublings:
            struck.add((span.key, span.start))
        busy |= ticks
        spans.append(span)
    _drop_spare_releases(draft, strokes, spans)

    events = draft.events()
    lost = set(spans) - {_span(events, stroke) for stroke in keystrokes(events)}
    return events, sorted(lost)


def _when(entry: tuple[int, int, bytes]) -> tuple[int, int]:
    return entry[:2]


def _span(track: list[Event], stroke: Keystroke) -> Span:
    tick, (status, pitch, velocity) = track[stroke.strike]
    return Span(tick, track[stroke.stop][0], status & 15, pitch, velocity)


def _release(track: list[Event], stroke: Keystroke) -> int:
    """The index of a note's release, or -1."""
    return stroke.stop if is_release(track[stroke.stop][1]) else -1


def _write(draft: _Draft, stroke: Keystroke | None, span: Span, *, stay: bool) -> None:
    """Write a note. Its events keep their places within their ticks if `stay` allows."""
    strike = bytes([NOTE_ON | span.channel, span.pitch, span.velocity])
    status, velocity, index = NOTE_OFF | span.channel, _RELEASE_VELOCITY, None
    if stroke and _release(draft.track, stroke) >= 0:
        index = stroke.stop
        status, _, velocity = draft.track[index][1]
    release = bytes([status, span.pitch, velocity])

    draft.put(stroke.strike if stroke else None, span.start, _NEW_STRIKE, strike, stay=stay)
    if span.end > span.start:
        draft.put(index, span.end, _NEW_RELEASE, release, stay=stay)
    else:
        draft.put(index, span.end, _RELEASE_AT_ONCE, release, stay=False)


def _drop_spare_releases(draft: _Draft, strokes: list[Keystroke], spans: list[Span]) -> None:
    """Take out releases that ended no note before, and would now cut a new one short."""
    old = {_span(draft.track, stroke) for stroke in strokes}
    new = defaultdict(list)
    for span in set(spans) - old:
        new[span.key].append(span)
    used = {stroke.stop for stroke in strokes}
    for index, (tick, event) in enumerate(draft.track):
        if event[0] < KEY_PRESSURE and is_release(event) and index not in used:
            over = new.get((event[0] & 15, event[1]), ())
            if any(span.start <= tick <= span.end for span in over):
                draft.replaced[index] = None
