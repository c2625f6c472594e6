"""What a player sends besides notes: pedals and other controllers, sounds, bends and pressure."""

from typing import NamedTuple


class Control(NamedTuple):
    seconds: float
    data: bytes  # a MIDI channel message
    track: int | None = None  # none for the track of its channel's notes

    @property
    def channel(self) -> int:
        return self.data[0] & 15

    def on_channel(self, channel: int) -> "Control":
        return self._replace(data=bytes([self.data[0] & 0xF0 | channel]) + self.data[1:])
