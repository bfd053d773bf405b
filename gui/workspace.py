"""Puts the views of one session into the main window."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QObject, Qt
from PySide6.QtWidgets import QDockWidget, QWidget

from netlander.gui import theme, widgets
from netlander.gui.documents import Documents
from netlander.gui.findings_panel import FindingsPanel
from netlander.gui.graph.view import GraphView
from netlander.gui.inspector import Inspector
from netlander.gui.menus import Menus
from netlander.gui.requests_panel import RequestsPanel
from netlander.gui.session import Session
from netlander.gui.timeline import Timeline
from netlander.gui.window import MainWindow
from netlander.model.clock import TimeSystem
from netlander.model.plan import Plan
from netlander.model.units import printable

Area = Qt.DockWidgetArea
_HINT = "Drag a bar to place it. Shift forces it past a limit, Esc cancels. F1 lists the keys."


class Workspace(QObject):
    window: MainWindow
    session: Session
    documents: Documents
    timeline: Timeline
    findings: FindingsPanel

    def __init__(self, window: MainWindow, plan: Plan, path: Path | None) -> None:
        super().__init__(window)
        self.window, self.settings = window, window.settings
        session = self.session = Session(plan, path, window.first_theme, self)
        self.documents = Documents(window, session, self.settings)
        self.timeline, self.graph = Timeline(session), GraphView(session)
        self.requests, self.inspector = RequestsPanel(session), Inspector(session)
        self.findings = FindingsPanel(session)
        window.setCentralWidget(self.timeline)
        self.docks: dict[str, QDockWidget] = {}
        self._dock("Requests", self.requests, Area.LeftDockWidgetArea)
        self._dock("Inspector", self.inspector, Area.RightDockWidgetArea)
        self._dock("Distance graph", self.graph, Area.BottomDockWidgetArea)
        self._dock("Findings", self.findings, Area.BottomDockWidgetArea)
        self._status = widgets.label(_HINT)
        window.statusBar().addWidget(self._status, 1)
        self.menus = Menus(self)
        self._restore()
        window.may_close = self._may_close
        session.changed.connect(self._follow)
        session.told.connect(self._tell)
        self.set_theme(session.theme)
        self.timeline.gantt.setFocus()

    def set_theme(self, new: theme.Theme) -> None:
        if new is not self.session.theme:
            self.settings.setValue("theme", new.name)
        self.session.theme = new
        theme.apply(new)
        self.menus.paint_icons()
        self.session.refresh()

    def go_to(self, name: str) -> None:
        self.docks[name].show()
        self.docks[name].raise_()
        entry = self.requests.search if name == "Requests" else self.inspector.entries["Start"]
        entry.setFocus()
        entry.selectAll()

    def reset_layout(self) -> None:
        self.window.restoreState(self._first_layout)

    def _dock(self, title: str, widget: QWidget, area: Qt.DockWidgetArea) -> None:
        dock = self.docks[title] = QDockWidget(title, self.window)
        dock.setObjectName(title)
        dock.setWidget(widget)
        self.window.addDockWidget(area, dock)

    def _restore(self) -> None:
        window, docks, settings = self.window, self.docks, self.settings
        window.setCorner(Qt.Corner.BottomRightCorner, Area.RightDockWidgetArea)
        # Widgets added to a window that is on screen take no room until they are shown.
        for widget in (self.timeline, *docks.values()):
            widget.show()
        widths = {"Requests": 0.155, "Inspector": 0.165, "Distance graph": 0.45, "Findings": 0.385}
        sizes = [round(share * window.width()) for share in widths.values()]
        window.resizeDocks([docks[name] for name in widths], sizes, Qt.Orientation.Horizontal)
        window.resizeDocks([docks["Findings"]], [round(0.26 * window.height())], Qt.Orientation.Vertical)
        self._first_layout = window.saveState()
        for key, owner in (("docks", window), ("splitter", self.timeline.splitter)):
            if isinstance(state := settings.value(key), QByteArray):
                owner.restoreState(state)
        systems = {system.value: system for system in TimeSystem}
        self.session.time_system = systems.get(str(settings.value("time")), TimeSystem.ELAPSED)
        self.session.shows_balances = settings.value("balances") == "on"

    def _may_close(self) -> bool:
        if not self.documents.may_discard():
            return False
        self.settings.setValue("docks", self.window.saveState())
        self.settings.setValue("splitter", self.timeline.splitter.saveState())
        self.settings.setValue("time", self.session.time_system.value)
        self.settings.setValue("balances", "on" if self.session.shows_balances else "off")
        return True

    def _tell(self, words: str) -> None:
        self.window.statusBar().showMessage(printable(words), 8000)

    def _follow(self) -> None:
        session = self.session
        if session.drag and self.window.isWindowModified():
            return
        name = printable(session.path.name if session.path else session.plan.name).replace("[*]", "[*][*]")
        self.window.setWindowTitle(f"{name}[*] - Netlander")
        self.window.setWindowModified(session.is_modified)
        self.menus.follow()
