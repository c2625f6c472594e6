"""Ctrl-C at seeded moments: a step is whole and can be undone, or else it is not made."""

import copy
import random
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import replace

import mido
import pytest

from ddtw_music import DeleteNotes, Group, Melody, MelodyEditor, compare
from ddtw_music._editing.history import Block
from tests.music.editing.helpers import exactly, two_handed

PIECE = two_handed(40)
VERSION = Melody(replace(note, pitch=note.pitch + note.id % 2) for note in PIECE[3:])


def interrupt(work, moment):
    """Run `work`, with Ctrl-C at one of the moments where Python looks for it: as a function
    starts, and as a built-in one returns. Give the number of moments, and the interrupt."""
    count = 0

    def profile(frame, event, argument):
        nonlocal count
        # The flag marks a generator that resumes or ends, and is no call.
        if event == "c_return" or (event == "call" and not frame.f_code.co_flags & 0x20):
            count += 1
            if count == moment:
                raise KeyboardInterrupt

    try:
        sys.setprofile(profile)
        work()
        sys.setprofile(None)
    except KeyboardInterrupt as error:
        return count, error  # which keeps its traceback alive, as a notebook does
    finally:
        sys.setprofile(None)
    return count, None


def grouped(editor):
    with editor.group():
        editor.delete_notes(2, 6)
        editor.set_pitch(0, 50, side="reference")
        with editor.group():
            editor.insert_note(70, 3, 0.5)


def abandoned(editor):
    with suppress(ValueError), editor.group():
        editor.transpose(2, stop=5)
        editor.sync(VERSION)
        raise ValueError


WORKS = {
    "transpose": lambda editor: editor.transpose(3, start=4, stop=30),
    "scattered": lambda editor: editor.apply(Group(DeleteNotes([k]) for k in (1, 18, 39))),
    "paste": lambda editor: editor.paste(PIECE[:8], 2.5),
    "undo": lambda editor: editor.undo(),
    "redo": lambda editor: editor.redo(),
    "sync": lambda editor: editor.sync(VERSION),
    "group": grouped,
    "abandoned group": abandoned,
    "feed": lambda editor: editor.feed(mido.Message("note_on", note=60, velocity=64), 20),
    "suggest": lambda editor: editor.suggest(),
}


def looks(editor):
    return exactly(editor.reference), exactly(editor.take), editor.distance


def story(editor):
    """Each state that redo and then undo lead to."""
    states = [looks(editor)]
    for travel in editor.redo, editor.undo:
        while travel():
            states.append(looks(editor))
    return states


@pytest.mark.parametrize("name", WORKS)
def test_an_interrupted_step_is_whole_or_not_made(name):
    encoding = "frames" if name in ("paste", "redo") else "chords"
    first = MelodyEditor(PIECE, PIECE, encoding=encoding)
    first.transpose(1, start=10, stop=20)
    first.delete_notes(25, 30)
    first.undo()

    def opened():
        editor, heard = copy.copy(first), []
        editor.set_pitch(0, 40)  # so that there is a table to damage
        editor.undo()
        editor.subscribe(heard.append)
        return editor, heard

    WORKS[name](opened()[0])  # whatever is loaded only once
    editor, _ = opened()
    moments, _ = interrupt(lambda: WORKS[name](editor), None)
    before, after = story(opened()[0]), story(editor)

    ends = [*range(1, 16), *range(moments - 25, moments)]
    for moment in ends + random.Random(name).sample(range(1, moments), 40):
        editor, heard = opened()
        _, error = interrupt(lambda: WORKS[name](editor), moment)  # noqa: B023
        assert error or moment in ends, moment
        is_made = looks(editor) != before[0]
        assert len(heard) <= is_made, moment
        assert story(editor) == (after if is_made else before), moment

        heard.clear()
        editor.set_pitch(5, 90)
        assert len(heard) == 1, moment
        fresh = MelodyEditor(editor.reference, editor.take, encoding=encoding)
        assert editor.distance == fresh.distance, moment
        with ThreadPoolExecutor(1) as other:
            assert other.submit(editor.lock.acquire, blocking=False).result(), moment


def test_an_interrupted_report_leaves_the_next_one_right():
    editor, rng = MelodyEditor(PIECE, PIECE), random.Random(0)
    editor.report()
    editor.set_pitch(7, 40)
    moments, _ = interrupt(editor.report, None)
    for moment in [*rng.sample(range(1, moments), 25), *range(moments - 5, moments)]:
        editor.set_pitch(rng.randrange(40), rng.randrange(50, 80))
        interrupt(editor.report, moment)
        assert editor.report() == compare(editor.reference, editor.take)
        editor.undo()


def test_a_block_ends_at_whichever_moment_it_is_interrupted():
    depth = 0

    def steps():
        nonlocal depth
        try:
            depth += 1
            yield
        finally:
            depth -= 1

    def work():
        with Block(steps):
            assert abs(depth) == 1

    for moment in range(1, interrupt(work, None)[0]):
        _, error = interrupt(work, moment)
        assert error and depth == 0, moment


def test_a_group_also_works_in_an_exit_stack_and_as_a_decorator():
    editor, heard = MelodyEditor(PIECE, PIECE), []
    editor.subscribe(heard.append)

    def delete_two():
        editor.delete_note(0)
        editor.delete_note(0)

    with ExitStack() as stack:
        stack.enter_context(editor.group())
        delete_two()
    decorated = editor.group()(delete_two)
    decorated()
    decorated()
    assert [len(step.changes) for step in heard] == [2, 2, 2]
