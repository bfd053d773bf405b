"""Lets one view fill the window, and puts the others back as they were."""

from typing import NamedTuple

from PySide6.QtCore import QByteArray
from PySide6.QtWidgets import QApplication, QDockWidget, QMainWindow, QWidget

from netlander.gui.layouts.docks import Docks
from netlander.gui.timeline.view import Timeline


class _Before(NamedTuple):
    docks: QByteArray
    heights: list[int]


class Filling:
    """`view` is the chart, the plots or the dock that fills the window, if one does."""

    def __init__(self, window: QMainWindow, timeline: Timeline, docks: Docks) -> None:
        self._window, self._timeline, self._docks = window, timeline, docks
        self.view: QWidget | None = None
        self._before: _Before | None = None

    def start(self) -> None:
        """With the view that has the keyboard, or else the chart."""
        window, timeline, focus = self._window, self._timeline, QApplication.focusWidget()
        docks = [dock for dock in window.findChildren(QDockWidget) if not dock.isFloating()]
        owners = (each for each in (*docks, timeline.curves) if focus and each.isAncestorOf(focus))
        self.view = next(owners, timeline.gantt)
        self._before = _Before(window.saveState(), timeline.splitter.sizes())
        for dock in docks:
            dock.setVisible(dock is self.view)
        if self.view in docks:
            timeline.hide()
        else:
            timeline.share_height(1.0 if self.view is timeline.curves else 0.0)
        self._docks.fit_titles()
        if focus:
            focus.setFocus()

    def stop(self) -> None:
        if before := self._before:
            focus, self.view, self._before = QApplication.focusWidget(), None, None
            self._timeline.show()
            self._window.restoreState(before.docks)
            self._timeline.splitter.setSizes(before.heights)
            if focus:
                focus.setFocus()
