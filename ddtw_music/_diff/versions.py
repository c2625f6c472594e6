"""Two sources in the form that is compared: every note in beats, by part, with all the settings."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import repeat
from operator import add, attrgetter, itemgetter, sub

import numpy as np

from ddtw_music._arrays import Floats
from ddtw_music._diff import settings
from ddtw_music._diff.bars import BarLines
from ddtw_music._diff.rescaling import Rescaling, find_rescaling
from ddtw_music._diff.settings import Row, Setting
from ddtw_music._diff.tones import BEAT, SLACK, Tone, make_tones, units
from ddtw_music._midi import DRUM_CHANNEL, read_object, ticks_per_beat
from ddtw_music._model import (
    BOTH_HANDS,
    ORNAMENTS,
    Lane,
    Melody,
    Midi,
    Note,
    Piece,
    Selection,
    Sign,
    Tempo,
    Timeline,
    changes_in,
    named_hand,
    note_order,
    origin_of,
    remake_notes,
    remembered_timeline,
    signs_of,
    timeline_of,
)
from ddtw_music._parts import Part, pair_parts, parts_in
from ddtw_music._sources import to_midi

_LANE = attrgetter("track", "channel")
_HANDS = int(BOTH_HANDS)
_PLAYED_SIGNS = int(ORNAMENTS | Sign.ARPEGGIO | Sign.FERMATA)


@dataclass(frozen=True)
class Contents:
    """All that a source holds, with the edits made to it since it was read."""

    notes: list[Note]  # in time order, drums and doublings too
    timeline: Timeline
    piece: Piece | None = None
    midi: Midi | None = None
    drums: frozenset[int] = frozenset()  # indices in `notes`
    edited: bool = False

    @classmethod
    def of(cls, source: Piece | Melody) -> "Contents":
        if isinstance(source, Piece):
            midi = source.content if isinstance(source.content, Midi) else None
            notes = sorted(source.notes, key=note_order)
            drums = frozenset(k for k, note in enumerate(notes) if note.id in source.drums)
            return cls(notes, source.timeline, source, midi, drums)
        origin, changes, timeline = origin_of(source), changes_in(source), timeline_of(source)
        read: Iterable[int] = range(len(origin.notes))
        if replace(origin.selection, tune=None) != Selection():
            read = [place for places in origin.places.values() for place in places]
        now = {k: note for k in read if (note := changes.edited.get(k, origin.notes[k]))}
        own = {origin.places[note.id][0]: note for note in source if note.id in origin.places}
        for k in now.keys() & changes.edited.keys():
            now[k] = own.get(k) or _placed(now[k], timeline, origin.notes[k])
        notes = sorted([*now.values(), *changes.inserted], key=note_order)
        if not origin.piece:
            return cls(notes, timeline, edited=True)
        piece = origin.piece
        midi = piece.content if isinstance(piece.content, Midi) else None
        if midi and origin.controls is not None:
            midi = cls.of(read_object(to_midi(source), None)).midi
        # By identity, since an inserted note may have the id of a drum that the melody lacks.
        ids = {id(now[k]) for k in piece.drums if k in now}
        lanes = {(piece.notes[k].track, piece.notes[k].channel) for k in piece.drums}
        ids.update(id(note) for note in changes.inserted if (note.track, note.channel) in lanes)
        drums = frozenset(k for k, note in enumerate(notes) if id(note) in ids)
        return cls(notes, timeline, piece, midi, drums, bool(changes.edited or changes.inserted))

    @property
    def beats(self) -> int:
        """How sure they are: 2 for a file's, 1 for those that notes imply, 0 for seconds only."""
        if self.midi or not self.notes:
            return 2 if self.notes and self.midi and self.midi.division > 0 else 0
        if self.piece or any(remembered_timeline(note) is self.timeline for note in self.notes):
            return 2
        return int(self.timeline != Timeline())

    @cached_property
    def lanes(self) -> set[Lane]:
        return set(map(_LANE, self.notes))

    @property
    def tick(self) -> int:
        """The units in one of its ticks, or 0 where its times are on no such grid."""
        return units(1 / ticks_per_beat(self.midi.division)) if self.midi else 0


@dataclass(frozen=True)
class Version:
    contents: Contents
    timeline: Timeline  # its own, or the other version's if it has no beats
    tones: list[Tone]  # by their numbers
    settings: dict[Setting, Row]

    @cached_property
    def lines(self) -> BarLines:
        return BarLines(self.timeline)

    def note(self, tone: Tone) -> Note:
        return self.contents.notes[tone.number]


@dataclass(frozen=True)
class Versions:
    """A part has one number in both. It goes by its name, even if another now has its notes."""

    old: Version
    new: Version
    names: list[str]  # of the parts, by number
    partners: list[tuple[int | None, int | None]]  # which old part has the notes of which new one
    spread: frozenset[int]  # the new parts that have several tracks
    rescaling: Rescaling | None  # which the old version's times have been through

    @classmethod
    def of(cls, old: Contents, new: Contents) -> "Versions":
        ours, theirs = _parts(old, new), _parts(new, old)
        pairs = [(pair.reference, pair.take) for pair in pair_parts(ours, theirs)]
        if len(ours) == len(theirs) == 1:
            pairs = [(ours[0], theirs[0])]
        numbers = _numbers(ours, theirs, pairs)
        names = {numbers[part]: part.name for part in (*ours, *theirs)}
        timelines = [
            (own if own.beats >= other.beats else other).timeline
            for own, other in ((old, new), (new, old))
        ]
        as_written = not (old.midi or new.midi)
        versions = [
            _version(contents, timeline, {part: numbers[part] for part in parts}, as_written)
            for contents, timeline, parts in zip((old, new), timelines, (ours, theirs), strict=True)
        ]
        partners = [(numbers[a] if a else None, numbers[b] if b else None) for a, b in pairs]
        spread = frozenset(numbers[part] for part in theirs if len(dict(part.lanes)) > 1)
        reach = max(old.tick, new.tick) + SLACK
        rescaling = find_rescaling(versions[0].tones, versions[1].tones, timelines, reach)
        if rescaling:
            first, second = _rescaled(versions[0], versions[1], rescaling, reach), versions[1]
        else:
            first, second = _on_one_grid(*versions)
        return cls(
            first, second, [names[k] for k in range(len(names))], partners, spread, rescaling
        )


def _parts(own: Contents, other: Contents) -> tuple[Part, ...]:
    """That two tracks are a keyboard's hands is a guess, which a small edit can tip.

    So they stay apart if they have different names, or if the other file has as many tracks.
    """
    notes, piece = own.notes, own.piece
    lanes = [own.lanes, other.lanes]
    if max(map(len, lanes)) == 1:
        notes = notes[:1]  # there is nothing to pair, and only a name to find
    if piece and own.midi and (hands := {n.track for n in notes if signs_of(n) & _HANDS}):
        names = [piece.tracks[track].name for track in hands if track < len(piece.tracks)]
        counts = {len(dict(each)) for each in lanes}
        is_apart = len(set(filter(None, names))) > 1 or (other.midi and len(counts) == 1)
        if is_apart and not any(map(named_hand, names)):
            notes = remake_notes(notes, _signs=repeat(0))
    return parts_in(notes, piece) if notes else ()


def _numbers(
    old: Sequence[Part], new: Sequence[Part], pairs: list[tuple[Part | None, Part | None]]
) -> dict[Part, int]:
    numbers = {part: number for number, part in enumerate(new)}
    titles = [[part.title for part in side] for side in (old, new)]
    for part in old:
        if part.title and all(each.count(part.title) == 1 for each in titles):
            numbers[part] = titles[1].index(part.title)
    taken = {numbers[part] for part in old if part in numbers}
    spare = len(new)
    for own, other in pairs:
        if own and own not in numbers:
            if other and numbers[other] not in taken:
                numbers[own] = numbers[other]
            else:
                numbers[own], spare = spare, spare + 1
    return numbers


def _version(
    contents: Contents, timeline: Timeline, parts: dict[Part, int], as_written: bool
) -> Version:
    """Grace notes count `as_written`, on their beat and with no length, unless against MIDI."""
    lanes: dict[Lane, int] = {lane: k for part, k in parts.items() for lane in part.lanes}
    in_beats = contents.piece is not None and timeline is contents.timeline
    notes = contents.notes
    pitch, velocity, track, channel, grace, *times = (
        list(map(attrgetter(name), notes))
        for name in ("pitch", "velocity", "track", "channel", "grace", "onset", "duration", "beat")
    )
    onset, duration, beat = np.array(times, np.float64)
    start = beat if in_beats and (as_written or contents.midi) else _beats(timeline, onset)
    length = _beats(timeline, onset + duration) - start
    if as_written:
        start, length = np.where(grace, beat, start), np.where(grace, 0.0, length)
    drums: Iterable[bool]
    if contents.piece:
        drums = map(contents.drums.__contains__, range(len(notes)))
    else:
        drums = [each == DRUM_CHANNEL for each in channel]
    tones = make_tones(
        map(round, (start * BEAT).tolist()),
        pitch,
        map(round, (length * BEAT).tolist()),
        velocity,
        map(lanes.__getitem__, zip(track, channel, strict=True)),
        drums,
        [signs_of(note) & _PLAYED_SIGNS for note in notes] if as_written else repeat(0),
        range(len(notes)),
    )
    rows = settings.conducted(timeline)
    if contents.midi:
        for setting, row in settings.sent(contents.midi, lanes).items():
            rows[setting] = row if in_beats else _by_seconds(row, timeline)
    elif contents.piece:
        for part, number in parts.items():
            rows[settings.sound_of(number)] = [(0, (0, min(part.programs, default=0)))]
    return Version(contents, timeline, tones, rows)


def _beats(timeline: Timeline, seconds: Floats) -> Floats:
    """`Timeline.beat_at` for many times at once."""
    beat, start, pace = np.array(
        [(t.beat, t.seconds, t.seconds_per_beat) for t in timeline.tempos]
    ).T
    at = np.searchsorted(start[1:], seconds, side="right")
    beats: Floats = beat[at] + (seconds - start[at]) / pace[at]
    return beats


def _by_seconds(row: Row, timeline: Timeline) -> Row:
    per_unit = Tempo().seconds_per_beat / BEAT
    return [(units(timeline.beat_at(time * per_unit)), value) for time, value in row]


def _placed(note: Note, timeline: Timeline, was: Note) -> Note:
    if note.onset == was.onset:
        return note
    beat = timeline.beat_at(note.onset)
    return replace(note, beat=beat, bar=timeline.place(beat).bar)


def _rescaled(old: Version, new: Version, rescaling: Rescaling, reach: int) -> Version:
    moved = rescaling.moved
    tones = [
        tone._replace(
            start=(start := moved(tone.start)), length=moved(tone.start + tone.length) - start
        )
        for tone in old.tones
    ]
    rows = {each: [(moved(t), value) for t, value in row] for each, row in old.settings.items()}
    if rescaling.keeps_seconds:
        rows[settings.TEMPO] = new.settings[settings.TEMPO]
    return _drawn_to(replace(old, timeline=new.timeline, tones=tones, settings=rows), new, reach)


def _on_one_grid(old: Version, new: Version) -> tuple[Version, Version]:
    """A time that a file's ticks can't hold exactly is the same as either tick beside it."""
    ticks = [0 if each.contents.edited else each.contents.tick for each in (old, new)]
    if all(ticks) and max(ticks) % min(ticks) == 0 and old.contents.beats == new.contents.beats:
        return old, new
    finest = min(filter(None, ticks), default=0)
    reach = max(finest - SLACK, SLACK)
    if ticks[0] == finest:
        return _drawn_to(old, new, reach), new
    return old, _drawn_to(new, old, reach)


def _drawn_to(version: Version, other: Version, reach: int) -> Version:
    """Each time goes to the nearest that the other version has, if that is within reach."""
    known = {tone.start for tone in other.tones} | {t.start + t.length for t in other.tones}
    times = sorted(known.union(*(map(itemgetter(0), row) for row in other.settings.values())))
    line = np.array(times, np.float64)
    middles = (line[1:] + line[:-1]) / 2

    def nearest(own: Sequence[int]) -> list[int]:
        at = np.searchsorted(middles, wanted := np.array(own, np.float64))
        drawn = list(own)
        for k in np.flatnonzero((line[at] != wanted) & (abs(line[at] - wanted) <= reach)).tolist():
            drawn[k] = times[at[k]]
        return drawn

    tones = version.tones
    if tones:
        start, pitch, length, *others = zip(*tones, strict=True)
        starts, ends = nearest(start), nearest(list(map(add, start, length)))
        tones = make_tones(starts, pitch, map(sub, ends, starts), *others)
    rows = {
        setting: list(zip(nearest([t for t, _ in row]), map(itemgetter(1), row), strict=True))
        for setting, row in version.settings.items()
    }
    return replace(version, tones=tones, settings=rows)
