"""Music of several parts as plain lists, to be changed at will and written as MIDI."""

import io
import random
from dataclasses import dataclass, field, replace
from functools import cache

import mido
from music21 import corpus

from ddtw_music import MelodyEditor, read_melody
from ddtw_music._editing import mend_all
from ddtw_music._model import origin_of

TICKS = 480


@dataclass(frozen=True)
class Player:
    name: str
    program: int | None
    notes: list = field(repr=False)  # of (start, pitch, length), in ticks

    def moved(self, semitones):
        return self.playing((start, pitch + semitones, ticks) for start, pitch, ticks in self.notes)

    def playing(self, notes):
        return replace(self, notes=sorted(notes))

    def without(self, *indices):
        return self.playing(note for k, note in enumerate(self.notes) if k not in indices)

    def with_pitch(self, index, pitch):
        start, _, ticks = self.notes[index]
        return self.playing([*self.without(index).notes, (start, pitch, ticks)])


def midi(players, *, one_track=False, channels=None):
    """The bytes of a file with a track and a channel for each player."""
    file = mido.MidiFile(type=0 if one_track else 1, ticks_per_beat=TICKS)
    tracks = []
    for k, player in enumerate(players):
        channel = channels[k] if channels else [*range(9), *range(10, 16)][k % 15]
        events = [] if one_track else [(0, 0, mido.MetaMessage("track_name", name=player.name))]
        if player.program is not None:
            events += [
                (0, 0, mido.Message("program_change", channel=channel, program=player.program))
            ]
        for start, pitch, ticks in player.notes:
            for order, tick, kind in (2, start, "note_on"), (1, start + ticks, "note_off"):
                events.append((tick, order, mido.Message(kind, True, channel=channel, note=pitch)))
        tracks.append(events)
    for events in [[event for each in tracks for event in each]] if one_track else tracks:
        track, now = file.add_track(), 0
        for tick, _, message in sorted(events, key=lambda event: event[:2]):
            message.time, now = tick - now, tick
            track.append(message)
    file.save(file=(buffer := io.BytesIO()))
    return buffer.getvalue()


def players_in(data):
    """What mido finds in a file that `midi` wrote with a track for each player."""
    players = []
    for track in mido.MidiFile(file=io.BytesIO(data)).tracks:
        now, program, held, notes = 0, None, {}, []
        for message in track:
            now += message.time
            if message.type == "program_change":
                program = message.program
            elif message.type == "note_on" and message.velocity:
                held.setdefault(message.note, []).append(now)
            elif message.type in ("note_on", "note_off"):
                start = held[message.note].pop(0)
                notes.append((start, message.note, now - start))
        players.append(Player(track.name, program, sorted(notes)))
    return players


@cache
def from_corpus(work, programs, beats=10_000):
    piece = origin_of(read_melody(corpus.getWork(work))).piece
    notes = [[] for _ in piece.tracks]
    for note in piece.notes:
        start, end = note.beat, piece.timeline.beat_at(note.end)
        if start < beats and not note.grace:
            notes[note.track].append(
                (round(start * TICKS), note.pitch, round((end - start) * TICKS))
            )
    return tuple(map(Player, (track.name for track in piece.tracks), programs, map(sorted, notes)))


def quartet(beats=10_000):
    """The first movement of Mozart's K. 155."""
    return list(from_corpus("mozart/k155/movement1", (40, 40, 41, 42), beats))


def chorale():
    """Bach's BWV 66.6."""
    return list(from_corpus("bach/bwv66.6", (52, 52, 52, 52)))


def tune(seed, middle, notes=40, step=TICKS):
    rng = random.Random(seed)
    return [(k * step, middle + rng.randint(-5, 5), step - 20) for k in range(notes)]


def trio():
    """Three lines that never meet."""
    sounds = ("Flute", 73, 84), ("Horn", 60, 62), ("Tuba", 58, 40)
    return [Player(name, program, tune(program, middle)) for name, program, middle in sounds]


def saved(editor):
    editor.save(buffer := io.BytesIO())
    return buffer.getvalue()


def fixed(reference, take, **kinds):
    editor = MelodyEditor(reference, take)
    mend_all(editor, **kinds)
    return saved(editor)


def kinds(report):
    return [finding.kind for finding in report.findings]


def told(report):
    return [(mistake.part, mistake.status) for mistake in report.mistakes]
