import copy
import os
import pickle
import socket
import subprocess
import sys
import zipfile
from pathlib import Path

import mido
import pytest
from music21 import chord, converter, environment, harmony, meter, note, stream, tempo

from ddtw_music import MusicError, read_melody
from ddtw_music._model import origin_of
from ddtw_music._scores.writing.sheet import sheet_of
from ddtw_music._sources import is_music_file
from tests.music.sources.helpers import (
    TUNE,
    abc,
    head,
    kern,
    midi,
    musicxml,
    names,
    onsets,
    spans,
    tune_keys,
    written,
)

EXAMPLES = Path(__file__).parents[3] / "examples"
TEXTS = {
    "MusicXML": musicxml([head("C4", 2) + head("F#4", 2)]),
    "ABC": abc("C2 ^F2|"),
    "Humdrum": kern("!!!OTL:+Café", "**kern", "*M4/4", "=1", "2c", "2f#", "==", "*-"),
}


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "latin-1"])
@pytest.mark.parametrize("kind", TEXTS)
def test_notation_reads_the_same_in_any_encoding_and_under_any_name(
    tmp_path, kind, encoding, line_end
):
    path = written(tmp_path, TEXTS[kind].replace("\n", line_end).encode(encoding), "score.mid")
    melody = read_melody(path)
    assert spans(melody) == [(60, 0, 1), (66, 1, 2)]
    piece = origin_of(melody).piece
    assert piece.tracks[0].name == "Flûte" or piece.tunes == {1: "Café"}


@pytest.mark.parametrize("container", [True, False])
def test_compressed_musicxml_is_unpacked(tmp_path, container):
    with zipfile.ZipFile(tmp_path / "score", "w", zipfile.ZIP_DEFLATED) as archive:
        if container:
            archive.writestr("decoy.xml", "<no/>")
            archive.writestr("META-INF/container.xml", '<c><rootfile full-path="a/b.xml"/></c>')
        archive.writestr("a/b.xml", TEXTS["MusicXML"].encode("utf-16"))
    assert names(read_melody(tmp_path / "score")) == "C4 F#4"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "the file is empty"),
        (b"<!DOCTYPE html><title>Not found</title>", "web page"),
        (b"RIFF\0\0\0\0WAVEfmt ", "sound recording"),
        (b"%PDF-1.4", "PDF"),
        (b"Dear all, see you at eight.", "not a MIDI, MusicXML, ABC or Humdrum file"),
        (b"MThd\0\0", "header is cut short"),
        (b"PK\x03\x04 and no more", "zip archive is damaged"),
        (midi([]), "no notes"),
        (midi(tune_keys(), division=0), "0 ticks per beat"),
        (midi(tune_keys(), division=-25 * 256), "0 ticks per frame"),
        (TEXTS["MusicXML"][:-40], "XML is cut short or broken: .*line"),
        (TEXTS["MusicXML"].replace("<step>C", "<step>X"), "MusicXML notation is faulty"),
        (abc("z4|"), "no notes"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_what_cant_be_read_is_refused_with_its_name_and_the_cause(read, content, cause):
    with pytest.raises(MusicError, match=f"piece: .*{cause}"):
        read(content)


def test_what_is_no_file_is_refused(tmp_path):
    for source, cause in (
        (tmp_path, "folder"),
        (tmp_path / "x", "no such"),
        ("\0", "no such"),
        (7, "give a path"),
    ):
        with pytest.raises(MusicError, match=cause):
            read_melody(source)


@pytest.mark.skipif(not Path("/dev/fd").is_dir(), reason="pipes have no path here")
def test_a_pipe_is_read():
    reading, writing = os.pipe()
    os.write(writing, midi(tune_keys()))
    os.close(writing)
    assert onsets(read_melody(f"/dev/fd/{reading}")) == TUNE
    os.close(reading)


def test_music_in_a_folder_is_told_by_name_or_content(tmp_path):
    files = {
        "a.MID": b"",
        "b": midi([]),
        "c.xml": TEXTS["MusicXML"],
        "d.xml": "<a/>",
        "e.txt": "Hi",
        "._a.mid": b"",
    }
    found = [
        name for name, content in files.items() if is_music_file(written(tmp_path, content, name))
    ]
    assert found == ["a.MID", "b", "c.xml"]


def test_a_mido_object_is_left_as_it_was_and_is_not_kept():
    track = [
        mido.MetaMessage("track_name", name="旋律"),
        mido.Message("sysex", data=[1, 2]),
        mido.Message("clock", time=240.0),
        mido.Message("note_on", note=60, time=240),
        mido.Message("note_off", note=60, time=480),
    ]
    file = mido.MidiFile(tracks=[mido.MidiTrack(track)])
    before = copy.deepcopy(track)
    assert spans(read_melody(file, track="旋律")) == [(60, 0.5, 1)]
    assert file.tracks == [before]
    track[3].time = -1
    with pytest.raises(MusicError, match="time of -1 ticks"):
        read_melody(file)


@pytest.mark.parametrize(
    "kind", [stream.Stream, stream.Part, stream.Measure, stream.Voice, stream.Score]
)
def test_any_music21_stream_is_read_and_left_as_it_was(kind):
    source = kind()
    source.append(
        [meter.TimeSignature("3/4"), tempo.MetronomeMark(number=60), harmony.ChordSymbol("C")]
    )
    source.append([note.Note("C4", quarterLength=2), chord.Chord("E4 G4", quarterLength=2)])
    before = [(id(each), each.offset, each.quarterLength) for each in source]
    melody = read_melody(source)
    assert spans(melody) == [(60, 0, 2), (64, 2, 4), (67, 2, 4)]
    assert [(id(each), each.offset, each.quarterLength) for each in source] == before
    source.transpose(2, inPlace=True)
    assert sheet_of(melody).heads[melody[0].id][0].findtext("pitch/step") == "C"


def test_melodies_pickle_with_what_they_were_read_from(read):
    from_stream = read_melody(converter.parse("tinyNotation: 4/4 c2 d2~ d1"))
    for melody in read(midi(tune_keys())), *map(read, TEXTS.values()), from_stream:
        again = pickle.loads(pickle.dumps(melody))
        assert again == melody
        assert origin_of(again).places == origin_of(melody).places
    assert [len(heads) for heads in sheet_of(again).heads.values()] == [1, 2]


def test_reading_uses_neither_the_network_nor_music21s_cache(read, monkeypatch):
    def forbidden(*_, **__):
        pytest.fail("this must not be used")

    monkeypatch.setattr(socket, "socket", forbidden)
    monkeypatch.setattr(converter, "PickleFilter", forbidden)
    monkeypatch.setattr(environment.Environment, "getRootTempDir", forbidden)
    doctype = '<!DOCTYPE score-partwise PUBLIC "-//x//EN" "http://example.invalid/partwise.dtd">'
    for text in *TEXTS.values(), TEXTS["MusicXML"].replace("?>", f"?>{doctype}"):
        assert names(read(text)) == "C4 F#4"
    with pytest.raises(MusicError, match="no such file"):
        read_melody("http://example.invalid/take.mid")


def test_reading_midi_loads_no_heavy_library():
    code = "import sys, ddtw_music; ddtw_music.read_melody(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code, EXAMPLES / "take.mid"], text=True)
    assert "ddtw_music._sources" in loaded
    assert not {"music21", "numba"} & set(loaded.split())


def test_the_example_files_are_what_their_script_writes(tmp_path):
    subprocess.run([sys.executable, EXAMPLES / "make_examples.py", tmp_path], check=True)
    pupils = [path.relative_to(EXAMPLES) for path in EXAMPLES.glob("class/*")]
    for name in "reference.mid", "reference.musicxml", "take.mid", *pupils:
        assert read_melody(tmp_path / name) == read_melody(EXAMPLES / name)
    score, file = (read_melody(EXAMPLES / f"reference.{end}") for end in ("musicxml", "mid"))
    assert spans(score) == spans(file)
