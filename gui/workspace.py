"""Puts the views of one session into the main window."""

from collections.abc import Iterable
from pathlib import Path

from PySide6.QtCore import QByteArray, QObject, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QDockWidget

from netlander.gui.actions.menus import Menus
from netlander.gui.editing.builder import Builder
from netlander.gui.exchange.importer import Importer
from netlander.gui.host import Widget
from netlander.gui.painting import theme
from netlander.gui.panels.catalogue import PANELS
from netlander.gui.panels.docks import Docks
from netlander.gui.services.autosave import Autosave
from netlander.gui.services.documents import Documents
from netlander.gui.session import Session
from netlander.gui.timeline.view import Timeline
from netlander.gui.widgets.status_bar import Status
from netlander.gui.window import MainWindow
from netlander.model.plan import Plan, Point, Side
from netlander.model.times.clock import TimeSystem
from netlander.model.units import printable


class Workspace(QObject):
    """Makes the session, its views and its menus, and keeps the window's settings. It is the `Host`."""

    def __init__(self, window: MainWindow, plan: Plan, path: Path | None, is_attended: bool = True) -> None:
        """One that is not attended only draws: it checks nothing in the background, and keeps no copy."""
        super().__init__(window)
        self.window, self.settings = window, window.settings
        session = self.session = Session(plan, path, window.first_theme, self, is_attended)
        self.autosave = Autosave(window, session) if is_attended else None
        self.documents = Documents(window, session, self.settings)
        self.builder, self.importer = Builder(window, session), Importer(window, session, self.documents)
        self.timeline = Timeline(session)
        self.proposal_bar = self.timeline.proposal_bar
        self.answers: dict[str, dict[str, object]] = {}
        window.setCentralWidget(self.timeline)
        self._docks = Docks(self, PANELS)
        self.panels, self.docks = self._docks.widgets, self._docks.docks
        self.timeline.gantt.request_drawn.connect(self._add_request, Qt.ConnectionType.QueuedConnection)
        self.timeline.gantt.link_drawn.connect(self._add_link, Qt.ConnectionType.QueuedConnection)
        self.status = Status(window.statusBar(), session)
        self.menus = Menus(self)
        self.proposal_bar.changed.connect(self.menus.follow)
        window.may_close = self._may_close
        self._applied_theme: theme.Theme | None = None
        session.options.changed.connect(self._apply_theme)
        session.listen(
            self, self._follow, session.document, session.dragging, session.selection, session.options
        )
        with session.batch():
            self._restore()
            session.refresh()
        self.timeline.gantt.setFocus()

    def panel(self, kind: type[Widget]) -> Widget:
        (found,) = (widget for widget in self.panels.values() if isinstance(widget, kind))
        return found

    def dock(self, title: str) -> QDockWidget:
        return self.docks[title]

    def go_to(self, title: str) -> None:
        self._docks.go_to(title)

    def actions(self) -> Iterable[QAction]:
        return self.menus.actions.values()

    def reset_layout(self) -> None:
        self.window.restoreState(self._first_layout)
        self.timeline.share_height()
        self.timeline.gantt.prefer_compact(None)

    def _apply_theme(self) -> None:
        """A theme is remembered only once it has been chosen. Until then it follows the system's."""
        new = self.session.theme
        if new is not self._applied_theme:
            if self._applied_theme:
                self.settings.setValue("theme", new.name)
            self._applied_theme = new
            theme.apply(new)
            self.menus.paint_icons()

    def _add_request(self, probe: int, instrument: str | None, window: tuple[int, int]) -> None:
        self.builder.new_request(probe, instrument, window)

    def _add_link(self, source: tuple[str, Side], target: tuple[str, Side]) -> None:
        self.builder.new_link(Point(*source), Point(*target))

    def _restore(self) -> None:
        window, settings, options = self.window, self.settings, self.session.options
        # Widgets added to a window that is on screen take no room until they are shown.
        self.timeline.show()
        self.menus.toolbar.show()
        self._docks.arrange()
        self._first_layout = window.saveState()
        for key, owner in (("docks", window), ("splitter", self.timeline.splitter)):
            if isinstance(state := settings.value(key), QByteArray):
                owner.restoreState(state)
        # It has a key of its own, since some saved layouts hide it without anyone having asked.
        self.menus.toolbar.setVisible(settings.value("toolbar") != "off")
        systems = {system.value: system for system in TimeSystem}
        options.set_time_system(systems.get(str(settings.value("time")), TimeSystem.ELAPSED))
        options.set_shows_balances(settings.value("balances") == "on")
        self.timeline.relay.set_wanted(settings.value("relay") != "off")
        options.set_pushes(settings.value("push") == "on")
        self.timeline.gantt.prefer_compact({"on": True, "off": False}.get(str(settings.value("compact"))))
        if settings.value("deep") == "off":
            options.set_checks_deeply(False)
            self.session.check_again()

    def _may_close(self) -> bool:
        if not self.documents.may_discard():
            return False
        self.settings.setValue("docks", self.window.saveState())
        self.settings.setValue("splitter", self.timeline.splitter.saveState())
        self.settings.setValue("time", self.session.options.time_system.value)
        session = self.session
        switches = {
            "balances": session.options.shows_balances,
            "deep": session.options.checks_deeply,
            "push": session.options.pushes,
            "relay": self.timeline.relay.is_wanted,
            "toolbar": not self.menus.toolbar.isHidden(),
        }
        for key, state in (switches | {"compact": self.timeline.gantt.compact_choice}).items():
            self.settings.setValue(key, {True: "on", False: "off", None: "auto"}[state])
        if self.autosave:
            self.autosave.close()
            self.autosave = None
        self.session.worker.shut_down()
        self.proposal_bar.runner.shut_down()
        return True

    def _follow(self) -> None:
        session = self.session
        if session.dragging.is_active:
            if not self.window.isWindowModified():
                self.window.setWindowModified(session.is_modified)
            return
        name = printable(session.document.path.name if session.document.path else session.plan.name).replace(
            "[*]", "[*][*]"
        )
        self.window.setWindowTitle(f"{name}[*] - Netlander")
        self.window.setWindowModified(session.is_modified)
        self.menus.follow()
