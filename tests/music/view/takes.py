"""Small made-up reports, one of each kind that needs its own picture."""

import random
from dataclasses import replace
from functools import cache

from ddtw_music import Melody, Note, compare
from ddtw_music._model import Timeline
from tests.examples.places import EXAMPLES

EXAMPLE = EXAMPLES / "reference.mid", EXAMPLES / "take.mid"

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
    return Melody([*line, *below], timeline=line._timeline)


def long_pair(count):
    """A take with a wrong note in every fifty."""
    reference = tune(count)
    return reference, played(replace(n, pitch=n.pitch + (n.id % 50 == 25)) for n in reference)


_LINE = tune(96)
KINDS = {
    "example": lambda: compare(*EXAMPLE),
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
