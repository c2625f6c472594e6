import os

import pytest

from tests.music.view.chromium import NO_CHROMIUM, chromium_path, running_chromium
from tests.music.view.driver import Driver


# Not for the session: Playwright keeps an event loop running, which other tests would trip over.
@pytest.fixture(scope="module")
def browser():
    if chromium_path() is None:
        give_up = pytest.fail if os.environ.get("DDTW_REQUIRE_BROWSER") == "1" else pytest.skip
        give_up(NO_CHROMIUM)
    with running_chromium() as browser:
        yield browser


@pytest.fixture
def roll(browser, tmp_path):
    """A tab for a roll. Any error in its console, or any request that it makes, fails the test."""
    page = browser.new_page(viewport={"width": 1280, "height": 900})
    problems, file = [], tmp_path / "page.html"
    page.on("pageerror", lambda error: problems.append(error.stack))
    page.on("console", lambda message: problems.append(message.text))
    page.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda each: each.url == file.as_uri() or problems.append(each.url))
    yield Driver(page, file)
    page.close()
    assert problems == []
