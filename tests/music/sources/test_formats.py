"""Telling formats apart, and those that take another program."""

import io
import os
import subprocess
import sys
import zipfile

import pytest

from ddtw_music import MelodyEditor, MusicError, read_melody
from ddtw_music._sources import formats, is_music_file, musescore
from tests.music.sources.helpers import head, midi, musicxml, spans, tune_keys, written

SCORE = musicxml([head(name, after="<type>whole</type>") for name in ("C4", "F#4", "G4")])
MSCX = '<?xml version="1.0"?>\n<museScore version="3.01"><Score/></museScore>'


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (b'<?xml version="1.0"?><mei xmlns="http://www.music-encoding.org/ns/mei">', "MEI"),
        ('<m:mei xmlns:m="x">'.encode("utf-16"), "MEI"),
        (MSCX.encode(), "MuseScore"),
        (zipped({"META-INF/container.xml": "", "a.mscx": MSCX}), "MuseScore"),
        (zipped({"a.musicxml": SCORE, "__MACOSX/._a.musicxml": ""}), "MusicXML"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_content_tells_the_format(content, kind):
    assert formats.format_of(content) == kind


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        (b"\x18FICHIER GUITAR PRO v5.00", "Guitar Pro file; export it"),
        (b"BCFZ\0\0\0\0", "Guitar Pro file; export it"),
        (zipped({"Content/score.gpif": ""}), "Guitar Pro file; export it"),
        (b"\x0fSIBELIUS\0", "Sibelius file; export it"),
        (zipped({"NotationMetadata.xml": ""}), "Finale file; export it"),
        (b'% A tune\n\\version "2.24.0"\n{ c d e }', "LilyPond file; .* run lilypond"),
        (b"\\relative c' { c d e }", "LilyPond file"),
        (b"RIFF\0\0\0\0WAVEfmt ", "WAV audio.*transcribe it"),
        (b"ID3\x04\0\0", "MP3 audio"),
        (b"\xff\xfb\x90\x00", "MP3 audio"),
        (b"fLaC\0", "FLAC audio"),
        (b"OggS\0", "Ogg audio"),
        (b"\0\0\0\x20ftypM4A ", "AAC audio"),
        (b"FORM\0\0\0\0AIFF", "AIFF audio"),
        (zipped({"ann.mid": midi(tune_keys())}), "unpack it"),
        (zipped({"ann.musicxml": SCORE, "bob.musicxml": SCORE}), "unpack it"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_another_format_is_named_with_what_to_do(read, content, advice):
    with pytest.raises(MusicError, match=f"piece: this is .*{advice}"):
        read(content)


def test_a_folders_scores_include_mei_and_musescores_but_not_its_backups(tmp_path):
    archive = zipped({"a.mscx": MSCX})
    files = {"a.mei": "", "a.mscz": archive, ".a.mscz,": archive, "a.mp3": b"ID3\x04"}
    found = [name for name, data in files.items() if is_music_file(written(tmp_path, data, name))]
    assert found == ["a.mei", "a.mscz"]


def test_without_musescore_its_file_gets_advice(read, monkeypatch):
    monkeypatch.setattr(musescore, "_installed", lambda: None)
    with pytest.raises(MusicError, match=r"MuseScore was not found.*File > Export"):
        read(MSCX)


@pytest.mark.skipif(sys.platform != "linux", reason="the stand-in is a shell script")
@pytest.mark.parametrize(
    ("script", "cause"), [("exit 1", "could not convert"), ("exec /bin/sleep 9", "took over")]
)
def test_a_musescore_that_fails_or_hangs_is_reported(read, tmp_path, monkeypatch, script, cause):
    written(tmp_path, f"#!/bin/sh\n{script}\n", "mscore").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(musescore, "_MOST_SECONDS", 0.5 if "sleep" in script else 60)
    with pytest.raises(MusicError, match=cause):
        read(MSCX)


@pytest.mark.skipif(sys.platform != "linux", reason="the stand-in is a shell script")
def test_musescore_from_4_6_is_told_by_its_own_setting_to_need_no_screen(
    read, tmp_path, monkeypatch
):
    made = written(tmp_path, SCORE, "made.musicxml")
    script = f'#!/bin/sh\n[ "$MU_QT_QPA_PLATFORM" = offscreen ] && /bin/cp "{made}" "$2"\n'
    written(tmp_path, script, "mscore").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert [note.name for note in read(MSCX)] == ["C4", "F#4", "G4"]


def test_an_installed_musescore_converts_its_own_files_and_they_are_not_overwritten(tmp_path):
    if not (program := musescore._installed()):
        assert not os.environ.get("DDTW_REQUIRE_HOSTS"), "MuseScore is not installed"
        pytest.skip("MuseScore is not installed")
    source, own = written(tmp_path, SCORE, "a.musicxml"), tmp_path / "a.mscz"
    settings = musescore._environment(str(tmp_path))
    subprocess.run([program, "-o", own, source], env=settings, capture_output=True, timeout=120)

    editor, before = MelodyEditor(source, own), own.read_bytes()
    assert spans(editor.take) == spans(editor.reference)
    editor.set_pitch(0, "D4")
    with pytest.raises(MusicError, match="only MIDI and MusicXML"):
        editor.save(own)
    assert own.read_bytes() == before
    editor.save(source)
    assert read_melody(source)[0].name == "D4"
