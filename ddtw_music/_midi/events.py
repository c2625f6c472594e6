"""The events of one track.

mido stops at the first event that breaks a rule, and builds an object for every message. Here an
event stays a tick and its bytes, so that one we can't understand is still saved as it was.
"""

from typing import Literal, NamedTuple

from ddtw_music._model import Event

NOTE_OFF, NOTE_ON, KEY_PRESSURE, CONTROL, PROGRAM = 0x80, 0x90, 0xA0, 0xB0, 0xC0
SYSEX, ESCAPE, META = 0xF0, 0xF7, 0xFF
# The controllers that end every note of their channel: "all sound off", "all notes off", and the
# four changes of mode.
ALL_NOTES_OFF = frozenset({120, *range(123, 128)})
END_OF_TRACK = b"\xff\x2f\x00"
LONGEST_DELTA = 0x0FFFFFFF  # four bytes of seven bits
UNREADABLE_DELTA = 2**35  # past even the five bytes that mido will write

# Messages that belong on a cable, not in a file, with the data bytes that follow each.
_CABLE_DATA_BYTES = {0xF1: 1, 0xF2: 2, 0xF3: 1}
_STATUS_BYTES = [bytes([status]) for status in range(256)]


class Scan(NamedTuple):
    events: list[Event]  # without an end of track
    last_tick: int
    stop: int  # the offset after the last whole event
    ending: Literal["marked", "unmarked", "broken"]
    doubts: set[str]  # repairs that may have changed the notes


def scan_events(data: bytes, start: int, end: int, most: int) -> Scan:
    """Read `data[start:end]` up to an end-of-track event, or until `most` events are passed."""
    events: list[Event] = []
    doubts: set[str] = set()
    track = memoryview(data)[:end]  # reading past `end` raises IndexError
    tick = last_tick = running = 0
    at = stop = start
    try:
        for _ in range(most + 1):
            delta = track[at]
            at += 1
            if delta > 0x7F:
                delta, at = read_quantity(track, at - 1)
            tick += delta

            status = track[at]
            if status > 0x7F:
                at += 1
            elif running:
                # The standard lets meta and sysex events cancel running status; writers don't.
                status = running
            else:
                doubts.add("data with no status byte was skipped")
                while track[at] <= 0x7F:
                    at += 1
                status = track[at]
                at += 1

            if status < SYSEX:
                running = status
                after = at + (1 if 0xC0 <= status < 0xE0 else 2)
                body = data[at:after]
                if (track[at] | track[after - 1]) > 0x7F:
                    body = bytes(min(byte, 0x7F) for byte in body)
                    if status < KEY_PRESSURE:
                        doubts.add("a pitch or velocity above 127 was read as 127")
            elif status == META and track[at] == END_OF_TRACK[1]:
                # Some writers leave out the length byte.
                return Scan(events, tick, min(at + 2, end), "marked", doubts)
            elif status in (META, SYSEX, ESCAPE):
                length, after = read_quantity(track, at + (status == META))
                after += length
                if after > end:
                    break
                body = data[at:after]
            else:
                # An escape event is how the standard carries such a message.
                after = at + _CABLE_DATA_BYTES.get(status, 0)
                if after > end:
                    break
                status, body = ESCAPE, bytes([1 + after - at]) + data[at - 1 : after]

            events.append((tick, _STATUS_BYTES[status] + body))
            at = stop = after
            last_tick = tick
    except IndexError:
        pass
    return Scan(events, last_tick, stop, "unmarked" if stop == end else "broken", doubts)


def read_quantity(data: bytes | memoryview, at: int) -> tuple[int, int]:
    """A variable-length number and the offset after it. `IndexError` where there is none."""
    value = 0
    # The standard allows four bytes; mido writes five for a number that needs them.
    for offset in range(at, at + 5):
        byte = data[offset]
        value = value << 7 | byte & 0x7F
        if byte <= 0x7F:
            return value, offset + 1
    raise IndexError("the number does not end")


def meta_data(event: bytes) -> bytes:
    """What follows the type and length of a meta event."""
    return event[read_quantity(event, 2)[1] :]
