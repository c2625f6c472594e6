"""Getting a file's bytes, and telling its format from them."""

import os
import re
from pathlib import Path

from ddtw_music._errors import MusicError
from ddtw_music._reading import limits
from ddtw_music._reading.piece import Format
from ddtw_music._reading.text import decode_document

_SUFFIXES = {".mid", ".midi", ".kar", ".rmi", ".smf", ".musicxml", ".mxl", ".abc", ".krn"}
_OPENING_BYTES = 65_536  # room for a wrapper, or for a licence before the music

_MIDI = re.compile(rb"MThd\0\0|MThd.{10}MTrk", re.DOTALL)
_WEB_PAGE = re.compile(r"\s*(<\?xml[^>]*>\s*)?<(!doctype\s+html|html|head|body)", re.IGNORECASE)
_TEXT_FORMATS: dict[Format, re.Pattern[str]] = {
    "MusicXML": re.compile(r"<(\w+:)?score-(partwise|timewise)"),
    "Humdrum": re.compile(r"^(\*\*\S+\t+)*\*\*kern\b", re.MULTILINE),
    "ABC": re.compile(r"\A%abc|^[ \t]*(X:[ \t]*\d|K:[ \t]*([A-H]|none))", re.MULTILINE),
}
_OTHER_FORMATS = {
    rb"RIFF....WAVE|FORM....AIF|ID3|fLaC|OggS|....ftyp|\xff[\xfb\xf3]": (
        "this is a sound recording, which holds no notes; transcribe it to MIDI first"
    ),
    rb"%PDF|\x89PNG|\xff\xd8\xff": "this is a PDF or a picture; export the score as MusicXML",
    rb"SMF2CLIP": "this is a MIDI 2.0 clip; export it as a Standard MIDI File",
    rb"version https://git-lfs": "this is a Git LFS pointer; fetch the file with `git lfs pull`",
}


def load(path: Path) -> bytes:
    """The bytes of a file or a pipe."""
    try:
        if path.is_dir():
            raise MusicError("this is a folder; name a file in it")
        size = path.stat().st_size
        limits.FILE_BYTES.check(size)
        with path.open("rb") as file:
            # A pipe has no size to go by.
            data = file.read() if size else file.read(limits.FILE_BYTES.most + 1)
    except FileNotFoundError as error:
        raise MusicError("no such file") from error
    except OSError as error:
        raise MusicError(f"can't be read: {(error.strerror or str(error)).lower()}") from error
    limits.FILE_BYTES.check(len(data))
    return data


def is_zip(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def format_of(data: bytes) -> Format:
    """The format that the content shows, or an error that says what the file is instead."""
    if not data:
        raise MusicError("the file is empty")
    if data.startswith(b"MThd"):
        return "MIDI"
    if is_zip(data):
        return "MusicXML"
    opening = data[:_OPENING_BYTES]
    if _MIDI.search(opening):
        return "MIDI"
    text = decode_document(opening, errors="replace")
    if _WEB_PAGE.match(text):
        raise MusicError("this is a web page, not music; download the file itself")
    for name, mark in _TEXT_FORMATS.items():
        if mark.search(text):
            return name
    for signature, cause in _OTHER_FORMATS.items():
        if re.match(signature, opening, re.DOTALL):
            raise MusicError(cause)
    if _MIDI.search(data):
        return "MIDI"
    raise MusicError("not a MIDI, MusicXML, ABC or Humdrum file")


def is_music_file(path: str | os.PathLike[str]) -> bool:
    """Whether a file found in a folder is meant to be music, by its name or else by its content.

    A broken `take.mid` counts, so that it gets reported.
    """
    file = Path(path)
    try:
        # macOS leaves a `._take.mid` of file attributes beside each file on a shared disk.
        if file.name.startswith("._") or not file.is_file():
            return False
        if file.suffix.lower() in _SUFFIXES:
            return True
        with file.open("rb") as stream:
            opening = stream.read(_OPENING_BYTES)
        if is_zip(opening):
            return b"recordare.musicxml" in opening
        format_of(opening)
    except (OSError, MusicError):
        return False
    return True
