"""The lane on one side for a note that comes from the other, even of a part that is not there."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ddtw_music._arrays import joined_ranges
from ddtw_music._midi import DRUM_CHANNEL, MELODY_CHANNELS
from ddtw_music._model import (
    Lane,
    Melody,
    Note,
    Track,
    columns_of,
    has_origin,
    origin_of,
    with_origin,
)
from ddtw_music._parts.lineup import (
    MOST_PARTS,
    Lineup,
    groups_of,
    is_one_lane,
    part_lanes,
    players_of,
)
from ddtw_music._parts.matching import pair_parts, same_title
from ddtw_music._parts.part import Part, comparable
from ddtw_music._parts.players import Lanes, lane_of


def seats(source: Lineup, target: Lineup, partners: Sequence[Part | None]) -> dict[Lane, Lanes]:
    """For each lane of `source`, the lane of `target` for its notes, or those to choose from.

    `partners` has the target's part for each of the source's. A part without one gets lanes that
    are vacant, unless the target was read with a choice of tracks, which would leave those out.
    """
    vacancies = _Vacancies(source, target)
    found: dict[Lane, Lanes] = {}
    for ours, theirs in zip(source.parts, partners, strict=True):
        if theirs is None:
            continue
        own, other = _by_register(source, ours), _by_register(target, theirs)
        if len(own) == len(other):
            found |= {lane: (seat,) for lane, seat in zip(own, other, strict=True)}
        else:  # a staff may have lost all of its notes
            found |= {lane: vacancies.left_by(lane, theirs) or theirs.lanes for lane in own}
    asked = origin_of(target.melody).selection
    if asked.track is None and asked.channel is None:
        lacking = [lane for part in source.parts for lane in part.lanes if lane not in found]
        found |= {lane: seat for lane in lacking if (seat := vacancies.left_by(lane))}
        found |= {lane: vacancies.new(lane) for lane in lacking if lane not in found}
    return found


def staff_seats(source: Melody, target: Melody) -> dict[Lane, Lanes]:
    """The same for two keyboards that each have a lane for either hand, and else none."""
    if is_one_lane(target) or is_one_lane(source):
        return {}
    ours, theirs = players_of(source).hand_lanes, players_of(target).hand_lanes
    return {own: (seat,) for own, seat in zip(ours, theirs, strict=True)} if ours and theirs else {}


def _by_register(lineup: Lineup, part: Part) -> list[Lane]:
    if len(part.lanes) == 1:
        return list(part.lanes)
    lanes = lineup.lane[part.notes]
    own = {lane: part.pitch[lanes == 16 * lane[0] + lane[1]] for lane in part.lanes}
    return sorted((lane for lane in own if len(own[lane])), key=lambda lane: own[lane].mean())


class _Vacancies:
    """The lanes of the target that have no notes. Each is given out once."""

    def __init__(self, source: Lineup, target: Lineup) -> None:
        self._ours, self._theirs = source.players, target.players
        piece = self._theirs.piece
        self._taken = {lane for part in target.parts for lane in part.lanes}
        self._taken |= {lane_of(piece.notes[k]) for k in piece.drums} if piece else set()
        self._tracks = max([len(piece.tracks) if piece else 0, *(t + 1 for t, _ in self._taken)])

    def left_by(self, lane: Lane, beside: Part | None = None) -> Lanes:
        """Where the target once had this lane's notes, to judge by its name or its place."""
        ours, theirs = self._ours, self._theirs
        title, busy = comparable(ours.title(lane[0])), {track for track, _ in self._taken}
        if sum(track == lane[0] for track, _ in ours.lanes) > 1:  # a channel of a shared track
            is_there = lane[0] in busy and title == comparable(theirs.title(lane[0]))
            return self._give(lane) if is_there and lane not in self._taken else ()
        tracks = sorted(range(self._tracks), key=lambda track: track != lane[0])
        for track in tracks if title else tracks[:1]:
            if track in busy or title != comparable(theirs.title(track)):
                continue
            if title or track == lane[0]:
                known = [own for own in (*theirs.lanes, *theirs.sounds.own) if own[0] == track]
                channel = beside.lanes[0][1] if beside else self._channel(lane)
                return self._give(known[0] if known else (track, channel))
        return ()

    def new(self, lane: Lane) -> Lanes:
        """A further track. Notes of no file keep their lane if they can."""
        if not (self._theirs.piece or lane in self._taken):
            return self._give(lane)
        return self._give((self._tracks, self._channel(lane)))

    def _channel(self, lane: Lane) -> int:
        """A channel has one sound. So take a free one, or else one that has the right sound."""
        used = {
            channel: self._theirs.sounds.of((track, channel))
            for track, channel in sorted(self._taken)
        }
        free = (channel for channel in (lane[1], *MELODY_CHANNELS) if channel not in used)
        alike = (channel for channel in used if used[channel] == self._ours.sounds.of(lane))
        return lane[1] if lane[1] == DRUM_CHANNEL else next(free, next(alike, lane[1]))

    def _give(self, lane: Lane) -> Lanes:
        self._taken.add(lane)
        self._tracks = max(self._tracks, lane[0] + 1)
        return (lane,)


def seated(notes: Sequence[Note], source: Melody, target: Melody) -> list[tuple[Note, Lane | None]]:
    """Notes of `source`, each with its lane in `target`, or None where any will do.

    A unison comes once for each of its parts, if the target has parts to put them in.
    """
    own, other = part_lanes(source, target)
    if not own or max(len(own), len(other)) > MOST_PARTS:
        return [(note, None) for note in notes]
    ours, there = Lineup(source, own), {lane for group in other for lane in group}
    lanes: dict[Lane, Lanes] = {lane: (lane,) for group in own for lane in group}
    # Notes of the target's own file keep their lanes, and so do loose ones whose lanes it has.
    is_own = source is target or (has_origin(source) and origin_of(source) is origin_of(target))
    if not (is_own or (not has_origin(source) and there.issuperset(lanes))):
        lanes = _seats_by_content(ours, Lineup(target, other))
    places = {id(note): k for k, note in enumerate(source)}
    indices = np.array([places[id(note)] for note in notes], np.int64)
    starts = ours.index.searchsorted(indices)
    stops = ours.index.searchsorted(indices, "right") if lanes else starts + 1
    copies = map(ours.note, joined_ranges(starts, stops).tolist())
    return [(note, next(iter(lanes.get(lane_of(note), ())), None)) for note in copies]


def _seats_by_content(ours: Lineup, theirs: Lineup) -> dict[Lane, Lanes]:
    """There are none between one part and several, unless the one bears a name of the others."""
    partners = [pair.take for pair in pair_parts(ours.parts, theirs.parts) if pair.reference]
    if len(ours.parts) == len(theirs.parts) == 1:
        return staff_seats(ours.melody, theirs.melody)
    if not theirs.parts and len(ours.parts) == 1:
        return {}
    if min(len(ours.parts), len(theirs.parts)) == 1:
        pairs = zip(ours.parts, partners, strict=True)
        if not any(other and same_title(own, other) for own, other in pairs):
            return {}
    return seats(ours, theirs, partners)


def with_named_tracks(melody: Melody, other: Melody) -> Melody:
    """The melody, with a name and a sound for each track that edits have added to its file.

    They are those of the lane of `other` that the track plays.
    """
    origin, last = origin_of(melody), int(columns_of(melody).lane.max(initial=0)) // 16
    if not (origin.piece and other and last >= len(origin.piece.tracks)):
        return melody
    ours, theirs = (
        Lineup(side, [(lane,) for lanes in groups_of(side) for lane in lanes])
        for side in (other, melody)
    )
    if max(len(ours.parts), len(theirs.parts)) > MOST_PARTS:
        return melody
    tracks = dict(enumerate(origin.piece.tracks))
    for model, part, _ in pair_parts(ours.parts, theirs.parts):
        if model and part:
            like = ours.players.track(model.lanes[0][0])
            name = like.name if model.title else ""
            program = min(model.programs, default=None)
            tracks.setdefault(part.lanes[0][0], Track(name, like.instrument, program))
    named = tuple(tracks.get(number, Track()) for number in range(last + 1))
    return with_origin(melody, replace(origin, piece=replace(origin.piece, tracks=named)))
