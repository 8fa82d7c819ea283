"""Prints the touches that Qt's TuioTouch plugin finds, as fractions of the screen."""

import sys

from PyQt5 import QtCore, QtGui


class Window(QtGui.QWindow):
    def touchEvent(self, event):
        for touch in event.touchPoints():
            state = {QtCore.Qt.TouchPointPressed: "down", QtCore.Qt.TouchPointReleased: "up"}
            if touch.state() in state:
                print(state[touch.state()], touch.normalizedPos().x(), touch.normalizedPos().y())


app = QtGui.QGuiApplication(["qt_touches", "-plugin", f"TuioTouch:udp={sys.argv[1]}"])
window = Window()
window.showFullScreen()
QtCore.QTimer.singleShot(0, lambda: print("ready"))
app.exec()
