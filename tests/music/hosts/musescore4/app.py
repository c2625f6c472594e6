"""A stand-in for MuseScore 4, written from its source: `python app.py MINOR_VERSION PANEL.qml`.

It shows the panel under a real Qt 6, with a real QProcess. Each line of its input is an expression
for the panel, and is answered by a line of JSON.
"""

import json
import sys
from pathlib import Path

from PySide6.QtCore import Property, QByteArray, QObject, QProcess, QSocketNotifier, Qt, QUrl, Slot
from PySide6.QtGui import QGuiApplication
from PySide6.QtQml import QQmlExpression, QQmlPropertyMap, qmlContext, qmlRegisterType
from PySide6.QtQuick import QQuickView
from PySide6.QtTest import QTest


class Process(QProcess):
    """Before 4.3 the whole string is the program's name."""

    @Slot(str)
    def start(self, program):
        QProcess.start(self, program, [])

    @Slot(int, result=bool)
    def waitForFinished(self, milliseconds):
        return QProcess.waitForFinished(self, milliseconds)

    @Slot(result=QByteArray)
    def readAllStandardOutput(self):
        return QProcess.readAllStandardOutput(self)


class ProcessWithArgs(Process):
    @Slot(str, list)
    def startWithArgs(self, program, arguments):
        QProcess.start(self, program, arguments)


class FileIO(QObject):
    source = Property(str, lambda self: "", lambda self, path: None)

    @Slot(result=str)
    def tempPath(self):
        return ""


class Screen(QObject):
    @Slot("QPointF")
    def click(self, point):
        QTest.mouseClick(self.parent(), Qt.MouseButton.LeftButton, pos=point.toPoint())


def title_in(panel):
    """From 4.4 on the menu's title is looked for in the text, down to the first inner block."""
    lines = [line.strip().removeprefix("//4.4 ") for line in panel.read_text("utf-8").splitlines()]
    blocks = [k for k, line in enumerate(lines) if line.endswith("{") and not line.startswith("/")]
    titles = (line[6:].strip(' ";') for line in lines[: blocks[1]] if line.startswith("title:"))
    return next(titles, panel.stem)


def main(minor, panel):
    app = QGuiApplication([])
    qmlRegisterType(ProcessWithArgs if minor >= 3 else Process, "StandIn", 1, 0, "Process")
    qmlRegisterType(FileIO, "FileIO", 3, 0, "FileIO")
    view, user = QQuickView(), QQmlPropertyMap()
    user.insert("chosen", "")
    view.engine().addImportPath(str(Path(__file__).parent))
    context = view.rootContext()
    for name, value in ("minorVersion", minor), ("user", user), ("screen", Screen(view)):
        context.setContextProperty(name, value)
    view.setSource(QUrl.fromLocalFile(panel))
    plugin = view.rootObject()
    title = title_in(panel) if minor >= 4 else plugin.property("title")
    context.setContextProperty("menuTitle", title)
    view.show()
    plugin.run.emit()

    def answer():
        if not (line := sys.stdin.readline()):
            return app.quit()
        code = f"JSON.stringify({{value: eval({line})}})"
        expression = QQmlExpression(qmlContext(plugin), plugin, code)
        reply, _ = expression.evaluate()
        print(reply or json.dumps({"error": expression.error().toString()}), flush=True)

    notifier = QSocketNotifier(0, QSocketNotifier.Type.Read)
    notifier.activated.connect(answer)
    app.exec()
    view.setSource(QUrl())


if __name__ == "__main__":
    main(int(sys.argv[1]), Path(sys.argv[2]))
