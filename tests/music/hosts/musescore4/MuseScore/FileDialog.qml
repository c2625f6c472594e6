import QtQuick

// MuseScore's own, which has had its answer by the time that `visible` is set.
QtObject {
    property string title
    property string filePath
    property bool visible

    signal accepted()

    onVisibleChanged: {
        filePath = user.chosen;
        accepted();
    }
}
