"""Songs as plain lists, their MIDI files, and the rule that every diff must keep."""

import io
import random
from collections import Counter
from typing import NamedTuple

import mido

from ddtw_music._diff import diff

BEAT, BAR = 480, 1920
NAMES = ("Melody", "Piano", "Bass", "Drums")
CHANNELS = (0, 1, 2, 9)
PROGRAMS = (73, 0, 32, 0)
MELODY, PIANO, BASS, DRUMS = range(4)


class Key(NamedTuple):
    part: int
    tick: int
    pitch: int
    length: int
    velocity: int

    @property
    def bar(self):
        return self.tick // BAR + 1


def song(bars=32, seed=0):
    """A tune, chords, a bass, and drums that are the same in every bar."""
    chance, keys = random.Random(seed), []

    def play(part, tick, pitch, length):
        keys.append(Key(part, tick, pitch, length, chance.randint(50, 90)))

    for start in range(0, bars * BAR, BAR):
        for eighth in (0, *sorted(chance.sample(range(1, 8), 4))):
            play(MELODY, start + 240 * eighth, chance.randint(72, 84), 200)
        for tick in start, start + 2 * BEAT:
            root = chance.randint(52, 60)
            play(BASS, tick, root - 24, 900)
            for step in 0, chance.choice((3, 4)), 7:
                play(PIANO, tick, root + step, 800)
        keys += [Key(DRUMS, start + BEAT * k, (36, 38)[k % 2], 60, 100) for k in range(4)]
    return keys


def edited(keys, where, **changes):
    """Each of `changes` takes a key and gives its new value."""
    return [
        key._replace(**{name: how(key) for name, how in changes.items()}) if where(key) else key
        for key in keys
    ]


def within(first, last, *parts):
    return lambda key: first <= key.bar <= last and (not parts or key.part in parts)


def inserted(keys, bar, count):
    return edited(keys, lambda key: key.bar >= bar, tick=lambda key: key.tick + count * BAR)


def tempo(tick, bpm):
    return None, tick, mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(bpm))


def control(part, tick, number, value):
    return part, tick, mido.Message("control_change", control=number, value=value)


def pedalling(bars, shift=0):
    ticks = range(shift, bars * BAR + shift, BAR)
    return [
        control(PIANO, t + late, 64, value) for t in ticks for late, value in ((40, 127), (1900, 0))
    ]


def midi(keys, events=(), *, division=BEAT, order=range(4), names=NAMES, merged=False):
    """`events` are a part, or none for the conductor, a tick and a message."""
    rows = {None: []} | {
        part: [
            (0, mido.MetaMessage("track_name", name=names[part])),
            (0, mido.Message("program_change", channel=CHANNELS[part], program=PROGRAMS[part])),
        ]
        for part in order
    }
    for part, tick, message in events:
        rows[part].append((tick, message if part is None else message.copy(channel=CHANNELS[part])))
    for part, tick, pitch, length, velocity in sorted(keys):
        for at, force in (tick, velocity), (tick + length, 0):
            message = mido.Message("note_on", channel=CHANNELS[part], note=pitch, velocity=force)
            rows[part].append((at, message))
    file = mido.MidiFile(type=0 if merged else 1, ticks_per_beat=division)
    together = [each for own in rows.values() for each in own]
    for row in [together] if merged else rows.values():
        track, now = file.add_track(), 0
        for tick, message in sorted(row, key=lambda each: each[0]):
            message.time = round(tick * division / BEAT) - now
            now += message.time
            track.append(message)
    file.save(file=(buffer := io.BytesIO()))
    return buffer.getvalue()


def notes_in(data):
    """Each note's channel, tick, pitch, length and velocity, read with mido alone."""
    file, found = mido.MidiFile(file=io.BytesIO(data)), Counter()
    for track in file.tracks:
        now, held = 0, {}
        for message in track:
            now += message.time
            if message.type in ("note_on", "note_off"):
                waiting = held.setdefault((message.channel, message.note), [])
                if message.type == "note_on" and message.velocity:
                    waiting.append((now, message.velocity))
                elif waiting:
                    tick, velocity = waiting.pop(0)
                    found[message.channel, tick, message.note, now - tick, velocity] += 1
    return found


def checked(old, new, *, lengths=False):
    """The diff of two files, which must lead from the old notes to the new, naming each once."""
    changes = diff(old, new)
    sides = [[note for each in changes for note in getattr(each, s)] for s in ("before", "after")]
    assert all(len({note.id for note in side}) == len(side) for side in sides)
    width = slice(None) if lengths else slice(1, None)

    def told(note):  # a length in seconds tells its ticks only at the usual tempo
        length = round(2 * BEAT * note.duration) if lengths else 0
        return (note.channel, round(note.beat * BEAT), note.pitch, length, note.velocity)[width]

    def held(data):
        return Counter((*k[:3], k[3] * lengths, k[4])[width] for k in notes_in(data).elements())

    before, after = (Counter(map(told, side)) for side in sides)
    assert before <= held(old)
    assert held(old) - before + after == held(new)
    return changes


def lines(old, new, old_events=(), new_events=()):
    return [change.text for change in checked(midi(old, old_events), midi(new, new_events))]
