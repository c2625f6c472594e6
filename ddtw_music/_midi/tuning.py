"""Warning where a file makes its keys sound at other pitches. A note is still read as its key."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from ddtw_music._errors import MusicWarning
from ddtw_music._midi.events import CONTROL, NOTE_ON, PROGRAM, SYSEX, read_quantity
from ddtw_music._midi.setup import Setup
from ddtw_music._model import Event, Midi

_PITCH_BEND = 0xE0
_DATA_ENTRY, _NRPN, _RPN_LOW, _RPN_HIGH, _RESET_CONTROLLERS = 6, (98, 99), 100, 101, 121
_PARAMETER_CONTROLS = {_DATA_ENTRY, *_NRPN, _RPN_LOW, _RPN_HIGH}
_BEND_RANGE, _COARSE_TUNING = (0, 0), (0, 2)
_CENTRE = 64
# A bend that is held this far from the key, for most of a note, makes it another note.
_BENT_SEMITONES = 0.9

# System exclusive messages that shift by semitones, unless their value is the centre, "@".
_SHIFTS = re.compile(
    rb"\x7f.\x04\x04.[^@]"  # General MIDI 2: master coarse tuning
    rb"|\x41.\x42\x12\x40(?:\x00\x05|[\x11-\x1f]\x16)[^@]"  # GS: key shift, of all or of a part
    rb"|\x43[\x10-\x1f]\x4c(?:\x00\x00\x06|\x08[^\x09]\x08)[^@]"  # XG: the same
    rb"|[\x7e\x7f].\x08[\x01\x02\x04\x07]",  # the MIDI Tuning Standard: a pitch for each key
    re.DOTALL,
)


def retunings(midi: Midi, setup: Setup, starts: Sequence[int]) -> list[MusicWarning]:
    found = {
        what: number
        for number, track in reversed(list(enumerate(midi.tracks)))
        for what, channel, tick in _in_track(track)
        if channel is None or not setup.is_drum(number, channel, starts[number] + tick)
    }
    return [
        MusicWarning(f"track {number}: {what} was passed over; notes are read as the keys struck")
        for what, number in found.items()
    ]


def _in_track(track: list[Event]) -> Iterator[tuple[str, int | None, int]]:
    """What changes pitches, with its channel and its tick."""
    ranges: defaultdict[int, int] = defaultdict(lambda: 2)
    chosen: defaultdict[int, list[int]] = defaultdict(lambda: [127, 127])
    bends = False
    for tick, event in track:
        if event[0] < CONTROL or (event[0] < PROGRAM and event[1] not in _PARAMETER_CONTROLS):
            continue  # nearly all are notes and pedals
        kind, channel = event[0] & 0xF0, event[0] & 15
        bends |= kind == _PITCH_BEND
        if event[0] == SYSEX and _SHIFTS.match(event, read_quantity(event, 1)[1]):
            yield "a message that retunes the synthesiser", None, tick
        elif kind != CONTROL:
            continue
        elif event[1] in (_RPN_HIGH, _RPN_LOW):
            chosen[channel][event[1] == _RPN_LOW] = event[2]
        elif event[1] in _NRPN:
            chosen.pop(channel, None)
        elif event[1] == _DATA_ENTRY:
            if tuple(chosen[channel]) == _BEND_RANGE:
                ranges[channel] = event[2]
            elif tuple(chosen[channel]) == _COARSE_TUNING and event[2] != _CENTRE:
                yield "a coarse tuning", channel, tick
    if bends:
        yield from _held_bends(track, ranges)


def _held_bends(track: list[Event], ranges: dict[int, int]) -> Iterator[tuple[str, int, int]]:
    """The notes that are bent for most of their length. Scoops and vibrato are not."""
    bent_ticks, since, is_bent = [0] * 16, [0] * 16, [False] * 16  # for each channel
    struck: dict[tuple[int, int], tuple[int, int]] = {}  # a key's tick, and `bent_ticks` then
    for tick, event in track:
        if event[0] >= SYSEX:
            continue
        kind, channel = event[0] & 0xF0, event[0] & 15
        bent_ticks[channel] += (tick - since[channel]) * is_bent[channel]
        since[channel] = tick
        if kind == _PITCH_BEND:
            share = abs(event[2] + event[1] / 128 - _CENTRE) / _CENTRE
            is_bent[channel] = share * ranges[channel] >= _BENT_SEMITONES
        elif kind == CONTROL and event[1] == _RESET_CONTROLLERS:
            is_bent[channel] = False
        elif kind == NOTE_ON and event[2]:
            struck[channel, event[1]] = tick, bent_ticks[channel]
        elif kind <= NOTE_ON and (channel, event[1]) in struck:
            start, before = struck.pop((channel, event[1]))
            if 2 * (bent_ticks[channel] - before) > tick - start:
                yield "a pitch bend that holds a note on another pitch", channel, start
