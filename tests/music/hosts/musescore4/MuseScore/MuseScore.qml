import QtQuick
import "score.js" as Score

Item {
    property string menuPath
    property string title
    property string description
    property string version
    property string pluginType
    property string dockArea
    property bool requiresScore
    readonly property int mscoreMajorVersion: 4
    readonly property int division: 480
    property var curScore: null

    signal run()

    function cmd(name) {}
    function write(parts) { curScore = Score.make(parts, minorVersion); }
}
