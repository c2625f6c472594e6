"""From a MIDI file's events to its notes."""

from operator import itemgetter
from typing import Any

from ddtw_music._errors import MusicError, MusicWarning
from ddtw_music._midi.chunks import parse_midi
from ddtw_music._midi.events import (
    END_OF_TRACK,
    ESCAPE,
    META,
    NOTE_ON,
    SYSEX,
    UNREADABLE_DELTA,
    meta_data,
)
from ddtw_music._midi.keys import keystrokes
from ddtw_music._midi.setup import read_setup
from ddtw_music._midi.switches import LOWEST_KEY, key_switches
from ddtw_music._midi.tempo_map import read_timeline, ticks_per_beat
from ddtw_music._midi.tuning import retunings
from ddtw_music._model import Event, Midi, Piece, Track, choose, limits, make_notes, with_hands
from ddtw_music._text import decode_name

TRACK_NAME, INSTRUMENT_NAME = 0x03, 0x04
_FIELDS = ("pitch", "onset", "duration", "velocity", "beat", "bar", "track", "channel")


def read_bytes(data: bytes, tune: int | str | None) -> Piece:
    midi, repairs = parse_midi(data)
    return read_events(midi, repairs, tune)


def read_object(file: Any, tune: int | str | None) -> Piece:
    """Read a `mido.MidiFile`. The piece shares nothing with it."""
    limits.MIDI_EVENTS.check(sum(map(len, file.tracks)))
    tracks = tuple(_events_of(track, number) for number, track in enumerate(file.tracks))
    division = int(file.ticks_per_beat)
    if not -0x8000 <= division < 0x8000:
        raise MusicError(f"{division} ticks per beat is more than a MIDI file can hold")
    return read_events(
        Midi(file.type if len(tracks) == 1 else file.type or 1, division, tracks), [], tune
    )


def read_events(midi: Midi, repairs: list[MusicWarning], tune: int | str | None) -> Piece:
    per_beat = ticks_per_beat(midi.division)
    if sum(map(len, midi.tracks)) > limits.NOTES.most:
        strikes = (e[0] & 0xF0 == NOTE_ON and e[2] > 0 for track in midi.tracks for _, e in track)
        limits.NOTES.check(sum(strikes))
    strokes = [keystrokes(track) for track in midi.tracks]
    metas = [[event for event in track if event[1][0] == META] for track in midi.tracks]
    onsets = {
        track[strike][0]
        for track, found in zip(midi.tracks, strokes, strict=True)
        for strike, _ in found
        if track[strike][1][1] >= LOWEST_KEY  # key switches come ahead of the beat
    }
    starts = track_starts(midi)
    if tune is not None:
        choose(tune, {1: ""}, "tune", "tunes")
    conducting = [
        (start + tick, event)
        for start, track in zip(starts, metas, strict=True)
        for tick, event in track
    ]
    timeline, found = read_timeline(sorted(conducting, key=itemgetter(0)), midi.division, onsets)

    setup = read_setup(midi, starts)
    rows: list[tuple[int, float, float, int, float, int, int, int]] = []  # of `_FIELDS`
    drums: set[int] = set()
    hanging, struck = 0, -1
    for number, (track, start) in enumerate(zip(midi.tracks, starts, strict=True)):
        for strike, stop in strokes[number]:
            tick, (status, pitch, velocity) = track[strike]
            if start + tick != struck:  # the notes of a chord share these
                struck = start + tick
                beat = struck / per_beat
                onset, bar = timeline.seconds_at(beat), timeline.place(beat).bar
            duration = timeline.seconds_at((start + track[stop][0]) / per_beat) - onset
            if setup.is_drum(number, status & 15, struck):
                drums.add(len(rows))
            else:
                hanging += stop == len(track) - 1
            rows.append((pitch, onset, duration, velocity, beat, bar, number, status & 15))
    if hanging:
        which = "1 note is" if hanging == 1 else f"{hanging} notes are"
        found.append(MusicWarning(f"{which} never released, and held to the end of the track"))

    columns = dict(zip(_FIELDS, zip(*rows, strict=True), strict=False))
    notes = make_notes(len(rows), **columns, id=range(len(rows)))
    switches, told = key_switches([note for note in notes if note.id not in drums])
    names = tuple(Track(_text(each, TRACK_NAME), _text(each, INSTRUMENT_NAME)) for each in metas)
    notes = with_hands(notes, names, setup.programs, drums | switches)
    warned = (*repairs, *found, *told, *retunings(midi, setup, starts))
    return Piece(
        "MIDI", tuple(notes), timeline, names, midi, frozenset(drums), warned, switches=switches
    )


def track_starts(midi: Midi) -> list[int]:
    """The tick at which each track starts: those of format 2 play one after another."""
    starts = [0] * len(midi.tracks)
    if midi.format == 2:
        for number, track in enumerate(midi.tracks[:-1]):
            starts[number + 1] = starts[number] + track[-1][0]
    return starts


def _text(metas: list[Event], kind: int) -> str:
    return next((decode_name(meta_data(event)) for _, event in metas if event[1] == kind), "")


def _events_of(messages: Any, number: int) -> list[Event]:
    events: list[Event] = []
    elapsed = 0.0
    for message in messages:
        if not 0 <= message.time < UNREADABLE_DELTA:
            raise MusicError(f"track {number} has a message with a time of {message.time!r} ticks")
        elapsed += message.time
        if message.type != "end_of_track":
            events.append((round(elapsed), _file_bytes(message)))
    return [*events, (round(elapsed), END_OF_TRACK)]


def _file_bytes(message: Any) -> bytes:
    """A mido message as a file holds it, which for system messages is not as a cable does."""
    from mido.midifiles.meta import encode_variable_int

    try:
        data = bytes(message.bytes())
    except UnicodeEncodeError:
        # mido holds any text, but encodes only Latin-1. In this form it writes UTF-8.
        field = "name" if hasattr(message, "name") else "text"
        text = getattr(message, field).encode(errors="replace").decode("latin-1")
        data = bytes(message.copy(**{field: text}).bytes())
    if message.is_meta or data[0] < SYSEX:
        return data
    status, body = (SYSEX, data[1:]) if data[0] == SYSEX else (ESCAPE, data)
    return bytes([status, *encode_variable_int(len(body))]) + body
