"""How a file sets up its channels: which sound each one plays."""

from ddtw_music._reading.midi.events import PROGRAM, Midi
from ddtw_music._reading.piece import Lane


def programs_of(midi: Midi) -> dict[Lane, int]:
    """The first program of each channel: the track's own, or else that of another track."""
    own: dict[Lane, int] = {}
    shared: dict[int, int] = {}
    for number, track in enumerate(midi.tracks):
        for _, event in track:
            if event[0] & 0xF0 == PROGRAM:
                own.setdefault((number, event[0] & 15), event[1])
                shared.setdefault(event[0] & 15, event[1])
    numbers = range(len(midi.tracks))
    return {(k, channel): each for channel, each in shared.items() for k in numbers} | own
