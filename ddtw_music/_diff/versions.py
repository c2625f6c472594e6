"""Two sources in the form that is compared: every note in beats, by part, with all the settings."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import repeat

from ddtw_music._diff import settings
from ddtw_music._diff.bars import BarLines
from ddtw_music._diff.settings import Row, Setting
from ddtw_music._diff.tones import BEAT, SLACK, Tone, units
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

_HANDS = int(BOTH_HANDS)
_PLAYED_SIGNS = int(ORNAMENTS | Sign.ARPEGGIO | Sign.FERMATA)


@dataclass(frozen=True)
class Contents:
    """All that a source holds, with the edits made to it since it was read."""

    notes: list[Note]  # in time order, drums and doublings too
    timeline: Timeline
    piece: Piece | None = None
    midi: Midi | None = None
    drums: frozenset[Note] = frozenset()
    edited: bool = False

    @classmethod
    def of(cls, source: Piece | Melody) -> "Contents":
        if isinstance(source, Piece):
            midi = source.content if isinstance(source.content, Midi) else None
            drums = frozenset(source.notes[k] for k in source.drums)
            return cls(sorted(source.notes, key=note_order), source.timeline, source, midi, drums)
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
        whole = cls.of(origin.piece)
        midi = whole.midi
        if midi and origin.controls is not None:
            midi = cls.of(read_object(to_midi(source), None)).midi
        drums = frozenset(now[k] for k in origin.piece.drums if k in now)
        edited = bool(changes.edited or changes.inserted)
        return replace(whole, notes=notes, midi=midi, drums=drums, edited=edited)

    @property
    def beats(self) -> int:
        """How sure they are: 2 for a file's, 1 for those that notes imply, 0 for seconds only."""
        if self.midi or not self.notes:
            return 2 if self.notes and self.midi and self.midi.division > 0 else 0
        if self.piece or any(remembered_timeline(note) is self.timeline for note in self.notes):
            return 2
        return int(self.timeline != Timeline())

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
        return cls(*_on_one_grid(*versions), [names[k] for k in range(len(names))], partners)


def _parts(own: Contents, other: Contents) -> tuple[Part, ...]:
    """That two tracks are a keyboard's hands is a guess, which a small edit can tip.

    So they stay apart if they have different names, or if the other file has as many tracks.
    """
    notes, piece = own.notes, own.piece
    if piece and own.midi and (hands := {n.track for n in notes if signs_of(n) & _HANDS}):
        names = [piece.tracks[track].name for track in hands if track < len(piece.tracks)]
        counts = {len({note.track for note in each.notes}) for each in (own, other)}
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
    beat_at = _clock(timeline)
    drums, is_bare = contents.drums, contents.piece is None
    tones = []
    for number, note in enumerate(contents.notes):
        if note.grace and as_written:
            start = end = note.beat
        else:
            is_written = in_beats and (as_written or contents.midi)
            start = note.beat if is_written else beat_at(note.onset)
            end = beat_at(note.onset + note.duration)
        tones.append(
            Tone(
                round(start * BEAT),
                note.pitch,
                round((end - start) * BEAT),
                note.velocity,
                lanes[note.track, note.channel],
                note.channel == DRUM_CHANNEL if is_bare else bool(drums) and note in drums,
                signs_of(note) & _PLAYED_SIGNS if as_written else 0,
                number,
            )
        )
    rows = settings.conducted(timeline)
    if contents.midi:
        for setting, row in settings.sent(contents.midi, lanes).items():
            rows[setting] = row if in_beats else _by_seconds(row, timeline)
    elif contents.piece:
        for part, number in parts.items():
            rows[settings.sound_of(number)] = [(0, (0, min(part.programs, default=0)))]
    return Version(contents, timeline, tones, rows)


def _clock(timeline: Timeline) -> Callable[[float], float]:
    if len(timeline.tempos) > 1:
        return timeline.beat_at
    per_beat = timeline.tempos[0].seconds_per_beat
    return lambda seconds: seconds / per_beat


def _by_seconds(row: Row, timeline: Timeline) -> Row:
    per_unit = Tempo().seconds_per_beat / BEAT
    return [(units(timeline.beat_at(time * per_unit)), value) for time, value in row]


def _placed(note: Note, timeline: Timeline, was: Note) -> Note:
    if note.onset == was.onset:
        return note
    beat = timeline.beat_at(note.onset)
    return replace(note, beat=beat, bar=timeline.place(beat).bar)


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
    known = {time for tone in other.tones for time in (tone.start, tone.start + tone.length)}
    known.update(time for row in other.settings.values() for time, _ in row)
    times = sorted(known)

    def nearest(time: int) -> int:
        if time in known:
            return time
        at = bisect_left(times, time)
        best = min(times[max(at - 1, 0) : at + 1], key=lambda each: abs(each - time))
        return best if abs(best - time) <= reach else time

    tones = []
    for tone in version.tones:
        start, end = nearest(tone.start), nearest(tone.start + tone.length)
        is_on_grid = start == tone.start and end == start + tone.length
        tones.append(tone if is_on_grid else tone._replace(start=start, length=end - start))
    rows = {
        setting: [(nearest(time), value) for time, value in row]
        for setting, row in version.settings.items()
    }
    return replace(version, tones=tones, settings=rows)
