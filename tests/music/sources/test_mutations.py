import random

import pytest

from tests.music.midi.test_reading import DOUBTFUL, HARMLESS
from tests.music.sources.fuzz import check
from tests.music.sources.helpers import (
    BACKWARD,
    abc,
    head,
    kern,
    mei,
    mei_bar,
    mei_note,
    musicxml,
    tied,
)

TEXTS = [
    abc('[P:A]|:"G"(3^FG,A [ce]2-|1 [ce]>d {g}z/ & C4:|2 Z2|[K:Bb][M:6/8][Q:1/4=90]S B3!D.S.!|]'),
    kern(
        "**kern **kern",
        "*>[A,A] *",
        "*>A *",
        "*M3/4 *MM90",
        "[4c 8.d+8.f#",
        ". 16r",
        "*^ *",
        "=1:| =1 =1",
        "4c] 8qe 3%2g",
        "*- *- *-",
    ),
    musicxml(
        [
            head("E4", 0) + tied("C4", 4, "start"),
            '<sound tempo="90"/>' + tied("C4", 4, "stop") + BACKWARD,
        ]
    ),
    mei(
        mei_bar(
            f'<tuplet num="3">{mei_note("c4", 8) * 3}</tuplet><beatRpt/>',
            '<multiRest num="2"/>',
            signs='<trill staff="1" tstamp="1.5" tstamp2="1m+2"/><tempo mm="90" tstamp="2"/>',
            attributes='n="1" right="rptend"',
        ),
        definition='meter.count="3" meter.unit="8" key.sig="2f"',
    ),
]


def mutated(data, chance, alphabet):
    data = bytearray(data)
    for _ in range(chance.randint(1, 4)):
        at, other = chance.randrange(len(data) + 1), chance.randrange(len(data) + 1)
        noise = bytes(chance.choices(alphabet, k=chance.choice([1, 1, 1, 2, 5])))
        removed, added = chance.choice(
            [(1, noise), (1, noise), (0, noise), (3, b""), (0, data[other : other + 12])]
        )
        data[at : at + removed] = added
    return bytes(data[: chance.randrange(len(data))] if chance.random() < 0.1 else data)


@pytest.mark.parametrize("seed", range(4))
def test_mutated_midi_is_a_melody_or_our_own_error(seed):
    chance = random.Random(seed)
    files = [each for each in (*HARMLESS.values(), *DOUBTFUL.values()) if len(each) < 1000]
    alphabet = bytes(range(256)) + b"\0\x7f\x80\x90\xf0\xf7\xff\x2f\x51\x58" * 12
    read = sum(check(mutated(chance.choice(files), chance, alphabet)) for _ in range(600))
    assert 300 < read < 600


@pytest.mark.parametrize("text", TEXTS, ids=["ABC", "Humdrum", "MusicXML", "MEI"])
def test_mutated_notation_is_a_melody_or_our_own_error(text):
    chance = random.Random(1)
    data = text.encode()
    assert sum(check(mutated(data, chance, data + b"0123456789-" * 9)) for _ in range(200))
