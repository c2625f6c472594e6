"""From events to mido's messages, and through mido to bytes."""

import io
from typing import Any

import mido
from mido.midifiles.meta import UnknownMetaMessage, build_meta_message

from ddtw_music._errors import MusicError
from ddtw_music._midi.events import META, SYSEX, UNREADABLE_DELTA, meta_data, read_quantity
from ddtw_music._model import Event, Midi


class _Verbatim(UnknownMetaMessage):  # type: ignore[misc]
    """A sysex packet or escape that mido's sysex message can't hold. mido writes it as it is."""

    def bytes(self) -> list[int]:
        return [self.type_byte, *self.data]


def to_mido(midi: Midi) -> mido.MidiFile:
    tracks = [_messages(track) for track in midi.tracks]
    return mido.MidiFile(type=midi.format, ticks_per_beat=midi.division, tracks=tracks)


def midi_bytes(midi: Midi) -> bytes:
    buffer = io.BytesIO()
    to_mido(midi).save(file=buffer)
    # After the tracks, a reader that doesn't know these chunks never meets them.
    return buffer.getvalue() + midi.other_chunks


def riff_bytes(midi: Midi) -> bytes:
    data = midi_bytes(midi)
    body = b"RMIDdata" + len(data).to_bytes(4, "little") + data + bytes(len(data) % 2)
    body += midi.riff_chunks
    return b"RIFF" + len(body).to_bytes(4, "little") + body


def _messages(track: list[Event]) -> mido.MidiTrack:
    messages, now = mido.MidiTrack(), 0
    for tick, event in track:
        if tick - now >= UNREADABLE_DELTA:
            raise MusicError("the edits leave a longer silence than a MIDI file can hold")
        messages.append(_message(event, tick - now))
        now = tick
    return messages


def _message(event: bytes, delta: int) -> Any:
    if event[0] < SYSEX:
        return mido.Message.from_bytes(event, delta)
    if event[0] == META:
        data = meta_data(event)
        try:
            message = build_meta_message(event[1], data, delta)
            if bytes(message.bytes()) == event and message.time == delta:
                return message
        except Exception:  # mido has no one error for a meta event that it can't decode
            pass
        return UnknownMetaMessage(event[1], data, time=delta)
    data = event[read_quantity(event, 1)[1] :]
    if event[0] == SYSEX and data.endswith(b"\xf7") and data[:-1].isascii():
        return mido.Message("sysex", data=data[:-1], time=delta)
    return _Verbatim(event[0], event[1:], time=delta)
