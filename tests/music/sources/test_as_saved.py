"""Files as people really save them: compressed, as rich text, or from a spreadsheet."""

import gzip
import io
import zipfile

import pandas
import pytest

from ddtw_music import MusicError, read_melody
from ddtw_music._scores import sheet_of
from ddtw_music._sources import is_music_file, read_piece
from tests.music.sources.helpers import (
    abc,
    head,
    kern,
    midi,
    musicxml,
    names,
    spans,
    tune_keys,
    written,
)

pytestmark = pytest.mark.filterwarnings("error::ddtw_music.MusicWarning")

TABLE = "pitch,onset,duration\n62,0,0.5\n66,1.5,0.25\n"
TEXTS = {
    "ABC": abc('"Em"{A}B c\'|'),
    "Humdrum": kern("**kern **kern", "4c 4e", "*- *-"),
    "MusicXML": musicxml([head("D4")]),
    "CSV": TABLE,
}


def rich(text):
    for plain, spelled in ("{", r"\{"), ("}", r"\}"), ("\t", r"\tab "), ("\n", "\\par\r\n"):
        text = text.replace(plain, spelled)
    body = "".join(each if each.isascii() else rf"\u{ord(each)}?" for each in text)
    return r"{\rtf1\ansi{\fonttbl{\f0 Arial;}}{\*\generator A;}\f0\fs20 " + body + "}"


def curled(text):
    pieces = text.replace("'", "’").split('"')
    return "".join(piece + "“”"[k % 2] for k, piece in enumerate(pieces))[:-1]


@pytest.mark.parametrize("kind", TEXTS)
def test_a_text_reads_the_same_in_gzip_as_rich_text_and_with_curly_quotes(read, kind):
    text = TEXTS[kind]
    for saved in gzip.compress(text.encode()), rich(text), curled(text), rich(curled(text)):
        assert read(saved) == read(text)


def test_curly_quotes_inside_straight_ones_are_text(read):
    assert names(read(abc('"^the “fade” bar"C|'))) == "C4"


def test_a_word_processors_dashes_are_ties_and_flats(read):
    assert names(read(abc("C\u2013C|"))) == "C4"
    assert names(read(kern("**kern", "4b\u2014", "*-"))) == "Bbb4"


def test_gzip_that_is_cut_short_is_refused(read):
    with pytest.raises(MusicError, match="gzip file is cut short"):
        read(gzip.compress(midi(tune_keys()))[:-12])


@pytest.mark.parametrize(
    "text",
    [
        musicxml([head("C4")]).replace("</part>", "<measure/>" * 90_000 + "</part>"),
        abc("C4|" * 90_000),
        kern("**kern", *["1c", "="] * 45_000, "*-"),
    ],
    ids=["MusicXML", "ABC", "Humdrum"],
)
def test_a_few_packed_bytes_that_hold_endless_bars_are_refused(read, text):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("score.musicxml", text)
    for packed in gzip.compress(text.encode()), buffer.getvalue():
        with pytest.raises(MusicError, match="so small a compressed file"):
            read(packed)


def test_a_spreadsheet_is_refused_with_advice(read):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("[Content_Types].xml", "<Types/>")
    with pytest.raises(MusicError, match="as CSV"):
        read(buffer.getvalue())


def test_the_refusal_of_audio_warns_of_transcribers(read):
    with pytest.raises(MusicError, match="5 to 35 false mistakes in 100 notes"):
        read(b"fLaC\0\0\0\0")


@pytest.mark.parametrize(
    "text",
    [
        abc('"^a\x01\x7f\x85b"C|').replace("Café", "a\x02b"),
        kern("**kern", "!LO:TX:t=a\x01b", "4c", "*-"),
    ],
    ids=["ABC", "Humdrum"],
)
def test_control_characters_never_reach_the_page(read, text):
    root = sheet_of(read(text)).root
    assert [each.text for each in root.iter("words")] == ["a b"]
    assert "\x02" not in "".join(root.itertext())


TABLES = {
    "plain": TABLE,
    "semicolons and commas": "sep=;\r\nPitch;Onset;Duration\r\n62;0;0,5\r\n66;1,500;0,25\r\n",
    "title, gaps and remarks": "My tune\n\n,pitch,onset,duration,note\n"
    ',62.0,0,.5,"a,\nb"\n,,,\n,66,1.5,.25\n',
    "tabs, names and ends": "Note\tStart (s)\tEnd (s)\nD4\t0\t0.5\nF#4\t1.5\t1.75\n",
    "milliseconds": 'pitch,onset_ms,duration_ms\n62,0,500.0\n66,"1,500",250\n',
    "units below": "```\npitch,onset,duration\n-,ms,ms\n62,0,500\n# late\n66,1500,250\n```",
    "clock": "pitch,onset,duration\n62,0:00,0.5\n66,0:01.5,0.25\n",
    "spaces": "pitch  onset  duration\n62     0      0.5\n66     1.5    0.25\n",
    "quarters": "pitch,onset_quarter,duration_quarter\n62,0,1\n66,3,0.5\n",
}


@pytest.mark.parametrize("case", TABLES)
def test_a_table_of_notes(read, case):
    assert spans(read(TABLES[case])) == [(62, 0, 0.5), (66, 1.5, 1.75)]


def test_a_csv_file_reads_as_its_data_frame_does(tmp_path):
    text = "pitch,onset,duration,velocity,channel,grace\n62,0,1,90,0,FALSE\n38,0,1,,9,FALSE\n"
    melody = read_melody(path := written(tmp_path, text, "take.csv"))
    assert melody == read_melody(pandas.read_csv(path))
    assert (melody.name, len(melody), melody[0].velocity) == ("take.csv", 1, 90)
    assert read_piece(path).format == "CSV"


FAULTY = {
    "no column duration": "pitch,onset\n60,0\n",
    "line 4: its pitch, '#N/A'": TABLE + "#N/A,2,1\n",
    "line 2: a quote never ends": 'pitch,onset,duration,remark\n60,0,1,"oh\n62,1,1,\n',
    "no notes": "pitch,onset,duration\n",
    "line 4: its onset, 'soon', is not a number": TABLE + "60,soon,1\n",
    "line 5: .*pitch": TABLE + "\n440,2,1\n",
    "line 2 has 5 cells under 3 headings": "pitch,onset,duration\n60,0,5,0,5\n",
    "'1,500', may or may not count thousands": 'pitch,onset,duration\n60,"1,500",1\n',
    "two columns for the onset": "pitch,onset,onset,duration\n60,0,1,1\n",
    "not in the same unit": "pitch,onset_beat,duration\n60,0,1\n",
}


@pytest.mark.parametrize("cause", FAULTY)
def test_a_faulty_table_is_refused_with_its_place(read, cause):
    with pytest.raises(MusicError, match=cause):
        read(FAULTY[cause])


def test_a_folder_offers_tables_of_notes_and_wrapped_music_but_no_other_tables(tmp_path):
    files = {
        "a.csv": TABLE,
        "b.gz": gzip.compress(midi(tune_keys())),
        "c.rtf": rich(TEXTS["ABC"]),
        "marks.csv": "onset,duration,remark\n0,1,late\n",
        "notes.gz": gzip.compress(b"nothing"),
    }
    found = [name for name, each in files.items() if is_music_file(written(tmp_path, each, name))]
    assert found == ["a.csv", "b.gz", "c.rtf"]
