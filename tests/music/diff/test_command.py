"""`ddtw-music diff`, by itself and under git, set up as the manual says."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from ddtw_music._cli import main
from tests.music.diff.songs import BAR, PIANO, edited, midi, song, tempo, within

ROOT = Path(__file__).parents[3]
OLD = midi(song(4))
UP = edited(song(4), within(2, 3, PIANO), pitch=lambda key: key.pitch + 2)
NEW = midi(UP, [tempo(3 * BAR, 96)])
LINES = (
    "Piano, bars 2–3  transposed up 2 semitones (12 notes)\nbar 4            tempo 96, was 120\n"
)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("old.mid").write_bytes(OLD)
    Path("new.mid").write_bytes(NEW)
    return lambda *arguments: (main(["diff", *arguments]), *capsys.readouterr())


def test_the_exit_status_tells_whether_anything_differs(run):
    assert run("old.mid", "new.mid") == (1, LINES, "")
    assert run("old.mid", "old.mid") == (0, "", "ddtw-music: the same music\n")
    assert run("old.mid", "new.mid", "--ignore", "pitch,tempo")[:2] == (0, "")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["old.mid"], "two files"),
        (["old.mid", "absent.mid"], "absent.mid: no such file"),
        (["old.mid", "new.mid", "--ignore", "x"], "can't be ignored"),
        (["old.mid", "new.mid", "--html", "old.mid"], "also an input"),
        (["old.mid", "new.mid", "--git"], "for git"),
    ],
)
def test_trouble_is_one_line_and_status_2(run, arguments, cause):
    status, out, err = run(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_the_json_has_the_notes_of_each_change(run):
    document = json.loads(run("old.mid", "new.mid", "--format", "json")[1])
    notes, pace = document["changes"]
    assert document["version"] == 1
    assert pace == {
        **{"kind": "tempo", "text": "bar 4: tempo 96, was 120", "part": None},
        **{"before": [], "after": []},
    }
    assert [(n["beat"], n["pitch"] + 2, n["velocity"]) for n in notes["before"]] == [
        (n["beat"], n["pitch"], n["velocity"]) for n in notes["after"]
    ]
    assert (notes["part"], len(notes["after"])) == ("Piano", 12)


def test_the_notes_of_a_table_of_seconds_have_beats_too(run):
    for name, pitch in ("a.csv", 62), ("b.csv", 63):
        Path(name).write_text(f"pitch,onset,duration\n60,0,0.5\n{pitch},1.5,0.5\n")
    (change,) = json.loads(run("a.csv", "b.csv", "--format", "json")[1])["changes"]
    assert [note["beat"] for note in change["before"] + change["after"]] == [3, 3]


def test_a_parts_name_cant_act_on_the_terminal(run):
    Path("new.mid").write_bytes(midi(UP, names=("a", "\x1b[2Jb", "c", "d")))
    assert "\x1b" not in run("old.mid", "new.mid")[1]


@pytest.mark.skipif(not shutil.which("git") or os.name == "nt", reason="needs git and a shell")
def test_git_shows_changed_new_deleted_and_broken_files_without_numba(tmp_path):
    program = tmp_path / "bin" / "ddtw-music"
    program.parent.mkdir()
    program.write_text(
        f"#!{sys.executable}\nimport sys\nsys.modules['numba'] = None\n"
        "from ddtw_music._cli import main\nsys.exit(main())\n"
    )
    program.chmod(0o755)
    (songs := tmp_path / "songs").mkdir()
    environment = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    environment |= {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}
    environment |= {"PATH": f"{program.parent}:{os.environ['PATH']}", "PYTHONPATH": str(ROOT)}

    def shell(commands):
        options = {"cwd": songs, "env": environment, "capture_output": True, "encoding": "utf-8"}
        return subprocess.run(["sh", "-ec", commands], check=True, **options)

    manual = (ROOT / "docs/diff.md").read_text(encoding="utf-8").partition("## With git")[2]
    shell("git init; " + "\n".join(re.findall(r"```sh\n(.*?)```", manual, re.DOTALL)))
    for name, data in {"-a song.mid": OLD, "broken.mid": OLD, "gone.mid": NEW}.items():
        (songs / name).write_bytes(data)
    shell("git add .; git -c user.name=x -c user.email=x@example.org commit -m first; rm gone.mid")
    for name, data in {"-a song.mid": NEW, "broken.mid": b"?", "new.mid": midi(song(1))}.items():
        (songs / name).write_bytes(data)

    shown = shell("git add .; git diff --cached --no-renames")
    files = dict(each.split("\n", 1) for each in shown.stdout.split("diff ")[1:])
    assert files["-a song.mid"] == LINES
    assert files["gone.mid"].count("part removed") == files["new.mid"].count("part added") == 4
    assert "broken.mid" in shown.stderr
    tool = "git difftool -y --cached -t midi --no-renames -- "
    assert LINES in shell(f"{tool} '-a*'").stdout
    assert shell(f"git rm -qf .gitattributes; {tool} new.mid").stdout.count("part added") == 4
