"""A MIDI file for notes that came from none: from notation, or from playing."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from mido import Message, MetaMessage
from mido.midifiles.meta import UnknownMetaMessage

from ddtw_music._midi.edits import Edited, edit_midi, side_by_side
from ddtw_music._midi.events import END_OF_TRACK
from ddtw_music._midi.read import TRACK_NAME
from ddtw_music._midi.setup import DRUM_CHANNEL
from ddtw_music._midi.tempo_map import SLOWEST_TEMPO
from ddtw_music._model import Changes, Event, Midi, Note, Timeline, Track, note_order

_TICKS_PER_BEAT = 960
_SHORTEST_UNIT = 64  # a bar's length is written in units no shorter than this note


def new_midi(notes: Sequence[Note], timeline: Timeline, parts: Sequence[Track]) -> Edited:
    notes = _on_free_channels(notes)
    tracks = _openings(notes, parts)
    tracks[0] += sorted(_tempos(timeline) + _metres(timeline))
    for track in tracks:
        track.append((track[-1][0] if track else 0, END_OF_TRACK))
    empty = Midi(1, _TICKS_PER_BEAT, tuple(tracks))
    return edit_midi(empty, timeline, Changes({}, list(notes)))


def with_tracks_for(midi: Midi, notes: Sequence[Note], parts: Sequence[Track]) -> Midi:
    """`midi` with further tracks, if some of `notes` are on a track that it lacks."""
    if all(note.track < len(midi.tracks) for note in notes):
        return midi
    added = ([*track, (0, END_OF_TRACK)] for track in _openings(notes, parts)[len(midi.tracks) :])
    midi = side_by_side(midi)
    return replace(midi, format=1, tracks=(*midi.tracks, *added))


def _openings(notes: Sequence[Note], parts: Sequence[Track]) -> list[list[Event]]:
    """A track for each part and for each of the notes, with its name and its sound."""
    count = max(1, len(parts), *(note.track + 1 for note in notes))
    tracks: list[list[Event]] = [[] for _ in range(count)]
    for track, part in zip(tracks, parts, strict=False):
        if part.name:
            track.append((0, bytes(UnknownMetaMessage(TRACK_NAME, part.name.encode()).bytes())))
    for number, channel in sorted({(note.track, note.channel) for note in notes}):
        if number < len(parts) and (program := parts[number].program) is not None:
            message = Message("program_change", channel=channel, program=program)
            tracks[number].append((0, bytes(message.bytes())))
    return tracks


def _meta(beat: float, kind: str, **fields: int) -> Event:
    return round(beat * _TICKS_PER_BEAT), bytes(MetaMessage(kind, **fields).bytes())


def _tempos(timeline: Timeline) -> list[Event]:
    return [
        _meta(each.beat, "set_tempo", tempo=min(round(each.seconds_per_beat * 1e6), SLOWEST_TEMPO))
        for each in timeline.tempos
    ]


def _metres(timeline: Timeline) -> list[Event]:
    """A pickup gets a short signature of its own, which is how notation programs write one."""
    starts = []
    for bar in timeline.bars:
        if bar.absent_beats:
            rest = bar.length - bar.absent_beats
            # The rest of a bar that a repeat sign splits is no new bar.
            if not bar.beat:
                wholes = Fraction(max(round(rest / 4 * _SHORTEST_UNIT), 1), _SHORTEST_UNIT)
                starts.append((0.0, wholes.numerator, wholes.denominator))
            starts.append((bar.beat + rest, bar.numerator, bar.denominator))
        else:
            starts.append((bar.beat, bar.numerator, bar.denominator))

    events: list[Event] = []
    last: tuple[float, int, int] | None = None
    for beat, numerator, denominator in starts:
        in_step = last and (beat - last[0]) % (4 * last[1] / last[2]) == 0
        writable = 0 < numerator < 256 and denominator.bit_count() == 1
        if writable and not (in_step and last and last[1:] == (numerator, denominator)):
            last = beat, numerator, denominator
            events.append(
                _meta(beat, "time_signature", numerator=numerator, denominator=denominator)
            )
    return events


def _on_free_channels(notes: Sequence[Note]) -> list[Note]:
    """Move a note that lies inside a longer one of its pitch to another channel.

    On one channel, nothing says which release belongs to which.
    """
    taken = {note.channel for note in notes} | {DRUM_CHANNEL}
    spare = [channel for channel in range(16) if channel not in taken]
    held_until: dict[tuple[int, int, int], float] = {}
    placed = []
    for note in sorted(notes, key=note_order):
        free = (
            channel
            for channel in (note.channel, *(spare if note.channel != DRUM_CHANNEL else ()))
            if held_until.get((note.track, channel, note.pitch), 0.0) <= note.end
        )
        channel = next(free, note.channel)
        held_until[note.track, channel, note.pitch] = note.end
        placed.append(note if channel == note.channel else replace(note, channel=channel))
    return placed
