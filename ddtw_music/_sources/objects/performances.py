"""Objects that hold what a MIDI file does, turned back into its events.

Their libraries' own writers would round every time to a tick, or lose the tempos.
"""

import struct
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from operator import itemgetter
from typing import Any

from ddtw_music._errors import MusicError
from ddtw_music._midi import (
    CONTROL,
    DRUM_CHANNEL,
    END_OF_TRACK,
    LONGEST_DELTA,
    MELODY_CHANNELS,
    META,
    NOTE_OFF,
    NOTE_ON,
    PORT,
    PROGRAM,
    SLOWEST_TEMPO,
    TEMPO,
    TIME_SIGNATURE,
    TRACK_NAME,
    add_tempo,
    read_events,
)
from ddtw_music._model import Event, Midi, Note, Piece, Tempo, Timeline, limits
from ddtw_music._sources.inference import tempos_through

_PITCH_BEND = 0xE0
_MOST_TICKS_PER_BEAT = 0x7FFF
_ON_A_TICK = 1e-3
_LONGEST_TEXT = 127  # bytes, so that its length takes one


@dataclass
class Sequencing:
    """Notes and other messages, all timed in seconds."""

    ticks_per_beat: int = 480
    tempos: tuple[Tempo, ...] | None = None  # none where the beats are not known
    notes: list[Note] = field(default_factory=list)
    messages: list[tuple[int, float, bytes]] = field(default_factory=list)  # with their tracks

    def name(self, track: int, name: str) -> None:
        text = name.encode(errors="replace")[:_LONGEST_TEXT].decode(errors="ignore").encode()
        if text:
            self.messages.append((track, 0.0, _meta(TRACK_NAME, text)))

    def metre(self, seconds: float, numerator: int, denominator: int) -> None:
        data = bytes([numerator, int(denominator).bit_length() - 1, 24, 8])
        self.messages.append((0, seconds, _meta(TIME_SIGNATURE, data)))

    def message(self, track: int, seconds: float, status: int, *data: int) -> None:
        if not all(0 <= value < 128 for value in data):
            raise MusicError(f"track {track} has a controller or program outside 0 to 127")
        self.messages.append((track, seconds, bytes([status, *map(int, data)])))

    def read(self, tune: int | str | None) -> Piece:
        limits.NOTES.check(len(self.notes))
        piece = read_events(self._midi(), [], tune)
        return piece if self.tempos else replace(piece, timeline=Timeline())

    def _midi(self) -> Midi:
        tempos: list[Tempo] = [Tempo()]
        for each in self.tempos or ():
            microseconds = min(max(round(each.seconds_per_beat * 1e6), 1), SLOWEST_TEMPO)
            add_tempo(tempos, each.beat, microseconds / 1e6)
        timeline = Timeline(tuple(tempos))
        beats = [(timeline.beat_at(n.onset), timeline.beat_at(n.end)) for n in self.notes]
        division = self._division(beat for pair in beats for beat in pair)

        # A rank orders the events of one tick: a key is released before it is struck again.
        timed = [
            (0, each.beat, 0, _meta(TEMPO, round(each.seconds_per_beat * 1e6).to_bytes(3)))
            for each in tempos
        ]
        timed += [(track, timeline.beat_at(max(s, 0)), 1, data) for track, s, data in self.messages]
        for note, (on, off) in zip(self.notes, beats, strict=True):
            if not 0 <= on <= off < LONGEST_DELTA:
                raise MusicError(f"{note!r} lies outside the times that MIDI can hold")
            strike = bytes([NOTE_ON | note.channel, note.pitch, max(note.velocity, 1)])
            release = bytes([NOTE_OFF | note.channel, note.pitch, 64])
            rank = 0 if round(off * division) > round(on * division) else 3
            timed += (note.track, on, 2, strike), (note.track, off, rank, release)
        tracks: list[list[Event]] = [[] for _ in range(1 + max(map(itemgetter(0), timed)))]
        ticked = [(round(beat * division), rank, track, data) for track, beat, rank, data in timed]
        for tick, _, track, data in sorted(ticked, key=itemgetter(0, 1)):
            tracks[track].append((tick, data))
        ended = ([*track, (track[-1][0] if track else 0, END_OF_TRACK)] for track in tracks)
        return Midi(1, division, tuple(ended))

    def _division(self, beats: Iterable[float]) -> int:
        """The object's own ticks, or finer ones if its notes lie between them."""
        own = min(max(int(self.ticks_per_beat), 1), _MOST_TICKS_PER_BEAT)
        if all(abs(beat * own - round(beat * own)) < _ON_A_TICK for beat in beats):
            return own
        return own * (_MOST_TICKS_PER_BEAT // own)


def from_pretty_midi(source: Any, tune: int | str | None) -> Piece:
    """A `PrettyMIDI`, with a track for each instrument, or one `Instrument`."""
    made = Sequencing()
    if hasattr(source, "instruments"):
        tempos = [Tempo()]
        for seconds, per_minute in zip(*source.get_tempo_changes(), strict=True):
            beat = Timeline((tempos[-1],)).beat_at(float(seconds))
            on_tick = round(beat * source.resolution) / source.resolution
            add_tempo(tempos, on_tick, 60 / float(per_minute))
        made = Sequencing(source.resolution, tuple(tempos))
        for each in source.time_signature_changes:
            made.metre(each.time, each.numerator, each.denominator)
    for track, part in enumerate(getattr(source, "instruments", [source])):
        channel = DRUM_CHANNEL if part.is_drum else MELODY_CHANNELS[track % len(MELODY_CHANNELS)]
        # Instruments that must share a channel don't share its set-up.
        made.messages.append(
            (track, 0.0, _meta(PORT, bytes([track // len(MELODY_CHANNELS) % 128])))
        )
        made.name(track, part.name or "")
        for each in part.control_changes:
            made.message(track, each.time, CONTROL | channel, each.number, each.value)
        made.message(track, 0.0, PROGRAM | channel, part.program)
        for each in part.pitch_bends:
            coarse, fine = divmod(each.pitch + 0x2000, 128)
            made.message(track, each.time, _PITCH_BEND | channel, fine, coarse)
        made.notes += (
            Note(n.pitch, n.start, n.end - n.start, n.velocity, track=track, channel=channel)
            for n in part.notes
        )
    return made.read(tune)


def from_partitura(parts: Sequence[Any], tune: int | str | None) -> Piece:
    """`PerformedPart`s. They keep no tempos, but their notes have ticks as well as seconds."""
    points = [
        (tick / part.ppq, float(note[edge]))
        for part in parts
        for note in part.notes
        for edge in ("note_on", "note_off")
        if (tick := note.get(f"{edge}_tick")) is not None
    ]
    made = Sequencing(parts[0].ppq, tempos_through(points)) if points else Sequencing()
    for part in parts:
        for each in part.time_signatures:
            made.metre(each["time"], each["beats"], each["beat_type"])
        for each in part.controls:
            track, status = each.get("track", 0), CONTROL | each.get("channel", 0)
            made.message(track, each["time"], status, each["number"], each["value"])
        for each in part.programs:
            track, status = each.get("track", 0), PROGRAM | each.get("channel", 0)
            made.message(track, each["time"], status, each["program"])
        notes = [_performed_note(each) for each in part.notes]
        names = [each["name"] for each in part.meta_other if each.get("type") == "track_name"]
        if notes:
            made.name(notes[0].track, names[0] if names else part.part_name or "")
        made.notes += notes
    return made.read(tune)


def _performed_note(note: Any) -> Note:
    onset, track, channel = note["note_on"], note.get("track") or 0, note.get("channel") or 0
    duration, velocity = note["note_off"] - onset, note.get("velocity") or 64
    return Note(note["pitch"], onset, duration, velocity, track=track, channel=channel)


def _meta(kind: int, data: bytes) -> bytes:
    return struct.pack("3B", META, kind, len(data)) + data
