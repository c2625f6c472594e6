"""What an edit would do to the notes. A draft lies over them, so a bad edit has nothing to undo."""

from collections.abc import Mapping
from dataclasses import replace

from ddtw_music._distance import EditedSide, Side, Targets
from ddtw_music._editing.checks import audible
from ddtw_music._editing.edits import ChangeNote, DeleteNotes, Edit, Group, InsertNote, Transpose
from ddtw_music._editing.notes.hand import hand_for
from ddtw_music._editing.notes.lanes import nearest_on
from ddtw_music._errors import MusicError
from ddtw_music._model import BOTH_HANDS, Note, pitch_name, signs_of, timeline_of, with_signs


class Draft:
    def __init__(self, sides: Mapping[Side, EditedSide]) -> None:
        self.targets: Targets = {}
        self._sides = sides
        self._next_ids: dict[Side, int] = {}

    def add(self, edit: Edit) -> Edit:
        """Take in an edit, and return it with all that was left open filled in."""
        match edit:
            case ChangeNote():
                self._change(edit)
            case InsertNote():
                return self._insert(edit)
            case DeleteNotes():
                for note_id in edit.note_ids:
                    self._note(edit.side, note_id)
                    self._put(edit.side, note_id, None)
            case Transpose():
                self._transpose(edit)
            case Group():
                return Group([self.add(member) for member in edit.edits])
        return edit

    def _change(self, edit: ChangeNote) -> None:
        note = self._note(edit.side, edit.note_id)
        if edit.pitch is not None and edit.pitch != note.pitch:
            note = replace(note, pitch=edit.pitch, spelling=None)
        if edit.onset is not None and edit.onset != note.onset:
            note = self._placed(edit.side, note, edit.onset)
        if edit.duration is not None:
            note = replace(note, duration=edit.duration)
        if edit.velocity is not None:
            note = replace(note, velocity=edit.velocity)
        if edit.track is not None or edit.channel is not None:
            note = self._in_lane(edit, note)
        self._put(edit.side, note.id, note)

    def _in_lane(self, edit: ChangeNote, note: Note) -> Note:
        """The note on its new track and channel, where another hand may play it, or none."""
        track = note.track if edit.track is None else edit.track
        channel = note.channel if edit.channel is None else edit.channel
        if (track, channel) == (note.track, note.channel):
            return note
        note = replace(note, track=track, channel=channel, _signs=signs_of(note) & ~int(BOTH_HANDS))
        return with_signs(note, hand_for(note, self._sides[edit.side]))

    def _insert(self, edit: InsertNote) -> InsertNote:
        side = edit.side
        fresh = self._next_ids.get(side, self._sides[side].next_id)
        note_id = fresh if edit.note_id is None else edit.note_id
        if self._find(side, note_id):
            raise MusicError(f"the {side} already has a note with the id {note_id}")
        self._next_ids[side] = max(fresh, note_id + 1)

        like = nearest_on(self._sides[side], edit.onset, edit.track, edit.channel)
        velocity = audible(like.velocity) if edit.velocity is None else edit.velocity
        track = like.track if edit.track is None else edit.track
        channel = like.channel if edit.channel is None else edit.channel
        note = Note(
            edit.pitch, 0, edit.duration, velocity, track=track, channel=channel, id=note_id
        )
        note = self._placed(side, note, edit.onset)
        self._put(side, note_id, with_signs(note, hand_for(note, self._sides[side])))
        return replace(edit, velocity=velocity, track=track, channel=channel, note_id=note_id)

    def _transpose(self, edit: Transpose) -> None:
        for note_id in edit.note_ids:
            note = self._note(edit.side, note_id)
            pitch = note.pitch + edit.semitones
            if not 0 <= pitch <= 127:
                raise MusicError(
                    f"{edit.semitones:+} semitones take {note.name} at {note.onset:.2f} s outside "
                    f"the MIDI range, {pitch_name(0)} to {pitch_name(127)}"
                )
            if edit.semitones:
                self._put(edit.side, note_id, replace(note, pitch=pitch, spelling=None))

    def _placed(self, side: Side, note: Note, onset: float) -> Note:
        timeline = timeline_of(self._sides[side].origin)
        beat = timeline.beat_at(onset)
        return replace(note, onset=onset, beat=beat, bar=timeline.place(beat).bar, grace=False)

    def _find(self, side: Side, note_id: int) -> Note | None:
        drafted = self.targets.get(side, {})
        return drafted[note_id] if note_id in drafted else self._sides[side].by_id.get(note_id)

    def _note(self, side: Side, note_id: int) -> Note:
        if note := self._find(side, note_id):
            return note
        raise MusicError(f"the {side} has no note with the id {note_id}; was it deleted?")

    def _put(self, side: Side, note_id: int, note: Note | None) -> None:
        self.targets.setdefault(side, {})[note_id] = note
