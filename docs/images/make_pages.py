"""Take the screenshots of the example's page: `python -m docs.images.make_pages`."""

from pathlib import Path

from tests.music.view.chromium import running_chromium
from tests.music.view.takes import report_of

with running_chromium() as browser:
    page = browser.new_page(viewport={"width": 1240, "height": 800})
    page.set_content(report_of("score").to_html())
    for name, keys in ("score.png", "n"), ("roll.png", "v0"):
        page.evaluate("document.querySelector('.ddtw').roll.focus()")
        page.keyboard.type(keys)
        page.locator(":focus").blur()
        page.locator(".ddtw").screenshot(path=Path(__file__).with_name(name))
