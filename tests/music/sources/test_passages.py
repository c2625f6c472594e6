from itertools import groupby

import pytest

from ddtw_music import MelodyEditor, MusicError, MusicWarning, read_melody
from tests.music.sources.helpers import PITCHES, abc, keys, midi, names, tune_keys, written

HANDS = midi(tune_keys(), tune_keys(shift=-12))
REPEATED = abc("|: C4 | D4 | E4 |1 F4 :|2 G4 |: A4 | B4 :| c4 |]")


def bars_of(melody):
    return [bar for bar, _ in groupby(note.bar for note in melody)]


@pytest.mark.parametrize(
    ("bars", "played"),
    [
        ((2, 3), [2, 3]),
        ((1, 5), [1, 2, 3, 4, 1, 2, 3, 5]),
        ((3, 5), [3, 4, 3, 5]),
        ((5, 6), [5, 6]),
        ((6, 7), [6, 7, 6, 7]),
        ((7, 99), [7, 8]),
    ],
)
def test_a_repeat_is_taken_only_if_the_chosen_bars_need_it(read, bars, played):
    assert bars_of(read(REPEATED, bars=bars)) == played
    assert read_melody(read(REPEATED), bars=bars) == read(REPEATED, bars=bars)


def test_a_pickup_is_bar_0_and_a_tied_note_is_of_the_bar_where_it_is_struck(read):
    tune = abc("G | C2 D2- | D2 E2 | {G}F4 |]")
    assert names(read(tune, bars=(0, 1))) == "G4 C4 D4"
    assert names(read(tune, bars=(1, 1))) == "C4 D4"
    assert names(read(tune, bars=(2, 2))) == "E4"
    assert names(read(tune, bars=[3, 3])) == "G4 F4"


def test_a_hand_and_bars_keep_their_times_and_ids(read):
    chosen = read(HANDS, bars=(2, 2), hand="left")
    whole = [note for note in read(HANDS) if note.track == 1][4:]
    assert [(note, note.id) for note in chosen] == [(note, note.id) for note in whole]
    assert read_melody(chosen, bars=(2, 2), hand="left") is chosen


def test_a_key_on_which_the_hands_meet_is_owed_by_each(read):
    both = read(midi(tune_keys(), tune_keys(shift=-12) + keys((62, 0, 200))))
    assert names(read_melody(both, hand="left")[:2]) == "D3 D4"
    assert names(read_melody(both, hand="right")[:2]) == "D4 D4"


def test_saving_a_passage_leaves_the_rest_and_syncing_keeps_the_choice(read, tmp_path):
    passage = read(HANDS, bars=(2, 2), hand="left")
    editor = MelodyEditor(passage, passage)
    editor.set_pitch(0, 50)
    editor.insert_note(41, 3.25, 0.25)
    editor.save(path := tmp_path / "saved.mid")
    assert [note.pitch for note in read_melody(path, hand="right")] == PITCHES
    left = [note.pitch for note in read_melody(path, hand="left")]
    assert left == [50, 50, 53, 57, 50, 55, 52, 41, 48]
    assert editor.sync(path) is None


@pytest.mark.parametrize(
    ("content", "choices", "cause"),
    [
        (HANDS, {"bars": (5, 9)}, "piece: bars 5–9 have no notes; there are notes in bars 1–2"),
        (HANDS, {"bars": (3, 3), "hand": "left"}, "in the left hand, bar 3 has no notes"),
        (HANDS, {"bars": (2, 1)}, "must run forwards"),
        (HANDS, {"bars": "1-2"}, r"such as \(9, 16\)"),
        (HANDS, {"bars": (1.5, 2)}, r"such as \(9, 16\)"),
        (HANDS, {"hand": "both"}, "'left' or 'right'"),
        (midi(tune_keys()), {"hand": "left"}, "nothing tells its hands apart"),
        (HANDS, {"hand": "left", "track": 0}, "the left hand has no notes"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_choice_of_nothing_says_why(read, content, choices, cause):
    with pytest.raises(MusicError, match=cause):
        read(content, **choices)


def test_bars_of_free_playing_come_with_a_warning(tmp_path):
    with pytest.warns(MusicWarning, match="not in time with its own beat"):
        read_melody(written(tmp_path, midi(tune_keys(step=433))), bars=(1, 1))
