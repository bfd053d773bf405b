"""Puts the views of one session into the main window."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QDockWidget, QWidget

from netlander.gui.actions.menus import Menus
from netlander.gui.editing.builder import Builder
from netlander.gui.exchange.importer import Importer
from netlander.gui.host import Widget
from netlander.gui.layouts.arranger import Arranger
from netlander.gui.layouts.docks import Content, Docks
from netlander.gui.painting import theme
from netlander.gui.panels.catalogue import PANELS
from netlander.gui.panels.findings_panel import FindingsPanel
from netlander.gui.panels.panel import Panel
from netlander.gui.services import preferences
from netlander.gui.services.autosave import Autosave
from netlander.gui.services.documents import Documents
from netlander.gui.session import Session
from netlander.gui.timeline.view import Timeline
from netlander.gui.widgets.status_bar import Status
from netlander.gui.window import MainWindow
from netlander.model.plan import Plan, Point, Side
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
        self._docks = Docks(window)
        self.panels = {panel.title: self._add_panel(panel) for panel in PANELS}
        self.docks = self._docks.by_title
        self.arranger = Arranger(window, session, self.timeline, self._docks)
        self.timeline.gantt.request_drawn.connect(self._add_request, Qt.ConnectionType.QueuedConnection)
        self.timeline.gantt.link_drawn.connect(self._add_link, Qt.ConnectionType.QueuedConnection)
        self.status = Status(window.statusBar(), session)
        self.menus = Menus(self)
        self.proposal_bar.changed.connect(self.menus.follow)
        self.timeline.guide.command_chosen.connect(self._run, Qt.ConnectionType.QueuedConnection)
        self.timeline.strip.findings_chosen.connect(self._show_worst)
        self.timeline.strip.completion_chosen.connect(self.menus.actions["show-completion"].trigger)
        window.may_close = self._may_close
        self._has_completion = False
        self._applied_theme: theme.Theme | None = None
        session.options.changed.connect(self._apply_theme)
        session.listen(
            self, self._follow, session.document, session.dragging, session.selection, session.options
        )
        session.listen(self, self._follow_completion, session.finishing, session.results, session.preview)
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
        self.arranger.bring_forward(title)
        self._docks.give_keyboard(title)
        self.menus.follow()

    def actions(self) -> Iterable[QAction]:
        return self.menus.actions.values()

    def reset_layout(self) -> None:
        self.arranger.choose(self.arranger.layout)
        self.menus.toolbar.show()
        self.timeline.gantt.prefer_compact(None)

    def _add_panel(self, panel: Panel[Any]) -> QWidget:
        widget: QWidget = panel.make(self)
        content = Content(
            widget, lambda: panel.has_content(self), lambda: panel.focus(widget) if panel.focus else widget
        )
        dock = self._docks.add(panel.title, content)
        if panel.catch_up:
            dock.visibilityChanged.connect(panel.catch_up(widget), Qt.ConnectionType.QueuedConnection)
        return widget

    def _apply_theme(self) -> None:
        """A theme is remembered only once it has been chosen. Until then it follows the system's."""
        new = self.session.theme
        if new is not self._applied_theme:
            if self._applied_theme:
                self.settings.setValue("theme", new.name)
            self._applied_theme = new
            theme.apply(new)
            self.menus.paint_icons()

    def _run(self, command: str) -> None:
        self.menus.actions[command].trigger()

    def _show_worst(self) -> None:
        self.go_to("Findings")
        self.panel(FindingsPanel).show_worst()

    def _add_request(self, probe: int, instrument: str | None, window: tuple[int, int]) -> None:
        self.builder.new_request(probe, instrument, window)

    def _add_link(self, source: tuple[str, Side], target: tuple[str, Side]) -> None:
        self.builder.new_link(Point(*source), Point(*target))

    def _restore(self) -> None:
        # Widgets added to a window that is on screen take no room until they are shown.
        self.timeline.show()
        self.menus.toolbar.show()
        self.arranger.restore(self.settings)
        preferences.restore(self.settings, self.session, self.timeline, self.menus.toolbar)

    def _may_close(self) -> bool:
        if not self.documents.may_discard():
            return False
        self.arranger.save(self.settings)
        preferences.save(self.settings, self.session, self.timeline, self.menus.toolbar)
        if self.autosave:
            self.autosave.close()
            self.autosave = None
        self.session.shut_down()
        self.proposal_bar.runner.shut_down()
        return True

    def _follow_completion(self) -> None:
        if (has_completion := self.session.prospect.completion is not None) != self._has_completion:
            self._has_completion = has_completion
            if not self.session.dragging.is_active:
                self.menus.follow()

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
