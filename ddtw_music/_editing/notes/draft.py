"""What an edit would do to the notes. A draft lies over them, so a bad edit has nothing to undo."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from ddtw_music._distance import EditedSide, Side, Targets
from ddtw_music._editing.checks import audible
from ddtw_music._editing.edits import ChangeNote, DeleteNotes, Edit, Group, InsertNote, Transpose
from ddtw_music._editing.notes.beats import beats_and_bars
from ddtw_music._editing.notes.controls import moved_controls, owned, replaced_controls
from ddtw_music._editing.notes.hand import hand_for
from ddtw_music._editing.notes.lanes import nearest_on
from ddtw_music._editing.passage_edits import ChangeNotes, MoveControls, ReplaceControls
from ddtw_music._errors import MusicError
from ddtw_music._midi import controls_of, with_controls
from ddtw_music._model import (
    BOTH_HANDS,
    Control,
    Melody,
    Note,
    pitch_name,
    remake_notes,
    signs_of,
    timeline_of,
    with_signs,
)


class Draft:
    def __init__(
        self, sides: Mapping[Side, EditedSide], with_fed: Callable[[Side], Melody] | None = None
    ) -> None:
        """`with_fed` gives a side's melody with the controls that its origin lacks."""
        self.targets: Targets = {}
        self.origins: dict[Side, Melody] = {}  # for the sides whose controls change
        self._with_fed = with_fed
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
            case ChangeNotes():
                self._change_many(edit)
            case MoveControls() | ReplaceControls():
                self._change_controls(edit)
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

    def _change_many(self, edit: ChangeNotes) -> None:
        known = self._sides[edit.side].by_id | self.targets.get(edit.side, {})
        notes = [known.get(note_id) or self._note(edit.side, note_id) for note_id in edit.note_ids]
        given = {"onset": edit.onsets, "duration": edit.durations, "velocity": edit.velocities}
        columns: dict[str, Sequence[float]] = {k: v for k, v in given.items() if v is not None}
        if edit.onsets is not None:
            timeline = timeline_of(self._sides[edit.side].origin)
            columns["beat"], columns["bar"] = beats_and_bars(timeline, notes, edit.onsets)
        changed = zip(edit.note_ids, remake_notes(notes, **columns), strict=True)
        self.targets.setdefault(edit.side, {}).update(changed)

    def _change_controls(self, edit: MoveControls | ReplaceControls) -> None:
        melody = self.origins.get(edit.side)
        if melody is None:
            melody = self._with_fed(edit.side) if self._with_fed else self._sides[edit.side].origin
        old = controls_of(melody)
        is_own = owned(melody, old, edit.lanes)
        new: Sequence[Control]
        if isinstance(edit, MoveControls):
            new = moved_controls(old, is_own, edit.before, edit.after)
        else:
            given = [Control(each[0], bytes(map(int, each[1:]))) for each in edit.controls]
            stop = math.inf if edit.stop is None else edit.stop
            new = replaced_controls(old, given, edit.start, stop, is_own)
        if is_own.any() or len(new) != len(old):
            self.origins[edit.side] = with_controls(self._sides[edit.side].origin, new)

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
