import os
import subprocess
import sys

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


@pytest.mark.skipif(os.name == "nt", reason="there a draft is known by its age alone")
def test_the_next_save_removes_the_draft_of_a_killed_one(old):
    killed = "import os, sys, ddtw_music._files as files; os.fsync = lambda _: os._exit(9); "
    killed += "files.write_atomically(sys.argv[1], b'new')"
    assert subprocess.run([sys.executable, "-c", killed, old], check=False).returncode == 9
    assert len(list(old.parent.iterdir())) == 2
    write_atomically(old.with_name("other.mid"), b"other")
    assert sorted(path.name for path in old.parent.iterdir()) == ["other.mid", "take.mid"]


def test_a_save_leaves_the_draft_of_one_that_is_going_on(old, monkeypatch):
    def meanwhile(_):
        monkeypatch.undo()
        write_atomically(old.with_name("other.mid"), b"other")

    monkeypatch.setattr(os, "fsync", meanwhile)
    write_atomically(old, b"new")
    assert old.read_bytes() == b"new"


def test_a_draft_without_a_lock_is_removed_once_it_is_old(old):
    stale, fresh = (old.with_name(f".ddtw-{name}.tmp") for name in ("0a", "0b"))
    stale.touch()
    fresh.touch()
    os.utime(stale, (0, 0))
    write_atomically(old, b"new")
    assert sorted(old.parent.iterdir()) == [fresh, old]
