import pytest

from ddtw_music import Melody, MusicError, Note, read_melody
from ddtw_music._sources import reread, top_line
from tests.music.sources.helpers import PITCHES, midi, named, tune_keys, written

BAND = midi(
    [named(b"Song")],
    [named(b"Flute"), *tune_keys()],
    [named(b"Piano RH"), *tune_keys(channel=1, shift=-12), *tune_keys(channel=2, shift=-17)],
    [named(b"Piano LH\x1b[2J\n"), *tune_keys(channel=3, shift=-24)],
    [named(b"Kit"), *tune_keys(channel=9, shift=20)],
)


@pytest.mark.parametrize(
    ("choices", "channels"),
    [
        ({}, {0, 1, 2, 3}),
        ({"track": 1}, {0}),
        ({"track": "2"}, {1, 2}),
        ({"track": "flute"}, {0}),
        ({"track": "LH"}, {3}),
        ({"track": 2, "channel": 2}, {2}),
        ({"channel": 9}, {9}),
        ({"track": "Kit"}, {9}),
        ({"voice": "top"}, {0}),
    ],
)
def test_notes_are_chosen_by_track_channel_and_voice(read, choices, channels):
    melody = read(BAND, **choices)
    assert {note.channel for note in melody} == channels
    assert len(melody) == len(channels) * len(PITCHES)


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        (
            {"track": 0},
            r"piece: track 0 has no notes; tracks with notes: 1 \(Flute\), 2 \(Piano RH",
        ),
        ({"track": -1}, "track -1 has no notes"),
        ({"track": "Oboe"}, r"named 'Oboe'; .* 3 \(Piano LH \[2J\), 4 \(Kit\)$"),
        ({"track": "piano"}, "fits more than one track"),
        ({"track": 2, "channel": 0}, "channels with notes in track 2: 1, 2$"),
        ({"channel": 16}, "from 0 to 15"),
        ({"track": 1.5}, "a number or a name"),
        ({"voice": "bass"}, "'all' or 'top'"),
        ({"tune": 2}, "there is no tune 2"),
    ],
)
def test_a_wrong_choice_lists_the_right_ones(read, choices, message):
    with pytest.raises(MusicError, match=message):
        read(BAND, **choices)


def test_a_file_of_drums_says_how_to_read_them(read):
    with pytest.raises(MusicError, match="only drum notes; choose channel 9"):
        read(midi(tune_keys(channel=9)))


def test_a_melody_can_be_narrowed_and_read_again_with_the_same_choice(read, tmp_path):
    narrowed = read_melody(read(BAND), track="Piano RH", voice="top")
    assert [note.pitch + 12 for note in narrowed] == PITCHES
    assert reread(narrowed, written(tmp_path, BAND, "again.mid")) == narrowed
    assert read_melody(Melody()) == Melody()


LINES = {
    "chords": ([(72, 0, 1), (62, 1, 2)], [(60, 0, 1), (64, 0, 1), (55, 1, 2)]),
    "chord notes apart": ([(72, 0.03, 1), (71, 1, 2)], [(48, 0, 1), (55, 1.03, 2)]),
    "rolled chord": ([(72, 0.18, 2)], [(48, 0, 2), (55, 0.06, 2), (64, 0.12, 2)]),
    "under a held note": ([(72, 0, 2), (74, 2, 3)], [(48, 0.5, 1), (55, 1, 1.5), (52, 1.5, 2)]),
    "in a breath": ([(72, 0, 1), (74, 2, 3)], [(55, 0.5, 1), (52, 1, 1.5), (55, 1.5, 2)]),
    "legato leaps": ([(84, 0, 0.58), (72, 0.5, 1.1), (55, 1, 1.6), (55, 1.5, 2)], []),
    "fast run": ([(80 - step, 0.05 * step, 0.05 * step + 0.12) for step in range(9)], []),
    "grace note": ([(74, 0, 0.03), (72, 0.03, 1)], []),
}


@pytest.mark.parametrize("kind", LINES)
def test_the_top_line_keeps_the_tune_and_leaves_out_what_is_under_it(kind):
    line, under = ([Note(p, start, end - start) for p, start, end in each] for each in LINES[kind])
    notes = [
        Note(each.pitch, each.onset, each.duration, id=i) for i, each in enumerate(line + under)
    ]
    assert list(top_line(Melody(notes))) == line


def test_a_pianists_single_line_is_its_own_top_line(data):
    lines = [read_melody(path) for path in (data / "cases/melody").glob("*/reference.mid")]
    assert lines
    assert [top_line(line) for line in lines] == lines
