"""Draws a plan with no display, in a window that nobody sees."""

import tempfile

import numpy as np
from PySide6.QtCore import QEvent, QSettings, Qt, qInstallMessageHandler
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QAbstractItemView, QApplication

from netlander.gui.exchange import pictures
from netlander.gui.exchange.report.document import pdf
from netlander.gui.painting import theme
from netlander.gui.services import guard
from netlander.gui.startup import application
from netlander.gui.window import SIZE, MainWindow
from netlander.gui.workspace import Workspace
from netlander.model.errors import PlanError
from netlander.model.plan import Plan
from netlander.model.times.clock import Clock, TimeSystem
from netlander.workbench.editor import Editor

_TALLEST = 3000


def draw(
    plan: Plan,
    kind: str,
    view: str,
    probe: str | None = None,
    system: TimeSystem = TimeSystem.ELAPSED,
    follows_data: bool = False,
) -> bytes:
    application()
    if not QFontDatabase.families():
        raise PlanError("Qt finds no fonts on this system, so the picture would have no text")
    # The off-screen platform warns of features that a picture does not need.
    handler = qInstallMessageHandler(lambda *_: None)
    try:
        with guard.raising():
            if kind == "pdf":
                return pdf(Editor(plan, Clock.of(plan, system, probe)).analysis.following_data(follows_data))
            return _picture(plan, kind, view, probe, system)
    finally:
        qInstallMessageHandler(handler)


def _picture(plan: Plan, kind: str, view: str, probe: str | None, system: TimeSystem) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        window = MainWindow(QSettings(f"{folder}/settings.ini", QSettings.Format.IniFormat))
        window.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        window.resize(*SIZE)
        workspace = Workspace(window, plan, None, is_attended=False)
        session = workspace.session
        session.options.set_theme(theme.LIGHT)
        session.options.set_time_system(system)
        session.selection.focus_probe(
            next((index for index, each in enumerate(plan.probes) if each.id == probe), 0)
        )
        window.show()
        _settle()
        if view != "window":
            _make_room(workspace, view)
        data = pictures.picture(workspace, view, kind)
        window.close()
        window.settings.sync()
    return data


def _settle() -> None:
    for _ in range(2):
        QApplication.processEvents()
        # Only a running event loop would remove the tab bars that Qt has replaced.
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def _make_room(workspace: Workspace, view: str) -> None:
    """The view gets the whole window, which grows until a list needs no scrolling."""
    session, window, shown = workspace.session, workspace.window, pictures.PANEL_VIEWS.get(view)
    if view == "order":  # First, as a selection wakes the Inspector.
        is_own = session.analysis.problem.probe_of == session.selection.probe
        session.select(np.flatnonzero(is_own & session.analysis.is_selected)[:1].tolist())
        _settle()
    for title, dock in workspace.docks.items():
        dock.setVisible(title == shown)
    workspace.timeline.setVisible(shown is None)
    _settle()
    if view == "curves":
        workspace.timeline.share_height(1.0)
        _settle()
    lists = workspace.docks[shown].findChildren(QAbstractItemView) if shown else []
    while window.height() < _TALLEST and any(
        e.isVisible() and e.verticalScrollBar().maximum() for e in lists
    ):
        window.resize(window.width(), min(round(1.25 * window.height()), _TALLEST))
        _settle()
