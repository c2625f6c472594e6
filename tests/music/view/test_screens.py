"""The page on a low screen, on a phone, on paper and in Safari, and its keys."""

import re
from dataclasses import replace

import pytest

from ddtw_music import compare
from ddtw_music._view import assets
from tests.music.view.takes import changed, halted, played, report_of, tune
from tests.music.view.test_sheet import show

PHONE, LAPTOP = {"width": 390, "height": 664}, {"width": 1366, "height": 657}


@pytest.mark.parametrize("screen", [PHONE, LAPTOP], ids=["phone", "laptop"])
def test_the_selected_mistake_and_its_words_come_on_to_the_screen(roll, screen):
    line = tune(160)
    take = played(changed(line, **{f"at{k}": 3 for k in range(5, 160, 22)}))
    roll.page.set_viewport_size(screen)
    roll.open(compare(line, take).to_html(), on_roll=False)
    for button in roll.page.locator(".ddtw-mistakes button").all():
        button.click()
        roll.ask("0")
        ring, status = (roll.page.locator(f".ddtw-{n}").bounding_box() for n in ("ring", "status"))
        assert 0 < ring["y"] < status["y"] - ring["height"]
        assert status["y"] + status["height"] <= screen["height"] + 1


def test_on_a_low_screen_the_mistakes_get_half_of_the_list(roll):
    line = tune(160)
    take = played(changed(line, **{f"at{k}": 3 for k in range(5, 160, 7)}))
    for index in range(10, 160, 20):
        take = halted(take, index, 1.5)
    roll.page.set_viewport_size(LAPTOP)
    roll.open(compare(line, take).to_html(), on_roll=False)
    heights = [
        each.bounding_box()["height"]
        for each in roll.page.locator(".ddtw-list section:visible").all()
    ]
    assert len(heights) == 3 and heights[1] > sum(heights) / 2


def test_a_phone_has_buttons_for_fingers(roll):
    roll.page.set_viewport_size(PHONE)
    show(roll, "rehearsal")
    boxes = [each.bounding_box() for each in roll.page.locator(":is(button, select):visible").all()]
    assert len(boxes) > 8 and min(min(box["width"], box["height"]) for box in boxes) >= 44


def test_keys_work_wherever_the_last_click_was(roll):
    show(roll, "score")
    page = roll.page
    speed = page.get_by_label("Speed")
    for click in (
        page.locator("h1").click,
        lambda: page.mouse.click(2, 2),
        lambda: (speed.dispatch_event("pointerdown"), speed.focus()),
        page.locator(".ddtw-mistakes button").first.click,
        page.get_by_role("button", name="Zoom in").click,
    ):
        click()
        before = roll.ask("roll.selected?.start")
        page.keyboard.press("n")
        assert roll.ask("roll.selected?.start") != before
        page.keyboard.press(" ")
        assert roll.ask("roll.player.playing") == "take"
        roll.ask("roll.player.stop()")


def test_a_button_that_was_reached_by_tab_keeps_the_space_bar(roll):
    show(roll, "score")
    roll.page.get_by_role("button", name="Score").focus()
    roll.page.keyboard.press("Tab")
    roll.page.keyboard.press(" ")
    assert roll.ask("[roll.showing, roll.player.playing]") == ["roll", None]


def test_paper_has_the_notes_of_a_habit(roll):
    show(roll, "accidental")
    note = roll.page.locator(".ddtw-passages details li").first
    assert not note.is_visible()
    roll.page.emulate_media(media="print")
    note.wait_for()
    roll.page.emulate_media(media="screen")
    note.wait_for(state="hidden")


def test_safari_selects_no_text_and_an_iphone_on_silent_plays(roll):
    styles = assets.styles()
    assert (
        styles.count("-webkit-user-select: none") == len(re.findall(r"\suser-select", styles)) > 0
    )
    roll.page.add_init_script("navigator.audioSession = { type: 'auto' }")
    show(roll, "score")
    roll.click_button("Take")
    assert roll.ask("navigator.audioSession.type") == "playback"


def test_tempo_stands_by_bar_and_leads_to_it_and_no_loudness_is_made_up(roll):
    show(roll, "hesitation")
    tempo, loudness = roll.page.locator(".ddtw-expression figure").all()
    titles = tempo.locator("title").all_text_contents()
    assert len(titles) == 24 and not loudness.is_visible()
    assert titles[0] == "Bar 1: take 100, reference 120" and titles[5].startswith("Bar 6: take 73")
    assert tempo.locator("svg").bounding_box()["height"] == pytest.approx(104, abs=1)
    tempo.locator("rect").nth(5).click(force=True)
    assert roll.ask("roll.cursor") == pytest.approx(report_of("hesitation").take[20].onset)
    line = tune(16)
    roll.open(compare(line, [replace(n, velocity=40 + n.bar) for n in line]).to_html())
    assert loudness.locator("title").all_text_contents()[2] == "Bar 3: take 43"
