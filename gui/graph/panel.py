"""The distance graph with its buttons."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLayout, QToolButton, QVBoxLayout, QWidget

from netlander.gui.graph.navigator import Navigator
from netlander.gui.graph.scene import Level
from netlander.gui.graph.subject import Overview
from netlander.gui.graph.view import ZOOM_STEP, GraphView
from netlander.gui.panels.panel import Panel
from netlander.gui.session import Session
from netlander.workbench.queries.components import Ranking

_RANKINGS = {
    Ranking.CONFLICT: "Conflicts first",
    Ranking.SIZE: "Largest first",
    Ranking.SLACK: "Tightest first",
}
_LEVELS = Level.REQUESTS, Level.POINTS


class GraphPanel(QWidget):
    """The overview has the ranking and the fold; a component has the way back, and its level."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.view = view = GraphView(session)
        self.setFont(view.font())
        self.back = self._button(
            "Back to the overview", "Esc", lambda: view.navigate(Navigator.show_overview)
        )
        self.fold = self._button("Show or fold the requests that are tied to no other", "", self._fold)
        self.zoom_out = self._button("Zoom the graph out", "-", lambda: view.zoom(1 / ZOOM_STEP))
        self.zoom_in = self._button("Zoom the graph in", "+", lambda: view.zoom(ZOOM_STEP))
        self.fit = self._button("Fit the graph", "0", lambda: view.navigate(Navigator.fit))
        self.back.setText("← Overview")
        self.fit.setText("Fit")
        self.ranking = self._choice("Ranking of components", list(_RANKINGS.values()), self._rank)
        self.level = self._choice("Detail of the graph", [level.value for level in _LEVELS], self._show_level)
        bar = QHBoxLayout()
        bar.setContentsMargins(2, 1, 2, 1)
        bar.setSpacing(2)
        for widget in (self.back, self.level, self.ranking, self.fold):
            bar.addWidget(widget)
        bar.addStretch()
        for widget in (self.zoom_out, self.zoom_in, self.fit):
            bar.addWidget(widget)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(bar)
        column.addWidget(view, 1)
        # Buttons come and go, and the dock must not change its size with them.
        column.setSizeConstraint(QLayout.SizeConstraint.SetNoConstraint)
        self.setMinimumSize(340, 130)
        self.setFocusProxy(view)
        self.back.hide()
        self.level.hide()
        # Queued, because a scene may be made while painting.
        view.navigated.connect(self._follow_view, Qt.ConnectionType.QueuedConnection)
        session.listen(self, self._follow_theme, session.options)
        self._follow_theme()

    def paint(self, painter: QPainter) -> None:
        """An exported picture has no buttons."""
        self.view.paint(painter)

    def _button(self, name: str, key: str, act: Callable[[], None]) -> QToolButton:
        button = QToolButton(self)
        button.setAccessibleName(name)
        button.setToolTip(f"{name} ({key})" if key else name)
        button.setAutoRaise(True)
        button.setIconSize(QSize(16, 16))
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        button.clicked.connect(lambda: act())
        return button

    def _choice(self, name: str, items: list[str], act: Callable[[int], None]) -> QComboBox:
        box = QComboBox(self)
        box.setAccessibleName(name)
        box.setToolTip(name)
        box.addItems(items)
        box.activated.connect(act)
        return box

    def _fold(self) -> None:
        self.view.navigate(lambda navigator: navigator.unfold(not navigator.subject.is_unfolded))

    def _rank(self, index: int) -> None:
        self.view.navigate(lambda navigator: navigator.rank(list(_RANKINGS)[index]))

    def _show_level(self, index: int) -> None:
        self.view.navigate(lambda navigator: navigator.show_level(_LEVELS[index]))

    def _follow_theme(self) -> None:
        self.zoom_in.setIcon(self._session.theme.icon("zoom-in"))
        self.zoom_out.setIcon(self._session.theme.icon("zoom-out"))

    def _follow_view(self) -> None:
        level, subject = self.view.navigator.scene.level, self.view.subject
        trivial = subject.content.trivial if isinstance(subject.content, Overview) else 0
        is_open = level is not Level.CARDS
        shown = {self.back: is_open, self.level: is_open, self.ranking: not is_open, self.fold: trivial > 0}
        for widget, is_shown in shown.items():
            if widget.hasFocus() and not is_shown:
                self.view.setFocus()
            widget.setVisible(is_shown)
        if is_open:
            self.level.setCurrentIndex(_LEVELS.index(level))
        self.fold.setText(f"{'Fold' if subject.is_unfolded else 'Show'} {trivial:,} single")


PANEL: Panel[GraphPanel] = Panel(
    "Distance graph", lambda host: GraphPanel(host.session), focus=lambda panel: panel.view, picture="graph"
)
