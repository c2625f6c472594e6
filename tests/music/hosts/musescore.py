"""Working the plug-in in a real MuseScore 3, with mouse and keys, or in a stand-in for 4."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import unquote

from tests.music.hosts.duet import duet
from tests.music.hosts.programs import COMMAND, environment, give_up, program, running, until

_SETTINGS = """
[application]
startup\\firstStart=false
autosave\\useAutosave=false
paths\\myPlugins={plugins}
[ui]
application\\startup\\checkUpdate=false
application\\startup\\checkExtensionsUpdate=false
application\\startup\\showStartCenter=false
application\\startup\\showSplashScreen=false
application\\startup\\showTours=false
application\\startup\\showNavigator=false
[score]
note\\playOnClick=false
"""

_ENABLED = """<?xml version="1.0" encoding="UTF-8"?>
<museScore version="3.01"><Plugin><path>{path}</path><load>1</load>
<SC><key>ddtw-music</key><seq>Ctrl+Shift+F9</seq></SC></Plugin></museScore>
"""

# Added to the installed panel, so that a test can see what it shows and where.
_PROBE = """
    function centreOf(name, item) {
        if (item.objectName === name) return item.mapToGlobal(item.width / 2, item.height / 2);
        for (var k = 0; k < item.children.length; k++) {
            var point = centreOf(name, item.children[k]);
            if (point) return { x: point.x, y: point.y };
        }
        return null;
    }
    function heads() {
        var found = [];
        Written.read(curScore, division).forEach(function (bar) {
            bar.staves.forEach(function (staff) { found = found.concat(staff.heads); });
        });
        return found;
    }
"""
_LISTENER = """
    FileIO { id: question; source: "%(folder)s/question" }
    FileIO { id: answer; source: "%(folder)s/answer" }
    Timer {
        interval: 50; repeat: true; running: true
        onTriggered: {
            if (!question.exists()) return;
            var expression = question.read();
            question.remove();
            var reply;
            try { reply = { value: eval(expression) }; } catch (e) { reply = { error: "" + e }; }
            answer.write(encodeURIComponent(JSON.stringify(reply)) + "\\n");
        }
    }
"""


class Panel:
    def until(self, expression, value):
        until(lambda: self.ask(expression), lambda seen: seen == value)

    def until_listed(self, *lines):
        shown = "[/ notes? differ/.test(status) || status, lines.map(l => l.place + ': ' + l.text)]"
        self.until(shown, [True, list(lines)])


class MuseScore(Panel):
    def __init__(self, folder, settings, process):
        self.folder, self.settings, self.process = folder, settings, process

    def wait(self, look, wanted=bool):
        """As `until`, but it fails at once, with the log, if MuseScore has ended."""

        def while_running():
            assert self.process.poll() is None, (self.folder / "log").read_text()
            return look()

        return until(while_running, wanted)

    def xdotool(self, *words):
        call = [program("xdotool"), *map(str, words)]
        return subprocess.run(call, env=self.settings, capture_output=True, text=True).stdout

    def window(self, title):
        search = "search", "--onlyvisible", "--name", title
        return self.wait(lambda: self.xdotool(*search).split())[0]

    def press(self, *keys):
        self.xdotool("key", *keys)

    def click(self, name):
        point = until(lambda: self.ask(f"centreOf({json.dumps(name)}, plugin)"))
        self.xdotool("mousemove", round(point["x"]), round(point["y"]), "click", 1)

    def choose(self, reference):
        self.click("Choose…")
        self.xdotool("windowfocus", "--sync", self.window("Choose the reference"))
        self.xdotool("type", "--delay", 1, reference)
        self.press("Return")
        self.until("reference", str(reference))
        self.xdotool("windowfocus", "--sync", self.main)  # as a window manager would

    def ask(self, expression):
        answer, draft = self.folder / "answer", self.folder / "draft"
        answer.write_text("")
        draft.write_text(expression)
        draft.rename(self.folder / "question")
        reply = json.loads(unquote(self.wait(answer.read_text, lambda text: text.endswith("\n"))))
        assert "error" not in reply, reply
        return reply.get("value")


class StandIn(Panel):
    def __init__(self, folder, process):
        self.folder, self.process = folder, process

    def ask(self, expression):
        print(json.dumps(expression), file=self.process.stdin, flush=True)
        line = self.process.stdout.readline()
        assert line, (self.folder / "log").read_text()
        reply = json.loads(line)
        assert "error" not in reply, reply
        return reply.get("value")

    def click(self, name):
        centre = f"centreOf({json.dumps(name)}, plugin)"
        until(lambda: self.ask(centre))
        self.ask(f"var at = {centre}; screen.click(plugin.mapFromGlobal(at.x, at.y))")

    def check(self, score, reference):
        """The lines and the remarks for a score against a reference, each a pair of parts."""
        names = "Clarinet", "Piano"
        parts = [
            {"name": name, "bars": bars, "down": name == "Clarinet"}
            for name, bars in zip(names, score, strict=True)
        ]
        path = self.folder / "the reference"
        path.write_bytes(reference if isinstance(reference, bytes) else duet(*reference).encode())
        self.ask(f"write({json.dumps(parts)}); user.chosen = {json.dumps(str(path))}")
        self.click("Choose…")
        status = until(lambda: self.ask("status"), lambda seen: not seen.startswith("Reading"))
        assert status.endswith("from the reference"), status
        return self.ask("lines.map(l => l.place + ': ' + l.text)"), self.ask("remarks")


def installed(plugins, additions):
    """The panel's file, as the command installs it, with these additions."""
    install = [*COMMAND, "plugin", "musescore", "--to", plugins]
    subprocess.run(install, env=environment(), check=True, capture_output=True)
    panel = plugins / "ddtw-music" / "ddtw-music.qml"
    text = panel.read_text(encoding="utf-8").rstrip().removesuffix("}")
    panel.write_text(f"{text}{additions}}}\n", encoding="utf-8")
    return panel


@contextmanager
def stand_in(folder, minor):
    """The panel as in MuseScore 4.`minor`."""
    if subprocess.run([sys.executable, "-c", "import PySide6.QtQuick"]).returncode:
        give_up("PySide6, or a library that it needs, is not installed")
    panel = installed(folder / "Zoë's plug ins", _PROBE)
    call = [sys.executable, Path(__file__).with_name("musescore4") / "app.py", minor, panel]
    settings = environment(
        QT_QPA_PLATFORM="offscreen", QT_QUICK_BACKEND="software", QML_DISABLE_DISK_CACHE=1
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (folder / "log").open("w") as log, running(call, env=settings, stderr=log, **pipes) as app:
        yield StandIn(folder, app)


@contextmanager
def screen():
    """Xvfb picks a free display itself, and listens on no network port."""
    ours, theirs = os.pipe()
    call = [program("Xvfb"), "-displayfd", theirs, "-nolisten", "tcp", "-screen", 0, "1400x1100x24"]
    call.append("-noreset")  # or it restarts as each xdotool leaves, and turns MuseScore away
    with running(call, pass_fds=[theirs], stderr=subprocess.DEVNULL), os.fdopen(ours) as told:
        os.close(theirs)
        yield f":{int(told.readline())}"


@contextmanager
def musescore(folder, score):
    """MuseScore with `score` and the panel open, and all its settings in `folder`."""
    executable = program("musescore3", "mscore3")
    program("xdotool")
    plugins, config = folder / "plug ins", folder / "config"
    panel = installed(plugins, _PROBE + _LISTENER % {"folder": folder})
    (config / "MuseScore").mkdir(parents=True)
    (config / "MuseScore" / "MuseScore3.ini").write_text(_SETTINGS.format(plugins=plugins))
    (config / "plugins.xml").write_text(_ENABLED.format(path=panel))

    folder.chmod(0o700)
    with screen() as display, (folder / "log").open("w") as log:
        homes = ["HOME", "TMPDIR", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME", "XDG_DATA_HOME"]
        settings = environment(
            DISPLAY=display,
            QT_QPA_PLATFORM="xcb",
            QT_QUICK_BACKEND="software",
            QT_LOGGING_RULES="qml.debug=true",
            **dict.fromkeys(homes, folder),
        )
        call = [executable, "--config-folder", config, "--no-webview", "--no-midi", score]
        with running(call, env=settings, cwd=folder, stdout=log, stderr=log) as process:
            driver = MuseScore(folder, settings, process)
            main = driver.main = driver.window(f"MuseScore.*{score.stem}")
            driver.xdotool("windowmove", main, 0, 0, "windowsize", main, 1400, 1100)
            driver.xdotool("windowfocus", "--sync", main)
            driver.press("F8", "ctrl+shift+F9")  # the Inspector makes room for the panel
            yield driver
