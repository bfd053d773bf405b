"""Puts the views of one session into the main window."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QObject, Qt
from PySide6.QtWidgets import QDockWidget, QWidget

from netlander.gui.actions.menus import Menus
from netlander.gui.editing.builder import Builder
from netlander.gui.editing.snapshots_panel import SnapshotsPanel
from netlander.gui.exchange.importer import Importer
from netlander.gui.graph.view import GraphView
from netlander.gui.painting import theme
from netlander.gui.panels.findings_panel import FindingsPanel
from netlander.gui.panels.inspector import Inspector
from netlander.gui.panels.order_panel import OrderPanel
from netlander.gui.panels.repairs_panel import RepairsPanel
from netlander.gui.panels.requests_panel import RequestsPanel
from netlander.gui.panels.trace_panel import TracePanel
from netlander.gui.planning.contacts_panel import ContactsPanel
from netlander.gui.planning.proposal_bar import ProposalBar
from netlander.gui.services.autosave import Autosave
from netlander.gui.services.documents import Documents
from netlander.gui.session import Session
from netlander.gui.timeline.view import Timeline
from netlander.gui.widgets.status_bar import Status
from netlander.gui.window import MainWindow
from netlander.model.plan import Plan, Point, Side
from netlander.model.times.clock import TimeSystem
from netlander.model.units import printable

Area = Qt.DockWidgetArea


class Workspace(QObject):
    window: MainWindow
    session: Session
    documents: Documents
    timeline: Timeline
    findings: FindingsPanel
    builder: Builder
    proposal_bar: ProposalBar
    importer: Importer
    snapshots: SnapshotsPanel
    requests: RequestsPanel
    autosave: Autosave | None

    def __init__(self, window: MainWindow, plan: Plan, path: Path | None, is_attended: bool = True) -> None:
        """One that is not attended only draws: it checks nothing in the background, and keeps no copy."""
        super().__init__(window)
        self.window, self.settings = window, window.settings
        session = self.session = Session(plan, path, window.first_theme, self, is_attended)
        self.autosave = Autosave(window, session) if is_attended else None
        self.documents = Documents(window, session, self.settings)
        self.builder, self.importer = Builder(window, session), Importer(window, session, self.documents)
        self.snapshots = SnapshotsPanel(session, self.builder)
        self.timeline, self.graph = Timeline(session), GraphView(session)
        self.requests, self.inspector = RequestsPanel(session), Inspector(session)
        self.findings, self.repairs = FindingsPanel(session), RepairsPanel(session)
        self.trace, self.order = TracePanel(session), OrderPanel(session)
        self.proposal_bar, self.contacts = self.timeline.proposal_bar, ContactsPanel(session)
        self.answers: dict[str, dict[str, object]] = {}
        window.setCentralWidget(self.timeline)
        self.docks: dict[str, QDockWidget] = {}
        self._dock("Requests", self.requests, Area.LeftDockWidgetArea)
        self._dock("Inspector", self.inspector, Area.RightDockWidgetArea)
        self._dock("Distance graph", self.graph, Area.BottomDockWidgetArea)
        self._dock("Findings", self.findings, Area.BottomDockWidgetArea)
        self._dock("Repairs", self.repairs, Area.BottomDockWidgetArea)
        for title, panel in (("Order", self.order), ("Trace", self.trace), ("Contacts", self.contacts)):
            self._dock(title, panel, Area.BottomDockWidgetArea)
            window.tabifyDockWidget(self.docks["Distance graph"], self.docks[title])
            self.docks[title].visibilityChanged.connect(panel.follow, Qt.ConnectionType.QueuedConnection)
        self._dock("Snapshots", self.snapshots, Area.BottomDockWidgetArea)
        window.tabifyDockWidget(self.docks["Distance graph"], self.docks["Snapshots"])
        self._dock("Planner's notes", self.proposal_bar.notes, Area.BottomDockWidgetArea)
        window.tabifyDockWidget(self.docks["Findings"], self.docks["Planner's notes"])
        self.proposal_bar.has_notes.connect(self._show_notes)
        self.proposal_bar.closed.connect(self.docks["Findings"].raise_)
        self.timeline.gantt.request_drawn.connect(self._add_request, Qt.ConnectionType.QueuedConnection)
        self.timeline.gantt.link_drawn.connect(self._add_link, Qt.ConnectionType.QueuedConnection)
        self.status = Status(window.statusBar(), session)
        self.menus = Menus(self)
        self.proposal_bar.changed.connect(self.menus.follow)
        self._restore()
        window.may_close = self._may_close
        session.changed.connect(self._follow)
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
        entries = {"Requests": self.requests.search, "Inspector": self.inspector.entries["Start"]}
        lists = {"Repairs": self.repairs.list, "Trace": self.trace.view, "Order": self.order.tree}
        (entries.get(name) or lists.get(name) or self.snapshots.chooser).setFocus()
        if name in entries:
            entries[name].selectAll()

    def reset_layout(self) -> None:
        self.window.restoreState(self._first_layout)
        self.timeline.share_height()
        self.timeline.gantt.prefer_compact(None)

    def _show_notes(self) -> None:
        self.docks["Planner's notes"].show()
        self.docks["Planner's notes"].raise_()

    def _add_request(self, probe: int, instrument: str | None, window: tuple[int, int]) -> None:
        self.builder.new_request(probe, instrument, window)

    def _add_link(self, source: tuple[str, Side], target: tuple[str, Side]) -> None:
        self.builder.new_link(Point(*source), Point(*target))

    def _dock(self, title: str, widget: QWidget, area: Qt.DockWidgetArea) -> None:
        dock = self.docks[title] = QDockWidget(title, self.window)
        dock.setObjectName(title)
        widget.setAutoFillBackground(True)  # Or the dock would paint itself behind every change.
        dock.setWidget(widget)
        self.window.addDockWidget(area, dock)

    def _restore(self) -> None:
        window, docks, settings = self.window, self.docks, self.settings
        # Widgets added to a window that is on screen take no room until they are shown.
        for widget in (self.timeline, self.menus.toolbar, *docks.values()):
            widget.show()
        docks["Distance graph"].raise_()
        docks["Findings"].raise_()
        widths = {
            "Requests": 0.155,
            "Inspector": 0.165,
            "Distance graph": 0.43,
            "Findings": 0.35,
            "Repairs": 0.22,
        }
        sizes = [round(share * window.width()) for share in widths.values()]
        window.resizeDocks([docks[name] for name in widths], sizes, Qt.Orientation.Horizontal)
        window.resizeDocks([docks["Findings"]], [round(0.28 * window.height())], Qt.Orientation.Vertical)
        self._first_layout = window.saveState()
        for key, owner in (("docks", window), ("splitter", self.timeline.splitter)):
            if isinstance(state := settings.value(key), QByteArray):
                owner.restoreState(state)
        # It has a key of its own, since some saved layouts hide it without anyone having asked.
        self.menus.toolbar.setVisible(settings.value("toolbar") != "off")
        systems = {system.value: system for system in TimeSystem}
        self.session.time_system = systems.get(str(settings.value("time")), TimeSystem.ELAPSED)
        self.session.shows_balances = settings.value("balances") == "on"
        self.timeline.relay.set_wanted(settings.value("relay") != "off")
        self.session.pushes = settings.value("push") == "on"
        self.timeline.gantt.prefer_compact({"on": True, "off": False}.get(str(settings.value("compact"))))
        if settings.value("deep") == "off":
            self.session.goes_deep = False
            self.session.check_again()

    def _may_close(self) -> bool:
        if not self.documents.may_discard():
            return False
        self.settings.setValue("docks", self.window.saveState())
        self.settings.setValue("splitter", self.timeline.splitter.saveState())
        self.settings.setValue("time", self.session.time_system.value)
        session = self.session
        switches = {
            "balances": session.shows_balances,
            "deep": session.goes_deep,
            "push": session.pushes,
            "relay": self.timeline.relay.is_wanted,
            "toolbar": not self.menus.toolbar.isHidden(),
        }
        for key, state in (switches | {"compact": self.timeline.gantt.compact_choice}).items():
            self.settings.setValue(key, {True: "on", False: "off", None: "auto"}[state])
        if self.autosave:
            self.autosave.close()
            self.autosave = None
        self.session.background.shut_down()
        self.proposal_bar.runner.shut_down()
        return True

    def _follow(self) -> None:
        session = self.session
        if session.is_dragging:
            if not self.window.isWindowModified():
                self.window.setWindowModified(session.is_modified)
            return
        name = printable(session.path.name if session.path else session.plan.name).replace("[*]", "[*][*]")
        self.window.setWindowTitle(f"{name}[*] - Netlander")
        self.window.setWindowModified(session.is_modified)
        self.menus.follow()
