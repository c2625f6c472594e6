"""Made-up music, ways to play it, and short names for what pairing says."""

import random
from dataclasses import replace

from ddtw_music._model import Melody, Note
from ddtw_music._model.signs import Sign
from ddtw_music._pairing import NO_NOTE, pair_notes

SCALE = [60, 62, 64, 65, 67, 69, 71, 72, 74, 76, 77, 79]


def line(*pitches, step=0.5):
    """Even notes. `None` is a rest."""
    return Melody(Note(p, k * step, 0.9 * step) for k, p in enumerate(pitches) if p is not None)


def tune(notes, seed=0):
    """A walk in C major with an uneven rhythm and some repeated notes."""
    rng = random.Random(seed)
    made, degree, onset = [], 5, 0.0
    for _ in range(notes):
        degree = abs(degree + rng.choice([-4, -2, -1, -1, 0, 1, 1, 2, 3])) % len(SCALE)
        length = rng.choice([0.25, 0.25, 0.5, 0.5, 1.0])
        made.append(Note(SCALE[degree], onset, 0.95 * length, velocity=80))
        onset += length
    return Melody(made)


def accompanied(melody, seed=0):
    """`melody` over a bass and an inner voice, with further notes under its long ones."""
    rng = random.Random(seed)
    notes = list(melody)
    for note in melody:
        for octaves in 1, 2:
            pitch = rng.choice(SCALE[:7]) - 12 * octaves
            notes.append(replace(note, pitch=pitch, duration=0.2, velocity=50))
        if note.duration > 0.4:
            notes.append(Note(rng.choice(SCALE[:7]) - 12, note.onset + 0.25, 0.2, velocity=50))
    return Melody(notes)


def two_hands(melody, seed=0):
    """`melody` in the right hand, over a left hand of chords and single notes."""
    full = accompanied(melody, seed)
    return Melody(
        replace(note, _signs=int(Sign.RIGHT_HAND if note.velocity > 50 else Sign.LEFT_HAND))
        for note in full
    )


def performed(notes, *, slower=1.0, spread=0.0, seed=0):
    """`notes` under a wandering tempo, each up to `spread` seconds late."""
    rng = random.Random(seed)
    played, written, now, rubato = [], notes[0].onset, 1.0, 1.0
    for note in notes:
        if note.onset > written:
            rubato = rubato**0.8 * rng.uniform(0.9, 1.1)
            now, written = now + (note.onset - written) * slower * rubato, note.onset
        onset = now + rng.uniform(0, spread)
        played.append(replace(note, onset=onset, duration=note.duration * slower))
    return Melody(played)


def joined(*passages, pause=1.0):
    """One passage after the other."""
    notes = []
    for passage in passages:
        delay = (notes[-1].end + pause if notes else 0) - passage[0].onset
        notes += [replace(note, onset=note.onset + delay) for note in passage]
    return Melody(notes)


def changed(melody, index, **fields):
    return Melody(replace(n, **fields) if k == index else n for k, n in enumerate(melody))


def without(melody, *indices):
    return Melody(note for k, note in enumerate(melody) if k not in indices)


def transposed(melody, semitones):
    return Melody(replace(note, pitch=note.pitch + semitones) for note in melody)


def paired(reference, take, shift=0, **options):
    return pair_notes(reference, take, shift=shift, **options)


def mistakes(reference, take, **options):
    """(kind, reference index, take index) of each mistake, in playing order."""
    pairing = paired(reference, take, **options)
    assert pairing.related
    found = []
    for i, j in pairing.pairs.tolist():
        if NO_NOTE in (i, j):
            found.append(("extra", None, j) if i == NO_NOTE else ("missing", i, None))
        elif reference[i].pitch != take[j].pitch + options.get("shift", 0):
            found.append(("wrong", i, j))
    return found


def route(reference, take):
    return [(s.reference.start, s.reference.stop) for s in paired(reference, take).stretches]
