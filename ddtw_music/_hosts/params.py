"""From the JSON of a request to checked values."""

import json
import os
from dataclasses import replace
from typing import Any

import mido

from ddtw_music._editing import Edit, checks
from ddtw_music._errors import MusicError
from ddtw_music._hosts.jsonrpc import Json
from ddtw_music._model import Melody, Note, pitch_number
from ddtw_music._sources import read_melody, with_named_parts

_CHOICES = ("track", "channel", "voice", "tune", "bars", "hand")


def edit(value: Any) -> Edit:
    if not isinstance(value, dict):
        raise MusicError("an edit must be a JSON object")
    return Edit.from_json(json.dumps({"version": 1} | value))


def path(value: Any) -> str:
    if not (isinstance(value, str) and value):
        raise MusicError("a path must be the name of a file, as a string")
    try:
        os.fsencode(value)
    except UnicodeEncodeError as error:
        raise MusicError(
            f"no file's name can hold {value[error.start]!a}, as {value!a} does"
        ) from None
    return value


def source(value: Any, name: str) -> str | Melody:
    """A path, a list of notes, or an object with a `path` and what to read of it."""
    if isinstance(value, str):
        return path(value)
    if isinstance(value, list):
        return notes(value, name)
    if not (isinstance(value, dict) and "path" in value):
        raise MusicError(f"{name} must be a path, a list of notes, or an object with a path")
    if unknown := value.keys() - {"path", *_CHOICES}:
        raise MusicError(f"{name} may have {', '.join(_CHOICES)}, but not {min(unknown)!r}")
    return read_melody(path(value["path"]), **{k: value[k] for k in _CHOICES if k in value})


def sources(value: Any) -> list[str | Melody]:
    if not isinstance(value, list):
        raise MusicError("takes must be a list, each item a path, a list of notes or an object")
    return [source(each, f"take {number}") for number, each in enumerate(value, 1)]


def time_or_times(value: Any) -> float | list[float]:
    if isinstance(value, list):
        return [checks.seconds(each, "each time") for each in value]
    return checks.seconds(value, "seconds")


def notes(value: Any, name: str) -> Melody:
    """Each note's id is its place in the list."""
    if not isinstance(value, list):
        raise MusicError("notes must be a list")
    made = []
    for index, fields in enumerate(value):
        try:
            made.append(_note(fields, index))
        except MusicError as error:
            raise MusicError(f"note {index} of the {name}: {error}") from None
    return Melody(made, name=name)


def in_parts(melody: Melody, names: Any) -> Melody:
    if not (isinstance(names, list) and all(isinstance(name, str) for name in names)):
        raise MusicError('parts must be a name for each track, such as ["Flute", "Piano"]')
    if (last := max((note.track for note in melody), default=-1)) >= len(names):
        raise MusicError(f"parts has no name for track {last}; the first is that of track 0")
    return with_named_parts(melody, names[: last + 1])


def message(value: Any) -> mido.Message:
    if not (isinstance(value, list) and all(type(byte) is int for byte in value)):
        raise MusicError("a MIDI message must be a list of its bytes, such as [144, 60, 64]")
    try:
        return mido.Message.from_bytes(value)
    except (ValueError, IndexError) as error:
        raise MusicError(f"these bytes are no MIDI message: {error}") from None


def flag(value: Any, name: str) -> bool:
    if not isinstance(value, bool):
        raise MusicError(f"{name} must be true or false, not {value!r}")
    return value


def _place(fields: Json) -> Json:
    """A host may have a `bar` or a `beat` that means something else, so only numbers are kept."""
    kinds = {"bar": (int,), "beat": (int, float)}
    given = {name: fields[name] for name in kinds if type(fields.get(name)) in kinds[name]}
    return {name: value for name, value in given.items() if abs(value) < checks.MAX_SECONDS}


def _note(fields: Json, note_id: int) -> Note:
    """Other fields are let be, so that a host can send its own objects, or ours back."""
    if not (isinstance(fields, dict) and fields.keys() >= {"pitch", "onset", "duration"}):
        raise MusicError("it must be an object with a pitch, an onset and a duration")
    note = Note(
        pitch_number(fields["pitch"]),
        checks.seconds(fields["onset"], "onset"),
        checks.seconds(fields["duration"], "duration"),
        checks.velocity(fields.get("velocity", 64)),
        **_place(fields),
        track=checks.integer(fields.get("track", 0), "track", 0, 2**16 - 2),
        channel=checks.integer(fields.get("channel", 0), "channel", 0, 15),
        grace=flag(fields.get("grace", False), "grace"),
        id=note_id,
    )
    # A pitch given by name keeps that spelling in the report.
    spelled = fields["pitch"]
    return replace(note, spelling=spelled.strip().capitalize()) if type(spelled) is str else note
