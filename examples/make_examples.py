"""Write the example files: Beethoven's "Ode to Joy" as a reference, a take, and a class's takes.

Run it as `python make_examples.py [FOLDER]`. The takes are made up: their timing is seeded noise.
"""

import random
import re
import sys
from pathlib import Path

import mido
from music21 import instrument, key, metadata, meter, note, stream, tempo
from music21.musicxml.m21ToXml import GeneralObjectExporter

TITLE = "Ode to Joy"
BEATS_PER_MINUTE = 100
TICKS_PER_BEAT = 480
# A pitch, and after a colon its length in quarter notes unless that is 1.
TUNE = """
    F#4 F#4 G4 A4 | A4 G4 F#4 E4           | D4 D4 E4 F#4           | F#4:1.5 E4:.5 E4:2
    F#4 F#4 G4 A4 | A4 G4 F#4 E4           | D4 D4 E4 F#4           | E4:1.5 D4:.5 D4:2
    E4 E4 F#4 D4  | E4 F#4:.5 G4:.5 F#4 D4 | E4 F#4:.5 G4:.5 F#4 E4 | D4 E4 A3:2
    F#4 F#4 G4 A4 | A4 G4 F#4 E4           | D4 D4 E4 F#4           | E4:1.5 D4:.5 D4:2
"""

WRONG = 6  # bar 2: F for F sharp
MISSING = 24  # bar 7: the second of two Ds, which a distance between pitches can't see
EXTRA = 45  # bar 12: a B brushed on the way down to the A

Played = tuple[int, float, float, int]  # pitch, start and end in beats, velocity


def write_score(path: Path) -> stream.Part:
    part = stream.Part(
        [
            instrument.Piano(),
            key.Key("D"),
            meter.TimeSignature("4/4"),
            tempo.MetronomeMark(number=BEATS_PER_MINUTE),
        ]
    )
    for word in TUNE.replace("|", " ").split():
        name, _, length = word.partition(":")
        part.append(note.Note(name, quarterLength=float(length or 1)))
    score = stream.Score([metadata.Metadata(title=TITLE, composer="Ludwig van Beethoven"), part])
    text = GeneralObjectExporter(score).parse().decode()
    # music21 adds the date and random ids, which would make each run's file differ.
    text = re.sub(r"\s*<encoding-date>.*</encoding-date>", "", text)
    path.write_text(re.sub(r'id="([PI])[0-9a-f]{32}"', r'id="\g<1>1"', text) + "\n", "utf-8")
    return part


def perform(written: list[Played]) -> list[Played]:
    """The tune as a learner might play it: a little slow, uneven, and broader at the end."""
    chance = random.Random(9)

    def clock(beat: float) -> float:
        return 1.3 + 1.07 * beat + 0.02 * max(beat - 56, 0) ** 2

    played = []
    for index, (pitch, start, end, velocity) in enumerate(written):
        onset = clock(start) + chance.gauss(0, 0.03)
        release = onset + (clock(end) - clock(start)) * chance.uniform(0.85, 0.97)
        touch = velocity + chance.randint(-9, 9)
        if index != MISSING:
            played.append((pitch - (index == WRONG), onset, release, touch))
        if index == EXTRA:
            played.append((59, onset + 0.6, onset + 0.8, 48))
    return played


def pupils(written: list[Played]) -> dict[str, list[Played]]:
    """Four takes, each with one thing for a teacher to notice."""
    chance = random.Random(4)

    def at_pace(notes: list[Played], pace: float) -> list[Played]:
        played = []
        for pitch, start, end, velocity in notes:
            onset = 1 + pace * start + chance.gauss(0, 0.02)
            played.append((pitch, onset, onset + 0.9 * pace * (end - start), velocity))
        return played

    def later(notes: list[Played], beats: float) -> list[Played]:
        return [(pitch, start + beats, end + beats, touch) for pitch, start, end, touch in notes]

    # It waits in bar 6, and plays three notes of bar 9 again.
    halting = [*written[:21], *later(written[21:33], 2), *later(written[30:], 6)]
    return {
        "clean": at_pace(written, 1.05),
        "halting": at_pace(halting, 1.3),
        "no-sharps": at_pace([(pitch - (pitch == 66), *rest) for pitch, *rest in written], 1.1),
        "unfinished": at_pace(written[:30], 1),
    }


def write_midi(path: Path, notes: list[Played], opening: list[mido.MetaMessage]) -> None:
    timed = []
    for pitch, start, end, velocity in notes:
        timed.append((start, mido.Message("note_on", note=pitch, velocity=velocity)))
        timed.append((end, mido.Message("note_off", note=pitch)))
    track = mido.MidiTrack([mido.MetaMessage("track_name", name="Piano"), *opening])
    now = 0
    for beat, message in sorted(timed, key=lambda event: event[0]):
        tick = round(beat * TICKS_PER_BEAT)
        track.append(message.copy(time=tick - now))
        now = tick
    mido.MidiFile(type=0, ticks_per_beat=TICKS_PER_BEAT, tracks=[track]).save(path)


def main(folder: Path) -> None:
    part = write_score(folder / "reference.musicxml")
    written = [
        (each.pitch.midi, float(each.offset), float(each.offset + each.quarterLength), 72)
        for each in part.getElementsByClass(note.Note)
    ]
    speed = mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(BEATS_PER_MINUTE))
    signatures = [mido.MetaMessage("time_signature"), mido.MetaMessage("key_signature", key="D")]
    write_midi(folder / "reference.mid", written, [speed, *signatures])
    write_midi(folder / "take.mid", perform(written), [speed])
    (folder / "class").mkdir(exist_ok=True)
    for name, notes in pupils(written).items():
        write_midi(folder / "class" / f"{name}.mid", notes, [speed])


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
