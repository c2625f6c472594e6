"""The sheet music on the page, and practising from it, in headless Chromium."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

from ddtw_music import Melody, MelodyEditor, compare, read_melody
from ddtw_music._model import timeline_of
from ddtw_music._view.feed import PageFeed
from ddtw_music._view.page import render_page
from ddtw_music._view.payload import json_text
from ddtw_music._view.sheet.source import source_of
from tests.music.view.takes import EXAMPLE, SCORE, STUDY, played, report_of, tune, two_hands


def show(roll, kind):
    roll.open(report_of(kind).to_html(), on_roll=False)


def tones(roll, count):
    roll.until(f"tones.length >= {count}")
    pitches, times = zip(*roll.ask(f"tones.slice(0, {count})"), strict=True)
    return list(pitches), np.diff(times)


def looks(roll):
    """The notes of the reference whose heads aren't plain."""
    found = roll.ask("roll.sheet.score.heads.map(([n]) => roll.sheet.layout.heads[n].look)")
    return {index: look for index, look in enumerate(found) if look not in (None, "plain")}


def test_the_page_opens_on_the_score_with_a_shape_for_each_mistake(roll):
    show(roll, "score")
    assert roll.page.locator(".ddtw-system").first.is_visible() and not roll.canvas.is_visible()
    assert roll.text(".ddtw-paper header").split("\n\n") == ["Ode to Joy", "Ludwig van Beethoven"]
    kinds = "wrong", "missing", "extra"
    assert [roll.marks(kind) for kind in kinds] == [["played F4"], ["missing"], ["+B3"]]
    paths = (roll.page.locator(f".ddtw-ink-{kind} .ddtw-mark").get_attribute("d") for kind in kinds)
    assert len({path.partition("m")[2] for path in paths}) == 3
    roll.click_button("Roll")
    assert roll.canvas.is_visible()


def test_the_list_the_score_and_the_roll_select_together(roll):
    show(roll, "score")
    wrong, missing, _ = (each.reference_index for each in report_of("score").mistakes)
    roll.page.locator(".ddtw-mistakes button", has_text="Missing D4").click()
    assert roll.selected_heads() == [missing]
    assert roll.page.locator(".ddtw-ring").is_visible()
    roll.head(wrong).click(force=True)  # its cross lies over it
    assert roll.text("[aria-current]").startswith("F4 instead of F#4")
    roll.press("v")
    assert roll.ask("roll.selected.status") == "wrong"
    roll.move_to(*roll.spot("note.written?.index == 3"))
    roll.page.mouse.down()
    roll.page.mouse.up()
    roll.press("v")
    assert roll.selected_heads() == [3]


def loop(roll, first, last):
    roll.page.get_by_label("First bar").fill(str(first))
    roll.page.get_by_label("First bar").blur()
    roll.page.get_by_label("Last bar").fill(str(last))
    roll.page.get_by_label("Last bar").blur()


@pytest.mark.parametrize(("side", "step"), [("Reference", 1.0), ("Take", 1.2)])
def test_two_bars_loop_at_half_speed_and_the_cursor_goes_round(roll, side, step):
    line = tune(24)
    halves = Melody(line[::2], timeline=timeline_of(line))
    quick = [replace(n, onset=n.onset / 4, duration=0.2) for n in halves]
    tempos = (replace(timeline_of(line).tempos[0], seconds_per_beat=1 / 8),)
    reference = Melody(quick, timeline=replace(timeline_of(line), tempos=tempos))
    roll.listen()
    take = [replace(note, onset=1.2 * note.onset) for note in quick]
    roll.open(compare(reference, take).to_html(), on_roll=False)
    loop(roll, 3, 4)
    roll.page.get_by_label("Speed").select_option("0.5")
    roll.click_button(side)
    pitches, gaps = tones(roll, 6)
    assert pitches == [note.pitch for note in [*reference[4:8], *reference[4:6]]]
    assert gaps == pytest.approx(step / 2, abs=0.005)
    tint = roll.page.locator(".ddtw-loop").bounding_box()
    assert [tint["x"] < roll.head(k).bounding_box()["x"] for k in (3, 4)] == [False, True]
    roll.until("roll.sheet.cursor.getAttribute('x') > roll.sheet.layout.heads[6].x")
    roll.until("roll.sheet.cursor.getAttribute('x') < roll.sheet.layout.heads[5].x")


@pytest.mark.parametrize("side", ["Reference", "Take", "Both"])
@pytest.mark.parametrize("lag", [-0.06, 0, 0.06])
def test_the_cursor_never_leaves_the_looped_bars(roll, side, lag):
    line = tune(16)
    below = [replace(note, pitch=note.pitch - 24, id=100 + note.id) for note in line]
    reference = Melody([*line, *below], timeline=timeline_of(line))
    take = [replace(note, onset=1 + note.onset + lag * (note.id >= 100)) for note in reference]
    roll.open(compare(reference, take).to_html(), on_roll=False)
    loop(roll, 2, 2)
    roll.click_button(side)
    places = roll.cursor_places(seconds=2.2)
    tint, last = roll.page.locator(".ddtw-loop").bounding_box(), roll.head(15).bounding_box()
    assert tint["x"] < min(places) < tint["x"] + tint["width"] / 4
    assert last["x"] < max(places) < tint["x"] + tint["width"]


def test_bars_are_chosen_by_dragging_and_one_hand_is_heard_alone(roll):
    duet = two_hands(32)
    roll.listen()
    roll.open(compare(duet, duet).to_html(), on_roll=False)
    roll.head(7).drag_to(roll.head(14))
    assert roll.ask("roll.practice.fields.map(field => field.value)") == ["2", "3"]
    roll.page.get_by_label("Hands").select_option("left")
    roll.click_button("Take")
    left = [note.pitch for note in duet if note.id >= 32 and note.bar == 2]
    assert tones(roll, 2)[0] == left


def test_rhythm_restarts_and_unplayed_bars_have_marks_that_lead_to_their_lines(roll):
    show(roll, "hesitation")
    assert roll.marks("rhythm") == ["hesitation"]
    roll.page.locator(".ddtw-ink-rhythm text").click()
    assert "bar 6, beat 2" in roll.text("[aria-current]")
    assert roll.page.locator(".ddtw-picked").is_visible()
    show(roll, "restart")
    assert roll.marks("restart") == ["went back"]
    roll.press("n")
    assert "3 notes again" in roll.text("[aria-current]")
    show(roll, "skipped")
    assert roll.marks("unplayed") == ["not played"]
    assert looks(roll) == dict.fromkeys(range(32, 64), "unplayed")
    assert roll.page.locator(".ddtw-hatch").first.is_visible()


def test_skipped_bars_are_hatched_where_only_one_hand_is_owed(roll, tmp_path):
    source = source_of(compare(two_hands(96), Melody()))
    ElementTree.ElementTree(source.score).write(tmp_path / "duet.musicxml")
    right = read_melody(tmp_path / "duet.musicxml", hand="right")
    roll.open(compare(right, played([*right[:32], *right[64:]])).to_html(), on_roll=False)
    assert roll.marks("unplayed") == ["not played"]


def test_a_passage_played_twice_has_an_arrow_and_its_chart_is_folded_under_the_music(roll):
    show(roll, "again")
    assert roll.marks("again")[0] == "played again"
    chart, music = (roll.page.locator(f".ddtw-{name}") for name in ("attempts", "sheet"))
    assert chart.bounding_box()["y"] > music.bounding_box()["y"]
    assert not chart.locator("svg").is_visible()


def test_the_notes_of_a_habit_are_gathered_under_it(roll):
    show(roll, "accidental")
    sharps = sum(note.pitch % 12 == 6 for note in report_of("accidental").reference)
    habit = roll.page.locator(".ddtw-passages > li", has_text="Every F# was played as F")
    assert habit.locator("li").count() == sharps
    assert roll.page.locator(".ddtw-mistakes li").count() == 1
    assert "F for F#" in roll.marks("wrong")


def test_a_rehearsal_shows_the_latest_attempts_or_the_one_that_is_chosen(roll):
    show(roll, "rehearsal")
    roll.page.get_by_text("The way through the piece").click()
    roll.page.locator(".ddtw-attempt").first.wait_for()
    assert roll.page.locator(".ddtw-attempt").count() == 3

    def wrong():
        return [index for index, look in looks(roll).items() if look == "wrong"]

    assert wrong() == [5]
    roll.page.get_by_label("Attempt", exact=True).select_option("0")
    assert wrong() == [5, 20]
    assert "2 mistakes in attempt 1" in roll.text(".ddtw-list")
    roll.page.locator(".ddtw-attempt rect").last.click(force=True)
    assert wrong() == [] and looks(roll)[0] == "unplayed"


def test_bars_that_were_not_asked_for_are_grey(roll):
    passage = read_melody(SCORE, bars=(9, 16))
    roll.open(compare(passage, passage).to_html(), on_roll=False)
    assert roll.page.locator('[data-look="unpaired"]').count() == 62 - len(passage)


def test_the_page_opens_where_the_take_starts(roll):
    line = tune(400)
    roll.open(compare(line, played(line[360:])).to_html(), on_roll=False)
    assert 0 < roll.head(360).bounding_box()["y"] < 900


def test_a_patch_recolours_the_score_and_a_stale_one_is_refused(roll):
    editor, feed = MelodyEditor(SCORE, EXAMPLE[1]), PageFeed()
    roll.open(render_page(editor.report(), data=feed.scene(editor.report())), on_roll=False)
    editor.set_pitch(6, "F#4")
    editor.set_pitch(1, "G4")
    patch = json_text(feed.patch(editor.report()))
    assert roll.ask(f"roll.update({patch})")
    assert (looks(roll).get(1), looks(roll).get(6)) == ("wrong", None)
    assert roll.marks("wrong") == ["played G4"]
    assert roll.text("[role=status]") == "1 mistake gone, 1 new mistake"
    assert not roll.ask(f"roll.update({patch})")


def test_the_score_follows_a_live_player(roll):
    line = tune(400)
    roll.open(compare(line, Melody()).to_html(), on_roll=False)
    for status, index, error in ("match", 390, 0), ("wrong", 391, 1):
        pitch = line[index].pitch + error
        roll.ask(f"roll.played({{status: '{status}', pitch: {pitch}, reference: {index}}})")
    assert looks(roll) == {390: "match", 391: "wrong"}
    assert 0 < roll.head(391).bounding_box()["y"] < 900


def test_print_has_the_whole_score_and_no_controls(roll):
    roll.page.set_viewport_size({"width": 390, "height": 500})
    show(roll, "accidental")
    narrow = roll.page.locator(".ddtw-system").count()
    roll.page.emulate_media(media="print")
    roll.until(f"roll.sheet.layout.systems.length < {narrow}")
    assert roll.ask("roll.sheet.node.scrollHeight == roll.sheet.node.clientHeight")
    assert not roll.page.locator(".ddtw-toolbar").is_visible()
    assert roll.page.locator(".ddtw-mistakes li").is_visible()


@pytest.mark.parametrize("on_roll", [False, True])
def test_a_phone_opens_on_readable_music_and_pinching_zooms(roll, on_roll):
    roll.page.set_viewport_size({"width": 390, "height": 760})
    session = roll.page.context.new_cdp_session(roll.page)
    session.send("Emulation.setTouchEmulationEnabled", {"enabled": True})
    roll.open(report_of("rehearsal").to_html(), on_roll=on_roll)
    if not on_roll:
        first = roll.head(0).bounding_box()
        assert first["y"] < 400 and first["width"] > 7
    size = "roll.view.scale" if on_roll else "roll.sheet.paper.clientWidth"
    before = roll.ask(size)
    for kind, reach in ("touchStart", 40), ("touchMove", 60), ("touchMove", 80):
        points = [{"x": 200 + side * reach, "y": 450} for side in (-1, 1)]
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    roll.until(f"{size} > {1.9 * before}")


def test_a_free_reference_keeps_the_roll_alone_which_opens_on_more_than_a_slow_start(roll):
    quick = (replace(n, onset=n.id * 2 if n.id < 4 else 6 + n.id / 10) for n in played(tune(600)))
    reference = Melody(quick)
    roll.page.set_viewport_size({"width": 390, "height": 760})
    roll.open(compare(reference, reference).to_html(), on_roll=False)
    assert roll.canvas.is_visible() and not roll.page.locator(".ddtw-tabs").is_visible()
    assert roll.ask("roll.scene.between(roll.view.start, roll.view.end).length") >= 20


def test_the_words_of_a_score_stay_text(roll):
    roll.open(compare(STUDY, played(read_melody(STUDY))).to_html(), on_roll=False)
    text = roll.page.locator(".ddtw-paper").text_content()
    for words in "<script>alert(1)", "<b>co</b>", "<img src=x", '<a href="x">', "&amp;":
        assert words in text
    assert roll.page.locator(".ddtw-paper :is(script, img, a, b)").count() == 0
