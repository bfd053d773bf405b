"""Draws a plan with no display, in a window that nobody sees."""

import tempfile

from PySide6.QtCore import QEvent, QSettings, Qt, qInstallMessageHandler
from PySide6.QtGui import QFontDatabase

from netlander.gui.exchange import pictures, report
from netlander.gui.painting import theme
from netlander.gui.services import guard
from netlander.gui.startup import application
from netlander.gui.window import SIZE, MainWindow
from netlander.gui.workspace import Workspace
from netlander.model.errors import PlanError
from netlander.model.plan import Plan
from netlander.model.times.clock import TimeSystem


def draw(
    plan: Plan, kind: str, view: str, probe: str | None = None, system: TimeSystem = TimeSystem.ELAPSED
) -> bytes:
    app = application()
    if not QFontDatabase.families():
        raise PlanError("Qt finds no fonts on this system, so the picture would have no text")
    # The off-screen platform warns of features that a picture does not need.
    handler = qInstallMessageHandler(lambda *_: None)
    with guard.raising(), tempfile.TemporaryDirectory() as folder:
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
        if view != "window":
            _make_room(workspace, view)
        window.show()
        for _ in range(2):
            app.processEvents()
            # Only a running event loop would remove the tab bars that Qt has replaced.
            app.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        is_report = kind == "pdf"
        data = (
            report.pdf(session.analysis, session.derived.findings, system)
            if is_report
            else pictures.picture(workspace, view, kind)
        )
        window.close()
        window.settings.sync()
    qInstallMessageHandler(handler)
    return data


def _make_room(workspace: Workspace, view: str) -> None:
    """The view gets the whole window."""
    shown = pictures.PANEL_VIEWS.get(view)
    for title, dock in workspace.docks.items():
        dock.setVisible(title == shown)
    workspace.timeline.setVisible(shown is None)
    if view == "order" and workspace.session.plan.experiments:
        own = (task for task, e in enumerate(workspace.session.plan.experiments) if e.selected)
        probe_of, focus = workspace.session.analysis.problem.probe_of, workspace.session.selection.probe
        workspace.session.select([task for task in own if probe_of[task] == focus][:1])
