"""Small melodies, and plain ways to look at an editor."""

import io
import random
from dataclasses import replace
from operator import itemgetter
from pathlib import Path

import mido

from ddtw_music import Melody, Note, read_melody

EXAMPLES = Path(__file__).parents[3] / "examples"
TICKS_PER_SECOND = 960  # mido's default resolution and tempo


class Weighted:
    """A host's encoding at its most awkward: real numbers, both neighbours, and empty runs."""

    def run(self, previous, note, following):
        around = sum(other.pitch for other in (previous, following) if other)
        return note.pitch + around / 8 + note.duration, note.pitch % 3


def tune(*pitches, gap=0.5, start=0.0):
    return Melody(Note(p, start + k * gap, gap * 0.8, id=k) for k, p in enumerate(pitches))


def wandering(count, seed=0):
    """A line in an uneven rhythm that repeats no passage."""
    rng, notes, pitch, onset = random.Random(seed), [], 66, 1.0
    for k in range(count):
        pitch = min(max(pitch + rng.choice([-7, -4, -3, -2, -1, 0, 1, 2, 3, 4, 7]), 50), 86)
        gap = rng.choice([0.25, 0.25, 0.5, 0.75])
        notes.append(Note(pitch, onset, gap * 0.75, id=k))
        onset += gap
    return Melody(notes)


def two_handed(count, seed=0):
    """Chords of up to four notes as hands strike them, with fast runs and rolls between."""
    rng, notes, onset = random.Random(seed), [], 1.0
    for top in wandering(count, seed):
        spread, length = rng.choice([(0.0, 0.3), (0.02, 0.3), (0.04, 0.1), (0.07, 0.06), (0.09, 1)])
        chord = rng.sample([top.pitch - down for down in (0, 5, 9, 24)], rng.randint(1, 4))
        for pitch in chord:
            notes.append(Note(pitch, onset, length, id=len(notes)))
            onset += spread * rng.uniform(0.5, 1.1)
        onset += rng.choice([0.07, 0.15, 0.3, 0.5])
    return Melody(notes[:count])


def score_of(bars, seed=0):
    """A tune in quarter and eighth notes, at 120 to the minute, in which no bar comes twice."""
    rng = random.Random(seed)
    beats = (
        "".join(note + "/" * (count - 1) for note in rng.sample("CDEFGABcdefg", count))
        for count in rng.choices([1, 2], k=4 * bars)
    )
    text = "".join(beat + " |"[k % 4 == 3] for k, beat in enumerate(beats))
    return read_melody(f"X:1\nM:4/4\nL:1/4\nQ:1/4=120\nK:C\n{text}\n".encode())


def performed(score, pace=1.1, jitter=0.0):
    """The notes as a list, a second later, slower by `pace` and a little detached."""
    rng = random.Random(1)
    return [
        Note(
            n.pitch,
            1 + pace * n.onset + rng.gauss(0, jitter),
            0.7 * pace * n.duration,
            beat=n.beat,
            bar=n.bar,
        )
        for n in score
    ]


def waiting(notes, index, seconds):
    return [replace(n, onset=n.onset + seconds * (k >= index)) for k, n in enumerate(notes)]


def slip(editor, rng, side="take"):
    """A small edit of any kind, at any place."""
    index = rng.randrange(len(getattr(editor, side)))
    note = getattr(editor, side)[index]
    pitch, onset = note.pitch + rng.choice([-7, -1, 2]), note.onset + rng.uniform(-0.2, 0.2)
    return rng.choice(
        [
            lambda: editor.set_pitch(index, pitch, side=side),
            lambda: editor.move_note(index, abs(onset), side=side),
            lambda: editor.set_duration(index, rng.choice([0.01, 0.1, 1]), side=side),
            lambda: editor.insert_note(pitch, abs(onset), 0.3, side=side),
            lambda: editor.delete_note(index, side=side),
        ]
    )()


def pitches(melody):
    return [note.pitch for note in melody]


def exactly(melody):
    """Notes with all that equality leaves out."""
    return [(note, note.id, note.spelling) for note in melody]


def state(editor):
    """All that can be seen of an editor."""
    history = editor._settled()
    return (
        exactly(editor.reference),
        exactly(editor.take),
        editor.distance,
        history.sides.table.distance,
        *history.entries(),
        [side.next_id for side in history.sides.edited.values()],
    )


def messages(notes):
    """(seconds, message) for each press and release, in order of time."""
    events = [(note.end, mido.Message("note_off", note=note.pitch)) for note in notes]
    events += [(n.onset, mido.Message("note_on", note=n.pitch, velocity=n.velocity)) for n in notes]
    return sorted(events, key=itemgetter(0))


def midi_of(notes, others=()):
    track, now = mido.MidiTrack(), 0
    for seconds, message in sorted([*messages(notes), *others], key=itemgetter(0)):
        tick = round(seconds * TICKS_PER_SECOND)
        track.append(message.copy(time=tick - now))
        now = tick
    return mido.MidiFile(tracks=[track])


def saved(editor, name="saved.mid"):
    file = io.BytesIO()
    file.name = name
    editor.save(file)
    return file.getvalue()


def timed(path, kind):
    """(tick, bytes) of each message of one type."""
    found = []
    for track in mido.MidiFile(path).tracks:
        tick = 0
        for message in track:
            tick += message.time
            if message.type == kind:
                found.append((tick, message.bytes()))
    return found


def pedal(seconds, value):
    return seconds, mido.Message("control_change", control=64, value=value)
