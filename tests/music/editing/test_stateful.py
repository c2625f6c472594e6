"""Any series of edits, groups, undos, redos, previews and syncs, against a plain model."""

from dataclasses import replace

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

from ddtw_core import dtw
from ddtw_music import (
    ChangeNote,
    DeleteNotes,
    Edit,
    Group,
    InsertNote,
    Melody,
    MelodyEditor,
    MusicError,
    Note,
    Transpose,
    compare,
    read_melody,
)
from ddtw_music._distance.encoding import encode
from tests.music.editing.helpers import Weighted, exactly, state

# Few values, so that chords, unisons and repeated notes are common.
PITCHES = st.integers(60, 64)
ONSETS = st.integers(0, 15).map(lambda k: k * 0.033)
DURATIONS = st.sampled_from([0.004, 0.05, 0.13])
NOTES = st.builds(Note, PITCHES, ONSETS, DURATIONS)
MELODIES = st.lists(NOTES, max_size=14).map(Melody)
SIDES = st.sampled_from(["take", "take", "reference"])
NO_SUCH_ID = 10**6


class Abandon(Exception):
    pass


def sound(notes):
    return sorted((note.onset, note.pitch, note.duration) for note in notes)


class Editing(RuleBasedStateMachine):
    def __init__(self, encoding):
        super().__init__()
        self.encoding = encoding

    @initialize(reference=MELODIES, take=MELODIES, shift=st.sampled_from([0, 0, 2]))
    def open(self, reference, take, shift):
        self.options = {"encoding": self.encoding, "transpose": shift}
        self.editor = MelodyEditor(reference, take, **self.options)
        self.first = self.notes()
        self.past, self.future = [], []
        # What a host would keep from events alone.
        self.sequences = self.encoded()
        self.mirror = {side: {n.id: n for n in self.melody(side)} for side in self.sequences}
        self.steps, self.heard_distance = [], self.editor.distance
        self.editor.subscribe(self.steps.append)

    def melody(self, side):
        return getattr(self.editor, side)

    def notes(self):
        return exactly(self.editor.reference), exactly(self.editor.take)

    def encoded(self):
        shifts = {"reference": 0, "take": self.options["transpose"]}
        fresh = {side: Melody(self.melody(side)) for side in shifts}
        return {s: encode(fresh[s], self.encoding, shifts[s])[0].tolist() for s in shifts}

    def stepped(self, before):
        self.past.append(before)
        self.future.clear()

    def draw_edit(self, data, model):
        """An edit, which is also made to `model`: the notes of each side, by id."""
        side = data.draw(SIDES)
        notes = model[side]
        known = [key for key in notes if isinstance(key, int)]
        kind = data.draw(st.integers(0, 3)) if known else 0
        if kind == 0:
            note = notes[object()] = data.draw(NOTES)
            return InsertNote(note.pitch, note.onset, note.duration, side=side)
        ids = data.draw(st.lists(st.sampled_from(known), min_size=1, max_size=5, unique=True))
        if kind == 1:
            fields = {"pitch": PITCHES, "onset": ONSETS, "duration": DURATIONS}
            values = data.draw(st.fixed_dictionaries({}, optional=fields))
            notes[ids[0]] = replace(notes[ids[0]], **values)
            return ChangeNote(ids[0], side=side, **values)
        if kind == 2:
            for note_id in ids:
                del notes[note_id]
            return DeleteNotes(ids, side=side)
        semitones = data.draw(st.integers(-1, 1))
        notes |= {key: replace(notes[key], pitch=notes[key].pitch + semitones) for key in ids}
        return Transpose(ids, semitones, side=side)

    def draw_edits(self, data):
        model = {side: {note.id: note for note in self.melody(side)} for side in self.sequences}
        edits = [self.draw_edit(data, model) for _ in range(data.draw(st.integers(1, 4)))]
        return edits, model

    def check_model(self, model):
        for side, notes in model.items():
            assert sound(self.melody(side)) == sound(notes.values())

    @rule(data=st.data())
    def preview_then_apply(self, data):
        edits, model = self.draw_edits(data)
        edit = Group(edits) if len(edits) > 1 else edits[0]
        before, seen = self.notes(), state(self.editor)
        foreseen = self.editor.preview(edit)
        assert state(self.editor) == seen and not self.steps
        self.editor.apply(Edit.from_json(edit.to_json()))
        assert self.editor.distance == pytest.approx(foreseen, abs=1e-6)
        self.check_model(model)
        self.stepped(before)

    @rule(data=st.data(), abandon=st.booleans())
    def group(self, data, abandon):
        edits, model = self.draw_edits(data)
        before, seen = self.notes(), state(self.editor)
        try:
            with self.editor.group():
                for edit in edits:
                    self.editor.apply(edit)
                self.check_model(model)
                if abandon:
                    self.editor.sync(data.draw(MELODIES))
                    raise Abandon
        except Abandon:
            assert state(self.editor)[:2] == seen[:2] and state(self.editor)[4:] == seen[4:]
            assert not self.steps
        else:
            assert len(self.steps) == 1
            self.stepped(before)

    @rule(data=st.data())
    def fail_at_the_last_edit_of_a_group(self, data):
        seen = state(self.editor)
        with pytest.raises(MusicError):
            self.editor.apply(Group([*self.draw_edits(data)[0], DeleteNotes([NO_SUCH_ID])]))
        assert state(self.editor) == seen and not self.steps

    @rule(data=st.data(), side=SIDES, note=NOTES)
    def edit_by_index(self, data, side, note):
        editor, size, before = self.editor, len(self.melody(side)), self.notes()
        start = data.draw(st.integers(0, max(size - 1, 0)))
        stop = data.draw(st.integers(start, size))
        methods = [
            lambda: editor.insert_note(note.pitch, note.onset, note.duration, side=side),
            lambda: editor.paste(editor.reference[start:stop][:4], note.onset, side=side),
            lambda: editor.delete_notes(start, stop, side=side),
            lambda: editor.transpose(1, start=start, stop=stop, side=side),
            lambda: editor.set_pitch(start, note.pitch, side=side),
            lambda: editor.move_note(start, note.onset, side=side),
            lambda: editor.set_duration(start, note.duration, side=side),
            lambda: editor.delete_note(start, side=side),
        ]
        methods[data.draw(st.integers(0, 7 if size else 3))]()
        self.stepped(before)

    @rule(side=SIDES, added=st.lists(NOTES, max_size=3), kept=st.slices(14))
    def sync(self, side, added, kept):
        before = self.notes()
        version = read_melody(Melody([*self.melody(side)[kept], *added]))  # unisons become one
        if self.editor.sync(version, side=side):
            self.stepped(before)
        assert sound(self.melody(side)) == sound(version)

    @rule(back=st.booleans())
    def travel(self, back):
        source, sink = (self.past, self.future) if back else (self.future, self.past)
        before = self.notes()
        step = self.editor.undo() if back else self.editor.redo()
        assert (step is not None) == bool(source)
        if source:
            assert self.notes() == source.pop()
            sink.append(before)

    @invariant()
    def the_distance_is_that_of_a_fresh_editor(self):
        fresh = MelodyEditor(self.editor.reference, self.editor.take, **self.options)
        tolerance = 1e-6 if isinstance(self.encoding, Weighted) else 0
        assert self.editor.distance == pytest.approx(fresh.distance, abs=tolerance, rel=0)
        assert self.editor.distance == pytest.approx(dtw(*self.encoded().values()), abs=1e-6)

    @invariant()
    def events_tell_the_whole_story(self):
        for step in self.steps:
            assert step.distance_before == pytest.approx(self.heard_distance, abs=1e-6)
            self.heard_distance = step.distance_after
            for side, start, removed, values in step.splices:
                self.sequences[side][start : start + removed] = values
            for side, before, after in step.changes:
                assert self.mirror[side].pop((before or after).id, None) == before
                self.mirror[side] |= {after.id: after} if after else {}
        self.steps.clear()
        assert self.sequences == self.encoded()
        for side, notes in self.mirror.items():
            melody = self.melody(side)
            assert exactly(Melody(notes.values())) == exactly(melody)
            assert [self.editor.index_of(n.id, side=side) for n in melody] == [*range(len(melody))]

    def teardown(self):
        editor = getattr(self, "editor", None)
        if editor is None:
            return
        if isinstance(self.encoding, str):  # real numbers may break a tie between paths either way
            assert editor.report() == compare(editor.reference, editor.take, **self.options)
        while editor.undo():
            pass
        assert self.notes() == self.first


@pytest.mark.parametrize(
    "encoding", ["chords", "notes", "frames", "intervals", pytest.param(Weighted(), id="a host's")]
)
def test_any_series_of_steps_agrees_with_a_fresh_editor_and_can_be_undone(encoding):
    budget = settings(max_examples=30, stateful_step_count=20)
    run_state_machine_as_test(lambda: Editing(encoding), settings=budget)
