"""Take the screenshot of the example's page: `python -m docs.images.make_roll`."""

from pathlib import Path

from ddtw_music import compare
from tests.music.view.chromium import running_chromium
from tests.music.view.takes import EXAMPLE

with running_chromium() as browser:
    page = browser.new_page(viewport={"width": 1240, "height": 800})
    page.set_content(compare(*EXAMPLE).to_html())
    page.keyboard.press("n")
    page.keyboard.press("0")
    page.locator("canvas:focus").blur()
    page.locator(".ddtw").screenshot(path=Path(__file__).with_name("roll.png"))
