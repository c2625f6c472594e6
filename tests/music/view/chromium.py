"""Starting the machine's own Chromium, for the tests, the roll's benchmark and its screenshot."""

import os
import shutil
from contextlib import closing, contextmanager

from playwright.sync_api import sync_playwright

NO_CHROMIUM = "no Chromium: put it on PATH, or name it in DDTW_CHROMIUM"

# Without these, Chromium calls home at every start.
_QUIET_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


def chromium_path():
    chosen = os.environ.get("DDTW_CHROMIUM")
    names = [chosen] if chosen else ["chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def running_chromium():
    if chromium_path() is None:
        raise SystemExit(NO_CHROMIUM)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=_QUIET_FLAGS)
        with closing(browser):
            yield browser
