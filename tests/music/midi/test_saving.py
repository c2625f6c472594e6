import warnings
from collections import Counter
from dataclasses import replace

import mido
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ddtw_music import Melody, MusicError, MusicWarning, Note, read_melody
from ddtw_music._model import origin_of
from ddtw_music._model.changes import fresh_id, with_ids
from ddtw_music._sources.save import save_melody, to_midi
from tests.music.midi.test_reading import DOUBTFUL, HARMLESS
from tests.music.sources.helpers import (
    END,
    chunk,
    events,
    header,
    keys,
    messages,
    midi,
    named,
    riff,
    spans,
    tune_keys,
    written,
)
from tests.music.sources.saving import changed, with_note, without

OTHERS = [(0, "f00443107ff7"), (300, "b0407f"), (480, "ff05026c61"), (900, "e00050")]
BAND = midi(
    [(0, "ff5103061a80"), (960, "ff51030927c0")],
    [named(b"Lead"), *tune_keys(), *OTHERS],
    tune_keys(channel=1, shift=-24) + tune_keys(channel=9),
)


@pytest.fixture
def saved(tmp_path):
    def save(melody, name="saved.mid"):
        save_melody(melody, tmp_path / name)
        return tmp_path / name

    return save


@pytest.fixture
def read(tmp_path):
    return lambda content, **choices: read_melody(written(tmp_path, content), **choices)


def difference(before, after):
    old, new = (
        Counter((number, *each) for number, track in enumerate(messages(path)) for each in track)
        for path in (before, after)
    )
    return [
        [(track, tick, data.hex()) for track, tick, data in each] for each in (old - new, new - old)
    ]


@pytest.mark.parametrize("choices", [{"track": "Lead"}, {"voice": "top"}, {"channel": 0}])
def test_only_the_edited_notes_messages_change(read, saved, tmp_path, choices):
    melody, source = read(BAND, **choices), tmp_path / "piece"
    assert messages(saved(melody)) == messages(source)
    assert difference(source, saved(changed(melody, 2, pitch=40))) == [
        [(1, 960, "904150"), (1, 1360, "804121")],
        [(1, 960, "902850"), (1, 1360, "802821")],
    ]
    assert difference(source, saved(without(melody, 0))) == [
        [(1, 0, "903e50"), (1, 400, "803e21")],
        [],
    ]
    assert difference(source, saved(with_note(melody, Note(70, 0.2, 0.9, track=1)))) == [
        [],
        [(1, 240, "904640"), (1, 1200, "804640")],
    ]


@pytest.mark.filterwarnings("ignore::ddtw_music.MusicWarning")
@pytest.mark.parametrize("fault", [*HARMLESS, *DOUBTFUL])
def test_a_repaired_file_keeps_its_events_and_takes_edits(read, saved, fault):
    melody = read((HARMLESS | DOUBTFUL)[fault])
    assert (
        origin_of(read_melody(saved(melody))).piece.content.tracks
        == origin_of(melody).piece.content.tracks
    )
    edited = with_note(without(changed(melody, 2, pitch=80), 4), Note(60, 9, 1))
    assert spans(read_melody(saved(edited)), 3) == spans(edited, 3)


def test_a_doubled_note_is_edited_in_all_its_doublings(read, saved):
    melody = read(midi(tune_keys() + tune_keys() + tune_keys(channel=1)))
    path = saved(changed(melody, 2, pitch=80, onset=1.25))
    assert [data.hex() for tick, data in messages(path)[0] if tick == 1200] == [
        "905050",
        "905050",
        "915050",
    ]
    assert len(read_melody(path)) == len(melody)


def test_a_vendors_chunks_and_a_riff_wrappers_are_kept(read, saved):
    vendor, bank = chunk(b"words", b"XFKM"), b"LIST\4\0\0\0INFO"
    melody = read(riff(header() + vendor + chunk(events(*tune_keys()) + END), bank))
    assert saved(melody).read_bytes() == midi(tune_keys()) + vendor
    assert saved(melody, "saved.rmi").read_bytes() == riff(midi(tune_keys()) + vendor, bank)


def test_a_key_is_released_before_it_is_struck_again_at_that_tick(read, saved):
    melody = read(midi([(0, "903c50"), (480, "903e50"), (480, "803c00"), (960, "803e00")]))
    path = saved(changed(melody, 1, pitch=60))
    assert [data.hex() for tick, data in messages(path)[0] if tick == 480] == ["803c00", "903c50"]


def test_a_note_edited_onto_another_still_reads_back(read, saved):
    melody = read(midi(keys((60, 0, 480), (64, 0, 480))))
    assert spans(read_melody(saved(changed(melody, 1, pitch=60))), 2) == [(60, 0, 0.5)] * 2


def test_a_spare_release_does_not_cut_a_new_note_short(read, saved):
    edited = with_note(read(midi([*keys((60, 0, 480)), (240, "803e00")])), Note(62, 0, 0.5))
    assert spans(read_melody(saved(edited))) == spans(edited)


def test_a_note_inside_a_longer_one_of_its_key_is_saved_with_a_warning(read, saved):
    melody = read(midi(keys((60, 0, 1920), (62, 480, 960))))
    with pytest.warns(MusicWarning, match=r"same pitch \(C4\)"):
        path = saved(changed(melody, 1, pitch=60))
    assert spans(read_melody(path)) == [(60, 0, 1), (60, 0.5, 2)]


def test_ticks_get_finer_only_where_an_edit_needs_it(read, saved):
    melody = read(midi(keys((60, 0, 2), (62, 2, 4)), division=2))
    assert mido.MidiFile(saved(changed(melody, 1, onset=0.75))).ticks_per_beat == 2
    edited = changed(melody, 1, onset=0.6)
    assert spans(read_melody(saved(edited))) == spans(edited)


def test_an_edit_in_format_2_does_not_move_the_tracks_after_it(read, saved):
    melody = read(midi(keys((60, 0, 480)), keys((62, 0, 480)), kind=2))
    assert mido.MidiFile(saved(changed(melody, 1, pitch=70))).type == 2
    edited = changed(melody, 0, duration=3.0)
    assert spans(read_melody(saved(edited))) == spans(edited)


def test_a_melody_from_no_file_is_saved_whole(saved):
    melody = Melody([Note(60, 0, 2), Note(60, 0.5, 0.5), Note(64, 0.123, 0)])
    assert spans(read_melody(saved(melody)), 3) == spans(melody, 3)
    assert to_midi(Melody()).length == 0


def test_deleting_every_note_leaves_the_rest_of_the_file(read, saved):
    assert len(messages(saved(read(BAND, track=1)[:0]))[1]) == len(OTHERS) + 2


def test_notes_under_new_ids_are_still_the_files_own(read, saved):
    melody = without(read(BAND), 0)
    renamed = with_ids(melody, range(len(melody)))
    assert messages(saved(renamed, "renamed.mid")) == messages(saved(melody))
    assert fresh_id(melody[:1]) > max(note.id for note in melody)


@pytest.mark.parametrize("field", [{"onset": -1.0}, {"duration": 1e12}, {"onset": 1e299}])
def test_a_note_that_midi_cant_hold_is_refused(read, saved, field):
    with pytest.raises(MusicError, match=r"saved\.mid: "):
        saved(changed(read(BAND), 0, **field))


@pytest.mark.parametrize("name", ["take.musicxml", "take.abc", "take.wav"])
def test_a_format_that_cant_be_written_is_refused(read, saved, name):
    with pytest.raises(MusicError, match=r"\.mid"):
        saved(read(BAND), name)


def test_a_deletion_that_joins_two_huge_gaps_is_refused(read, saved):
    """Found by atheris: the delta time grew to six bytes, and the rest of the track was lost."""
    melody = read(midi(keys((60, 0, 9), (62, 2**34, 2**34 + 9), (64, 2**35 + 99, 2**35 + 100))))
    with pytest.raises(MusicError, match="longer silence"):
        saved(without(melody, 1))


def test_saving_over_the_source_twice_makes_each_edit_once(tmp_path):
    path = written(tmp_path, BAND, "take.xml")
    edited = with_note(read_melody(path), Note(90, 0.4, 0.2))
    for melody in edited, without(edited, 0):
        save_melody(melody, path)
        assert spans(read_melody(path)) == spans(melody)


quarters = st.integers(0, 8)
notes = st.tuples(st.integers(60, 62), quarters, st.integers(0, 3))


@given(
    st.lists(notes, min_size=1, max_size=6),
    st.lists(st.tuples(st.integers(0, 9), st.none() | notes), max_size=5),
    st.sets(st.integers(0, 11), max_size=2),
)
def test_any_edits_read_back_or_warn_of_an_enclosed_note(played, edits, lost):
    timed = keys(*((pitch, 480 * at, 480 * (at + length)) for pitch, at, length in played))
    track = mido.MidiTrack()
    now = 0
    for tick, text in sorted(
        (each for i, each in enumerate(timed) if not (i % 2 and i in lost)),
        key=lambda each: each[0],
    ):
        track.append(
            mido.Message.from_hex(" ".join(text[i : i + 2] for i in (0, 2, 4)), tick - now)
        )
        now = tick
    with warnings.catch_warnings(action="ignore"):
        melody = read_melody(mido.MidiFile(tracks=[track]))
    melody = with_note(melody, Note(30, 0, 1))
    for index, new in edits:
        fields = new and {"pitch": new[0], "onset": new[1] / 2, "duration": new[2] / 2}
        if 0 < index < len(melody):
            melody = changed(melody, index, **fields) if fields else without(melody, index)
        elif fields:
            melody = with_note(melody, replace(melody[0], **fields))
    with warnings.catch_warnings(record=True, action="always") as caught:
        file = to_midi(melody)
    with warnings.catch_warnings(action="ignore"):
        found, meant = sorted(spans(read_melody(file), 1)), sorted(spans(melody, 1))
    assert [each[:2] for each in found] == [each[:2] for each in meant]
    assert found == meant or caught


def test_real_takes_keep_every_event_and_one_pitch_changes_two(data, saved):
    takes = sorted((data / "cases/piano").glob("*/take.mid"))
    assert takes
    for take in takes:
        melody, before = read_melody(take), messages(take)
        assert messages(saved(melody)) == before
        after = messages(saved(changed(melody, len(melody) // 2, pitch=120)))
        differing = [
            (a, b)
            for old, new in zip(before, after, strict=True)
            for a, b in zip(old, new, strict=True)
            if a != b
        ]
        assert [new for _, new in differing] == [
            (tick, bytes([old[0], 120, old[2]])) for (tick, old), _ in differing
        ]
        assert len(differing) == 2
