"""The sound that each lane is played with, and what a musician calls it."""

from ddtw_music._midi import PROGRAM
from ddtw_music._model import Lane, Midi, Piece

# The programs of General MIDI, eight to a line. Variants of one instrument share its name.
_LINES = """
Piano,Piano,Piano,Piano,Electric piano,Electric piano,Harpsichord,Clavinet
Celesta,Glockenspiel,Music box,Vibraphone,Marimba,Xylophone,Bells,Dulcimer
Organ,Organ,Organ,Organ,Reed organ,Accordion,Harmonica,Bandoneon
Guitar,Guitar,Guitar,Guitar,Guitar,Guitar,Guitar,Guitar
Bass,Bass,Bass,Bass,Bass,Bass,Synth bass,Synth bass
Violin,Viola,Cello,Double bass,Strings,Strings,Harp,Timpani
Strings,Strings,Strings,Strings,Choir,Voice,Voice,Orchestra hit
Trumpet,Trombone,Tuba,Trumpet,Horn,Brass,Brass,Brass
Soprano sax,Alto sax,Tenor sax,Baritone sax,Oboe,English horn,Bassoon,Clarinet
Piccolo,Flute,Recorder,Pan flute,Bottle,Shakuhachi,Whistle,Ocarina
Lead,Lead,Lead,Lead,Lead,Lead,Lead,Lead
Pad,Pad,Pad,Pad,Pad,Pad,Pad,Pad
Synth,Synth,Synth,Synth,Synth,Synth,Synth,Synth
Sitar,Banjo,Shamisen,Koto,Kalimba,Bagpipe,Fiddle,Shehnai
Bell,Agogo,Steel drums,Woodblock,Taiko,Tom,Synth drum,Cymbal
Effect,Effect,Effect,Effect,Effect,Effect,Effect,Effect
"""
SOUND_NAMES = [name for line in _LINES.strip().splitlines() for name in line.split(",")]


class Sounds:
    """The first program of each lane of a piece."""

    def __init__(self, piece: Piece | None) -> None:
        self._tracks = piece.tracks if piece else ()
        self.own: dict[Lane, int] = {}
        self._lent: dict[int, int] = {}  # by channel: a track may set up the others
        if piece and isinstance(piece.content, Midi):
            for number, track in enumerate(piece.content.tracks):
                for event in [event for _, event in track if event[0] & 0xF0 == PROGRAM]:
                    self.own.setdefault((number, event[0] & 15), event[1])
                    self._lent.setdefault(event[0] & 15, event[1])

    def of(self, lane: Lane) -> int | None:
        track, channel = lane
        if track < len(self._tracks) and self._tracks[track].program is not None:
            return self._tracks[track].program
        return self.own.get(lane, self._lent.get(channel))
