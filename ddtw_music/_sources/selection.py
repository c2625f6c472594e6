"""Choosing tracks, channels, a hand, bars and the top line from a piece."""

from collections.abc import Sequence
from dataclasses import replace

from ddtw_music._errors import MusicError
from ddtw_music._model import (
    BOTH_HANDS,
    HANDS,
    Hand,
    Melody,
    Note,
    Origin,
    Piece,
    Selection,
    Timeline,
    choose,
    origin_of,
    remember_timeline,
    signs_of,
    timeline_of,
    with_notes,
    with_origin,
)
from ddtw_music._sources.doublings import merge_doublings
from ddtw_music._sources.passage import in_bars
from ddtw_music._sources.skyline import skyline


def detached(melody: Melody) -> Melody:
    """The notes and bars without the file behind them, which is much less to pickle."""
    return with_origin(melody, Origin(None, origin_of(melody).selection, {}))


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
    origin = Origin(piece, replace(selection, voice="all"), places)
    melody = with_origin(Melody(notes, name=name, timeline=piece.timeline), origin)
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
        notes = _in_passage(_in_lanes(melody, origin.piece, asked), timeline_of(melody), asked)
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


def _keep(melody: Melody, notes: list[Note], selection: Selection) -> Melody:
    origin, kept = origin_of(melody), with_notes(melody, notes)
    left_out = {note.id for note in melody} - {note.id for note in notes}
    places = {own: each for own, each in origin.places.items() if own not in left_out}
    return with_origin(kept, replace(origin, selection=selection, places=places))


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
    if not any(signs_of(note) & both for note in notes):
        raise MusicError(
            "nothing tells its hands apart, which takes a keyboard part with a staff, track or "
            "channel for each; choose a track instead"
        )
    # A note that an edit has added goes with the others on its track.
    lanes = {(note.track, note.channel) for note in notes if signs_of(note) & both == sign}
    chosen = [
        note
        for note in notes
        if signs_of(note) & sign
        or (not signs_of(note) & both and (note.track, note.channel) in lanes)
    ]
    if not chosen:
        raise MusicError(f"the {hand} hand has no notes")
    return chosen
