"""Getting a file's bytes, and telling its format from them."""

import io
import os
import re
import zipfile
from pathlib import Path
from typing import IO

from ddtw_music._errors import MusicError
from ddtw_music._files import cause_of, is_zip
from ddtw_music._model import Format, limits
from ddtw_music._sources.csv_notes import is_table
from ddtw_music._sources.wrappers import unwrapped_opening
from ddtw_music._text import decode_document

SUFFIXES = {".mid", ".midi", ".kar", ".rmi", ".smf"}
SUFFIXES |= {".musicxml", ".mxl", ".abc", ".krn", ".mei", ".mscz", ".mscx"}
_OPENING_BYTES = 65_536  # room for a wrapper, or for a licence before the music
_BYTES_PER_READ = 2**20

_MIDI = re.compile(rb"MThd\0\0|MThd.{10}MTrk", re.DOTALL)
_WEB_PAGE = re.compile(r"\s*(<\?xml[^>]*>\s*)?<(!doctype\s+html|html|head|body)", re.IGNORECASE)
_TEXT_FORMATS: dict[Format, re.Pattern[str]] = {
    "MusicXML": re.compile(r"<(\w+:)?score-(partwise|timewise)"),
    "MEI": re.compile(r"<(\w+:)?mei(Corpus)?[\s>]|music-encoding\.org/ns/mei"),
    "MuseScore": re.compile(r"<museScore\s"),
    "Humdrum": re.compile(r"^(\*\*\S+\t+)*\*\*kern\b", re.MULTILINE),
    "ABC": re.compile(r"\A%abc|^[ \t]*(X:[ \t]*\d|K:[ \t]*([A-H]|none))", re.MULTILINE),
}


def _recording(kind: str) -> str:
    return (
        f"this is a sound recording ({kind} audio), which holds no notes; transcribe it to MIDI, "
        "but check the result: transcribers add from 5 to 35 false mistakes in 100 notes"
    )


def _foreign(program: str) -> str:
    return f"this is a {program} file; export it from {program} as MusicXML or MIDI"


_OFFICE = "this is a document or a spreadsheet; save it as plain text, or as CSV"
_OTHER_FORMATS = {
    rb"(RIFF|RF64)....WAVE": _recording("WAV"),
    rb"FORM....AIF": _recording("AIFF"),
    rb"ID3[\x02-\x04]|\xff[\xfa\xfb\xf2\xf3\xe3]": _recording("MP3"),
    rb"fLaC": _recording("FLAC"),
    rb"OggS": _recording("Ogg"),
    rb"....ftyp|\xff[\xf1\xf9]": _recording("MP4 or AAC"),
    rb"caff\0": _recording("CAF"),
    rb"\x30\x26\xb2\x75": _recording("WMA"),
    rb"\x1a\x45\xdf\xa3": _recording("WebM or Matroska"),
    rb".FICHIER GUITARE? PRO|BCF[SZ]": _foreign("Guitar Pro"),
    rb"ptab": _foreign("Power Tab"),
    rb"\[NWZ\]|\[NoteWorthy|!NoteWorthy": _foreign("NoteWorthy Composer"),
    rb"\x0fSIBELIUS": _foreign("Sibelius"),
    rb"ENIGMA (BINARY|TRANSPORTABLE)": _foreign("Finale"),
    rb"%PDF|\x89PNG|\xff\xd8\xff": "this is a PDF or a picture; export the score as MusicXML",
    rb"BZh[1-9]|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": "this is an archive; unpack it",
    rb"\xd0\xcf\x11\xe0": _OFFICE,
    rb"SMF2CLIP": "this is a MIDI 2.0 clip; export it as a Standard MIDI File",
    rb"version https://git-lfs": "this is a Git LFS pointer; fetch the file with `git lfs pull`",
}
_OTHER_ARCHIVES = {"score.gpif": _foreign("Guitar Pro"), "NotationMetadata.xml": _foreign("Finale")}
_OTHER_ARCHIVES |= dict.fromkeys(("[Content_Types].xml", "content.xml", "Document.iwa"), _OFFICE)
_LILYPOND = re.compile(r'\\(version\s*"\d|(relative|fixed)\b|score\s*\{|new\s+\w*(Staff|Voice))')


def load(name: str | os.PathLike[str]) -> bytes:
    """The bytes of a file or a pipe."""
    path = Path(os.fsdecode(name))
    try:
        if path.is_dir():
            raise MusicError("this is a folder; name a file in it")
        size = path.stat().st_size
        limits.FILE_BYTES.check(size)
        with path.open("rb") as file:
            # A pipe has no size to go by.
            data = file.read() if size else file.read(limits.FILE_BYTES.most + 1)
    except MusicError:
        raise
    except (FileNotFoundError, ValueError) as error:  # no name holds a zero or half a character
        raise MusicError("no such file") from error
    except OSError as error:
        raise MusicError(f"can't be read: {cause_of(error)}") from error
    limits.FILE_BYTES.check(len(data))
    return data


def load_file(file: IO[bytes]) -> bytes:
    """The bytes of a caller's file object, which is left where it stood if it can seek.

    One that stands at its end has just been written or read, and is read from its start.
    """
    not_binary = MusicError('is not open for reading bytes; open it with "rb"')
    if isinstance(file, io.TextIOBase):
        raise not_binary
    try:
        stood = file.tell() if getattr(file, "seekable", bool)() else None
        try:
            data = _rest_of(file)
            if stood and not data:
                file.seek(0)
                data = _rest_of(file)
        finally:
            if stood is not None:
                file.seek(stood)
    except (TypeError, UnicodeError, io.UnsupportedOperation) as error:
        raise not_binary from error
    except (OSError, ValueError, EOFError) as error:
        raise MusicError(f"can't be read: {cause_of(error)}") from error
    return data


def _rest_of(file: IO[bytes]) -> bytes:
    data = bytearray()
    # A socket or a pipe gives what it has, which may be less than was asked for.
    while len(data) <= limits.FILE_BYTES.most and (more := file.read(_BYTES_PER_READ)):
        data += more
    return bytes(data)


def format_of(data: bytes) -> Format:
    """The format that the content shows, or an error that says what the file is instead."""
    if not data:
        raise MusicError("the file is empty")
    if data.startswith(b"MThd"):
        return "MIDI"
    if is_zip(data):
        return _format_of_archive(data)
    opening = data[:_OPENING_BYTES]
    if _MIDI.search(opening):
        return "MIDI"
    for signature, cause in _OTHER_FORMATS.items():
        if re.match(signature, opening, re.DOTALL):
            raise MusicError(cause)
    text = decode_document(opening, errors="replace")
    if _WEB_PAGE.match(text):
        raise MusicError("this is a web page, not music; download the file itself")
    for name, mark in _TEXT_FORMATS.items():
        if mark.search(text):
            return name
    if is_table(text):
        return "CSV"
    if _LILYPOND.search(text):
        advice = r"add \midi { } to its \score and run lilypond, which then writes MIDI"
        raise MusicError(f"this is a LilyPond file; {advice}")
    if _MIDI.search(data):
        return "MIDI"
    raise MusicError(
        "not a MIDI, MusicXML, ABC or Humdrum file, nor MEI or MuseScore's own, "
        "nor a CSV with the headings pitch, onset and duration"
    )


def _format_of_archive(data: bytes) -> Format:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = [name.rpartition("/")[2] for name in archive.namelist()]
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OverflowError):
        names = []  # the reader of MusicXML says what is wrong with it
    for name, cause in _OTHER_ARCHIVES.items():
        if name in names:
            raise MusicError(cause)
    if any(name.endswith(".mscx") for name in names):
        return "MuseScore"
    music = [n for n in names if Path(n).suffix.lower() in SUFFIXES and not n.startswith("._")]
    is_one_score = len(music) == 1 and music[0].lower().endswith(".musicxml")
    if music and not is_one_score and "container.xml" not in names:
        raise MusicError("this is a zip archive of music files; unpack it first")
    return "MusicXML"


def is_music_file(path: str | os.PathLike[str]) -> bool:
    """Whether a file found in a folder is meant to be music, by its name or else by its content.

    A broken `take.mid` counts, so that it gets reported.
    """
    file = Path(path)
    try:
        # macOS leaves a `._take.mid` of file attributes beside each file on a shared disk.
        if file.name.startswith("._") or not file.is_file():
            return False
        if Path(file.name.lower().removesuffix(".gz")).suffix in SUFFIXES:
            return True
        with file.open("rb") as stream:
            opening = unwrapped_opening(stream.read(_OPENING_BYTES))
        if is_zip(opening):
            return b"recordare.musicxml" in opening
        if format_of(opening) == "CSV":
            return is_table(decode_document(opening, errors="replace"), whole=True)
    except (OSError, MusicError):
        return False
    return True
