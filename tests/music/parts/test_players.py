"""What a part is, and what it is called."""

import pytest
from music21 import corpus

from ddtw_music import compare, read_melody
from ddtw_music._model import note_order, origin_of
from ddtw_music._parts import has_parts, pair_parts, parts_in
from tests.music.parts.band import Player, midi, trio, tune


def parts_of(source):
    piece = origin_of(read_melody(source)).piece
    return parts_in(sorted(piece.notes, key=note_order), piece)


def band(*names_and_programs, **options):
    parts = [Player(*each, tune(k, 60)) for k, each in enumerate(names_and_programs)]
    return midi(parts, **options)


@pytest.mark.parametrize(
    ("players", "options", "names"),
    [
        ([("Oboe", 0), ("Oboe", 0), ("Oboe 1", 0)], {}, ["Oboe 2", "Oboe 3", "Oboe 1"]),
        ([("", 41), ("Track 7", 40), ("", 40)], {}, ["Viola", "Track 1", "Track 2"]),
        ([("", 41), ("", 40), ("", 40)], {"one_track": True}, ["Viola", "Channel 1", "Channel 2"]),
        ([("Oboe", 68), ("", None)], {"channels": [0, 9]}, ["Oboe", "Drums"]),
        ([("Oboe", 68), ("Piano RH", 0), ("Piano LH", 0)], {}, ["Oboe", "Piano"]),
        (
            [("Piano 1 RH", 0), ("Piano 1 LH", 0), ("Piano 2 RH", 0), ("Piano 2 LH", 0)],
            {},
            ["Piano 1", "Piano 2"],
        ),
    ],
)
def test_a_part_goes_by_its_name_its_sound_or_its_place(players, options, names):
    assert [part.name for part in parts_of(band(*players, **options))] == names


def test_the_staves_of_a_scores_part_are_one():
    parts = parts_of(corpus.getWork("schubert/Lindenbaum"))
    assert [(part.name, len(part.lanes)) for part in parts] == [("Voice", 1), ("Piano", 2)]


def test_an_mpe_zone_is_one_part():
    notes = tune(0, 60, 60)
    fingers = [Player("", None, notes[k::15]) for k in range(15)]
    assert not has_parts(read_melody(midi(fingers, one_track=True, channels=range(1, 16))))


def test_the_strings_of_a_guitar_may_share_its_notes_otherwise():
    notes = tune(0, 60, 60)
    reference = [Player("", 24, notes[k::3]) for k in range(3)]
    take = [Player("", 24, notes[20 * k : 20 * k + 20]) for k in range(3)]
    assert compare(midi(reference, one_track=True), midi(take, one_track=True)).passed


def test_of_two_parts_in_octaves_the_one_at_the_same_pitch_is_the_partner():
    flute, horn, tuba = trio()
    reference, take = [flute, horn.playing(flute.moved(-12).notes), tuba], [flute.moved(-12), tuba]
    pairs = pair_parts(parts_of(midi(reference)), parts_of(midi(take)))
    assert [(take and take.name, shift) for _, take, shift in pairs] == [
        (None, 0),
        ("Flute", 0),
        ("Tuba", 0),
    ]


def test_a_part_with_other_notes_is_still_paired_by_its_name():
    flute, horn, tuba = trio()
    take = [tuba, horn.playing(tune(99, 70, 11)), flute]
    pairs = pair_parts(parts_of(midi(trio())), parts_of(midi(take)))
    assert [(ours.name, theirs.name) for ours, theirs, _ in pairs] == [
        (p.name,) * 2 for p in trio()
    ]
