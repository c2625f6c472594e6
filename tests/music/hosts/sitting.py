"""`ddtw-music edit` as a real process, and a tab on it."""

import signal
from contextlib import contextmanager
from subprocess import PIPE

from tests.music.hosts.programs import COMMAND, environment, running
from tests.music.view.driver import Driver


@contextmanager
def editing(*arguments, cwd, **settings):
    call = [*COMMAND, "edit", *arguments, "--no-browser"]
    options = {"cwd": cwd, "env": environment(**settings), "text": True}
    with running(call, stdout=PIPE, stderr=PIPE, **options) as process:
        process.address = process.stdout.readline().strip()
        assert process.address, process.stderr.read()
        yield process


def interrupt(process):
    """Press Ctrl-C, and give what was told on standard error."""
    process.send_signal(signal.SIGINT)
    told = process.communicate(timeout=60)[1]
    assert process.returncode == 0 and "Traceback" not in told, told
    return told


def kill(session):
    """What a kill leaves of a session in this process: its journal, without the lock."""
    session.work.journal._file.close()


@contextmanager
def tab(browser, address):
    """Any error in its console, or a request for anything else, fails the test."""
    page, problems = browser.new_page(viewport={"width": 1280, "height": 900}), []
    page.on("pageerror", lambda error: problems.append(error.stack))
    page.on("console", lambda message: problems.append(message.text))
    page.on("request", lambda each: each.url == address or problems.append(each.url))
    try:
        driver = Driver(page)
        page.goto(address)
        page.locator(".ddtw-connected").wait_for()
        yield driver
    finally:
        page.close()
    assert problems == []
