import os

import pytest

from ddtw_music import MusicError
from ddtw_music._files import write_atomically


@pytest.fixture
def old(tmp_path):
    (tmp_path / "take.mid").write_bytes(b"old")
    return tmp_path / "take.mid"


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_a_link_is_followed_and_the_mode_is_kept(old):
    old.chmod(0o640)
    link = old.with_name("link.mid")
    link.symlink_to(old.name)
    write_atomically(link, b"new")
    assert (link.is_symlink(), old.read_bytes(), old.stat().st_mode & 0o777) == (
        True,
        b"new",
        0o640,
    )


def test_a_failed_write_leaves_the_old_file_and_nothing_else(old, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(MusicError, match=r"take\.mid: can't be written: no space left"):
        write_atomically(old, b"new")
    assert [(path, path.read_bytes()) for path in old.parent.iterdir()] == [(old, b"old")]


def test_a_read_only_file_is_not_replaced(old, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)  # modes mean nothing to root
    with pytest.raises(MusicError, match="read-only"):
        write_atomically(old, b"new")
    assert old.read_bytes() == b"old"


@pytest.mark.parametrize("name", [".", "absent/take.mid"])
def test_a_place_that_cant_hold_a_file_is_named(tmp_path, name):
    with pytest.raises(MusicError, match="can't be written"):
        write_atomically(tmp_path / name, b"new")
