"""`ddtw-music watch`, as a real process, while its files are saved in every way."""

import io
import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import replace
from queue import Queue

import pytest

from ddtw_music import MelodyEditor
from ddtw_music._cli import main
from ddtw_music._cli.news import news
from tests.music.editing.helpers import midi_of, wandering
from tests.music.parts.band import midi, trio

LINE = wandering(40)
PATIENCE_SECONDS = 120  # the first run may compile
COMMAND = "import sys; from ddtw_music._cli import main; sys.exit(main())"


def version(*wrong, by=1):
    notes = [replace(n, pitch=n.pitch + by) if k in wrong else n for k, n in enumerate(LINE)]
    midi_of(notes).save(file=(buffer := io.BytesIO()))
    return buffer.getvalue()


class Watcher:
    def __init__(self, process):
        self.process, self._lines = process, Queue()
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self):
        for line in self.process.stdout:
            self._lines.put(line)
        self._lines.put(None)

    def until(self, words):
        """The output up to the first line that holds these words."""
        text = ""
        while words not in text:
            line = self._lines.get(timeout=PATIENCE_SECONDS)
            assert line is not None, f"it ended before saying {words!r}:\n{text}"
            text += line
        return text


@pytest.fixture
def watcher(tmp_path):
    (tmp_path / "reference.mid").write_bytes(version())
    (tmp_path / "take.mid").write_bytes(version(5, 15))
    with subprocess.Popen(
        [sys.executable, "-X", "utf8", "-c", COMMAND, "watch", "reference.mid", "take.mid"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        # A test run in the background inherits an ignored Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            yield Watcher(process)
        finally:
            process.kill()


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
def test_every_way_of_saving_is_followed(watcher, tmp_path):
    take, draft = tmp_path / "take.mid", tmp_path / "draft.tmp"
    assert "2 mistakes" in watcher.until("watching")

    take.write_bytes(version(15))  # in place
    news = watcher.until("1 mistake")
    assert "1 fixed, 0 broke" in news
    assert "fixed  bar 3, beat 1  wrong  B4 instead of" in news

    with suppress(OSError):  # some systems refuse such a name
        (tmp_path / os.fsdecode(b"caf\xe9.mid")).touch()
    take.write_bytes(version(15, by=2))
    news = watcher.until("1 mistake")
    assert "0 fixed, 0 broke" in news and "still" in news

    for wrong in 25, 30:  # by rename, which replaces the file that was first watched
        draft.write_bytes(version(wrong))
        draft.replace(take)
        assert "1 fixed, 1 broke" in watcher.until("1 mistake")

    whole = version(10, 30)
    with take.open("wb", buffering=0) as file:  # empty, then half-written, then whole
        assert "fixed" not in watcher.until("keeping the last version")
        file.write(whole[: len(whole) // 2])
        assert "fixed" not in watcher.until("ends early")
        file.write(whole[len(whole) // 2 :])
    assert "0 fixed, 1 broke" in watcher.until("2 mistakes")

    take.unlink()  # absent for a while
    watcher.until("keeping the last version")
    take.write_bytes(version())
    assert "2 fixed, 0 broke" in watcher.until("No mistakes")

    take.write_bytes(version())
    watcher.until("no note changed")

    (tmp_path / "reference.mid").write_bytes(version(20))
    assert "reference.mid: 0 fixed, 1 broke" in watcher.until("1 mistake")

    watcher.process.send_signal(signal.SIGINT)
    assert watcher.process.wait(PATIENCE_SECONDS) == 0


def test_a_file_that_is_missing_at_the_start_is_an_error(tmp_path, capsys):
    (tmp_path / "reference.mid").write_bytes(version())
    assert main(["watch", str(tmp_path / "reference.mid"), str(tmp_path / "take.mid")]) == 2
    assert "take.mid" in capsys.readouterr().err


def test_the_news_names_each_mistakes_part():
    editor, players = MelodyEditor(midi(trio()), midi(trio())), trio()
    before, (start, pitch, length) = editor.report(), players[1].notes[9]
    players[1].notes[9] = start, pitch + 1, length
    step = editor.sync(midi(players))
    assert "  broke  Horn, bar 3, beat 2  wrong  " in news(before, editor.report(), step)
