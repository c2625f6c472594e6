"""Choosing tracks, channels and the top line from a piece."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Literal

from ddtw_music._errors import MusicError
from ddtw_music._model import Melody, Note, note_order
from ddtw_music._reading.piece import Piece
from ddtw_music._reading.skyline import skyline

# A keyboard that layers two sounds sends each note twice, a few milliseconds apart.
_DOUBLING_SECONDS = 0.01
_MOST_LISTED = 20


@dataclass(frozen=True)
class Selection:
    """What the caller asked for. Numbers start at 0, as in mido."""

    track: int | str | None = None
    channel: int | None = None
    voice: Literal["all", "top"] = "all"
    tune: int | str | None = None

    def __post_init__(self) -> None:
        if self.voice not in ("all", "top"):
            raise MusicError(f"voice must be 'all' or 'top', not {self.voice!r}")
        if not (self.channel is None or (_is_number(self.channel) and 0 <= self.channel < 16)):
            raise MusicError(f"channel must be a number from 0 to 15, not {self.channel!r}")
        for word, choice in ("track", self.track), ("tune", self.tune):
            if not (choice is None or isinstance(choice, str) or _is_number(choice)):
                raise MusicError(f"{word} must be a number or a name, not {choice!r}")


@dataclass(frozen=True)
class Origin:
    """Where a melody came from. It is kept in `Melody._source`, and lives through edits."""

    piece: Piece | None
    selection: Selection
    # A note's id -> its index in `piece.notes`, then those of its doublings. An id that is here
    # but not in the melody was deleted, and one that is only in the melody was inserted.
    places: dict[int, tuple[int, ...]]


def origin_of(melody: Melody) -> Origin:
    source = melody._source
    return source if isinstance(source, Origin) else Origin(None, Selection(), {})


def select(piece: Piece, selection: Selection, name: str) -> Melody:
    """The melody that `selection` picks from `piece`. Doubled notes become one."""
    notes = _filter(piece.notes, piece, selection)
    # Drums are left out, unless the choice is of nothing else.
    pitched = [note for note in notes if note.id not in piece.drums]
    if not pitched and selection.track is None and selection.channel is None:
        if not notes:
            raise MusicError("there are no notes in it")
        raise MusicError(f"it has only drum notes; choose channel {notes[0].channel} to read them")
    notes, places = _merge_doublings(pitched or notes)
    melody = Melody(notes, name=name, timeline=piece.timeline)
    melody._source = Origin(piece, replace(selection, voice="all"), places)
    return top_line(melody) if selection.voice == "top" else melody


def narrow(melody: Melody, selection: Selection) -> Melody:
    """A further choice among a melody's notes."""
    if selection.track is not None or selection.channel is not None:
        origin = origin_of(melody)
        asked = origin.selection
        if selection.track is not None:
            asked = replace(asked, track=selection.track)
        if selection.channel is not None:
            asked = replace(asked, channel=selection.channel)
        melody = _keep(melody, _filter(melody, origin.piece, selection), asked)
    return top_line(melody) if selection.voice == "top" else melody


def top_line(melody: Melody) -> Melody:
    """The tune above the chords. Saving it leaves the other notes in the file."""
    asked = origin_of(melody).selection
    if asked.voice == "top":
        return melody
    return _keep(melody, skyline(list(melody)), replace(asked, voice="top"))


def choose(choice: int | str, names: dict[int, str], word: str, what: str) -> list[int]:
    """The numbers in `names` that a number, a name or an unambiguous part of a name stands for."""
    text = str(choice).strip().casefold()
    if text.removeprefix("-").isdecimal():
        found = [number for number in names if str(number) == text]
        cause = f"{word} {text} has no notes" if word != "tune" else f"there is no tune {text}"
    else:
        found, cause = [], f"no {word} with notes is named {choice!r}"
    if isinstance(choice, str) and text and not found:
        found = [number for number, name in names.items() if name.casefold() == text]
        if not found and not text.isdecimal():
            found = [number for number, name in names.items() if text in name.casefold()]
            if len({names[number] for number in found}) > 1:
                found, cause = [], f"{choice!r} fits more than one {word}"
    if not found:
        listed = [f"{number} ({name})" if name else str(number) for number, name in names.items()]
        more = f" and {len(listed) - _MOST_LISTED} more" if len(listed) > _MOST_LISTED else ""
        raise MusicError(f"{cause}; {what}: {', '.join(listed[:_MOST_LISTED]) or 'none'}{more}")
    return found


def _is_number(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def _keep(melody: Melody, notes: list[Note], selection: Selection) -> Melody:
    origin, kept = origin_of(melody), melody._with_notes(notes)
    left_out = {note.id for note in melody} - {note.id for note in notes}
    places = {own: each for own, each in origin.places.items() if own not in left_out}
    kept._source = Origin(origin.piece, selection, places)
    return kept


def _filter(notes: Sequence[Note], piece: Piece | None, selection: Selection) -> list[Note]:
    where = ""
    if selection.track is not None:
        word = piece.track_word if piece else "track"
        names = dict.fromkeys(sorted({note.track for note in notes}), "")
        for number, track in enumerate(piece.tracks if piece else ()):
            if number in names:
                names[number] = track.name or track.instrument
        tracks = set(choose(selection.track, names, word, f"{word}s with notes"))
        notes = [note for note in notes if note.track in tracks]
        where = f" in {word} {selection.track}"
    if selection.channel is not None:
        channels = dict.fromkeys(sorted({note.channel for note in notes}), "")
        choose(selection.channel, channels, "channel", f"channels with notes{where}")
        notes = [note for note in notes if note.channel == selection.channel]
    return list(notes)


def _merge_doublings(notes: Iterable[Note]) -> tuple[list[Note], dict[int, tuple[int, ...]]]:
    """One note for each sound: of those that strike a pitch together, the one held longest."""
    kept: list[Note] = []
    doublings: dict[int, list[int]] = {}
    latest: dict[int, int] = {}  # a pitch -> its last place in `kept`
    for note in sorted(notes, key=note_order):
        place = latest.get(note.pitch)
        if place is None or not _doubles(kept[place], note):
            latest[note.pitch] = len(kept)
            kept.append(note)
            continue
        if note.duration > kept[place].duration + _DOUBLING_SECONDS:
            kept[place], note = note, kept[place]
        if note._signs & ~kept[place]._signs:  # where the hands meet on a key, it is of both
            kept[place] = kept[place]._with_signs(note._signs)
        doublings.setdefault(place, []).append(note.id)
    places: dict[int, tuple[int, ...]] = {note.id: (note.id,) for note in kept}
    for place, ids in doublings.items():
        places[kept[place].id] += tuple(ids)
    return kept, places


def _doubles(first: Note, second: Note) -> bool:
    gap = second.onset - first.onset
    return gap == 0 or (
        gap < _DOUBLING_SECONDS and (first.track, first.channel) != (second.track, second.channel)
    )
