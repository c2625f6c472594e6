"""Other libraries' objects, each against the file that it was made from."""

import io
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pretty_midi
import pytest
import symusic

from ddtw_music import MelodyEditor, MusicError, MusicWarning, compare, find, rank, read_melody
from ddtw_music._model import signs_of
from tests.music.sources.helpers import (
    BACKUP,
    BACKWARD,
    PITCHES,
    ending,
    head,
    keys,
    midi,
    musicxml,
    names,
    spans,
    tied,
    tune_keys,
    words,
    written,
)

with warnings.catch_warnings(action="ignore"):
    import partitura

pytestmark = pytest.mark.filterwarnings("ignore:::partitura", "ignore:::pretty_midi")

EXAMPLES = Path(__file__).parents[3] / "examples"
SCORE = str(EXAMPLES / "reference.musicxml")


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    """The example take, played detached: some libraries misread a key struck while it is down."""
    notes = [replace(n, duration=0.8 * n.duration) for n in read_melody(EXAMPLES / "take.mid")]
    path = tmp_path_factory.mktemp("objects") / "take.mid"
    MelodyEditor(SCORE, notes).save(path)
    return str(path)


def frame(path, *more):
    notes = read_melody(path)
    columns = ("pitch", "onset", "duration", *more)
    return pd.DataFrame({name: [getattr(note, name) for note in notes] for name in columns})


LIBRARIES = {
    "pretty_midi": pretty_midi.PrettyMIDI,
    "symusic": symusic.Score,
    "symusic in seconds": lambda path: symusic.Score(path, ttype="second"),
    "partitura": partitura.load_performance_midi,
    "note array": lambda path: partitura.load_performance_midi(path).note_array(),
}
FORMS = LIBRARIES | {
    "bytes": lambda path: Path(path).read_bytes(),
    "file object": lambda path: io.BytesIO(Path(path).read_bytes()),
    "notes": lambda path: list(read_melody(path)),
    "performed part": lambda path: partitura.load_performance_midi(path)[0],
    "instrument": lambda path: pretty_midi.PrettyMIDI(path).instruments[0],
    "DataFrame": frame,
}
SCORE_FORMS = {
    "bytes": FORMS["bytes"],
    "notes": FORMS["notes"],
    "partitura": partitura.load_score,
    "part": lambda path: partitura.load_score(path)[0],
    "DataFrame": lambda path: frame(path, "beat", "bar", "spelling"),
}


def gist(report):
    """All that a report says, apart from the names of its sources."""
    rows = [(each.status, each.reference_index, each.take_index) for each in report.notes]
    return rows, report.distance, round(report.steadiness, 3), str(report).splitlines()[1:]


@pytest.fixture(scope="module")
def from_files(path):
    report = compare(SCORE, path)
    assert not report.passed
    return gist(report)


@pytest.mark.parametrize("form", FORMS)
def test_a_take_in_any_form_does_everywhere_as_its_file_does(path, from_files, form):
    take = FORMS[form](path)
    assert np.allclose(spans(read_melody(take)), spans(read_melody(path)), atol=2e-3)
    assert gist(compare(SCORE, take)) == from_files
    assert gist(MelodyEditor(SCORE, take).report()) == from_files

    editor = MelodyEditor(SCORE)
    editor.sync(take)
    assert gist(editor.report()) == from_files
    editor.save(saved := io.BytesIO())
    assert names(read_melody(saved)) == names(read_melody(path))

    with ThreadPoolExecutor(1) as pool:
        [alone] = rank(SCORE, take, executor=pool)
        standings = rank(SCORE, [take, take, path], executor=pool)
        assert [each.summary for each in standings] == [alone.summary] * 3
        assert len({each.file for each in standings}) == 3
        motif = [note.pitch for note in read_melody(path)[:6]]
        assert find(motif, take, executor=pool)[0].distance == 0
        assert find(take, path, executor=pool)[0].distance == 0


@pytest.mark.parametrize("form", SCORE_FORMS)
def test_a_score_in_any_form_gives_the_report_of_its_file(path, from_files, form):
    assert gist(compare(SCORE_FORMS[form](SCORE), path)) == from_files


def test_a_scores_note_array_has_its_notes_and_if_asked_for_its_bars(path, from_files):
    score = partitura.load_score(SCORE)
    assert gist(compare(score.note_array(), path))[0] == from_files[0]
    with_bars = read_melody(score.note_array(include_time_signature=True))
    assert [(n.bar, n.beat) for n in with_bars] == [(n.bar, n.beat) for n in read_melody(SCORE)]


@pytest.mark.parametrize("form", LIBRARIES)
def test_tempos_drums_unisons_and_the_pedal_are_read_as_in_the_file(tmp_path, form):
    tempos = [(0, "ff510309eb10"), (1440, "ff5103061a80")]
    piano = [(100, "b0407f"), (3000, "b04000"), *tune_keys()]
    file = midi(tempos, piano, tune_keys(channel=1)[:4], tune_keys(channel=9, shift=-25))
    melody = read_melody(LIBRARIES[form](str(written(tmp_path, file, "a.mid"))))
    assert np.allclose(spans(melody), spans(read_melody(file)), atol=2e-3)


def voice(number, staff=1):
    return f"<voice>{number}</voice><staff>{staff}</staff>"


def forward(beats):
    return f"<forward><duration>{12 * beats}</duration></forward>"


TRILL = "<notations><ornaments><trill-mark/></ornaments><fermata/></notations>"
TRANSPOSE = "<transpose><diatonic>-1</diatonic><chromatic>-2</chromatic></transpose>"
SCORES = {
    "a gap in a voice": musicxml(
        [
            head("C5", 4, after=voice(1))
            + BACKUP
            + head("C3", 1, after=voice(2, 2))
            + forward(2)
            + head("G3", 1, after=voice(2, 2))
        ],
        attributes="<staves>2</staves>",
    ),
    "a tempo with a fraction": musicxml([words("Lento", '<sound tempo="52.5"/>') + head("C4")] * 2),
    "a transposing part": musicxml([head("D4")], [head("F#4")], attributes=TRANSPOSE),
    "endings": musicxml(
        [
            head("C4"),
            ending(1, "start") + head("D4") + ending(1, "stop") + BACKWARD,
            ending(2, "start") + head("E4") + ending(2, "stop"),
        ]
    ),
    "da capo": musicxml(
        [
            head("C4") + words("Fine", '<sound fine="yes"/>'),
            head("D4") + words("D.C.", '<sound dacapo="yes"/>'),
        ]
    ),
    "a pickup, ties and signs": musicxml(
        [
            tied("G4", 1, "start"),
            tied("G4", 2, "stop") + head("B4", 0) + head("A4", 0) + head("G4", 2, after=TRILL),
            words("rit.") + head("C4") + head("E4", before="<chord/>"),
        ],
        first=0,
    ),
    "new divisions": musicxml(
        [
            head("C4"),
            "<attributes><divisions>8</divisions></attributes>" + head("D4", 4 / 3) * 2,
        ]
    ),
}


@pytest.mark.parametrize("kind", SCORES)
def test_a_partitura_score_reads_as_its_file(tmp_path, kind):
    path = written(tmp_path, SCORES[kind], "a.musicxml")
    melody, right = read_melody(partitura.load_musicxml(path)), read_melody(path)
    assert list(melody) == list(right)
    assert [signs_of(note) for note in melody] == [signs_of(note) for note in right]


def test_a_note_array_keeps_grace_notes_in_their_written_order(tmp_path):
    score = musicxml([head("C4", 2) + head("B4", 0) + head("A4", 0) + head("G4", 2)])
    loaded = partitura.load_musicxml(written(tmp_path, score, "a.xml"), force_note_ids=True)
    assert names(read_melody(loaded.note_array())) == "C4 B4 A4 G4"


@pytest.mark.parametrize("bars", [False, True])
def test_a_part_built_by_hand_is_read_with_or_without_bars(bars):
    part = partitura.score.Part("P0", quarter_duration=2)
    part.add(partitura.score.TimeSignature(2, 4), 0)
    for step, start, end in ("C", 0, 2), ("E", 0, 2), ("G", 3, 4), ("A", 4, 8):
        part.add(partitura.score.Note(step, 4), start, end)
    if bars:
        partitura.score.add_measures(part)
    assert spans(read_melody(part)) == [(60, 0, 0.5), (64, 0, 0.5), (67, 0.75, 1), (69, 1, 2)]


def test_pretty_midi_notes_keep_times_that_lie_between_its_ticks():
    flute = pretty_midi.Instrument(73, name="Flute")
    flute.notes = [pretty_midi.Note(90, 72, 0.1234, 0.5001), pretty_midi.Note(90, 74, 0.5001, 1)]
    song = pretty_midi.PrettyMIDI(resolution=24)
    song.instruments.append(flute)
    assert spans(read_melody(song, track="flute"), 4) == [(72, 0.1234, 0.5001), (74, 0.5001, 1)]


def test_a_tables_drums_and_key_switches_are_left_out():
    table = frame(midi(tune_keys()), "channel")
    beat = table.assign(pitch=36)
    for both in (
        pd.concat([table, beat.assign(channel=9)]),
        pd.concat([table, beat.assign(is_drum=True)]),
    ):
        assert [note.pitch for note in read_melody(both)] == PITCHES
    with pytest.warns(MusicWarning, match="key switches"):
        assert len(read_melody(pd.concat([table, table[:1].assign(pitch=12)]))) == len(PITCHES)


def test_a_table_may_have_names_for_pitches_gaps_and_rows_in_any_order():
    table = {"pitch": ["E4", "C4"], "onset": [1, 0], "duration": [1, 1], "velocity": [None, 90]}
    melody = read_melody(pd.DataFrame(table, index=[7, 7]))
    assert [(note.name, note.velocity) for note in melody] == [("C4", 90), ("E4", 64)]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (pd.DataFrame({"pitch": [60], "start": [0]}), "no column onset or duration.*pitch, start"),
        (pd.DataFrame({"pitch": [60, 62], "onset": [0, None], "duration": 1}), "row 1: .*onset"),
        (io.StringIO("X:1"), 'open it with "rb"'),
        (b"take.mid", "not a MIDI"),
        ([60, 62], "item 0 is 60"),
        (np.array([60, 62]), "give a path"),
        ({"pitch": [60]}, "give a path"),
        (pretty_midi.PrettyMIDI(), "no notes"),
        (symusic.Track(), "give its Score"),
    ],
    ids=lambda value: value[:16] if isinstance(value, str) else "",
)
def test_an_object_that_cant_be_read_is_refused_with_the_cause(source, cause):
    with pytest.raises(MusicError, match=cause):
        read_melody(source)


def test_a_file_object_is_read_from_where_it_stands_and_left_there(path):
    buffer = io.BytesIO(midi(keys((50, 0, 9))) + midi(tune_keys()))
    start = buffer.seek(len(midi(keys((50, 0, 9)))))
    assert (len(read_melody(buffer)), buffer.tell()) == (len(PITCHES), start)
    with Path(path).open("rb") as file:
        assert read_melody(file).name == "take.mid"


def test_no_such_library_is_imported_unless_the_caller_has(path):
    code = """if True:
        import sys, numpy, ddtw_music as m
        rows = numpy.array([(60, 0, 1)], [("pitch", int), ("onset", float), ("duration", float)])
        for source in rows, [m.Note(60, 0, 1)], open(sys.argv[1], "rb"), object():
            try:
                m.read_melody(source)
            except m.MusicError:
                print("refused")
        print(*sys.modules)
    """
    words = subprocess.check_output([sys.executable, "-c", code, path], text=True).split()
    assert words.count("refused") == 1
    assert not {"pandas", "polars", "partitura", "pretty_midi", "symusic", "music21"} & set(words)
