import pytest

from ddtw_music import Melody, Note, read_melody
from ddtw_music._model import signs_of
from ddtw_music._model.signs import Sign
from tests.music.sources.helpers import PITCHES, abc, keys, midi, named, tune_keys

LEFT, RIGHT = Sign.LEFT_HAND, Sign.RIGHT_HAND
FLUTE, GUITAR = (0, "c249"), (0, "c018")
HIGH, LOW, HIGHER = tune_keys(), tune_keys(shift=-17), tune_keys(2, shift=13)


def hands(melody):
    found = {}
    for note in melody:
        found[note.track, note.channel] = found.get((note.track, note.channel), 0) | signs_of(note)
    return [found[lane] for lane in sorted(found)]


@pytest.mark.parametrize(
    ("tracks", "expected"),
    [
        ([HIGH, LOW], [RIGHT, LEFT]),
        ([LOW, [], HIGH], [LEFT, RIGHT]),
        ([HIGH + tune_keys(1, shift=-17)], [RIGHT, LEFT]),
        ([[named(b"Piano"), *HIGH], LOW, tune_keys(9, shift=-25)], [RIGHT, LEFT]),
        ([[FLUTE, *HIGHER], HIGH, LOW], [0, RIGHT, LEFT]),
        ([HIGHER, [named(b"Piano"), *HIGH], [named(b"Piano"), *LOW]], [0, RIGHT, LEFT]),
        ([[named(b"Piano L.H."), *HIGH], [named(b"piano_rh"), *LOW]], [LEFT, RIGHT]),
        ([HIGH, [named(b"The Girl I Left"), *HIGHER]], [LEFT, RIGHT]),
    ],
)
def test_a_keyboards_two_parts_are_its_hands(read, tracks, expected):
    assert hands(read(midi(*tracks))) == expected


@pytest.mark.parametrize(
    "tracks",
    [
        [HIGH],
        [HIGH, LOW, HIGHER],
        [[FLUTE, *HIGHER], LOW],
        [[named(b"Violin 1"), *HIGH], LOW],
        [HIGHER, HIGH + LOW],
        [[named(b"Piano primo"), *HIGH], [named(b"Piano secondo"), *LOW]],
        [[GUITAR, named(b"Left"), *HIGH], [named(b"Right"), *LOW]],
        [HIGH, keys(*((p, 480 * k + 50, 480 * k + 400) for k, p in enumerate(PITCHES)), channel=1)],
    ],
)
def test_other_players_and_layered_sounds_are_no_hands(read, tracks):
    assert not any(hands(read(midi(*tracks))))


def test_a_key_on_which_the_hands_meet_is_of_both(read):
    melody = read(midi(HIGH, tune_keys(shift=-12) + keys((62, 0, 400))))
    assert [signs_of(note) for note in melody[:2]] == [LEFT, LEFT | RIGHT]


def test_notes_built_by_hand_have_hands_by_their_tracks():
    notes = [Note(p - 12 * t, k, 1, track=t) for k, p in enumerate(PITCHES) for t in (0, 1)]
    assert hands(read_melody(Melody(notes))) == [RIGHT, LEFT]


@pytest.mark.parametrize("names", [("Piano_RH", "Piano_LH"), ("mão direita", "mão esquerda")])
def test_a_score_and_its_midi_know_the_same_names_for_the_hands(read, names):
    right, left = names
    score = abc(f'V:1 name="{left}"\nc4|\nV:2 name="{right}"\nC4|')
    tracks = [
        [named(left.encode()), *keys((72, 0, 480))],
        [named(right.encode()), *keys((60, 0, 480))],
    ]
    assert read(score, hand="left")[0].pitch == read(midi(*tracks), hand="left")[0].pitch == 72
