"""Take the screenshots of the example's page and editor: `python -m docs.images.make_pages`."""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import Page

from tests.music.hosts.sitting import editing, interrupt, tab
from tests.music.view.chromium import running_chromium
from tests.music.view.takes import EXAMPLE, SCORE, report_of

WINDOW = {"width": 1240, "height": 800}


def shoot(page: Page, name: str) -> None:
    page.evaluate("document.activeElement.blur()")
    page.locator(".ddtw").screenshot(path=Path(__file__).with_name(name))


with running_chromium() as browser, tempfile.TemporaryDirectory() as folder:
    page = browser.new_page(viewport=WINDOW)
    page.set_content(report_of("score").to_html())
    for name, keys in ("score.png", "n"), ("roll.png", "v0"):
        page.evaluate("document.querySelector('.ddtw').roll.focus()")
        page.keyboard.type(keys)
        shoot(page, name)

    with editing(SCORE, shutil.copy(EXAMPLE[1], folder), cwd=folder) as server:
        with tab(browser, server.address) as editor:
            editor.page.set_viewport_size(WINDOW)
            editor.press("n", "Enter")
            editor.until_text(".ddtw-saved", "Unsaved")
            shoot(editor.page, "edit.png")
        interrupt(server)
