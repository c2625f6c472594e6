"""The notebook editor in a real JupyterLab, which this test starts on loopback."""

import json
import secrets
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from tests.examples.places import jupyter_environment
from tests.music.hosts.programs import needing
from tests.music.view.driver import PATIENCE_MILLISECONDS, Driver
from tests.music.view.takes import EXAMPLE

installed = needing("jupyterlab")

CELLS = [
    f"from ddtw_music import MelodyEditor\neditor = MelodyEditor(*{list(map(str, EXAMPLE))})\n"
    "widget = editor.widget()\nwidget",
    "print('Python has', editor.distance, editor.take[6].name)",
    "for suggestion in editor.suggest():\n    editor.apply(suggestion)",
    "widget.close()",
]

SETTINGS = {
    "ServerApp": {
        "ip": "127.0.0.1",
        "port": 0,
        "allow_root": True,
        "terminals_enabled": False,
        "jpserver_extensions": {"jupyter_lsp": False},
    },
    "LabApp": {
        "open_browser": False,
        "expose_app_in_browser": True,
        "news_url": None,
        "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        "extension_manager": "readonly",
    },
}


@pytest.fixture
def notebook_url(browser, tmp_path):
    kernel = {"name": "python3", "display_name": "Python 3"}
    notebook = new_notebook(cells=list(map(new_code_cell, CELLS)), metadata={"kernelspec": kernel})
    nbformat.write(notebook, tmp_path / "edit.ipynb")
    (tmp_path / "settings.json").write_text(json.dumps(SETTINGS))
    environment = jupyter_environment(tmp_path)
    extension = Path(environment["JUPYTERLAB_SETTINGS_DIR"], "@jupyterlab", "apputils-extension")
    extension.mkdir(parents=True)
    (extension / "notification.jupyterlab-settings").write_text('{"fetchNews": "false"}')
    token = secrets.token_hex()
    with (tmp_path / "lab.log").open("w") as log:
        server = subprocess.Popen(
            [sys.executable, "-m", "jupyterlab", f"--config={tmp_path / 'settings.json'}"],
            cwd=tmp_path,
            env=environment | {"JUPYTER_TOKEN": token},
            stdout=log,
            stderr=log,
        )
    try:
        yield f"http://127.0.0.1:{port_of(server, tmp_path)}/lab/tree/edit.ipynb?token={token}"
    finally:
        server.terminate()
        try:
            server.wait(30)
        finally:
            server.kill()


def port_of(server, folder):
    deadline = time.monotonic() + PATIENCE_MILLISECONDS / 1000
    while "is running at" not in (log := (folder / "lab.log").read_text()):
        assert server.poll() is None and time.monotonic() < deadline, log
        time.sleep(0.05)
    return json.loads(next(folder.glob("*/jpserver-*.json")).read_text())["port"]


def run_cell(page, index):
    page.evaluate(
        """index => {
          jupyterapp.shell.currentWidget.content.activeCellIndex = index;
          return jupyterapp.commands.execute("notebook:run-cell");
        }""",
        index,
    )


def test_a_dragged_note_changes_the_distance_in_python(browser, notebook_url):
    page = browser.new_page(viewport={"width": 1500, "height": 1300})
    roll, requests, errors = Driver(page), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error.stack))
    page.goto(notebook_url)
    session = "window.jupyterapp?.shell.currentWidget?.sessionContext"
    page.wait_for_function(f"() => {session}?.kernelDisplayStatus == 'idle'")
    page.locator("#jupyterlab-splash").wait_for(state="detached")
    run_cell(page, 0)
    roll.until("roll.view.scale > 0")
    assert "2.24" in roll.text(".ddtw-distance")

    roll.grab(roll.spot("note.side == 'take' && note.status == 'wrong'", 0.3), rows=1)
    roll.until_text(".ddtw-tooltip", "distance 2.24 → 2.00")
    page.mouse.up()
    roll.until_text(".ddtw-summary", "2 mistakes")
    run_cell(page, 1)
    roll.until_text(".jp-OutputArea-output", "Python has 2.0 F#4")

    # In JupyterLab itself, A adds a cell.
    roll.press("a")
    roll.until_text(".ddtw-summary", "3 mistakes")
    assert page.evaluate("jupyterapp.shell.currentWidget.model.cells.length") == len(CELLS)

    run_cell(page, 2)
    roll.until_text(".ddtw-summary", "No mistakes")
    page.evaluate(
        "jupyterapp.commands.execute('apputils:change-theme', {theme: 'JupyterLab Dark'})"
    )
    roll.until("roll.root.dataset.theme == 'dark'")
    run_cell(page, 3)
    roll.canvas.wait_for(state="detached")

    page.close()
    home = notebook_url.partition("/lab")[0]
    assert [url for url in requests if not url.startswith((home, "blob:", "data:"))] == []
    assert [error for error in errors if "blob:" in error] == []  # the roll's script is a blob
