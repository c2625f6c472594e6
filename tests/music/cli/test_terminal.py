import errno
import io
import sys
import warnings
from importlib.metadata import version

import pytest

import ddtw_music
from ddtw_music import MusicWarning
from ddtw_music._cli import terminal


def warn_of_both():
    with terminal.telling_warnings():
        warnings.warn("a library is old", FutureWarning, stacklevel=1)
        warnings.warn("a note was mended", MusicWarning, stacklevel=1)


def test_only_our_own_warnings_are_told_as_ours(capsys, monkeypatch, recwarn):
    monkeypatch.setattr(sys, "warnoptions", [])
    warn_of_both()
    assert capsys.readouterr().err == "ddtw-music: warning: a note was mended\n"
    assert not recwarn


def test_other_warnings_show_as_usual_when_python_is_asked_for_them(capsys, monkeypatch):
    shown = []
    monkeypatch.setattr(sys, "warnoptions", ["default"])
    monkeypatch.setattr(warnings, "showwarning", lambda message, *_: shown.append(str(message)))
    warn_of_both()
    assert shown == ["a library is old"]
    assert "library" not in capsys.readouterr().err


class Failing(io.StringIO):
    def __init__(self, number):
        super().__init__()
        self.number, self.tries = number, 0

    def write(self, text):
        self.tries += 1
        raise OSError(self.number, "no")


@pytest.mark.parametrize("number", [errno.EPIPE, errno.EINVAL])
def test_a_closed_pipe_is_no_error_on_any_system(monkeypatch, number):
    monkeypatch.setattr(sys, "stdout", stream := Failing(number))
    terminal.show("a result")
    assert stream.tries == 1


def test_a_full_disk_is_an_error(monkeypatch):
    monkeypatch.setattr(sys, "stdout", Failing(errno.ENOSPC))
    with pytest.raises(OSError, match="no"):
        terminal.show("a result")


def test_the_package_knows_its_version():
    assert ddtw_music.__version__ == version("ddtw-music")


def test_a_terminal_gets_what_its_encoding_lacks_as_plain_text(monkeypatch):
    class Console(io.BytesIO):
        def isatty(self):
            return True

    for name in "stdout", "stderr":
        monkeypatch.setattr(sys, name, io.TextIOWrapper(Console(), "ascii", newline=""))
    terminal.tolerate_any_console()
    terminal.show("é.mid, bars 1–2")
    assert sys.stdout.buffer.getvalue() == b"\\xe9.mid, bars 1-2\n"
