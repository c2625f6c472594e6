"""Made-up music: four quarter notes a bar, half a second each."""

from dataclasses import replace
from pathlib import Path

import mido
import numpy as np

from ddtw_music import Melody, Note
from ddtw_music._model import Timeline, pitch_name, timeline_of, with_signs
from ddtw_music._model.signs import Sign
from ddtw_music._sources.save import save_melody

EXAMPLES = Path(__file__).parents[3] / "examples"
SCALE = [55, 57, 59, 60, 62, 64, 65, 67, 69, 71, 72, 74, 76, 77, 79, 81]


def pitches(bars=16, seed=0):
    """A tune on white keys that never plays a pitch twice running, nor repeats a passage."""
    steps = np.random.default_rng(seed).integers(1, len(SCALE), 4 * bars)
    return [SCALE[degree] for degree in np.cumsum(steps) % len(SCALE)]


def written(tune):
    """With true bars. A pitch may be None for a rest, or a tuple for a chord."""
    notes = [
        Note(pitch, beat / 2, 0.45, beat=float(beat), bar=beat // 4 + 1)
        for beat, chord in enumerate(tune)
        for pitch in (chord if isinstance(chord, tuple) else [chord])
        if pitch is not None
    ]
    return Melody(notes, timeline=Timeline(metrical=True))


def played(tune, pace=1.0, start=1.0):
    """Without true bars, and `pace` times as slow."""
    return Melody(
        Note(note.pitch, start + note.onset * pace, note.duration * pace) for note in written(tune)
    )


def changed(melody, index, **fields):
    notes = (replace(note, **fields) if k == index else note for k, note in enumerate(melody))
    return Melody(notes, timeline=timeline_of(melody))


def bars(tune, first, last):
    return tune[4 * (first - 1) : 4 * last]


def two_handed(tune):
    return [(36 + pitch % 7, 43 + pitch % 5, pitch) for pitch in tune]


def saved(melody, path):
    save_melody(melody, path)
    return path


def abc_bars(tune):
    def name(pitch):
        letter, octave = pitch_name(pitch)
        return {"3": f"{letter},", "4": letter, "5": letter.lower()}[octave]

    return "|".join(" ".join(map(name, tune[k : k + 4])) for k in range(0, len(tune), 4))


def abc_file(folder, body):
    path = folder / "score.abc"
    path.write_text(f"X:1\nT:Made up\nM:4/4\nL:1/4\nQ:1/4=120\nK:C\n{body}\n")
    return path


def score(tune, lengths, signs=None):
    """With true bars. `lengths` are in beats, and `signs` go by a note's or chord's place."""
    beats = np.cumsum([0, *lengths]).tolist()
    notes = [
        with_signs(
            Note(pitch, beat / 2, 0.45 * length, beat=float(beat), bar=int(beat // 4) + 1),
            int((signs or {}).get(place, 0)),
        )
        for place, (chord, beat, length) in enumerate(zip(tune, beats, lengths, strict=False))
        for pitch in (chord if isinstance(chord, tuple) else [chord])
    ]
    return Melody(notes, timeline=Timeline(metrical=True))


def timed(tune, seconds):
    """Without true bars. `seconds` lead from each note or chord to the next."""
    onsets = np.cumsum([1.0, *seconds]).tolist()
    return Melody(
        Note(pitch, onset, 0.9 * min(length, 0.5))
        for chord, onset, length in zip(tune, onsets, seconds, strict=False)
        for pitch in (chord if isinstance(chord, tuple) else [chord])
    )


def piano(left, right):
    """A score in which the hands are known."""
    hands = (left, Sign.LEFT_HAND), (right, Sign.RIGHT_HAND)
    notes = (with_signs(note, int(sign)) for tune, sign in hands for note in written(tune))
    return Melody(notes, timeline=Timeline(metrical=True))


def piano_file(folder, left, right):
    """The same as a MIDI file, with a track for each hand."""
    file = mido.MidiFile(ticks_per_beat=480)
    for name, tune in ("Right hand", right), ("Left hand", left):
        track = file.add_track(name)
        for pitch in tune:
            track.append(mido.Message("note_on", note=pitch))
            track.append(mido.Message("note_off", note=pitch, time=480))
    file.save(folder / "piano.mid")
    return folder / "piano.mid"


def bass(bars=16):
    """A left hand for `pitches`."""
    return [SCALE[k] - 19 for k in np.cumsum(np.random.default_rng(7).integers(1, 8, 4 * bars)) % 8]


def kinds(report):
    return [finding.kind for finding in report.findings]


def texts(report):
    return [finding.text for finding in report.findings]
