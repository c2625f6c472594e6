"""Running the command and other programs as real processes."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from importlib.util import find_spec

import pytest

from tests.examples.places import EXAMPLES, ROOT

COMMAND = [sys.executable, "-m", "ddtw_music"]
REFERENCE, SCORE, TAKE = (
    EXAMPLES / name for name in ("reference.mid", "reference.musicxml", "take.mid")
)

PATIENCE_SECONDS = 240  # only a failure waits this long, or a first run that compiles


def request(method, params=None, **fields):
    return json.dumps(
        {"jsonrpc": "2.0", "id": 7, "method": method, "params": params or {}} | fields
    )


def give_up(reason):
    required = os.environ.get("DDTW_REQUIRE_HOSTS") == "1"
    (pytest.fail if required else pytest.skip)(reason)


def program(*names):
    """The path of the first of these that is installed."""
    found = next(filter(None, map(shutil.which, names)), None)
    return found or give_up(f"{names[0]} is not installed")


def needing(package):
    """A fixture for a module's tests. The test extra leaves out what has no wheel on a system."""

    @pytest.fixture(scope="module", autouse=True)
    def installed():
        if find_spec(package) is None:
            give_up(f"{package} is not installed")

    return installed


def environment(**settings):
    """Ours, in which the command is found from any folder."""
    return os.environ | {"PYTHONPATH": str(ROOT)} | {k: str(v) for k, v in settings.items()}


@contextmanager
def running(command, **options):
    with subprocess.Popen(list(map(str, command)), **options) as process:
        try:
            yield process
        finally:
            process.terminate()
            try:
                process.wait(20)
            finally:
                process.kill()


def until(look, wanted=bool):
    """What `look` gives, once that is what is `wanted`."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not wanted(seen := look()):
        assert time.monotonic() < deadline, seen
        time.sleep(0.05)
    return seen
