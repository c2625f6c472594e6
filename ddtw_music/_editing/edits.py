"""Edits as values. They name notes by id, so they stay valid while other edits shift indices."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, MISSING, dataclass, fields
from typing import Any, Literal, TypeVar

from ddtw_music._distance import Side
from ddtw_music._editing import checks
from ddtw_music._errors import MusicError
from ddtw_music._model import Note, pitch_number

JSON_VERSION = 1

_Kind = TypeVar("_Kind", bound=type)

# Edits are frozen, but store their arguments in checked form.
_set = object.__setattr__


def later_fields_default(kind: Any) -> None:
    """Let a frozen dataclass with slots load from a pickle that lacks its last fields."""

    def restore(value: object, state: list[Any]) -> None:
        for k, field in enumerate(fields(kind)):
            _set(value, field.name, state[k] if k < len(state) else field.default)

    kind.__setstate__ = restore  # afterwards, as `dataclass` overwrites it before Python 3.11.4


class Edit:
    """A change to a melody, which `MelodyEditor.apply` makes. Its subclasses are the kinds."""

    __slots__ = ()

    def to_json(self) -> str:
        """The edit as text to store or send, which `Edit.from_json` reads."""
        return json.dumps({"version": JSON_VERSION, **_as_dict(self)})

    @staticmethod
    def from_json(text: str | bytes) -> "Edit":
        """The edit that `to_json` wrote."""
        try:
            stored = json.loads(text)
        except (ValueError, TypeError, RecursionError) as error:
            raise MusicError(f"an edit must be JSON text: {error}") from None
        version = stored.pop("version", None) if isinstance(stored, dict) else None
        if type(version) is not int or version != JSON_VERSION:
            raise MusicError(
                f"an edit must be a JSON object of version {JSON_VERSION}, not version {version!r}"
            )
        try:
            return _from_dict(stored)
        except RecursionError:
            raise MusicError("an edit's groups are nested too deeply") from None


@dataclass(frozen=True, slots=True)
class ChangeNote(Edit):
    """Give a note another pitch, time, velocity, track or channel. What is `None` stays."""

    note_id: int
    _: KW_ONLY
    pitch: int | None = None
    onset: float | None = None
    duration: float | None = None
    velocity: int | None = None
    side: Side = "take"
    track: int | None = None
    channel: int | None = None

    def __post_init__(self) -> None:
        _set(self, "note_id", checks.integer(self.note_id, "note_id"))
        if self.pitch is not None:
            _set(self, "pitch", pitch_number(self.pitch))
        if self.onset is not None:
            _set(self, "onset", checks.seconds(self.onset, "onset"))
        if self.duration is not None:
            _set(self, "duration", checks.seconds(self.duration, "duration"))
        _check_sound(self)
        checks.side(self.side)


later_fields_default(ChangeNote)


@dataclass(frozen=True, slots=True)
class InsertNote(Edit):
    """Add a note, under a fresh id unless one is given.

    A velocity, track or channel that is `None` is that of the note nearest in time.
    """

    pitch: int
    onset: float
    duration: float
    _: KW_ONLY
    velocity: int | None = None
    track: int | None = None
    channel: int | None = None
    note_id: int | None = None
    side: Side = "take"

    def __post_init__(self) -> None:
        _set(self, "pitch", pitch_number(self.pitch))
        _set(self, "onset", checks.seconds(self.onset, "onset"))
        _set(self, "duration", checks.seconds(self.duration, "duration"))
        _check_sound(self)
        if self.note_id is not None:
            _set(self, "note_id", checks.integer(self.note_id, "note_id"))
        checks.side(self.side)


def _check_sound(edit: ChangeNote | InsertNote) -> None:
    if edit.velocity is not None:
        _set(edit, "velocity", checks.velocity(edit.velocity))
    if edit.track is not None:
        _set(edit, "track", checks.track(edit.track))
    if edit.channel is not None:
        _set(edit, "channel", checks.channel(edit.channel))


@dataclass(frozen=True, slots=True)
class DeleteNotes(Edit):
    """Remove notes. Those after them keep their times."""

    note_ids: Sequence[int]
    _: KW_ONLY
    side: Side = "take"

    def __post_init__(self) -> None:
        _set(self, "note_ids", checks.note_ids(self.note_ids))
        checks.side(self.side)


@dataclass(frozen=True, slots=True)
class Transpose(Edit):
    """Move notes up by `semitones`, or down if that is negative."""

    note_ids: Sequence[int]
    semitones: int
    _: KW_ONLY
    side: Side = "take"

    def __post_init__(self) -> None:
        _set(self, "note_ids", checks.note_ids(self.note_ids))
        _set(self, "semitones", checks.integer(self.semitones, "semitones", -127, 127))
        checks.side(self.side)


@dataclass(frozen=True, slots=True, init=False)
class Group(Edit):
    """Edits made in order, as one step: all of them or none. Groups within it are flattened."""

    edits: tuple[Edit, ...]

    def __init__(self, edits: Iterable["Edit | Suggestion"]) -> None:
        if not isinstance(edits, Iterable):
            raise MusicError(f"a group takes a list of edits, not {edits!r}")
        _set(self, "edits", tuple(_flattened(edits)))


@dataclass(frozen=True, slots=True)
class Suggestion:
    """An edit that mends one reported mistake. It can stand wherever an edit does."""

    edit: Edit
    kind: Literal["wrong", "missing", "extra"]
    reference: Note | None  # the note as it should be; none for an extra note
    take: Note | None  # the note as it is; none for a missing note
    text: str  # "change F4 to F#4 at bar 2, beat 3"
    distance: float  # after this edit alone
    effect: float  # that distance less the present one, so negative is nearer

    def __str__(self) -> str:
        return self.text


def stored_as(name: str) -> Callable[[_Kind], _Kind]:
    """Give a further kind of edit its name in JSON."""

    def enter(kind: _Kind) -> _Kind:
        _KINDS[name], _NAMES[kind] = kind, name
        return kind

    return enter


def as_edit(value: Edit | Suggestion) -> Edit:
    edit = value.edit if isinstance(value, Suggestion) else value
    if type(edit) not in _NAMES:
        raise MusicError(f"{value!r} is not an edit; Edit.from_json reads a stored one")
    return edit


def _flattened(edits: Iterable[Edit | Suggestion]) -> Iterator[Edit]:
    for edit in map(as_edit, edits):
        yield from edit.edits if isinstance(edit, Group) else (edit,)


_KINDS: dict[str, Any] = {
    "change_note": ChangeNote,
    "insert_note": InsertNote,
    "delete_notes": DeleteNotes,
    "transpose": Transpose,
    "group": Group,
}
_NAMES = {kind: name for name, kind in _KINDS.items()}


def _as_dict(edit: Any) -> dict[str, Any]:
    if isinstance(edit, Group):
        return {"kind": "group", "edits": [_as_dict(member) for member in edit.edits]}
    values = {field.name: getattr(edit, field.name) for field in fields(edit)}
    return {"kind": _NAMES[type(edit)]} | {k: v for k, v in values.items() if v is not None}


def _from_dict(stored: Any) -> Edit:
    name = stored.pop("kind", None) if isinstance(stored, dict) else None
    if not isinstance(name, str) or name not in _KINDS:
        raise MusicError(f"an edit's kind must be one of {', '.join(_KINDS)}, not {name!r}")
    _check_fields(name, stored)
    if name == "group" and isinstance(stored["edits"], list):
        stored["edits"] = [_from_dict(member) for member in stored["edits"]]
    edit: Edit = _KINDS[name](**stored)
    return edit


def _check_fields(name: str, stored: dict[str, Any]) -> None:
    needed = {field.name: field.default is MISSING for field in fields(_KINDS[name])}
    faults = [f"has no field {key!r}" for key in stored if key not in needed]
    faults += [f"needs the field {key!r}" for key in needed if needed[key] and key not in stored]
    if faults:
        raise MusicError(f"an edit of kind {name} {faults[0]}; its fields are {', '.join(needed)}")
