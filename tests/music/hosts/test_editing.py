"""Editing with the mouse and the keys, in Chromium."""

import pytest

from ddtw_music import InsertNote, Melody, MelodyEditor, Note
from ddtw_music._model import with_notes
from tests.music.hosts.kernel import Kernel
from tests.music.view.takes import EXAMPLE, SCORE, played, tune

WRONG = "note.side == 'take' && note.status == 'wrong'"


@pytest.fixture
def kernel(roll):
    return Kernel(roll, MelodyEditor(*EXAMPLE))


def test_a_drag_is_previewed_and_then_made(roll, kernel):
    before = kernel.editor.take[6]
    roll.grab(roll.spot(WRONG, 0.3), rows=1, seconds=0.05)
    roll.until_text("[role=tooltip]", "distance 2.24 → 2.00")
    assert not kernel.editor.can_undo
    roll.page.mouse.up()
    after = kernel.settled().take[6]
    assert (after.pitch, after.onset, after.duration) == (66, before.onset, before.duration)
    assert "2.00" in roll.text(".ddtw-distance")
    assert roll.text("[role=status]").startswith("F#4, right")


def test_a_pause_in_the_edits_brings_the_state_that_a_notebook_saves_up_to_date(roll, kernel):
    kernel.editor.set_pitch(6, 66)
    kernel.push()
    roll.until("JSON.parse(window.stored ?? '{}').distance == 2")


def test_a_drag_sideways_moves_a_note_and_one_by_its_end_lengthens_it(roll, kernel):
    before = kernel.editor.take[14]
    note = f"note.side == 'take' && note.id == {before.id}"
    roll.drag(roll.spot(note, 0.9), seconds=-0.5)
    assert kernel.settled().take[14].duration == pytest.approx(before.duration - 0.5, abs=0.06)
    roll.drag(roll.spot(note, 0.3), seconds=0.5)
    assert kernel.settled().take[14].onset == pytest.approx(before.onset + 0.5, abs=0.06)
    assert kernel.editor.take[14].pitch == before.pitch


def test_escape_drops_a_drag_and_the_reference_cannot_be_dragged(roll, kernel):
    roll.grab(roll.spot(WRONG, 0.3), rows=3)
    roll.page.keyboard.press("Escape")
    roll.page.mouse.up()
    roll.drag(roll.spot("note.status == 'missing'"), rows=2)
    assert not kernel.settled().can_undo


def test_notes_are_added_deleted_and_brought_back(roll, kernel):
    original = kernel.editor.take
    x, y = roll.ask("[roll.view.x(10), roll.view.y(71)]")
    roll.canvas.dblclick(position={"x": x, "y": y})
    (added,) = set(kernel.settled().take) - set(original)
    assert (added.pitch, added.onset) == (71, pytest.approx(10, abs=0.1))
    roll.click_button("Delete")
    assert kernel.settled().take == original
    roll.click_button("Undo")
    assert added in kernel.settled().take
    roll.click_button("Redo")
    assert kernel.settled().take == original


def test_accepting_every_fix_leaves_no_mistake(roll, kernel):
    for left in 3, 2, 1:
        assert len(kernel.settled().report().mistakes) == left
        roll.page.locator(".ddtw-fix").first.click()
    assert kernel.settled().distance == 0
    assert "No mistakes" in roll.text(".ddtw-summary")


def test_the_keys_edit_too(roll, kernel):
    original = kernel.editor.take
    roll.press("n", "ArrowUp", "ArrowUp", "Shift+ArrowRight", "]")
    note = kernel.settled().take[6]
    assert note.pitch == original[6].pitch + 2
    assert (note.onset, note.end) == pytest.approx(
        (original[6].onset + 0.05, original[6].end + 0.1)
    )
    roll.press("Enter")
    assert kernel.settled().take[6].pitch == 66
    roll.press(*["Control+z"] * 5)
    assert kernel.settled().take == original


def test_a_refused_edit_shows_why_and_changes_nothing(roll):
    high = played(tune(12), semitones=48)
    kernel = Kernel(roll, MelodyEditor(high, high))
    highest = max(high, key=lambda note: note.pitch)
    roll.drag(roll.spot(f"note.id == {highest.id}", 0.3))
    roll.press("Shift+ArrowUp")
    roll.until_text(".ddtw-refusal", "outside the MIDI range")
    assert kernel.editor.take == high
    assert not kernel.editor.can_undo


def test_a_transposed_take_is_edited_at_its_own_pitch_after_a_skip(roll):
    line = tune(96)
    take = played([*line[:32], *line[64:]], semitones=5)
    kernel = Kernel(roll, MelodyEditor(line, take, transpose="auto"))
    roll.press("0")
    x, _ = roll.spot("note.side == 'take' && note.id == 40", 0)
    roll.canvas.dblclick(position={"x": x, "y": roll.ask("roll.view.y(53)")})
    (added,) = {(n.pitch, n.onset) for n in kernel.settled().take} - {
        (n.pitch, n.onset) for n in take
    }
    assert added == (58, pytest.approx(take[40].onset, abs=0.15))


def test_an_empty_take_can_be_started(roll):
    kernel = Kernel(roll, MelodyEditor(tune(8)))
    assert roll.ask("roll.scene.distance") is None
    x, y = roll.spot("true")
    roll.canvas.dblclick(position={"x": x, "y": y})
    assert [note.pitch for note in kernel.settled().take] == [tune(8)[0].pitch]


def test_the_roll_catches_up_with_a_burst_of_edits_in_python(roll, kernel):
    for pitch in range(40, 67):
        kernel.editor.set_pitch(6, pitch)
    kernel.push()
    roll.until_text(".ddtw-summary", "2 mistakes")
    assert "2.00" in roll.text(".ddtw-distance")


def test_a_view_that_has_missed_an_edit_fetches_the_whole_scene(roll, kernel):
    kernel.settled().set_pitch(6, 66)
    kernel._messages.clear()
    roll.press("p", "Enter")
    roll.until_text(".ddtw-summary", "1 mistake")


def test_a_note_missing_both_times_through_has_a_fix_for_each(roll):
    line = tune(96)
    take = played([*line[:64], *line[32:]])
    holes = take[45], take[77]
    kernel = Kernel(roll, MelodyEditor(line, with_notes(take, (n for n in take if n not in holes))))
    before = kernel.editor.take
    roll.ask("[1, 1].forEach(k => roll.list.onAccept(roll.scene.mistakes[k]))")  # a double click
    (added,) = set(kernel.settled().take) - set(before)
    assert added.onset == pytest.approx(holes[1].onset)


def test_a_fix_button_says_what_it_would_do(roll, kernel):
    roll.page.locator(".ddtw-fix").first.hover()
    roll.page.get_by_title("change F4 to F#4 at bar 2, beat 3 (distance 2.00)").wait_for()


def new_notes(kernel, before):
    known = {note.id for note in before}
    return [note for note in kernel.settled().take if note.id not in known]


def test_keys_straight_after_adding_are_for_the_new_note(roll, kernel):
    before = kernel.editor.take
    roll.press("n")
    roll.ask(  # all in one task, so before Python can answer the first
        "['a', 'ArrowUp', 'a', 'ArrowUp', 'a', 'Delete'].forEach(key =>"
        " roll.canvas.dispatchEvent(new KeyboardEvent('keydown', {key, bubbles: true,"
        " cancelable: true})))"
    )
    first, second = new_notes(kernel, before)
    assert (first.pitch, second.pitch) == (before[6].pitch + 1, before[6].pitch + 2)
    assert second.onset == pytest.approx(first.end, abs=0.002)
    assert set(before) < set(kernel.editor.take)


def test_a_double_click_on_fix_mends_one_mistake(roll, kernel):
    box = roll.page.locator(".ddtw-fix").first.bounding_box()
    roll.page.mouse.click(box["x"] + 9, box["y"] + 9)
    roll.until_text(".ddtw-summary", "2 mistakes")
    roll.page.mouse.down(click_count=2)
    roll.page.mouse.up(click_count=2)
    assert len(kernel.settled().report().mistakes) == 2


def test_a_first_note_in_bar_3_stays_there(roll):
    kernel = Kernel(roll, MelodyEditor(SCORE))
    assert "Double-click a note of the reference" in roll.text(".ddtw-hint")
    written = kernel.editor.reference
    spots = [roll.spot(f"note.written?.index == {index}") for index in range(8, 12)]
    top = roll.canvas.bounding_box()["y"]
    for index, (x, y) in enumerate(spots, 8):
        roll.canvas.dblclick(position={"x": x, "y": y})
        assert kernel.settled().take[-1].onset == pytest.approx(written[index].onset)
        assert roll.spot(f"note.written?.index == {index}") == pytest.approx([x, y], abs=1)
    assert roll.canvas.bounding_box()["y"] == pytest.approx(top, abs=1)
    assert "4 notes right" in roll.text(".ddtw-summary")


def test_first_notes_that_were_saved_are_where_they_were_at_the_next_start(roll, tmp_path):
    earlier = MelodyEditor(SCORE)
    written = earlier.reference
    for index, pitch in (9, 62), (10, 63), (11, 64):
        earlier.apply(InsertNote(pitch, written[index].onset, 0.5))
    earlier.save(tmp_path / "tune.mid")
    Kernel(roll, MelodyEditor(SCORE, tmp_path / "tune.mid"))
    under = roll.spot("note.written?.index == 9", 0)
    assert roll.spot("note.side == 'take'", 0) == pytest.approx(under, abs=1)
    assert "not judged yet" in roll.text(".ddtw-summary")


def test_a_first_note_that_is_entered_on_the_score_is_shown_on_the_roll(roll):
    kernel = Kernel(roll, MelodyEditor(SCORE))
    roll.click_button("Score")
    roll.head(9).dblclick(force=True)
    assert len(kernel.settled().take) == 1
    roll.until("roll.showing == 'roll' && roll.selected?.side == 'take'")


def test_a_chords_note_gets_its_own_length(roll):
    line = tune(8)
    held = Note(40, line[2].onset, 1.9, beat=2, id=99)
    kernel = Kernel(roll, MelodyEditor(with_notes(line, [*line, held]), line, voice="all"))
    x, y = roll.spot("note.pitch == 40")
    roll.canvas.dblclick(position={"x": x, "y": y})
    (added,) = new_notes(kernel, line)
    assert (added.onset, added.duration) == pytest.approx((held.onset, held.duration), abs=0.01)


def test_keys_work_from_the_list_which_keeps_its_place(roll):
    line = tune(64)
    extras = [Note(90 + k, line[k * 12].onset + 0.25, 0.1, id=100 + k) for k in range(1, 5)]
    kernel = Kernel(roll, MelodyEditor(line, Melody([*line, *extras]), voice="all"))
    roll.page.locator(".ddtw-mistakes li > :first-child").nth(1).click()
    for key in "Enter", "Delete":
        roll.page.keyboard.press(key)
        kernel.settled()
        roll.page.keyboard.press("ArrowDown")
    assert [note.pitch for note in kernel.settled().take if note.pitch > 90] == [91, 94]
    assert roll.ask("roll.selected.pitch") == 94
