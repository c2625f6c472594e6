"""docs/architecture.md is true: its map, its paths, and its recipe for cases of one's own."""

import ast
import re
import shutil
import tomllib

import pytest

from benchmarks.judging import accuracy
from tests.examples.places import EXAMPLES, ROOT

PAGE = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
LABELS = re.search(r"```csv\n(.*?)```", PAGE, re.DOTALL)[1]


def test_the_map_lists_the_layers_that_import_linter_checks():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    _main, *layers = settings["tool"]["importlinter"]["contracts"][0]["layers"]
    rows = re.findall(r"^\| (`_.*?) \|", PAGE, re.MULTILINE)
    assert re.findall(r"_\w+", " ".join(rows)) == re.findall(r"_\w+", " ".join(layers))


def test_every_file_and_folder_that_it_names_exists():
    named = re.findall(r"`([\w/]+(?:/|\.py))`", PAGE.partition("## Tests and benchmarks")[0])
    folders = "ddtw_core", "ddtw_music", "tests"
    paths = [path for name in folders for path in (ROOT / name, *(ROOT / name).rglob("*"))]
    assert named
    assert [name for name in named if not any(path.match(name) for path in paths)] == []


def source_trees():
    for path in (ROOT / "ddtw_music").rglob("*.py"):
        yield path.relative_to(ROOT), ast.parse(path.read_text(encoding="utf-8"))


def test_another_folder_is_used_through_its_door():
    """Each host has a door of its own, since it needs packages that the others don't."""
    round_the_door = []
    for path, tree in source_trees():
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("ddtw_music."):
                _, folder, *inside = node.module.split(".")
                depth = 1 if folder == "_hosts" else 0
                if folder != path.parts[1] and len(inside) > depth:
                    round_the_door.append(f"{path}: {node.module}")
    assert round_the_door == []


def test_only_the_model_reaches_into_a_melody_or_a_note():
    private = {"_notes", "_columns", "_chords", "_timeline", "_origin", "_signs"}
    reaching = {
        path.as_posix()
        for path, tree in source_trees()
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute) and node.attr in private
        if getattr(node.value, "id", None) != "self"
    }
    assert reaching == {"ddtw_music/_model/melody.py"}


def measure(folder, labels, reference="reference.mid"):
    (case := folder / "ode").mkdir()
    for name in reference, "take.mid":
        shutil.copy(EXAMPLES / name, case)
    (case / "truth.csv").write_text(labels, encoding="utf-8-sig")  # as a spreadsheet saves it
    accuracy.main([str(folder)])


@pytest.mark.parametrize(
    ("labels", "reference", "figures"),
    [
        (LABELS, "reference.mid", "1.0000 | 1.0000"),
        (LABELS.replace("3.6", "6").replace("15.0", "25"), "reference.musicxml", "1.0000 | 1.0000"),
        (LABELS.partition("extra")[0], "reference.mid", "1.0000 | 0.8000"),
        (LABELS.partition("wrong")[0], "reference.mid", "1.0000 | 0.0000"),
        (LABELS.replace("match,0.0", "match,0.6"), "reference.mid", "0.4000 | 1.0000"),
    ],
    ids=["as in the docs", "in beats", "a false mistake", "no true mistake", "a false pair"],
)
def test_a_folder_of_ones_own_is_measured(labels, reference, figures, tmp_path, capsys):
    measure(tmp_path, labels, reference)
    assert capsys.readouterr().out.endswith(f"| 1 | {figures} |\n")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (",59", ",20", "ode: take.mid has no note of pitch 20 at 30.03"),
        ("15.0", "15.1", "ode: reference.mid has no note of pitch 62 at 15.1"),
        ("take_at", "time", "truth.csv has no column 'take_at'"),
    ],
)
def test_a_bad_label_is_named(old, new, cause, tmp_path):
    with pytest.raises(ValueError, match=cause):
        measure(tmp_path, LABELS.replace(old, new))


def test_a_folder_without_cases_is_refused(tmp_path):
    with pytest.raises(ValueError, match="holds no folder with a truth"):
        accuracy.main([str(tmp_path)])
