"""No edit is lost, however the browser editor ends."""

import json
import shutil
from base64 import b64decode

import pytest

from ddtw_music import MelodyEditor, MusicError, MusicWarning, read_melody
from ddtw_music._cli import main
from ddtw_music._hosts import browser as browser_host
from ddtw_music._hosts.browser import TakeFile, file_bytes, journal, recover
from ddtw_music._hosts.browser.session import BrowserSession
from ddtw_music._hosts.jsonrpc import RpcError
from tests.music.hosts.duet import duet
from tests.music.hosts.programs import REFERENCE, SCORE, TAKE
from tests.music.hosts.sitting import editing, interrupt, kill, tab


@pytest.fixture
def take(tmp_path, monkeypatch):
    for name in "HOME", "USERPROFILE":
        monkeypatch.setenv(name, str(tmp_path / "home"))
    (tmp_path / "music").mkdir()
    return tmp_path / "music" / shutil.copy(TAKE, tmp_path / "music" / "take.mid").name


def session_on(source, path=..., **choice):
    file = TakeFile(source if path is ... else path, source)
    editor = MelodyEditor(REFERENCE, read_melody(source, **choice))
    return BrowserSession(editor, [].append, file, None)


def refuse(*_, **__):
    raise OSError(28, "No space left on device")


def status_of(session):
    return session.refresh()["status"]


def names_beside(take):
    return sorted(path.name for path in take.parent.iterdir())


def test_a_killed_editors_work_is_offered_at_the_next_start(browser, take):
    with editing(SCORE, take, cwd=take.parent) as process, tab(browser, process.address) as roll:
        roll.press(*["n", "Enter"] * 3)
        roll.until_text(".ddtw-summary", "No mistakes")
        process.kill()
        roll.until_text("[role=alert]", "The editor has stopped")
    assert take.read_bytes() == TAKE.read_bytes()
    with editing(SCORE, take, cwd=take.parent) as process, tab(browser, process.address) as roll:
        assert "kept in take.unsaved.mid" in roll.text("[role=alert]")
        roll.click_button("Restore")
        roll.until_text(".ddtw-summary", "No mistakes")
        roll.until_text(".ddtw-saved", "Unsaved changes")
        assert roll.text("[role=alert]") == ""
        roll.click_button("Save")
        roll.until_text(".ddtw-saved", "Saved in take.mid")
        assert "left unsaved is kept in" in interrupt(process)
    assert [n.pitch for n in read_melody(take)] == [n.pitch for n in read_melody(REFERENCE)]
    assert names_beside(take) == ["take.mid"]


def test_a_download_that_fails_is_not_called_saved_and_is_rescued(browser, take):
    with editing(SCORE, cwd=take.parent) as process, tab(browser, process.address) as roll:
        roll.click_button("Add")
        with roll.page.expect_download() as download:
            roll.click_button("Save")
        download.value.cancel()
        roll.until_text(".ddtw-saved", "Sent to your browser's downloads as take.mid")
        assert "kept in take.unsaved.mid" in interrupt(process)
    assert len(read_melody(take.with_name("take.unsaved.mid"))) == 1


@pytest.mark.parametrize("killed", [False, True])
def test_edits_outlast_loading_another_programs_version(take, killed):
    session, theirs = session_on(take), MelodyEditor(REFERENCE, TAKE)
    session.editor.set_pitch(6, 66)
    mine = session.editor.take
    theirs.delete_note(0)
    theirs.save(take)
    with pytest.raises(RpcError, match="another program"):
        session.methods["save"]()
    session.methods["sync"]()
    assert not status_of(session)["unsaved"]
    if killed:
        kill(session)
    (kept,) = recover(TakeFile(take, take)) if killed else session.work.close()
    assert read_melody(kept) == mine and names_beside(take) == ["take.mid", "take.unsaved.mid"]


def test_the_journal_gives_the_same_bytes_for_one_part_of_a_score(take):
    (score := take.with_name("duet.musicxml")).write_text(duet())
    session = session_on(score, track="Piano", bars=(2, 5))
    editor = session.editor
    editor.set_pitch(1, "Bb3")
    editor.delete_note(0, side="reference")
    editor.delete_note(3)
    session.methods["save"]()
    for _ in range(2):
        editor.undo()
    editor.insert_note(72, editor.take[2].onset, 0.5)
    kill(session)
    score.unlink()
    (kept,) = recover(TakeFile(score, None))
    assert kept.read_bytes() == file_bytes(editor.take, score.name)


def test_a_running_editors_journal_is_let_be_and_a_saved_one_leaves_nothing(take):
    session = session_on(take)
    session.editor.delete_note(0)
    assert recover(TakeFile(take, take)) == [] and len(names_beside(take)) == 2
    session.methods["save"]()
    kill(session)
    assert recover(TakeFile(take, take)) == [] and names_beside(take) == ["take.mid"]


@pytest.mark.parametrize("ending", [b'{"step": "app', b'{"step": "apply"}\n'])
def test_a_journal_that_is_cut_or_damaged_gives_what_it_can(take, ending, recwarn):
    session = session_on(take)
    session.editor.delete_note(0)
    session.work.journal._file.write(ending)
    kill(session)
    (kept,) = recover(TakeFile(take, take))
    assert read_melody(kept) == session.editor.take
    is_damaged = ending.endswith(b"\n")
    assert len(list(take.parent.glob("*.damaged"))) == is_damaged
    assert sum(each.category is MusicWarning for each in recwarn) == is_damaged


def test_restored_work_keeps_its_file_until_another_has_it(take):
    first = session_on(take)
    first.editor.delete_note(0)
    first.work.close()
    peeking = session_on(take)
    peeking.restore(0)
    peeking.undo()
    assert len(status_of(peeking)["offers"]) == 1 and peeking.work.close() == []
    going_on = session_on(take)
    going_on.restore(0)
    going_on.editor.delete_note(0)
    (kept,) = going_on.work.close()
    assert len(read_melody(kept)) == 60 and names_beside(take) == ["take.mid", kept.name]
    session_on(take).decline(0)
    assert kept.exists()
    session_on(take).decline(0, delete=True)
    assert names_beside(take) == ["take.mid"]


def test_a_download_may_fail_and_so_is_no_save(take):
    (book := take.with_name("tune.abc")).write_text("X:1\nK:C\nC8|\n\nX:2\nK:C\nCDEF|GABc|\n")
    session = session_on(book, None, tune=2)
    session.editor.delete_note(0)
    file = session.download()
    assert file["name"] == "tune.mid" and len(read_melody(b64decode(file["base64"]))) == 7
    status = status_of(session)
    assert (status["unsaved"], status["hasSaved"], status["downloaded"]) == (
        True,
        False,
        "tune.mid",
    )
    assert [path.name for path in session.work.close()] == ["tune.unsaved.mid"]
    later = session_on(book, None, tune=2)
    later.restore(0)
    assert len(later.editor.take) == 7


def test_work_goes_home_if_the_takes_folder_cannot_be_written(take, tmp_path):
    session = session_on(take, gone := tmp_path / "gone" / "take.mid")
    session.editor.delete_note(0)
    kill(session)
    (kept,) = recover(TakeFile(gone, take))
    assert kept.is_relative_to(tmp_path / "home") and len(read_melody(kept)) == 61
    assert [each["name"] for each in status_of(session_on(take, gone))["offers"]] == [kept.name]


def test_a_full_disk_is_told_and_the_journal_catches_up_afterwards(take, monkeypatch):
    session = session_on(take)
    session.editor.delete_note(0)
    with monkeypatch.context() as full:
        full.setattr(journal, "_append", refuse)
        session.editor.delete_note(0)
        assert status_of(session)["unprotected"] == "no space left on device"
    session.editor.delete_note(0)
    assert status_of(session)["unprotected"] is None
    kill(session)
    (kept,) = recover(TakeFile(take, take))
    assert len(read_melody(kept)) == 59


def test_the_journal_stays_if_no_file_can_be_written_at_the_end(take, monkeypatch):
    session = session_on(take)
    session.editor.delete_note(0)
    with monkeypatch.context() as full, pytest.raises(MusicError, match="can't be written in"):
        full.setattr("os.fsync", refuse)
        session.work.close()
    kill(session)
    assert [path.name for path in recover(TakeFile(take, take))] == ["take.unsaved.mid"]


def test_an_output_that_exists_is_the_take_or_else_is_pointed_out(take, monkeypatch):
    scenes = []
    monkeypatch.setattr(
        browser_host.Sitting, "run", lambda self, *_, **__: scenes.append(self._session.scene())
    )
    assert main(["edit", str(REFERENCE), "-o", str(take)]) == 0
    assert main(["edit", str(SCORE), str(REFERENCE), "-o", str(take)]) == 0
    going_on, replacing = json.loads(json.dumps(scenes))
    assert (going_on["counts"]["match"], going_on["status"]["obstacle"]) == (60, None)
    assert "take.mid exists already" in replacing["status"]["obstacle"]["text"]
