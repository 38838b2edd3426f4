// Frame 0 of the tests' pattern, at any size.
import QtQuick

Window {
    id: window
    readonly property int split: Math.floor(width / 3)
    readonly property int lower: Math.floor(height / 3)

    width: 320
    height: 240
    visible: true
    flags: Qt.Window | Qt.FramelessWindowHint
    color: "#00ff00"

    Rectangle { width: window.split; height: window.height; color: "#ff0000" }
    Rectangle { y: window.height - height; width: window.width; height: window.lower; color: "#ffff00" }
    Rectangle { y: window.height - height; width: window.split; height: window.lower; color: "#0000ff" }
    Rectangle { x: window.width - 1; width: 1; height: 1; color: "#ffffff" }
}
