"""A take that grows from MIDI messages as they are played."""

from collections import defaultdict, deque
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

from ddtw_music._editing import checks
from ddtw_music._editing.edits import ChangeNote, Group, InsertNote
from ddtw_music._editing.history import History
from ddtw_music._editing.notes.lanes import nearest_on
from ddtw_music._errors import MusicError
from ddtw_music._midi import ALL_NOTES_OFF, Control, Synthesiser, control_of
from ddtw_music._model import Melody, Note, origin_of
from ddtw_music._pairing import Follower, Heard

_ENDS = ("stop", "end_of_track", "reset")

# How long a note is taken to be until its key comes up.
_HELD_SECONDS = 0.25

# The notes of the take that a new follower hears first, to find the place.
_CATCH_UP_NOTES = 32

# For a copy of the editor: whether the take goes on, its last note's id, the notes still held,
# the controls, and what they have set up.
Snapshot = tuple[bool, int | None, list[Note], list[tuple[Melody, Control]], Synthesiser]


@dataclass(frozen=True, slots=True)
class Played:
    """A note that has just been struck, as it looks at that moment."""

    status: Heard
    note: Note  # as added to the take
    reference_index: int | None  # the note that it plays, rightly or wrongly; none if extra
    position: int | None  # the furthest note of the reference reached in this pass, if any


class Live:
    def __init__(self, history: History) -> None:
        self.playing = False  # from the first note until a message says that it is over
        self._synthesiser = Synthesiser()  # knows which channels are drums
        self._history = history
        self._reference, self._take = history.sides.edited.values()
        self._follower: Follower | None = None
        self._followed: Melody | None = None
        self._last_id: int | None = None
        # Each as it was struck, on the channel that it came on.
        self._held: defaultdict[tuple[int, int], deque[Note]] = defaultdict(deque)

    def snapshot(self) -> Snapshot:
        sent = list(self._history.fed), deepcopy(self._synthesiser)
        return self.playing, self._last_id, self._sounding(), *sent

    def resume(self, snapshot: Snapshot) -> None:
        """Go on from where another editor of the same notes was."""
        self.playing, self._last_id, sounding, controls, synthesiser = snapshot
        self._history.fed, self._synthesiser = list(controls), deepcopy(synthesiser)
        for note in sounding:
            self._held[note.channel, note.pitch].append(note)

    def feed(self, message: Any, time: float) -> Played | None:
        kind = getattr(message, "type", None)
        if not isinstance(kind, str):
            raise MusicError(f"{message!r} is not a mido message")
        time = checks.seconds(time, "time")
        if control := control_of(message, time):
            self._synthesiser.receive(control.data)
            if message.channel not in self._synthesiser.drums:
                control = control.on_channel(self._channel_for(message.channel, time))
            self._history.fed.append((self._take.origin, control))
        if kind == "note_on" and message.velocity:
            is_drum = message.channel in self._synthesiser.drums
            return None if is_drum else self._strike(message, time)
        if kind in ("note_on", "note_off"):
            held = self._held[message.channel, message.note]
            # Of two notes on one key, the first ends first, as in a file.
            self._release([note for note in held if self._is_there(note)][:1], time)
        elif kind == "control_change" and message.control in ALL_NOTES_OFF:
            self._release([n for n in self._sounding() if n.channel == message.channel], time)
        elif kind in _ENDS:
            self.playing = False
            self._release(self._sounding(), time)
        return None

    def _strike(self, message: Any, time: float) -> Played:
        take = self._take
        last = None if self._last_id is None else take.by_id.get(self._last_id)
        if last and time < last.onset:
            raise MusicError(
                f"time went back from {last.onset} to {time}; give the seconds since the take "
                "began, not those since the last message"
            )
        channel = self._channel_for(message.channel, time)
        edit = InsertNote(
            message.note, time, _HELD_SECONDS, velocity=message.velocity, channel=channel
        )
        # A follower has heard a note for good, so it starts again if that note was taken back.
        if not (self._follower and last and self._followed is self._reference.melody):
            self._follower, self._followed = self._caught_up(time), self._reference.melody
        follower = self._follower

        # Listeners hear of the note only once all of this is done, as they may edit or feed.
        with self._history.listeners.held():
            note = self._history.apply(edit, "feed").changes[0].after
            assert note
            self.playing, self._last_id = True, note.id
            self._held[message.channel, note.pitch].append(replace(note, channel=message.channel))
            status, index = follower.hear(note.pitch + take.shift, time)
            return Played(status, note, index, follower.front if follower.front >= 0 else None)

    def _channel_for(self, played_on: int, time: float) -> int:
        """What is played over a file joins an instrument of the file, whatever its channel."""
        origin = self._take.origin
        if not (origin and origin_of(origin).piece):
            return played_on
        return nearest_on(self._take, time, None, played_on).channel

    def _caught_up(self, time: float) -> Follower:
        follower = Follower(self._reference.melody)
        for note in self._take.notes[-_CATCH_UP_NOTES:]:
            if note.onset <= time:
                follower.hear(note.pitch + self._take.shift, note.onset)
        return follower

    def _is_there(self, struck: Note) -> bool:
        return struck.id in self._take.by_id

    def _sounding(self) -> list[Note]:
        return [note for held in self._held.values() for note in held if self._is_there(note)]

    def _release(self, notes: list[Note], time: float) -> None:
        """A release completes the step that struck the note, so it isn't undone by itself."""
        if not notes:
            return
        edits = [ChangeNote(note.id, duration=max(time - note.onset, 0.0)) for note in notes]
        with self._history.listeners.held():
            self._history.apply(Group(edits) if edits[1:] else edits[0], "feed", undoable=False)
            for note in notes:
                held = self._held[note.channel, note.pitch]
                while held.popleft() is not note:  # those before it were deleted while held
                    pass
