"""What a run loads and compiles. How long that takes is for benchmarks/commands/startup.py."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.music.report.helpers import EXAMPLES

PAIR = [EXAMPLES / "reference.mid", EXAMPLES / "take.mid"]


def imported(*arguments):
    call = [sys.executable, "-X", "importtime", "-m", "ddtw_music", *arguments]
    log = subprocess.run(call, capture_output=True, text=True).stderr
    modules = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "typer" in modules
    return modules


@pytest.mark.parametrize("arguments", [["--help"], ["compare", "--help"], ["compare", "a", "b"]])
def test_help_and_bad_input_import_neither_numba_nor_music21(arguments):
    assert not {"numba", "music21"} & imported(*arguments)


def test_comparing_midi_files_imports_nothing_that_it_does_not_need():
    modules = imported("compare", *PAIR)
    assert "numba" in modules
    assert not {"music21", "matplotlib", "loky", "rich.console"} & modules


@pytest.mark.skipif(sys.platform != "linux", reason="names the user's cache folder as Linux does")
def test_a_read_only_install_compiles_for_no_short_tune_and_once_for_a_long_one(tmp_path):
    for package in "ddtw_core", "ddtw_music":
        skipped = shutil.ignore_patterns("__pycache__")
        shutil.copytree(EXAMPLES.parent / package, tmp_path / package, ignore=skipped)
    # Permissions don't hold root back, but a file in the place of each cache folder does.
    for marker in list(tmp_path.rglob("__init__.py")):
        (marker.parent / "__pycache__").touch()
    settings = {**os.environ, "XDG_CACHE_HOME": str(tmp_path / "cache")}
    settings.pop("NUMBA_CACHE_DIR", None)
    typed = " ".join("CDEFGAB"[k * k % 7] + str(3 + k % 3) for k in range(250))
    short, first, second = (
        subprocess.run(
            [sys.executable, "-m", "ddtw_music", "compare", *pair],
            cwd=tmp_path,
            env=settings,
            capture_output=True,
            text=True,
            check=True,
        )
        for pair in (PAIR, [typed, typed], [typed, typed])
    )
    assert short.stdout.startswith("3 mistakes") and short.stderr == ""
    assert first.stdout == second.stdout and first.stdout.startswith("No mistakes")
    assert first.stderr.count("compiling") == 1 and second.stderr == ""
