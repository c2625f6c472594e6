import pytest

from ddtw_music import Melody, MusicError, Note
from ddtw_music._model import Bar, Place, Tempo, Timeline, pitch_name, pitch_number


def test_every_pitch_is_read_back_from_its_name():
    assert [pitch_number(pitch_name(pitch)) for pitch in range(128)] == list(range(128))


@pytest.mark.parametrize(("name", "pitch"), [("E4", 64), ("bb3", 58), ("B♯3", 60), ("F##2", 43)])
def test_any_spelling_names_its_pitch(name, pitch):
    assert pitch_number(name) == pitch


@pytest.mark.parametrize("pitch", ["H4", "C", "A9", 128, -1, 60.5, True, None])
def test_what_is_no_pitch_is_refused(pitch):
    with pytest.raises(MusicError, match="pitch"):
        pitch_number(pitch)


def test_seconds_and_beats_follow_the_tempo_map():
    timeline = Timeline(tempos=(Tempo(), Tempo(beat=4, seconds=2, seconds_per_beat=1)))
    assert (timeline.beat_at(1), timeline.beat_at(3)) == (2, 5)
    assert timeline.seconds_at(5) == 3


def test_places_count_from_a_pickup_and_through_a_change_of_metre():
    timeline = Timeline(bars=(Bar(0, 0, 3, 4, absent_beats=2), Bar(7, 3, 6, 8)))
    assert timeline.place(0) == Place(0, 3, 0)
    assert timeline.place(4 - 1e-9) == Place(2, 1, 0)
    assert timeline.place(11.5) == Place(4, 4, 0)


def test_a_melody_orders_its_notes_by_onset_then_pitch():
    melody = Melody([Note(67, 1, 1), Note(64, 0, 1), Note(60, 1, 1)])
    assert [note.name for note in melody] == ["E4", "C4", "G4"]
    assert melody[1:] == Melody([Note(60, 1, 1), Note(67, 1, 1)])
