import random
import struct
import warnings

import mido
import pytest

from ddtw_music import MusicError, MusicWarning, read_melody
from ddtw_music._model import timeline_of
from ddtw_music._model.piece import CutShortWarning
from tests.music.sources.helpers import (
    END,
    PITCHES,
    TUNE,
    chunk,
    events,
    header,
    keys,
    midi,
    named,
    onsets,
    riff,
    spans,
    tune_keys,
)

pytestmark = pytest.mark.filterwarnings("error::ddtw_music.MusicWarning")

BODY = events(*tune_keys())
CLEAN = midi(tune_keys())
CONDUCTOR = events((0, "ff510307a120")) + END


def with_event(text):
    return midi([*tune_keys(), (420, text)])


def running_status_across(text):
    struck = [(0, "903e50"), (400, "3e00")]
    for index, pitch in enumerate(PITCHES[1:], 1):
        tick = 480 * index
        struck += [(tick, text), (tick, f"{pitch:02x}50"), (tick + 400, f"{pitch:02x}00")]
    return midi(struck)


HARMLESS = {
    "RIFF wrapper": riff(CLEAN, b"LIST\4\0\0\0INFO"),
    "MacBinary wrapper": b"\0\x08MThd.mid".ljust(128, b"\0") + CLEAN + bytes(30),
    "long padding before": bytes(100_000) + CLEAN,
    "padding after": CLEAN + b"\x1a" * 100,
    "padding between tracks": header(2) + chunk(CONDUCTOR) + bytes(3) + chunk(BODY + END),
    "padding inside a track": header() + chunk(BODY + END + bytes(5)),
    "long header": chunk(struct.pack(">HHHH", 0, 1, 480, 0), b"MThd") + chunk(BODY + END),
    "unknown chunk that names a track": header() + chunk(b"MTrk1234", b"XFIH") + chunk(BODY + END),
    "unknown chunk of a wrong length": header() + chunk(b"ab", b"XFIH", 999) + chunk(BODY + END),
    "length of zero": header() + chunk(BODY + END, length=0),
    "length too short": header() + chunk(BODY + END, length=len(BODY) - 9),
    "length too long": header() + chunk(BODY + END, length=2**32 - 1),
    "length takes in the next track": header(2)
    + chunk(CONDUCTOR, length=len(CONDUCTOR + BODY) + 12)
    + chunk(BODY + END),
    "too few tracks counted": header(1) + chunk(CONDUCTOR) + chunk(BODY + END),
    "no tracks counted": header(0) + chunk(BODY + END),
    "format 0 with two tracks": header(2, kind=0) + chunk(CONDUCTOR) + chunk(BODY + END),
    "empty track": header(2) + chunk(b"") + chunk(BODY + END),
    "no end mark": header() + chunk(BODY),
    "no end mark, then padding": header() + chunk(BODY) + bytes(40),
    "no end mark, then a vendor's chunk": header() + chunk(BODY) + chunk(b"<P>Q" * 9, b"XFKM"),
    "end mark without its length": header() + chunk(BODY + END[:-1]),
    "text that names a track": with_event("ff0108" + b"MTrkMThd".hex()),
    # Found by atheris: these bytes were taken for the end of the track and the start of another.
    "sysex that holds a track": with_event("f008ff2f00" + b"MTrk".hex() + "f7"),
    "impossible key": with_event("ff59020805"),
    "short time signature": with_event("ff580104"),
    "time signature of no beats": with_event("ff580400021808"),
    "bad SMPTE offset": with_event("ff5405ffffffffff"),
    "unknown meta event": with_event("ff6002ffff"),
    "sysex without an end": with_event("f003438080"),
    "escape": with_event("f701f8"),
    "clock": with_event("f8"),
    "song position": with_event("f20102"),
    "undefined status": with_event("f4"),
    "controller above 127": with_event("b007c8"),
    "program above 127": with_event("c0ff"),
    "spare release": with_event("803e00"),
    "running status across a meta event": running_status_across("ff010141"),
    "running status across sysex": running_status_across("f00243f7"),
    "karaoke": midi([(0, "ff010b" + b"@KMIDI KARA".hex()), (480, "ff0502e9ff")], tune_keys()),
    "doubled on a second channel": midi(tune_keys() + tune_keys(channel=1)),
    "doubled on a second track": midi(tune_keys(), tune_keys()),
    "layered two ticks later": midi(tune_keys() + [(t + 2, e) for t, e in tune_keys(channel=1)]),
    "drums": midi(tune_keys() + tune_keys(channel=9, shift=9)),
    "SMPTE time, where tempo counts for nothing": midi(
        [(0, "ff5103010000"), *tune_keys(step=500)], division=-25 * 256 + 40
    ),
    "tempo in a later track": midi(tune_keys(step=960), [(0, "ff510303d090")]),
}


@pytest.mark.parametrize("fault", HARMLESS)
def test_a_fault_that_leaves_the_notes_alone_is_read_without_a_warning(read, fault):
    assert onsets(read(HARMLESS[fault])) == TUNE


DOUBTFUL = {
    "counts 3 tracks but it holds 1": header(3) + chunk(BODY + END),
    "never released": midi(tune_keys()[:-1]),
    "above 127": CLEAN.replace(b"\x90\x41\x50", b"\x90\x41\xd0"),
    "holds no tempo": with_event("ff5103000000"),
    "no status byte": header() + chunk(b"\0\x01\x02" + BODY[1:] + END),
    "early end-of-track": with_event("ff2f00"),
    "bytes after the end": header() + chunk(BODY + END + b"junk"),
    "cut short": header() + chunk(BODY + bytes(30)),
    "second MIDI file": CLEAN + midi(tune_keys(shift=1)),
    "damaged at byte": header(2) + chunk(b"\0\xff\x01\x7fabc") + chunk(BODY + END),
}


@pytest.mark.parametrize("cause", DOUBTFUL)
def test_a_repair_that_may_change_the_notes_is_a_warning(read, cause):
    with pytest.warns(MusicWarning, match=f"piece: .*{cause}"):
        assert onsets(read(DOUBTFUL[cause])) == TUNE


def test_every_half_written_file_is_told_from_a_whole_one(read):
    whole = midi([named(b"Tempo")], tune_keys(), tune_keys(shift=-12))
    for length in range(len(whole) - 1):  # the last byte says nothing
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                melody = read(whole[:length])
            except MusicError:
                continue
        assert CutShortWarning in [each.category for each in caught], length
        assert set(onsets(melody)) <= set(onsets(read(whole)))


@pytest.mark.parametrize(
    ("timed", "expected"),
    [
        (keys((60, 0, 540), (60, 480, 960)), [(60, 0, 0.5625), (60, 0.5, 1)]),
        (keys((60, 0, 0), (60, 480, 960)), [(60, 0, 0), (60, 0.5, 1)]),
        ([(0, "803c00"), (0, "903c50"), *keys((60, 480, 960))], [(60, 0, 0), (60, 0.5, 1)]),
        (
            [(0, "903c50"), *keys((60, 480, 720), (60, 960, 1200))],
            [(60, 0, 0.5), (60, 0.5, 0.75), (60, 1, 1.25)],
        ),
        (
            [(0, "903c50"), (480, "903c50"), (480, "803c00"), (960, "803c00")],
            [(60, 0, 0.5), (60, 0.5, 1)],
        ),
        ([(0, "903c50"), (480, "b07b00"), (960, "b04000")], [(60, 0, 0.5)]),
    ],
    ids=["legato", "no length", "released first", "release lost", "struck first", "all notes off"],
)
def test_each_strike_gets_its_own_release(read, timed, expected):
    assert spans(read(midi(timed))) == expected


def test_the_tracks_of_format_2_play_in_turn(read):
    melody = read(midi(keys((60, 0, 960)), keys((62, 0, 480)), kind=2))
    assert spans(melody) == [(60, 0, 1), (62, 1, 1.5)]


def test_drop_frame_time_runs_at_29_97_frames_a_second(read):
    assert read(midi(keys((60, 3000, 3100)), division=-29 * 256 + 100))[0].onset == pytest.approx(
        1.001
    )


def test_bars_follow_time_signatures_and_a_short_first_bar_is_a_pickup(read):
    metres = [(0, "ff580401021808"), (480, "ff580403021808"), (1920, "ff580404031808")]
    assert [note.bar for note in read(midi(metres, tune_keys()))] == [0, 1, 1, 1, 2, 2, 3, 3]


def test_a_first_bar_of_two_beats_before_three_keeps_its_number_after_a_whole_bar(read):
    metres = [(0, "ff580402021808"), (1920, "ff580403021808")]
    assert [note.bar for note in read(midi(metres, tune_keys()))] == [1, 1, 2, 2, 3, 3, 3, 4]


@pytest.mark.parametrize(
    ("step", "spread", "metrical"),
    [(160, 0, True), (240, 20, True), (257, 20, False), (257, 0, False)],
)
def test_bars_are_trusted_only_where_the_notes_keep_the_files_beat(read, step, spread, metrical):
    chance = random.Random(1)
    starts = [round(step * index + chance.gauss(0, spread)) for index in range(2, 60)]
    assert timeline_of(read(midi(keys(*((60, at, at + 90) for at in starts))))).metrical is metrical


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("旋律", "shift_jis"),
        ("ピアノ", "shift_jis"),
        ("Flûte", "latin-1"),
        ("Mélodie à thème", "cp1252"),
        ("Скрипка", "utf-8"),
        ("Flûte", "utf-16"),
    ],
)
def test_a_track_is_found_by_a_name_in_its_own_encoding(read, name, encoding):
    content = midi(tune_keys(shift=5), [named(name.encode(encoding)), *tune_keys()])
    assert onsets(read(content, track=name)) == TUNE


@pytest.mark.parametrize("seed", range(10))
def test_times_agree_with_midos_own_playback(tmp_path, seed):
    chance = random.Random(seed)
    tempos = [
        (chance.randrange(5000), f"ff5103{chance.randrange(10**5, 10**6):06x}") for _ in range(6)
    ]
    starts = chance.sample(range(5000), 40)
    notes = keys(*((40 + index, at, at + chance.randrange(900)) for index, at in enumerate(starts)))
    path = tmp_path / "take.mid"
    path.write_bytes(midi(tempos[:3], notes + tempos[3:], division=chance.choice([96, 384])))
    now, times = 0.0, {}
    for message in mido.MidiFile(path):
        now += message.time
        times[message.type, getattr(message, "note", None)] = now
    melody = read_melody(path)
    assert len(melody) == 40
    for note in melody:
        assert (note.onset, note.end) == pytest.approx(
            (times["note_on", note.pitch], times["note_off", note.pitch])
        )
    assert read_melody(mido.MidiFile(path)) == melody


def test_the_awkward_files_give_the_notes_of_the_clean_one(data):
    clean = onsets(read_melody(data / "awkward/clean.mid"))
    with warnings.catch_warnings(action="ignore"):
        read = {path.name: onsets(read_melody(path)) for path in (data / "awkward/same").iterdir()}
    assert read
    assert read == dict.fromkeys(read, clean)
