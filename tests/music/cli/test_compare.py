import json
import shutil
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from ddtw_music import Melody, compare, read_melody
from ddtw_music._cli import main
from tests.music.report.helpers import (
    EXAMPLES,
    abc_bars,
    bars,
    bass,
    piano_file,
    pitches,
    played,
    saved,
    two_handed,
    written,
)

TUNE = pitches()
PAIR = ["reference.mid", "take.mid"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    for name in *PAIR, "reference.musicxml":
        shutil.copy(EXAMPLES / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def as_json(capsys):
    def run(*arguments):
        assert main(["compare", *map(str, arguments), "--format", "json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def test_each_format_prints_what_the_report_gives(capsys, as_json):
    report = compare(*PAIR)
    assert as_json(*PAIR) == report.to_dict()
    for options, text in ([], f"{report}\n"), (["--format", "csv"], report.to_csv()):
        assert main(["compare", *PAIR, *options]) == 0
        assert capsys.readouterr().out == text


@pytest.mark.parametrize(
    ("take", "status"),
    [
        (TUNE, 0),
        (bars(TUNE, 1, 8) + bars(TUNE, 5, 16), 0),
        ([*TUNE[:9], 61, *TUNE[10:]], 1),
        (bars(TUNE, 1, 6) + bars(TUNE, 11, 16), 1),
        (bars(TUNE, 1, 8), 1),
        ([pitch + 2 for pitch in TUNE], 1),
        (pitches(seed=9), 1),
    ],
    ids=["right", "restart", "wrong", "skip", "half", "transposed", "another piece"],
)
def test_check_passes_only_the_whole_piece_played_right(take, status):
    files = saved(written(TUNE), "a.mid"), saved(played(take), "b.mid")
    assert main(["compare", *files, "--check"]) == status


@pytest.mark.parametrize(
    ("take", "strictly"),
    [(TUNE, 0), ([*TUNE[:20], None, None, *TUNE[20:]], 1), ([*TUNE[:23], *TUNE[20:]], 1)],
    ids=["right", "hesitation", "restart"],
)
def test_rhythm_and_restarts_fail_only_a_strict_check(take, strictly, capsys):
    files = saved(written(TUNE), "a.mid"), saved(played(take), "b.mid")
    flags = [], ["--check"], ["--check", "--strict"], ["--strict"]
    assert [main(["compare", *files, *each]) for each in flags] == [0, 0, strictly, strictly]
    capsys.readouterr()
    main(["compare", *files, "--strict", "--format", "json"])
    assert json.loads(capsys.readouterr().out)["passed"] is not bool(strictly)


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ([], 1),
        (["--bars", "9-16"], 0),
        (["--bars", "9–12"], 0),
        (["--bars", "3"], 1),
        (["--hand", "left"], 0),
        (["--hand", "right", "--bars", "1-4"], 1),
    ],
)
def test_only_the_bars_and_the_hand_that_are_named_are_owed(folder, options, status):
    take = played(
        [(low, top + (k == 9)) for k, (low, top) in enumerate(zip(bass(), TUNE, strict=True))]
    )
    files = str(piano_file(folder, bass(), TUNE)), saved(take, "b.mid")
    assert main(["compare", *files, "--check", *options]) == status


def test_the_engraved_score_is_written_as_svg(folder):
    pytest.importorskip("verovio")
    assert main(["compare", "reference.musicxml", "take.mid", "--svg", "score.svg"]) == 0
    assert ElementTree.parse(folder / "score.svg").getroot().tag.endswith("svg")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([*PAIR, "--bars", "nine"], "--bars takes a bar or a range, such as 9-16, not 'nine'"),
        ([*PAIR, "--bars", "9-3"], "bars must run forwards"),
        ([*PAIR, "--bars", "90-99"], "bars 90–99 have no notes"),
        ([*PAIR, "--hand", "left"], "nothing tells its hands apart"),
        (["reference.mid", "gone.mid"], "gone.mid: no such file"),
        (["reference.mid", "."], "folder"),
        (["reference.mid"], "TAKE"),
        ([*PAIR, "--format", "xml"], "'xml'"),
        ([*PAIR, "--colour"], "--colour"),
        ([*PAIR, "--transpose", "up"], "'up'"),
        ([*PAIR, "--transpose", "500"], "500"),
        ([*PAIR, "--take-track", "7"], "take.mid: track 7"),
        ([*PAIR, "--html", "take.mid"], "also an input"),
        ([*PAIR, "--html", "x", "--warped-midi", "./x"], "also another output"),
        ([*PAIR, "--html", "gone/x.html"], "no folder"),
        ([*PAIR, "--html", "."], "folder"),
        ([*PAIR, "--html", "x.html", "--plot", "x.nonsense"], "x.nonsense"),
        ([*PAIR, "--html", "x.html", "--musicxml", "x.musicxml"], "reference"),
    ],
)
def test_bad_input_or_usage_gets_one_line_and_writes_nothing(arguments, cause, capsys, folder):
    compare(*PAIR)  # so that the notice of compiling, if there is one, isn't this test's
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert main(["compare", *arguments]) == 2
    out, err = capsys.readouterr()
    assert out == "" and err.count("\n") == 1 and cause in err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize("link", ["symlink_to", "hardlink_to"])
def test_an_input_is_not_overwritten_through_a_link(link, folder):
    getattr(folder / "other.mid", link)(folder / "take.mid")
    assert main(["compare", *PAIR, "--warped-midi", "other.mid"]) == 2
    assert (folder / "take.mid").read_bytes() == (EXAMPLES / "take.mid").read_bytes()


def test_all_four_files_are_written(folder):
    pytest.importorskip("matplotlib")
    files = ["--html=a.html", "--plot=a.png", "--musicxml=a.musicxml", "--warped-midi=a.mid"]
    assert main(["compare", "reference.musicxml", "take.mid", *files]) == 0
    assert "</html>" in (folder / "a.html").read_text(encoding="utf-8")
    assert (folder / "a.png").read_bytes().startswith(b"\x89PNG")
    assert "color=" in (folder / "a.musicxml").read_text(encoding="utf-8")
    assert read_melody("a.mid") == read_melody(compare("reference.musicxml", "take.mid").to_midi())


@pytest.mark.parametrize("name", ["track", "channel"])
def test_a_track_or_channel_can_be_chosen_for_both_sides_or_one(name, as_json):
    lower = (replace(note, pitch=note.pitch - 24, track=1, channel=1) for note in written(TUNE))
    duet = saved(Melody([*written(TUNE), *lower]), "duet.mid")

    def first_pitches(*options):
        report = as_json(duet, duet, "--transpose", "auto", *options)
        return [report["notes"][0][side]["pitch"] - TUNE[0] for side in ("reference", "take")]

    assert first_pitches(f"--{name}=1") == [-24, -24]
    assert first_pitches(f"--{name}=1", f"--take-{name}=0") == [-24, 0]
    assert first_pitches(f"--reference-{name}=0", f"--take-{name}=1") == [0, -24]


@pytest.mark.parametrize(
    ("options", "notes", "extra"),
    [
        ([], 192, 0),
        (["--voice=top"], 64, 0),
        (["--reference-voice=top"], 64, 0),
        (["--voice=top", "--take-voice=all"], 192, 128),
    ],
)
def test_the_voice_can_be_chosen_for_both_sides_or_one(options, notes, extra, as_json):
    piece = saved(written(two_handed(TUNE)), "piece.mid")
    report = as_json(piece, piece, *options)
    assert (len(report["notes"]), report["summary"]["extra"]) == (notes, extra)


@pytest.mark.parametrize(
    "options",
    [
        ["--transpose", "-3"],
        ["--transpose", "auto"],
        ["--take-transpose", "-3"],
        ["--reference-transpose", "3"],
        ["--reference-transpose", "1", "--transpose", "-2"],
    ],
)
def test_either_side_can_be_transposed(options, as_json):
    files = saved(written(TUNE), "a.mid"), saved(played([p + 3 for p in TUNE]), "b.mid")
    report = as_json(*files, *options)
    assert (report["transpose"], report["distance"], report["passed"]) == (-3, 0, True)


def test_a_tune_book_can_be_the_reference_of_a_recording(folder, as_json):
    tunes = {"Other": pitches(seed=9), "Ours": TUNE}
    book = (f"X:{n}\nT:{t}\nL:1/4\nK:C\n{abc_bars(tunes[t])}\n" for n, t in enumerate(tunes, 1))
    (folder / "book.abc").write_text("\n".join(book))
    assert as_json("book.abc", saved(played(TUNE), "b.mid"), "--tune=ours")["passed"]
    assert as_json("book.abc", "book.abc", "--tune=2", "--take-tune=2")["passed"]


def test_a_repair_is_a_warning_on_standard_error(folder, capsys):
    (folder / "cut.mid").write_bytes((folder / "take.mid").read_bytes()[:-40])
    assert main(["compare", "reference.mid", "cut.mid", "--format", "json"]) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)["version"] == 1 and "ddtw-music: warning: cut.mid: " in err


def test_version_and_help(capsys):
    assert main(["--version"]) == 0
    assert capsys.readouterr().out.startswith("ddtw-music 0.")
    assert (main(["--help"]), main([])) == (0, 2)
    assert capsys.readouterr().out.count("Exit status") == 2
