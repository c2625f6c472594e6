"""The command as a real process: odd consoles, closed pipes, progress and Ctrl-C."""

import json
import os
import select
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from ddtw_music._cli import main, terminal
from ddtw_music._escaping import csv_text, printable
from tests.music.report.helpers import EXAMPLES, pitches, saved, written

COMMAND = [sys.executable, "-m", "ddtw_music"]
PAIR = [EXAMPLES / "reference.mid", EXAMPLES / "take.mid"]
on_posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")


@pytest.mark.parametrize("sign", "\x1b\x9b\x07\r\n\x7f\u2028\u202e\udc80")
def test_what_could_act_on_a_terminal_is_written_out(sign):
    assert printable(f"a{sign}é") == f"a{ascii(sign)[1:-1]}é"


def test_names_in_any_script_are_left_alone():
    name = "Frère\u00a0Jacques ピアノ\u3000פסנתר"
    assert printable(name) == name


def test_text_is_no_formula_but_numbers_stay_numbers():
    row = ["=1", " +1", "-1", "@a", "\t=1", "C#4", -1.5, None]
    assert csv_text([row]) == "'=1,' +1,'-1,'@a,\\t=1,C#4,-1.5,\n"


@pytest.mark.parametrize("length", [0, 1, 1000, 2500])
def test_json_of_any_length_reads_back(length, capsys):
    document = {"name": "\x1bé", "rows": [{"k": k} for k in range(length)], "last": None}
    terminal.show_json(document)
    assert json.loads(capsys.readouterr().out) == document


def test_columns_line_up_with_wide_characters():
    assert terminal.table("ab", [["ピアノ", 1], ["x", 22]], right=[1]).splitlines() == [
        "a        b",
        "ピアノ   1",
        "x       22",
    ]


def test_an_error_shows_a_hostile_name_as_text(capsys):
    assert main(["compare", "\x1b]0;x\x07[red]\n.mid", "b.mid"]) == 2
    assert capsys.readouterr().err == "ddtw-music: \\x1b]0;x\\x07[red]\\n.mid: no such file\n"


def test_a_pipe_gets_utf8_whatever_the_code_page(tmp_path):
    shutil.copy(PAIR[0], tmp_path / "Łukasz.mid")
    call = [*COMMAND, "find", "F#4 F#4 G4 A4 A4 G4", "Łukasz.mid"]
    settings = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    done = subprocess.run(call, cwd=tmp_path, env=settings, capture_output=True, check=True)
    assert "Łukasz.mid  bars 1–2".encode() in done.stdout


@on_posix
@pytest.mark.parametrize(
    ("arguments", "status"),
    [(["compare", *PAIR, "--format=json"], 0), (["compare", *PAIR, "--check"], 1)],
)
def test_a_closed_pipe_is_silent_and_keeps_the_exit_status(arguments, status):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, *arguments], stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert done.returncode == status
    assert [line for line in done.stderr.splitlines() if "compiling" not in line] == []


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_is_an_error_of_one_line():
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([*COMMAND, "--version"], stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 2 and done.stderr.count(b"\n") == 1


@on_posix
def test_long_work_shows_progress_in_a_terminal_and_stops_on_ctrl_c(tmp_path):
    # Unrelated tunes, since the cells of a like pair are pruned before a bar is due.
    pair = [saved(written(pitches(2500, seed)), tmp_path / f"{seed}.mid") for seed in (0, 1)]
    screen, device = os.openpty()
    process = subprocess.Popen(
        [*COMMAND, "compare", *pair, "--encoding=frames"],
        stdout=subprocess.DEVNULL,
        stderr=device,
        env={**os.environ, "TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        shown = b""
        while b"Aligning" not in shown:
            assert select.select([screen], [], [], 120)[0], shown
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
        while select.select([screen], [], [], 0)[0]:
            shown += os.read(screen, 4096)
    finally:
        process.kill()
        os.close(screen)
        os.close(device)
    assert b"Traceback" not in shown
    assert shown.rindex(b"\x1b[?25h") > shown.rindex(b"\x1b[?25l")  # the cursor is back
