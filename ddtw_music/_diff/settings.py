"""All that sounds besides the notes: tempo, metre, sounds, pedals, other controllers and bends.

Each is a row of values in time. A value that only repeats the one in force is no part of the music.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from operator import itemgetter
from typing import Any, Literal, NamedTuple

from ddtw_music._diff.tones import BEAT, units
from ddtw_music._midi import CONTROL, PROGRAM, ticks_per_beat, track_starts
from ddtw_music._model import Lane, Midi, Timeline

SettingKind = Literal["tempo", "metre", "sound", "pedal", "controller", "bend"]
Row = list[tuple[int, Any]]  # times and values, in order

_KEY_PRESSURE, _PRESSURE, _BEND, _SYSEX = 0xA0, 0xD0, 0xE0, 0xF0
_NO_BEND = 0x2000
_BANKS, _DATA, _RESET = (0, 32), (6, 38, 96, 97), 121
# These choose the parameter that the data is for: its family, and which half of its number.
_SELECTORS = {98: ("NRPN", 1), 99: ("NRPN", 0), 100: ("RPN", 1), 101: ("RPN", 0)}
_ACTIONS = {96, 97, 120, 121, 123, 124, 125, 126, 127}  # these do something each time they are sent
_PEDALS = {64: "pedal", 66: "sostenuto pedal", 67: "soft pedal"}
_CONTROLLERS = {
    **{1: "modulation", 2: "breath", 4: "foot controller", 5: "portamento time", 7: "volume"},
    **{8: "balance", 10: "pan", 11: "expression", 65: "portamento", 68: "legato", 71: "resonance"},
    **{72: "release time", 73: "attack time", 74: "brightness", 91: "reverb", 93: "chorus"},
    **{120: "all sound off", 121: "reset of controllers", 123: "all notes off"},
}
_PARAMETERS = {"RPN 0:0": "bend range", "RPN 0:1": "fine tuning", "RPN 0:2": "coarse tuning"}
# What General MIDI has a synthesiser start with. The others have none that all agree on.
_AT_FIRST = {7: 100, 8: 64, 10: 64, 11: 127} | dict.fromkeys((1, 64, 65, 66, 67, 68), 0)


class Setting(NamedTuple):
    """Something that has a value at each time."""

    kind: SettingKind
    name: str
    part: int | None = None  # none for the whole piece
    default: Any = None
    holds: bool = True  # or else each of its events acts by itself


TEMPO = Setting("tempo", "tempo")
METRE = Setting("metre", "metre")


def sound_of(part: int) -> Setting:
    """Its values are a bank and a program."""
    return Setting("sound", "sound", part, (0, 0))


def conducted(timeline: Timeline) -> dict[Setting, Row]:
    """Tempos are microseconds a beat, as in a MIDI file."""
    return {
        TEMPO: [(units(t.beat), max(round(1e6 * t.seconds_per_beat), 1)) for t in timeline.tempos],
        METRE: [(units(bar.beat), f"{bar.numerator}/{bar.denominator}") for bar in timeline.bars],
    }


def sent(midi: Midi, parts: Mapping[Lane, int]) -> dict[Setting, Row]:
    """What a file sends to each part. What it sends to a channel with no notes is not heard."""
    on_channel = defaultdict(set)
    for (_, channel), part in parts.items():
        on_channel[channel].add(part)
    tick = BEAT / ticks_per_beat(midi.division)
    received: defaultdict[int | None, Row] = defaultdict(list)
    for track, (events, start) in enumerate(zip(midi.tracks, track_starts(midi), strict=True)):
        own = [(round((start + t) * tick), d) for t, d in events if _KEY_PRESSURE <= d[0] <= _SYSEX]
        statuses = {data[0] for _, data in own}
        if _SYSEX in statuses:
            received[None] += [each for each in own if each[1][0] == _SYSEX]
        for channel in {status & 15 for status in statuses - {_SYSEX}}:
            wanted = {status for status in statuses - {_SYSEX} if status & 15 == channel}
            row = own if wanted == statuses else [each for each in own if each[1][0] in wanted]
            lane = track, channel
            for part in [parts[lane]] if lane in parts else on_channel[channel]:
                received[part] += row
    rows: dict[Setting, Row] = {}
    for hearer, messages in received.items():
        messages.sort(key=itemgetter(0))
        if hearer is None:
            rows[Setting("sound", "system message", holds=False)] = sorted(set(messages))
        else:
            rows |= _understood(messages, hearer)
    return rows


def _understood(messages: Row, part: int) -> dict[Setting, Row]:
    rows: defaultdict[Setting, Row] = defaultdict(list)
    bank, family, number = [0, 0], "RPN", [127, 127]
    released: set[Setting] = set()  # by a reset of the controllers
    plain: dict[bytes, tuple[Row, Hashable]] = {}  # messages that always mean the same
    for time, data in messages:
        if known := plain.get(data):
            known[0].append((time, known[1]))
            continue
        status, first, last = data[0] & 0xF0, data[1], data[-1]
        value: Hashable = last
        if status == PROGRAM:
            setting, value = sound_of(part), (128 * bank[0] + bank[1], first)
        elif status == _BEND:
            setting, value = Setting("bend", "pitch bend", part, 0), 128 * last + first - _NO_BEND
            released.add(setting)
        elif status == _PRESSURE:
            released.add(setting := Setting("controller", "aftertouch", part, 0))
        elif status != CONTROL:
            setting, value = Setting("controller", "key pressure", part, holds=False), (first, last)
        elif first in _BANKS:  # a bank counts from the next program
            bank[_BANKS.index(first)] = last
            continue
        elif first in _SELECTORS:
            family, half = _SELECTORS[first]
            number[half] = last
            continue
        else:
            setting = _controller(first, f"{family} {number[0]}:{number[1]}", part)
            if first in (1, 11, 64, 65, 66, 67):
                released.add(setting)
            elif first == _RESET:
                for each in released:
                    rows[each].append((time, each.default))
                continue
        if status != PROGRAM and not (status == CONTROL and first in _DATA):
            plain[data] = rows[setting], value
        rows[setting].append((time, value))
    return rows


def _controller(number: int, parameter: str, part: int) -> Setting:
    if number in _PEDALS:
        return Setting("pedal", _PEDALS[number], part, 0)
    name = _CONTROLLERS.get(number, f"controller {number}")
    if number in _DATA:
        name = _PARAMETERS.get(parameter, parameter) + ("" if number == 6 else f" ({name})")
    return Setting("controller", name, part, _AT_FIRST.get(number), number not in _ACTIONS)


def heard(setting: Setting, row: Iterable[tuple[int, Any]]) -> Row:
    """The events that change anything. A pedal that is lifted for no time still stops the sound."""
    if not setting.holds:
        return sorted(row)
    kept: Row = []
    is_pedal, latest, current = setting.kind == "pedal", -1, setting.default
    for time, value in row:
        if time == latest and not (is_pedal and time > 0 and current < value):
            kept.pop()
            latest, current = kept[-1] if kept else (-1, setting.default)
        if value != current:
            kept.append((time, value))
            latest, current = time, value
    return kept
