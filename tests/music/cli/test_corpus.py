import csv
import io
import json
import shutil

import pytest

from ddtw_music import compare
from ddtw_music._cli import main
from ddtw_music._report.wording import percent
from tests.music.report.helpers import EXAMPLES

MOTIF = "F#4 F#4 G4 A4 A4 G4 F#4 E4"
HOSTILE = "=SUM(1);@x\x1b[2J[bold]\n.mid"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copy(EXAMPLES / "take.mid", tmp_path)
    shutil.copy(EXAMPLES / "reference.mid", tmp_path)
    shutil.copy(EXAMPLES / "reference.mid", tmp_path / HOSTILE)
    (tmp_path / "broken.mid").touch()
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run(capsys):
    def run(*arguments):
        assert main(arguments) == 0
        out, err = capsys.readouterr()
        assert "warning: broken.mid: the file is empty" in err
        return out

    return run


def test_rank_prints_one_table_with_the_unreadable_file_last(run):
    heads, _, second, last, _, meaning = run("rank", "reference.mid", ".").splitlines()
    assert heads.split()[:6] == ["take", "accuracy", "steadiness", "wrong", "missing", "extra"]
    assert meaning.startswith("DTW distance: 0 for the same notes;")
    assert second.split()[:3] + second.split()[4:7] == ["2", "take.mid", "95%", "1", "1", "1"]
    assert second.split()[3] == percent(compare("reference.mid", "take.mid").steadiness)
    assert last.endswith("Not compared: the file is empty")


def test_rank_gives_the_same_figures_as_json_and_csv(run):
    takes = json.loads(run("rank", "reference.mid", ".", "--format=json"))["takes"]
    rows = list(csv.DictReader(io.StringIO(run("rank", "reference.mid", ".", "--format=csv"))))
    assert [(take["rank"], take["file"]) for take in takes] == [
        (1, HOSTILE),
        (2, "take.mid"),
        (None, "broken.mid"),
    ]
    assert (float(rows[1]["accuracy"]), rows[1]["wrong"]) == (takes[1]["accuracy"], "1")
    assert 0.5 < float(rows[1]["steadiness"]) == takes[1]["steadiness"]
    assert rows[2]["error"] == takes[2]["error"] == "the file is empty"


def test_find_gives_bars_best_first(run):
    files = "take.mid", "reference.mid", "broken.mid"
    hits = json.loads(run("find", MOTIF, *files, "--format=json"))["hits"]
    assert [hit["distance"] for hit in hits] == [0, 0, 0, 0, 0, 1]
    bars = [(hit["bar"], hit["last_bar"]) for hit in hits if hit["file"] == "reference.mid"]
    assert bars == [(1, 2), (5, 6), (13, 14)]
    assert "bars 13–14" in run("find", MOTIF, *files)


def test_find_suggests_other_keys(run):
    motif = "E4 E4 F4 G4 G4 F4 E4 D4"
    assert "try --any-key" in run("find", motif, ".")
    assert " +2 " in run("find", motif, ".", "--any-key", "--limit=1").splitlines()[1]


@pytest.mark.parametrize("command", [["rank", "reference.mid"], ["find", MOTIF]])
def test_a_file_name_stays_text(command, run):
    assert r"=SUM(1);@x\x1b[2J[bold]\n.mid" in run(*command, ".")
    assert r"'=SUM(1);'@x\x1b[2J[bold]\n.mid" in run(*command, ".", "--format=csv")
    assert "\x1b" not in run(*command, ".", "--format=json")


@pytest.mark.parametrize("command", [["rank", "reference.mid"], ["find", MOTIF]])
def test_no_readable_file_at_all_is_bad_input(command, capsys):
    assert main([*command, "broken.mid", "gone\x1b[2J.mid"]) == 2
    assert capsys.readouterr().err.count("\n") == 1


def test_find_says_whose_bars_mean_anything(run):
    hits = json.loads(run("find", MOTIF, ".", "--format=json"))["hits"]
    metrical = {hit["file"]: hit["metrical"] for hit in hits}
    assert metrical["reference.mid"] and not metrical["take.mid"]
