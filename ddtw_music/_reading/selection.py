"""Choosing tracks, channels, a hand, bars and the top line from a piece."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Literal

from ddtw_music._errors import MusicError
from ddtw_music._model import Melody, Note, Timeline
from ddtw_music._model.melody import remember_timeline
from ddtw_music._model.signs import BOTH_HANDS, HANDS, Hand
from ddtw_music._reading.doublings import merge_doublings
from ddtw_music._reading.passage import in_bars
from ddtw_music._reading.piece import Piece
from ddtw_music._reading.skyline import skyline

_MOST_LISTED = 20


@dataclass(frozen=True)
class Selection:
    """What the caller asked for. Numbers start at 0, as in mido."""

    track: int | str | None = None
    channel: int | None = None
    voice: Literal["all", "top"] = "all"
    tune: int | str | None = None
    bars: tuple[int, int] | None = None  # the first and the last
    hand: Hand | None = None

    def __post_init__(self) -> None:
        if self.bars is not None:
            object.__setattr__(self, "bars", _checked_bars(self.bars))
        if self.hand not in (None, *HANDS):
            raise MusicError(f"hand must be 'left' or 'right', not {self.hand!r}")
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
    given: tuple[Note, ...] = ()  # without a piece, the notes that a caller gave

    @property
    def notes(self) -> tuple[Note, ...]:
        """All that was read, which `places` points into."""
        return self.piece.notes if self.piece else self.given


def origin_of(melody: Melody) -> Origin:
    source = melody._source
    return source if isinstance(source, Origin) else Origin(None, Selection(), {})


def detached(melody: Melody) -> Melody:
    """The notes and bars without the file behind them, which is much less to pickle."""
    alone = melody._with_sorted_notes(melody)
    alone._source = Origin(None, origin_of(melody).selection, {})
    return alone


def select(piece: Piece, selection: Selection, name: str) -> Melody:
    """The melody that `selection` picks from `piece`. Doubled notes become one."""
    if not piece.notes:
        raise MusicError("there are no notes in it")
    notes = _in_lanes(piece.notes, piece, selection)
    # Drums and key switches are left out, unless the choice is of nothing else.
    unplayed = piece.drums | piece.switches
    played = [note for note in notes if note.id not in unplayed]
    if not played and selection.track is None and selection.channel is None:
        word, number = piece.choice_of(notes[0])
        raise MusicError(f"it has only drum notes; choose {word} {number} to read them")
    notes, places = merge_doublings(_in_passage(played or notes, piece.timeline, selection))
    remember_timeline(notes, piece.timeline)
    melody = Melody(notes, name=name, timeline=piece.timeline)
    melody._source = Origin(piece, replace(selection, voice="all"), places)
    return top_line(melody) if selection.voice == "top" else melody


def narrow(melody: Melody, selection: Selection) -> Melody:
    """A further choice among a melody's notes. A choice that it has had already changes nothing."""
    origin = origin_of(melody)
    further = {
        name: choice
        for name in ("track", "channel", "bars", "hand")
        if (choice := getattr(selection, name)) not in (None, getattr(origin.selection, name))
    }
    if further:
        asked = Selection(**further)
        notes = _in_passage(_in_lanes(melody, origin.piece, asked), melody._timeline, asked)
        if asked.bars and (earlier := origin.selection.bars):
            further["bars"] = max(asked.bars[0], earlier[0]), min(asked.bars[1], earlier[1])
        melody = _keep(melody, notes, replace(origin.selection, **further))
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


def _checked_bars(bars: object) -> tuple[int, int]:
    if not (isinstance(bars, tuple | list) and len(bars) == 2 and all(map(_is_number, bars))):
        raise MusicError(f"bars must be a first and a last bar, such as (9, 16), not {bars!r}")
    first, last = map(int, bars)
    if not 0 <= first <= last:
        raise MusicError(f"bars must run forwards from 0 or later, not from {first} to {last}")
    return first, last


def _keep(melody: Melody, notes: list[Note], selection: Selection) -> Melody:
    origin, kept = origin_of(melody), melody._with_notes(notes)
    left_out = {note.id for note in melody} - {note.id for note in notes}
    places = {own: each for own, each in origin.places.items() if own not in left_out}
    kept._source = replace(origin, selection=selection, places=places)
    return kept


def _in_lanes(notes: Sequence[Note], piece: Piece | None, selection: Selection) -> list[Note]:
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


def _in_passage(notes: list[Note], timeline: Timeline, selection: Selection) -> list[Note]:
    if selection.hand:
        notes = _of_hand(notes, selection.hand)
    if selection.bars:
        try:
            return in_bars(notes, timeline, *selection.bars)
        except MusicError as error:
            whose = f"in the {selection.hand} hand, " if selection.hand else ""
            raise MusicError(f"{whose}{error}") from None
    return notes


def _of_hand(notes: list[Note], hand: Hand) -> list[Note]:
    sign, both = int(HANDS[hand]), int(BOTH_HANDS)
    if not any(note._signs & both for note in notes):
        raise MusicError(
            "nothing tells its hands apart, which takes a keyboard part with a staff, track or "
            "channel for each; choose a track instead"
        )
    # A note that an edit has added goes with the others on its track.
    lanes = {(note.track, note.channel) for note in notes if note._signs & both == sign}
    chosen = [
        note
        for note in notes
        if note._signs & sign or (not note._signs & both and (note.track, note.channel) in lanes)
    ]
    if not chosen:
        raise MusicError(f"the {hand} hand has no notes")
    return chosen
