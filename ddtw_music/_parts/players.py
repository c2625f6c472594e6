"""Which lanes of a file are one player's.

A part is an instrument: a part of a score, a track of a MIDI file, or a channel where one track
holds several. A keyboard is one part, however its hands and layered sounds are spread.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import groupby
from operator import attrgetter

import numpy as np

from ddtw_music._arrays import Floats
from ddtw_music._midi import takes_turns
from ddtw_music._model import (
    BOTH_HANDS,
    CHORD_SECONDS,
    KEYBOARD,
    KEYBOARD_PROGRAMS,
    Lane,
    Note,
    Piece,
    Sign,
    Track,
    named_hand,
    signs_of,
)
from ddtw_music._parts.sounds import Sounds

Lanes = tuple[Lane, ...]
lane_of: Callable[[Note], Lane] = attrgetter("track", "channel")

_BOTH = int(BOTH_HANDS)
# What programs call a track that nobody has named.
_NO_NAME = re.compile(
    r"((musicxml )?part|track|trk|staff|spine|inst(rument)?|midi|chan(nel)?|untitled|p|[\d\W_])*"
)
_STAFF = re.compile(r"\b(up|upper|top|high|treble|down|lower|bottom|low|bass)\b", re.IGNORECASE)
# A part is a line if fewer than this share of its notes are struck with another.
_LINE_SHARE = 0.05
_LAYER_SECONDS = 0.01  # a keyboard sends the notes of a second sound this soon after the first


class Players:
    """What a file says of who plays its lanes. It holds for the notes that edits add, too."""

    def __init__(self, notes: Sequence[Note], piece: Piece | None) -> None:
        self.piece, self.is_score = piece, bool(piece and piece.format != "MIDI")
        hands: dict[Lane, int] = {}
        for lane, signs in set(zip(map(lane_of, notes), map(signs_of, notes), strict=True)):
            hands[lane] = hands.get(lane, 0) | signs & _BOTH
        self.lanes = sorted(hands)
        self._hands = {lane: hands[lane] for lane in self.lanes if hands[lane]}
        self._leader = {lane: lane for lane in self.lanes}
        joined = self._staves() if self.is_score else self._channels(notes)
        self._handed = [*filter(self._may_be_hands, self._keyboards()), *self._wide_hands(notes)]
        for group in (*joined, *self._handed, *self._namesakes()):
            leaders = {self._leader[lane] for lane in group}
            self._leader |= {k: min(leaders) for k, old in self._leader.items() if old in leaders}

    @cached_property
    def sounds(self) -> Sounds:
        return Sounds(self.piece)

    @property
    def hand_lanes(self) -> Lanes:
        """The lane of the left hand and that of the right, if those are all there is."""
        hands = self._hands
        if not len(hands) == len(self.lanes) == 2:
            return ()
        # A hand may cross to the other's staff. Where both do, the right hand's comes first.
        ranks = {int(Sign.LEFT_HAND): 0, _BOTH: 1, int(Sign.RIGHT_HAND): 2}
        return tuple(sorted(hands, key=lambda lane: (ranks[hands[lane]], -lane[0], -lane[1])))

    def grouped(self, lanes: Iterable[Lane]) -> list[Lanes]:
        """These lanes by player, in the order of the file."""
        groups: dict[Lane, list[Lane]] = {}
        staves = {lane[0]: lane for lane in self.lanes if self.is_score}  # they know no channels
        for lane in sorted(lanes):
            known = staves.get(lane[0], lane)
            groups.setdefault(self._leader.get(known, known), []).append(lane)
        return list(map(tuple, groups.values()))

    def is_guess(self, lanes: Lanes) -> bool:
        """Whether only their notes make these lanes one player's."""
        is_named = all(names_keyboard(self.title(track)) for track, _ in lanes)
        return list(lanes) in self._handed and not (is_named or self.is_score)

    def track(self, number: int) -> Track:
        tracks = self.piece.tracks if self.piece else ()
        return tracks[number] if number < len(tracks) else Track()

    def title(self, track: int) -> str:
        """The name that someone gave a track, if any."""
        given = self.track(track)
        names = (" ".join(name.split()) for name in (given.name, given.instrument))
        return next((name for name in names if not _NO_NAME.fullmatch(name.casefold())), "")

    def _staves(self) -> Iterator[Lanes]:
        """A score gives each of its parts the next channel, and each staff the next track."""
        return (tuple(run) for _, run in groupby(self.lanes, lambda lane: lane[1]))

    def _channels(self, notes: Sequence[Note]) -> Iterator[Lanes]:
        """The channels of a track that are one player's: an MPE zone, or a keyboard's layers."""
        tracks = (tuple(run) for _, run in groupby(self.lanes, lambda lane: lane[0]))
        shared = [lanes for lanes in tracks if len(lanes) > 1]
        played: dict[Lane, list[Note]] = {lane: [] for lane in self.lanes}
        for note in notes if shared else ():
            played[lane_of(note)].append(note)
        for lanes in shared:
            programs = {self.sounds.of(lane) for lane in lanes}
            strikes = sorted((note.onset, note.channel) for lane in lanes for note in played[lane])
            is_solo = len(programs) == 1 and len(strikes) < 2 * len({at for at, _ in strikes})
            is_zone = is_solo and takes_turns([channel for _, channel in strikes])
            layers = (_is_layer(played[lanes[0]], played[lane]) for lane in lanes[1:])
            if is_zone or (programs & {None, *KEYBOARD_PROGRAMS} and all(layers)):
                yield lanes

    def _keyboards(self) -> list[list[Lane]]:
        """The lanes with hands. Once a keyboard has both, another right hand starts the next."""
        keyboards: list[list[Lane]] = []
        held = _BOTH
        for lane, hands in self._hands.items():
            if not keyboards or (held == _BOTH and hands & Sign.RIGHT_HAND):
                keyboards.append([])
                held = 0
            keyboards[-1].append(lane)
            held |= hands
        if held != _BOTH and len(keyboards) > 1:  # a further voice of the last one
            keyboards[-2:] = [keyboards[-2] + keyboards[-1]]
        return keyboards

    def _may_be_hands(self, lanes: list[Lane]) -> bool:
        """In MIDI, any two lines one above the other pass for hands. Their names may say no."""
        if self.is_score or self._have_names_of_staves(lanes):
            return True
        # A piano's sound is also the default, so it only tells where the other players have theirs.
        return all((self.sounds.of(k) in KEYBOARD_PROGRAMS) == (k in lanes) for k in self.lanes)

    def _have_names_of_staves(self, lanes: list[Lane]) -> bool:
        titles = [self.title(track) for track, _ in lanes]
        if not all(titles) or all(map(names_keyboard, titles)):
            return True
        if len(set(titles)) == 1:  # that of the piece, or of the one track
            return lanes == self.lanes or len(dict(lanes)) == 1
        return all(map(_STAFF.search, titles))

    def _wide_hands(self, notes: Sequence[Note]) -> Iterator[list[Lane]]:
        """A file's only two lanes, if both have chords on one keyboard, however wide they are."""
        lanes = self.lanes
        if self.is_score or self._hands or len(lanes) != 2 or not self._have_names_of_staves(lanes):
            return
        sounds = {self.sounds.of(lane) or 0 for lane in lanes}
        played = (np.sort([n.onset for n in notes if lane_of(n) == lane]) for lane in lanes)
        if len(sounds) == 1 and sounds <= KEYBOARD_PROGRAMS and not any(map(is_line, played)):
            yield lanes

    def _namesakes(self) -> Iterator[list[Lane]]:
        """Two tracks that are both "Piano" are its staves, even if they don't fit two hands."""
        named: dict[str, list[Lane]] = {}
        for lane in self.lanes:
            if KEYBOARD.search(title := self.title(lane[0])) and not named_hand(title):
                named.setdefault(title, []).append(lane)
        if not self.is_score:
            yield from (two for two in named.values() if len(two) == len(dict(two)) == 2)


def names_keyboard(title: str) -> bool:
    return bool(KEYBOARD.search(title) or named_hand(title))


def is_line(onsets: Floats) -> bool:
    return bool(np.count_nonzero(np.diff(onsets) <= CHORD_SECONDS) < _LINE_SHARE * len(onsets))


def _is_layer(first: Sequence[Note], second: Sequence[Note]) -> bool:
    if len(first) != len(second):
        return False
    ours, theirs = (sorted((note.pitch, note.onset) for note in each) for each in (first, second))
    return all(
        a[0] == b[0] and abs(a[1] - b[1]) < _LAYER_SECONDS
        for a, b in zip(ours, theirs, strict=True)
    )
