"""Small made-up reports, one of each kind that needs its own picture."""

import random
from dataclasses import replace
from functools import cache
from pathlib import Path

from ddtw_music import Melody, Note, compare
from ddtw_music._model import Timeline, timeline_of
from ddtw_music._model.signs import Sign
from tests.examples.places import EXAMPLES

EXAMPLE = EXAMPLES / "reference.mid", EXAMPLES / "take.mid"

SCORE = EXAMPLES / "reference.musicxml"
STUDY = Path(__file__).with_name("study.musicxml")

HOSTILE_NAME = "</script><!--<script>$a^$ <img src=x onerror=alert(1)> \udcff ${scene}"


def tune(count, seed=1, name="tune"):
    """A random line of quarter notes in true bars of 4/4, two notes a second."""
    chance = random.Random(seed)
    notes = [
        Note(chance.randrange(55, 80), k / 2, 0.45, beat=k, bar=k // 4 + 1, id=k)
        for k in range(count)
    ]
    return Melody(notes, name=name, timeline=Timeline(metrical=True))


def played(notes, *, semitones=0, name="take"):
    """These notes one after another, a little slowly, and without a click."""
    return Melody(
        (Note(note.pitch + semitones, 1 + 0.6 * k, 0.5, id=k) for k, note in enumerate(notes)),
        name=name,
    )


def with_chords(line):
    below = [
        replace(note, pitch=pitch, id=1000 + 3 * note.id + k)
        for note in line
        for k, pitch in enumerate((36, 43, 48))
    ]
    return Melody([*line, *below], timeline=timeline_of(line))


def long_pair(count):
    """A take with a wrong note in every fifty."""
    reference = tune(count)
    return reference, played(replace(n, pitch=n.pitch + (n.id % 50 == 25)) for n in reference)


def changed(notes, **pitches):
    """These notes with some moved by semitones, as in `at7=-1`."""
    return [replace(n, pitch=n.pitch + pitches.get(f"at{k}", 0)) for k, n in enumerate(notes)]


def halted(take, index, seconds):
    """A take with a pause before one note."""
    later = (replace(note, onset=note.onset + seconds) for note in take[index:])
    return Melody([*take[:index], *later], name=take.name)


def two_hands(count):
    """A tune in the right hand, over a left hand in half notes."""
    line = tune(count)
    right = (replace(n, pitch=n.pitch + 7, _signs=int(Sign.RIGHT_HAND)) for n in line)
    left = (
        replace(n, pitch=n.pitch - 22, duration=0.9, id=count + n.id, _signs=int(Sign.LEFT_HAND))
        for n in line[::2]
    )
    return Melody([*right, *left], name="duet", timeline=timeline_of(line))


_LINE = tune(96)
KINDS = {
    "example": lambda: compare(*EXAMPLE),
    "score": lambda: compare(SCORE, EXAMPLE[1]),
    "hesitation": lambda: compare(_LINE, halted(played(_LINE), 21, 0.9)),
    "restart": lambda: compare(_LINE, played([*_LINE[:43], *_LINE[40:]])),
    "accidental": lambda: compare(
        _LINE, played(replace(n, pitch=n.pitch - (n.pitch % 12 == 6) + (n.id == 50)) for n in _LINE)
    ),
    "rehearsal": lambda: compare(
        _LINE,
        played([*changed(_LINE[:32], at5=1, at20=2), *changed(_LINE[:32], at5=1), *_LINE[16:64]]),
    ),
    "again": lambda: compare(_LINE, played([*_LINE[:64], *_LINE[32:]])),
    "skipped": lambda: compare(_LINE, played([*_LINE[:32], *_LINE[64:]])),
    "excerpt": lambda: compare(_LINE, played(_LINE[32:64])),
    "reordered": lambda: compare(_LINE, played([*_LINE[56:], *_LINE[:32]])),
    "line in the take": lambda: compare(_LINE, with_chords(played(_LINE))),
    "line in the reference": lambda: compare(with_chords(_LINE), played(_LINE)),
    "unrelated": lambda: compare(_LINE, played(tune(80, seed=2))),
    "another key": lambda: compare(_LINE, played(_LINE, semitones=5)),
    "transposed": lambda: compare(_LINE, played(_LINE, semitones=5), transpose="auto"),
    "one note": lambda: compare(_LINE[:1], played(_LINE[:1])),
    "empty take": lambda: compare(_LINE, Melody()),
    "empty reference": lambda: compare(Melody(), _LINE),
    "both empty": lambda: compare(Melody(), Melody()),
    "hostile names": lambda: compare(tune(8, name=HOSTILE_NAME), played(tune(8), name="<b>$x$")),
}


@cache
def report_of(kind):
    return KINDS[kind]()
