// The panel: it looks at the score a few times a second, and lists what differs from a reference.
// It is made of plain QtQuick, as MuseScore 3 and 4 have no controls in common.

import QtQuick 2.2
import QtQuick.Window 2.2
import MuseScore 3.0
import FileIO 3.0

import "excuses.js" as Excuses
import "going.js" as Going
import "installed.js" as Installed
import "marks.js" as Marks
import "played.js" as Played
import "server.js" as Server
import "signs.js" as Signs
import "written.js" as Written

MuseScore {
    id: plugin
    // From 4.4 on, the title is read from this text. MuseScore 3 would refuse it as a property.
    //4.4 title: "Check against a reference"
    menuPath: "Plugins.Check against a reference"
    description: "Lists the notes that differ from a recording or another score, as you write."
    version: "1.0"
    pluginType: "dialog"
    dockArea: "right"
    requiresScore: true
    width: 320
    height: 480

    // Looking holds MuseScore up, so a long score is looked at less often: we rest this many times
    // as long as the last look took.
    readonly property int restRatio: 10
    readonly property int leastRestMilliseconds: 300

    property string output: ""  // what the server has printed
    readonly property string address: Server.addressIn(output)
    property bool running: false
    property bool busy: false  // a request is out

    property string reference: ""  // the file that the user chose
    property string opened: ""  // the file that the server was last asked to open
    property bool usable: false  // and whether it could
    property string lastCopy: ""
    property string lastJudged: ""
    property bool longRests: false  // the last copy had multi-measure rests

    property string status: "Choose a recording or a score to check this one against."
    property var remarks: []
    property var warnings: []
    property var lines: []

    readonly property var actions: ({
        "Choose…": function () { browse(); },
        "Colour notes": function () { colour(lines); },
        "Restore colours": function () { colour([]); },
        "Stop": function () { stop(); reference = ""; show("Stopped.", [], []); }
    })

    Component.onCompleted: {
        if (mscoreMajorVersion < 4) pluginType = "dock";
        else plugin.title = "Check against a reference";
    }
    // The keys stay with the score, so that Up mends a note just gone to, and Ctrl+Z undoes that.
    onRun: if (mscoreMajorVersion < 4) plugin.Window.window.flags |= Qt.WindowDoesNotAcceptFocus
    Component.onDestruction: stop()
    // Closing a docked panel only hides it.
    Window.onVisibilityChanged: {
        if (Window.visibility === Window.Hidden) stop();
        else if (reference && !running) choose(reference);
    }

    function choose(path) {
        reference = path;
        opened = "";
        usable = longRests = false;
        show("Reading the reference…", [], []);
        if (!running) {
            output = "";
            running = true;
            Server.start(server, Installed.COMMAND, Installed.LAUNCHER, mscoreMajorVersion);
        }
    }

    function stop() {
        running = busy = false;
        output = "";
        server.kill();
        server.waitForFinished(1000);
    }

    function fail() {
        if (!running) return;
        running = busy = false;
        output = "";
        show("The server stopped. Choose the reference again. If that doesn't help, run "
             + "“ddtw-music plugin musescore” once more.", [], []);
    }

    function show(headline, findings, mistakes) {
        var scrolled = list.contentY - list.originY;
        status = headline;
        remarks = findings;
        lines = mistakes;
        list.contentY = list.originY + Math.max(Math.min(scrolled, list.contentHeight - list.height), 0);
    }

    function call(method, params, then) {
        var asked = address;
        busy = true;
        Server.call(asked, method, params, function (failure, result) {
            if (asked !== address) return;
            busy = false;
            if (failure) show(failure, [], []);
            else if (opened === reference) then(result);
        });
    }

    function look() {
        if (opened !== reference) {
            opened = reference;
            return call("open", { reference: reference }, function (result) {
                warnings = result.warnings;
                usable = true;
                lastCopy = lastJudged = "";
            });
        }
        if (!usable || !curScore) return;
        var copy = savedCopy();
        if (copy && copy === lastCopy) return;
        lastCopy = copy;
        var bars = Written.read(curScore, division);
        var hidden = copy ? Signs.fromCopy(bars, copy, division) : Signs.fromScore(bars, curScore);
        judge(Played.play(bars, hidden, division), Written.partsOf(curScore), hidden);
    }

    function judge(performance, parts, hidden) {
        var notes = performance.sounds.map(function (sound) { return sound.note; });
        var names = parts.map(function (part) { return part.name; });
        // A new ornament or repeat sign may change the list, though no note has changed.
        var signs = performance.sounds.map(function (sound) {
            return sound.heads.map(function (head) { return [head.track, head.ornate]; });
        });
        var turns = performance.bars.map(function (bar) { return [bar.written.number, bar.repeated]; });
        var text = JSON.stringify({ notes: notes, names: names, signs: signs, turns: turns, hidden: hidden });
        if (text === lastJudged) return;
        lastJudged = text;
        if (!notes.length) return show("The score has no notes yet.", [], []);
        call("sync", { notes: notes, parts: names }, function () {
            call("report", { notes: false }, function (report) {
                var sifted = Excuses.sift(report, performance, hidden);
                var limits = sifted.remarks;
                if (hidden.endings && mscoreMajorVersion < 4) limits.push("Show all parts, or some signs are missed.");
                // Against another piece, or in another key, single notes mean nothing.
                if (!report.coverage) return show(report.headline, limits, []);
                var found = Marks.linesOf(sifted.mistakes, performance, parts);
                var count = found.length === 1 ? "1 note differs" : (found.length || "No") + " notes differ";
                var findings = Marks.remarksOf(sifted.findings, performance);
                show(count + " from " + reference.split("/").pop(), findings.concat(limits), found);
            });
        });
    }

    function colour(wanted) {
        if (curScore) Marks.colour(curScore, Written.read(curScore, division), wanted);
    }

    // The score as MuseScore 3 saves it, or "".
    function savedCopy() {
        // To save hidden parts with multi-measure rests, it makes an edit and takes that back,
        // which would take a drag under way with it.
        var hidden = false;
        for (var k = 0; k < curScore.parts.length; k++) hidden = hidden || !curScore.parts[k].show;
        if ((hidden && longRests) || mscoreMajorVersion >= 4) return "";
        if (!writeScore(curScore, copyFile.source, "mscx")) return "";
        var text = copyFile.read();
        copyFile.remove();
        longRests = text.split("<Staff")[0].indexOf("<createMultiMeasureRests>1") >= 0;
        return text;
    }

    function browse() {
        // MuseScore 4.4 lost Qt's dialog, and has one of its own.
        var modules = ["QtQuick.Dialogs 1.2", "MuseScore 3.0"];
        for (var k = 0; k < modules.length; k++) {
            try {
                return openDialog(Qt.createQmlObject("import " + modules[k] + "; FileDialog {}", plugin));
            } catch (error) {
                console.log(error);
            }
        }
        status = "This MuseScore offers no dialog for choosing a file.";
    }

    function openDialog(dialog) {
        dialog.title = "Choose the reference";
        dialog.accepted.connect(function () {
            // "file:///C:/a" is "C:/a", "file:///a" is "/a", and "file://host/a" is "//host/a".
            var url = String(dialog.fileUrl).replace(/^file:(\/\/\/(?=\w:)|\/\/(?=\/))?/, "");
            choose(dialog.filePath || decodeURIComponent(url));
        });
        dialog.visible = true;
    }

    QProcess {
        id: server
        Component.onCompleted: {
            readyReadStandardOutput.connect(function () { output += readAllStandardOutput(); });
            finished.connect(fail);
            errorOccurred.connect(fail);
        }
    }

    FileIO {
        id: copyFile
        source: tempPath() + "/ddtw-music-" + Math.random().toString(36).slice(2) + ".mscx"
    }

    Timer {
        interval: leastRestMilliseconds
        repeat: true
        running: address !== "" && !busy
        onTriggered: {
            var started = Date.now();
            look();
            interval = Math.max(leastRestMilliseconds, restRatio * (Date.now() - started));
        }
    }

    SystemPalette { id: colours }

    Component {
        id: button
        Rectangle {
            objectName: modelData
            width: label.width + 16
            height: label.height + 10
            radius: 3
            color: area.pressed ? colours.mid : colours.button
            border.color: colours.mid
            Accessible.role: Accessible.Button
            Accessible.name: modelData
            Accessible.onPressAction: actions[modelData]()
            Text { id: label; anchors.centerIn: parent; text: modelData; color: colours.buttonText }
            MouseArea { id: area; anchors.fill: parent; onClicked: actions[modelData]() }
        }
    }

    Rectangle {
        anchors.fill: parent
        color: colours.window

        Column {
            id: top
            anchors { left: parent.left; right: parent.right; top: parent.top; margins: 8 }
            spacing: 4

            Flow {
                width: parent.width
                spacing: 4
                Repeater {
                    delegate: button
                    model: Object.keys(actions)
                }
            }

            Text {
                width: parent.width
                text: status
                textFormat: Text.PlainText
                wrapMode: Text.Wrap
                font.bold: true
                color: colours.windowText
            }

            Text {
                width: parent.width
                visible: text !== ""
                text: usable ? warnings.concat(remarks).join("\n") : ""
                textFormat: Text.PlainText
                wrapMode: Text.Wrap
                maximumLineCount: 12
                elide: Text.ElideRight
                color: colours.windowText
            }
        }

        ListView {
            id: list
            anchors { left: parent.left; right: parent.right; top: top.bottom; bottom: parent.bottom; margins: 8 }
            clip: true
            spacing: 2
            boundsBehavior: Flickable.StopAtBounds
            model: lines
            Rectangle {
                anchors.right: parent.right
                y: list.visibleArea.yPosition * list.height
                width: 4
                height: list.visibleArea.heightRatio * list.height
                visible: height < list.height
                color: colours.dark
            }
            delegate: Rectangle {
                objectName: modelData.text
                width: list.width
                height: words.height + 8
                color: pointer.containsMouse ? colours.midlight : colours.base
                Rectangle { width: 5; height: parent.height; color: Marks.COLOURS[modelData.status] }
                Column {
                    id: words
                    x: 12
                    y: 4
                    width: parent.width - 16
                    Text { width: parent.width; text: modelData.text; textFormat: Text.PlainText; wrapMode: Text.Wrap; color: colours.text }
                    Text { width: parent.width; text: modelData.place; textFormat: Text.PlainText; wrapMode: Text.Wrap; color: colours.text; opacity: 0.7 }
                }
                MouseArea {
                    id: pointer
                    anchors.fill: parent
                    hoverEnabled: true
                    onClicked: Going.goTo(plugin, modelData)
                }
            }
        }
    }
}
