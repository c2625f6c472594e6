"""The page, in headless Chromium. The `roll` fixture also checks its console and its requests."""

from unittest.mock import patch

import pytest

from ddtw_music import compare
from ddtw_music._cli import main
from ddtw_music._view.palette import COLOURS
from tests.music.view.takes import EXAMPLE, KINDS, long_pair, report_of


@pytest.fixture(scope="module")
def long_page():
    """Without its sheet music, which would take most of these tests' time."""
    with patch("ddtw_music._view.feed.score_data", return_value=None):
        return compare(*long_pair(5000)).to_html()


def test_the_commands_page_draws_each_kind_of_note_in_its_colour(roll, tmp_path):
    assert main(["compare", *map(str, EXAMPLE), "--html", str(tmp_path / "out.html")]) == 0
    roll.open((tmp_path / "out.html").read_text(encoding="utf-8"))
    assert "3 mistakes: 1 wrong, 1 missing, 1 extra" in roll.text(".ddtw-summary")
    for status in "match", "wrong", "extra":
        spot = roll.spot(f"note.side == 'take' && note.status == '{status}'")
        assert roll.colour_at(*spot) == COLOURS[status]
    assert roll.page.locator(".ddtw-mistakes li").count() == 3


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_take_can_be_seen_stepped_through_and_played(roll, kind):
    report = report_of(kind)
    roll.open(report.to_html(), on_roll=False)
    assert report.to_text().splitlines()[0] in roll.text(".ddtw-summary")
    roll.press("n", "ArrowRight", "+", "l", "Space", "r", "b", "l", "Escape", "v")
    roll.press("0")
    in_sight = roll.ask("roll.scene.between(roll.view.start, roll.view.end).length")
    assert in_sight >= len(report.reference) + len(report.take)
    roll.press("n", "p", "ArrowRight", "ArrowLeft", "+", "End", "Space", "r", "b", "Escape")
    assert roll.ask("Number.isFinite(roll.view.start + roll.view.scale)")


def test_a_click_on_a_mistake_goes_there(roll, long_page):
    roll.open(long_page)
    wrong = "note.side == 'take' && note.id == 4025"
    assert roll.spot(wrong)[0] > 1280
    roll.page.locator(".ddtw-mistakes button", has_text="bar 1007, beat 2").click()
    assert 400 < roll.spot(wrong)[0] < 600
    assert roll.colour_at(*roll.spot(wrong)) == COLOURS["wrong"]
    assert "bar 1007, beat 2" in roll.text("[role=status]")


def test_the_list_scrolls_to_the_mistake_that_a_key_goes_to(roll, long_page):
    roll.open(long_page)
    roll.press("p")
    line = roll.page.locator("[aria-current]")
    assert "bar 1244" in line.inner_text()
    assert line.bounding_box()["y"] < 900


def test_a_click_on_a_finding_frames_its_passage(roll):
    roll.open(report_of("again").to_html())
    roll.page.locator(".ddtw-passages button", has_text="played twice").click()
    start, end = roll.ask("[roll.view.start, roll.view.end]")
    again = report_of("again").take[64:96]
    assert again[0].onset - 5 < start < again[0].onset < again[-1].end < end < again[-1].end + 5


def test_only_the_notes_in_sight_are_drawn(roll, long_page):
    roll.open(long_page)
    roll.press("PageDown", "PageDown")
    shapes = roll.ask(
        """(context => {
          let count = 0;
          context.fill = context.fillRect = () => count++;
          roll.paint();
          return count;
        })(roll.canvas.getContext('2d'))"""
    )
    assert 100 < shapes < 600


def test_hovering_tells_of_a_note_and_of_the_tempo(roll):
    roll.open(report_of("example").to_html())
    roll.move_to(*roll.spot("note.status == 'wrong'"))
    assert "F4 instead of F#4" in roll.text("[role=tooltip]")
    assert "bar 2, beat 3" in roll.text("[role=tooltip]")
    roll.move_to(300, roll.ask("roll.view.bottom") + 30)
    assert "% of the reference's tempo" in roll.text("[role=tooltip]")


def test_the_wheel_zooms_about_the_pointer_and_dragging_scrolls(roll, long_page):
    roll.open(long_page)
    scale, under = roll.ask("[roll.view.scale, roll.view.timeAt(600)]")
    roll.move_to(600, 40)
    roll.page.keyboard.down("Control")
    roll.page.mouse.wheel(0, -200)
    roll.until(f"roll.view.scale > {2 * scale}")
    roll.page.keyboard.up("Control")
    assert roll.ask("roll.view.timeAt(600)") == pytest.approx(under, abs=0.1)
    roll.drag((600, 40), seconds=-3)
    assert roll.ask("roll.view.timeAt(600)") == pytest.approx(under + 3, abs=0.1)
    roll.page.locator(".ddtw-overview").click()
    assert roll.ask("roll.view.shows(1500)")


def test_the_keys_reach_every_note_and_mistake_and_say_where_they_are(roll):
    roll.open(report_of("example").to_html())
    roll.press("ArrowRight", "ArrowRight")
    assert roll.text("[role=status]").startswith("F#4, right · bar 1, beat 2")
    roll.press("n", "n")
    assert roll.text("[role=status]").startswith("Missing D4 · bar 7")
    roll.press("Tab", "ArrowDown")
    assert roll.text(":focus").startswith("Extra B3")
    assert roll.text("[aria-current]") == roll.text(":focus")
    roll.press("n")
    assert roll.text("[role=status]").startswith("F4 instead of F#4")


@pytest.mark.parametrize(("button", "semitones", "step"), [("Take", 5, 0.6), ("Reference", 0, 0.5)])
def test_each_side_plays_its_own_pitches_in_its_own_timing(roll, button, semitones, step):
    report = report_of("transposed")
    roll.listen()
    roll.open(report.to_html())
    roll.click_button(button)
    roll.until("tones.length >= 3")
    pitches, times = zip(*roll.ask("tones.slice(0, 3)"), strict=True)
    assert list(pitches) == [note.pitch + semitones for note in report.reference[:3]]
    assert times[2] - times[1] == pytest.approx(step, abs=0.005)
    roll.ask("void roll.player.limiter.connect(window.ear = new AnalyserNode(roll.player.audio))")
    roll.until("(wave => (ear.getFloatTimeDomainData(wave), wave.some(y => y > 0.01)))(heard)")
    roll.until_text("[aria-label=Play] [aria-pressed=true]", button)
    roll.click_button(button)
    assert roll.ask("roll.player.playing") is None


def test_the_roll_follows_the_playhead_and_stops_at_the_end(roll):
    roll.open(compare(*long_pair(4)).to_html())
    roll.press(*["+"] * 12, "Home", "Space")
    roll.until("roll.view.start > 1.2")
    roll.until("roll.player.playing === null")


def test_dark_follows_the_system(roll):
    roll.open(report_of("example").to_html())
    spot = roll.spot("note.side == 'take'")
    roll.page.emulate_media(color_scheme="dark")
    roll.until("roll.root.dataset.theme == 'dark'")
    assert roll.colour_at(*spot) == roll.ask(
        "getComputedStyle(roll.root).getPropertyValue('--match')"
    )
    assert roll.colour_at(*spot) != COLOURS["match"]


def test_a_phone_needs_no_sideways_scrolling(roll):
    roll.page.set_viewport_size({"width": 340, "height": 700})
    roll.open(report_of("hostile names").to_html())
    assert roll.ask("document.documentElement.scrollWidth") <= 340
    assert roll.canvas.bounding_box()["width"] > 290


def test_names_stay_text(roll):
    roll.open(report_of("hostile names").to_html())
    title = r"<b>$x$ against </script><!--<script>$a^$ <img src=x onerror=alert(1)> \udcff ${scene}"
    assert roll.text("h1") == roll.page.title() == title
    assert roll.page.locator("img, h1 b").count() == 0
