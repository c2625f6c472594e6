"""How a file sets up its channels: which sound each one plays, and which are drums, and when.

General MIDI has drums on its channel 10 alone. Roland's GS, Yamaha's XG and General MIDI 2 each
have a way to put them elsewhere or to take them away, and MPE spreads a player's notes over all.
"""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from operator import itemgetter

from ddtw_music._midi.events import CONTROL, META, NOTE_ON, PROGRAM, SYSEX, meta_data, read_quantity
from ddtw_music._model import Event, Lane, Midi

DRUM_CHANNEL = 9  # General MIDI's channel 10
MELODY_CHANNELS = (*range(DRUM_CHANNEL), *range(DRUM_CHANNEL + 1, 16))

PORT = 0x21  # the meta event that sends a track to one of several synthesisers
_BANK, _DATA_ENTRY = 0, 6
_NRPN_LOW, _NRPN_HIGH, _RPN_LOW, _RPN_HIGH = range(98, 102)
_SETUP_CONTROLS = {_BANK, _DATA_ENTRY, _NRPN_LOW, _NRPN_HIGH, _RPN_LOW, _RPN_HIGH}
_MPE_CONFIGURATION = {_RPN_HIGH: 0, _RPN_LOW: 6}
_GM2_DRUM_BANK, _GM2_MELODY_BANK = 120, 121
_XG_DRUM_BANKS = (126, 127)  # in GS these are melodic sounds
# Of notes handed from channel to channel, the share that may follow one on their own channel.
# A band's parts, and above all its drums, do that all the time.
_SAME_CHANNEL_SHARE = 0.1
_MOST_AT_ONCE = 4  # notes on one tick, on average, for one player

# System exclusive messages, after their length. Any device number will do.
_RESETS = {
    "GM": re.compile(rb"\x7e.\x09\x01", re.DOTALL),
    "GM2": re.compile(rb"\x7e.\x09\x03", re.DOTALL),
    "GS": re.compile(rb"\x41.\x42\x12[\x00\x40]\x00\x7f[\x00\x01]", re.DOTALL),
    "XG": re.compile(rb"\x43[\x10-\x1f]\x4c\x00\x00[\x7e\x7f]\x00"),
}
_GS_RHYTHM_PART = re.compile(rb"\x41.\x42\x12\x40([\x10-\x1f])\x15([\x00-\x02])", re.DOTALL)
_GS_CHANNELS = (DRUM_CHANNEL, *MELODY_CHANNELS)  # GS counts the drum part first
_XG_PART_MODE = re.compile(rb"\x43[\x10-\x1f]\x4c\x08([\x00-\x0f])\x07([\x00-\x05])")


class Synthesiser:
    """What listens on one port, as far as drums go."""

    def __init__(self) -> None:
        self._zones: dict[int, range] = {}  # MPE's channels, by the channel that manages them
        self._parameters: defaultdict[int, dict[int, int]] = defaultdict(dict)
        self._reset("GM")

    @property
    def drums(self) -> frozenset[int]:
        kits = frozenset(k for k, drums in (self._declared | self._by_bank).items() if drums)
        return kits.difference(*self._zones.values())

    def receive(self, event: bytes) -> None:
        channel = event[0] & 15
        if not _is_setting(event) or event[0] == META:
            return
        if event[0] == SYSEX:
            self._exclusive(event)
        elif event[0] & 0xF0 == CONTROL:
            self._control(channel, event[1], event[2])
        elif (bank := self._banks.get(channel)) is not None:  # a bank counts from the next program
            self._choose_bank(channel, bank)

    def _reset(self, standard: str) -> None:
        self._standard = standard
        # Whether a channel is drums: by the standard or a message, and then by its sound's bank.
        self._declared = {DRUM_CHANNEL: True}
        self._by_bank: dict[int, bool] = {}
        self._banks: dict[int, int] = {}

    def _exclusive(self, event: bytes) -> None:
        if standard := _reset_in(event):
            self._reset(standard)
        elif found := _GS_RHYTHM_PART.match(_body(event)):
            self._declare(_GS_CHANNELS[found[1][0] & 15], drums=found[2] != b"\0")
        elif found := _XG_PART_MODE.match(_body(event)):
            self._declare(found[1][0], drums=found[2] != b"\0")

    def _choose_bank(self, channel: int, bank: int) -> None:
        if bank == _GM2_DRUM_BANK or (bank in _XG_DRUM_BANKS and self._standard in ("GM", "XG")):
            self._by_bank[channel] = True
        elif bank == _GM2_MELODY_BANK or (self._standard == "XG" and channel == DRUM_CHANNEL):
            self._by_bank[channel] = False
        else:  # most files that send bank 0 to the drum channel still mean drums
            self._by_bank.pop(channel, None)

    def _declare(self, channel: int, *, drums: bool) -> None:
        self._by_bank.pop(channel, None)
        self._declared[channel] = drums

    def _control(self, channel: int, number: int, value: int) -> None:
        if number == _BANK:
            self._banks[channel] = value
        elif number in (_RPN_HIGH, _RPN_LOW):
            self._parameters[channel][number] = value
        elif number != _DATA_ENTRY:
            self._parameters[channel].clear()
        elif channel in (0, 15) and self._parameters[channel] == _MPE_CONFIGURATION:
            self._zones[channel] = range(15 - value, 15) if channel else range(1, 1 + value)


@dataclass(frozen=True)
class Setup:
    programs: dict[Lane, int]  # the first of each channel: the track's own, or another track's
    ports: list[int]  # for each track
    drums: dict[int, list[tuple[int, frozenset[int]]]]  # by port: from which tick, which channels
    spread: frozenset[int]  # tracks of MPE playing, recorded without its set-up

    def is_drum(self, track: int, channel: int, tick: int) -> bool:
        if track in self.spread:
            return False
        changes = self.drums[self.ports[track]]
        at = bisect_right(changes, tick, key=itemgetter(0)) if len(changes) > 1 else 1
        return channel in changes[at - 1][1]


def read_setup(midi: Midi, starts: Sequence[int]) -> Setup:
    """`starts` are the ticks at which the tracks start."""
    settings = [
        [e for e in track if e[1][0] >= CONTROL and _is_setting(e[1])] for track in midi.tracks
    ]
    ports = [_port(track) for track in settings]
    received: dict[int, list[Event]] = {port: [] for port in ports}
    for port, start, track in zip(ports, starts, settings, strict=True):
        received[port] += [(start + tick, event) for tick, event in track]
    drums = {port: _drum_channels(events) for port, events in received.items()}
    programs = _programs(settings, ports)
    spread = (k for k, track in enumerate(midi.tracks) if _is_mpe_track(track, settings[k]))
    return Setup(programs, ports, drums, frozenset(spread))


def takes_turns(channels: Sequence[int]) -> bool:
    """Whether notes on these channels, in order, are one player's, spread over an MPE zone."""
    used = set(channels)
    lower, upper = range(1, DRUM_CHANNEL + 1), range(DRUM_CHANNEL, 15)
    if not (used.issuperset(lower) or used.issuperset(upper)):
        return False
    return sum(a == b for a, b in pairwise(channels)) <= _SAME_CHANNEL_SHARE * len(channels)


def _is_mpe_track(track: list[Event], settings: list[Event]) -> bool:
    if not any(event[0] == NOTE_ON | DRUM_CHANNEL for _, event in track):
        return False
    if len({event[1] for _, event in settings if event[0] & 0xF0 == PROGRAM}) > 1:
        return False
    strikes = [(t, event[0] & 15) for t, event in track if event[0] & 0xF0 == NOTE_ON and event[2]]
    # The parts of a band take turns too, where they all strike together.
    is_band = len(strikes) > _MOST_AT_ONCE * len({tick for tick, _ in strikes})
    return not is_band and takes_turns([channel for _, channel in strikes])


def _is_setting(event: bytes) -> bool:
    kind = event[0] & 0xF0
    if kind == CONTROL:
        return event[1] in _SETUP_CONTROLS
    return kind == PROGRAM or event[0] == SYSEX or (event[0] == META and event[1] == PORT)


def _port(settings: list[Event]) -> int:
    return next((int.from_bytes(meta_data(e)[:1]) for _, e in settings if e[0] == META), 0)


def _body(sysex: bytes) -> bytes:
    return sysex[read_quantity(sysex, 1)[1] :]


def _reset_in(event: bytes) -> str | None:
    if event[0] != SYSEX:
        return None
    return next((name for name, message in _RESETS.items() if message.match(_body(event))), None)


def _drum_channels(events: list[Event]) -> list[tuple[int, frozenset[int]]]:
    synthesiser = Synthesiser()
    changes = [(-1, synthesiser.drums)]
    # A reset is meant to come before the settings at its tick, whichever track holds it.
    for tick, event in sorted(events, key=lambda each: (each[0], not _reset_in(each[1]))):
        synthesiser.receive(event)
        if synthesiser.drums != changes[-1][1]:
            changes.append((tick, synthesiser.drums))
    return changes


def _programs(settings: list[list[Event]], ports: list[int]) -> dict[Lane, int]:
    own: dict[Lane, int] = {}
    shared: defaultdict[int, dict[int, int]] = defaultdict(dict)
    for number, track in enumerate(settings):
        for _, event in track:
            if event[0] & 0xF0 == PROGRAM:
                own.setdefault((number, event[0] & 15), event[1])
                shared[ports[number]].setdefault(event[0] & 15, event[1])
    lent = {(k, c): each for k, port in enumerate(ports) for c, each in shared[port].items()}
    return lent | own
