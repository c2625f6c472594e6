"""Telling what an object is."""

import os
import sys
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ddtw_music import _midi
from ddtw_music._errors import MusicError
from ddtw_music._model import Melody, Note, Piece, as_music_error
from ddtw_music._sources.objects import note_tables, performances
from ddtw_music._text import clean_name

_SOURCES = (
    "give a path, bytes, a binary file, Notes, a table of notes, or an object of mido, music21, "
    "pretty_midi, symusic or partitura"
)
_SYMUSIC_UNITS = ("Tick", "Quarter", "Second")


def read_object(source: Any, tune: int | str | None) -> Piece | Melody | bytes:
    """What the object holds: a piece, notes as a caller would build them, or a file's bytes."""
    if _is_a(source, "mido", "MidiFile"):
        return _midi.read_object(source, tune)
    if _is_a(source, "music21.stream", "Stream"):
        from ddtw_music import _scores

        return _scores.read_stream(source, tune)
    if _is_a(source, "pretty_midi", "PrettyMIDI", "Instrument"):
        with as_music_error("this pretty_midi object can't be read"):
            return performances.from_pretty_midi(source, tune)
    if _is_a(source, "symusic.core", *(f"Score{unit}" for unit in _SYMUSIC_UNITS)):
        with as_music_error("this symusic object can't be read"):
            return bytes(source.dumps_midi())
    if _is_a(source, "symusic.core", *(f"Track{unit}" for unit in _SYMUSIC_UNITS)):
        raise MusicError("a symusic track has no tempo; give its Score, and choose with `track`")
    if _is_a(source, "partitura.performance", "Performance", "PerformedPart"):
        with as_music_error("this partitura object can't be read"):
            return performances.from_partitura(getattr(source, "performedparts", [source]), tune)
    if _is_a(source, "partitura.score", "Score", "Part", "PartGroup"):
        with as_music_error("this partitura object can't be read"):
            return _partitura_score(source)
    if isinstance(source, np.ndarray) and source.dtype.names:
        return note_tables.from_columns({name: source[name] for name in source.dtype.names}, tune)
    if _is_frame(source):
        return note_tables.from_columns({str(name): source[name] for name in source.columns}, tune)
    if isinstance(source, Iterable) and not isinstance(source, Mapping | np.ndarray):
        notes = list(source)
        if not notes or isinstance(notes[0], Note) or isinstance(source, list | tuple):
            return Melody(notes)
    raise MusicError(f"can't be read; {_SOURCES}")


def is_one_source(source: object) -> bool:
    """Whether this is one piece, rather than several. Most sources can be iterated too."""
    if isinstance(source, list | tuple):
        return bool(source) and isinstance(source[0], Note)
    if isinstance(source, np.ndarray):
        return bool(source.dtype.names)
    library = {kind.__module__.partition(".")[0] for kind in type(source).__mro__}
    return (
        isinstance(source, str | bytes | bytearray | memoryview | Melody)
        or not isinstance(source, Iterable)
        or hasattr(source, "read")
        or not library.isdisjoint({"mido", "music21", "partitura"})
        or _is_frame(source)
    )


def name_of(source: Any) -> str:
    """The object's title or the name of its file, or else of its type."""
    if _is_a(source, "mido", "MidiFile") and isinstance(source.filename, str | os.PathLike):
        return Path(os.fsdecode(source.filename)).name
    if _is_a(source, "music21.stream", "Stream") and source.metadata:
        return clean_name(source.metadata.bestTitle) or type(source).__name__
    return type(source).__name__


def _is_a(source: object, module: str, *names: str) -> bool:
    """`isinstance` that imports nothing: whoever holds such an object has loaded its module."""
    return isinstance(source, tuple(getattr(sys.modules.get(module), name, ()) for name in names))


def _is_frame(source: object) -> bool:
    return _is_a(source, "pandas", "DataFrame") or _is_a(source, "polars", "DataFrame")


def _partitura_score(source: Any) -> Piece | Melody | bytes:
    from ddtw_music._sources.objects import scores

    partitura = sys.modules["partitura"]
    parts = list(partitura.score.iter_parts(getattr(source, "parts", source)))
    with warnings.catch_warnings(action="ignore"):
        if all(map(scores.lies_in_bars, parts)):
            title = getattr(source, "work_title", None) or getattr(source, "movement_title", None)
            return scores.to_musicxml(parts, clean_name(title))
        return read_object(source.note_array(include_staff=True), None)
