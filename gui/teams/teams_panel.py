"""What each team asked for and gets. It follows a drag, and a preview."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QScrollArea, QVBoxLayout, QWidget

from netlander.gui.painting import drawing
from netlander.gui.panels.panel import Panel
from netlander.gui.session import Session
from netlander.gui.teams.accounts_view import AccountsView
from netlander.gui.widgets import basic as widgets
from netlander.gui.widgets.preview_mark import PreviewMark
from netlander.model.plan import Plan
from netlander.workbench.queries.teams import Ledger

_KEY = "Solid: gets. Pale: may get. Outline: asked for. Mark: its share."
_NONE = "This plan has no teams. Add some under Plan > Set up a part > Teams."


class TeamsPanel(QWidget):
    """It does no work while it is out of sight."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._kept_for: Plan | None = None
        self._ledger: Ledger | None = None
        self.view, self.key = AccountsView(session), widgets.label(wraps=True)
        self.key.setFont(drawing.smaller(self.font()))
        self.area = QScrollArea(widgetResizable=True)
        self.area.setWidget(self.view)
        self.area.setFrameShape(QFrame.Shape.NoFrame)
        self.area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        column = QVBoxLayout(self)
        column.setContentsMargins(2, 0, 2, 2)
        column.setSpacing(2)
        for widget in (PreviewMark(session), self.area, self.key):
            column.addWidget(widget)
        parts = session.document, session.dragging, session.results, session.options, session.preview
        session.listen_in_turn(self, self.follow, *parts)

    def follow(self) -> None:
        if not self.isVisible() or self.visibleRegion().isEmpty():
            self._kept_for = None
            return
        analysis, is_dragged = self._session.displayed_analysis, self._session.dragging.is_active
        if self._kept_for is None or not (is_dragged or self._kept_for is analysis.plan):
            self._kept_for = plan = analysis.plan
            self._ledger = Ledger(plan) if plan.all_teams else None
            self.key.setText(_KEY if self._ledger else _NONE)
        accounts = self._ledger.accounts(analysis) if self._ledger else []
        if accounts != self.view.accounts or not is_dragged:
            self.view.show_accounts(accounts)


PANEL: Panel[TeamsPanel] = Panel(
    "Teams",
    lambda host: TeamsPanel(host.session),
    has_content=lambda host: host.session.plan.all_teams,
    focus=lambda panel: panel.area,
    catch_up=lambda panel: panel.follow,
)
