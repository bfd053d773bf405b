"""Puts declared panels into the docks of the main window."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDockWidget, QLineEdit, QWidget

from netlander.gui.host import Host
from netlander.gui.panels.panel import Panel


class Docks:
    """Makes each panel and its dock. `widgets` and `docks` hold them by title."""

    def __init__(self, host: Host, panels: Sequence[Panel[Any]]) -> None:
        self._window, self._panels = host.window, {panel.title: panel for panel in panels}
        self.widgets: dict[str, QWidget] = {}
        self.docks: dict[str, QDockWidget] = {}
        self._first_tabs: dict[str, QDockWidget] = {}
        for panel in panels:
            if panel.title in self.docks:
                raise ValueError(f"two panels have the title {panel.title!r}")
            self._add(panel, panel.make(host))

    def arrange(self) -> None:
        """Show every dock, at its declared size."""
        window = self._window
        for dock in self.docks.values():
            dock.show()
        for dock in self._first_tabs.values():
            dock.raise_()
        widths = {title: panel.width for title, panel in self._panels.items() if panel.width}
        heights = {title: panel.height for title, panel in self._panels.items() if panel.height}
        for shares, whole, direction in (
            (widths, window.width(), Qt.Orientation.Horizontal),
            (heights, window.height(), Qt.Orientation.Vertical),
        ):
            sizes = [round(share * whole) for share in shares.values()]
            window.resizeDocks([self.docks[title] for title in shares], sizes, direction)

    def go_to(self, title: str) -> None:
        self.docks[title].show()
        self.docks[title].raise_()
        widget, focus = self.widgets[title], self._panels[title].focus
        target = focus(widget) if focus else widget
        target.setFocus()
        if isinstance(target, QLineEdit):
            target.selectAll()

    def _add(self, panel: Panel[Any], widget: QWidget) -> None:
        dock = QDockWidget(panel.title, self._window)
        self.widgets[panel.title], self.docks[panel.title] = widget, dock
        dock.setObjectName(panel.title)
        widget.setAutoFillBackground(True)  # Or the dock would paint itself behind every change.
        if not widget.sizeHint().isValid() and widget.minimumSize().isNull():
            widget.setMinimumSize(120, 80)  # One that only paints would otherwise get no room.
        dock.setWidget(widget)
        self._window.addDockWidget(panel.area, dock)
        if panel.tab_group and (first := self._first_tabs.setdefault(panel.tab_group, dock)) is not dock:
            self._window.tabifyDockWidget(first, dock)
        if panel.catch_up:
            dock.visibilityChanged.connect(panel.catch_up(widget), Qt.ConnectionType.QueuedConnection)
