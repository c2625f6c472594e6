"""The plug-in in Debian's MuseScore 3. Our own reader's view of the same score is the reference."""

import json
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest

from ddtw_music import read_melody
from ddtw_music._cli import main
from ddtw_music._hosts import musescore as installer
from tests.music.hosts.duet import MISCOPIED, MISTAKES, ORNATE, PLAYED_OUT, duet
from tests.music.hosts.musescore import musescore
from tests.music.hosts.programs import until

COLOURED = "heads().filter(h => h.note.color != '#000000').map(h => [h.pitch, '' + h.note.color])"


def miscopied():
    # The user has a colour of their own on one of the wrong notes.
    wrong = "<note><pitch><step>E</step><alter>0</alter><octave>3</octave></pitch>"
    before, _, after = duet(*MISCOPIED).partition(wrong)
    head = '<notehead color="#008080">normal</notehead></note>'
    return before + wrong + after.replace("</note>", head, 1)


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    folder = tmp_path_factory.mktemp("musescore")
    (folder / "right.musicxml").write_text(duet())
    (folder / "duet.musicxml").write_text(miscopied())
    with musescore(folder, folder / "duet.musicxml") as driver:
        driver.choose(folder / "right.musicxml")
        driver.until_listed(*MISTAKES)
        yield driver
    assert ".qml:" not in (log := (folder / "log").read_text()) and ".js:" not in log


def go_to(app, mistake, pitch):
    app.click(mistake.partition(": ")[2])
    app.until("(Going.selected(curScore) || {}).pitch", pitch)


def servers(app):
    listing = ["ps", "-o", "args=", "--ppid", str(app.process.pid)]
    return subprocess.run(listing, capture_output=True, text=True).stdout.count("serve --http")


def test_ties_repeats_voices_and_transposition_are_played_as_our_reader_plays_them(app):
    sent = json.loads(app.ask("lastJudged"))["notes"]
    read = read_melody(app.folder / "duet.musicxml")
    ours = sorted((round(note.onset, 3), note.name, round(note.duration, 3)) for note in read)
    theirs = sorted((round(n["onset"] - 1, 3), n["pitch"], round(n["duration"], 3)) for n in sent)
    assert theirs == ours


def test_a_mended_note_leaves_the_list_and_ctrl_z_undoes_the_users_edit(app):
    go_to(app, MISTAKES[0], 80)
    app.press("Up")
    app.until_listed(*MISTAKES[1:])
    app.press("ctrl+z")
    app.until_listed(*MISTAKES)
    app.press("ctrl+shift+z")  # looking has not emptied what can be redone either
    app.until_listed(*MISTAKES[1:])
    app.press("ctrl+z")
    app.until_listed(*MISTAKES)


def test_each_line_leads_to_its_note_or_to_where_the_note_is_missing(app):
    for line, pitch, tick in (3, 59, 9600), (1, 52, 2880), (2, 60, 5760), (0, 80, 2400):
        go_to(app, MISTAKES[line], pitch)
        assert app.ask("Going.selected(curScore).tick") == tick


def test_colours_come_on_request_and_the_old_ones_come_back_even_on_a_changed_note(app):
    assert app.ask(COLOURED) == [[52, "#008080"]]
    app.click("Colour notes")
    app.until(COLOURED, [[80, "#d42c40"], [52, "#d42c41"], [59, "#c77700"]])
    go_to(app, MISTAKES[1], 52)
    app.press("Up")
    app.until("Going.selected(curScore).pitch", 53)
    app.click("Restore colours")
    app.until(COLOURED, [[53, "#008080"]])
    app.press(*["ctrl+z"] * 3)
    app.until(COLOURED, [[52, "#008080"]])
    app.until_listed(*MISTAKES)


def test_without_a_saved_copy_the_repeat_signs_are_found_in_the_score(app):
    signs = app.ask(
        "var bars = Written.read(curScore, division); Signs.fromScore(bars, curScore);"
        "bars.map(bar => [bar.opensRepeat, bar.times])"
    )
    assert signs == [[True, 0], [False, 0], [False, 2], *[[False, 0]] * 3]


def test_without_a_saved_copy_ties_and_the_other_hidden_signs_cause_no_marks(app):
    app.ask(
        "var bars = Written.read(curScore, division), hidden = Signs.fromScore(bars, curScore);"
        "judge(Played.play(bars, hidden, division), Written.partsOf(curScore), hidden)"
    )
    app.until_listed(*MISTAKES[:2], MISTAKES[3])
    remarks = app.ask("remarks")
    assert any("hides ties" in each for each in remarks) and "Show all parts" in remarks[-1]
    app.ask("lastCopy = ''")
    app.until_listed(*MISTAKES)


def test_a_finding_is_placed_by_the_bars_of_the_score(app):
    played = read_melody(app.folder / "duet.musicxml")
    findings = [
        {"text": "0:10–0:20 skipped (at 0:03.0 in the take)", "take_onset": 1 + played[12].onset},
        {"text": "Every F# was played as F (3 notes)", "take_onset": 1},
    ]
    performance = "Played.play(Written.read(curScore, division), {}, division)"
    assert app.ask(f"Marks.remarksOf({json.dumps(findings)}, {performance})") == [
        f"0:10–0:20 skipped (at bar {played[12].bar} of this score)",
        findings[1]["text"],
    ]


def test_a_bad_reference_is_named_and_the_server_is_stopped_and_started(app):
    (app.folder / "words.mid").write_text("<b>no music</b>")
    app.choose(app.folder / "words.mid")
    until(lambda: app.ask("status"), lambda status: "words.mid: " in status)
    assert servers(app) == 1
    app.click("Stop")
    until(lambda: servers(app) == 0)
    app.choose(app.folder / "right.musicxml")
    app.until_listed(*MISTAKES)
    assert not list(app.folder.glob("ddtw-music-*.mscx"))


def test_trills_trill_lines_and_tremolos_account_for_the_notes_that_play_them(tmp_path):
    clarinet, piano = map(list, ORNATE)
    piano[1] = piano[1].replace("E4", "F4")
    (tmp_path / "played.musicxml").write_text(duet(*PLAYED_OUT))
    (tmp_path / "ornate.musicxml").write_text(duet(clarinet, piano))
    with musescore(tmp_path, tmp_path / "ornate.musicxml") as app:
        app.choose(tmp_path / "played.musicxml")
        app.until_listed("Piano, bar 2, beat 2: F4 instead of E4, a semitone too high")
        assert app.ask("remarks") == []


def test_it_is_installed_for_each_musescore_that_is_found(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    assert main(["plugin", "musescore"]) == 2
    assert "give --to" in capsys.readouterr().err
    for version in 3, 4:
        (tmp_path / f"Documents/MuseScore{version}/Plugins").mkdir(parents=True)
    assert main(["plugin", "musescore"]) == main(["plugin", "musescore"]) == 0
    assert len(list(tmp_path.glob("Documents/*/Plugins/ddtw-music/ddtw-music.qml"))) == 2


def test_on_windows_the_launcher_is_a_batch_file_that_takes_any_path(tmp_path, monkeypatch):
    python = r"C:\Users\José 100%\python.exe"
    monkeypatch.setattr(installer, "sys", SimpleNamespace(platform="win32", executable=python))
    lines = (installer.install(tmp_path) / "serve.cmd").read_text("utf-8").splitlines()
    assert lines[0] == "@chcp 65001 >nul"
    assert lines[1].startswith(r'@"C:\Users\José 100%%\python.exe" "-P" "-m" "ddtw_music"')
