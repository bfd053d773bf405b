"""The findings, gravest first. Only the sentences on screen are built."""

from PySide6.QtCore import QAbstractListModel, QModelIndex, Qt
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QAbstractItemView, QHBoxLayout, QToolButton, QVBoxLayout, QWidget

from netlander.gui.painting.text_metrics import without_figures
from netlander.gui.panels.panel import Panel
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.widgets import basic as widgets
from netlander.gui.widgets.row_delegate import AnyIndex, Content, IconAndWords, part_for
from netlander.model.units import printable
from netlander.workbench.findings.conflict_keys import ConflictKey
from netlander.workbench.findings.finding import Finding, Severity
from netlander.workbench.verdicts import MEANING

Role = Qt.ItemDataRole
_MOST_HEIGHTS = 2000
_TITLES: dict[Severity, tuple[str, str]] = {
    "conflict": ("Conflicts", "What makes the plan infeasible"),
    "risk": ("Risks", "Broken relay rules, and where memory or battery may run out as dates are chosen"),
    "advice": ("Advice", "From the interval balances of the probe in focus; switch them on in the View menu"),
    "adjustment": ("Adjustments", "Windows and durations that propagation has narrowed"),
}


@guarded
class FindingsModel(QAbstractListModel):
    """A row for each finding of the severities that are shown."""

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent)
        self._session = session
        self._counts: dict[Severity, int] = {}
        self._rows = 0

    def finding(self, row: int) -> Finding | None:
        place = self._place(row)
        return self._session.derived.findings.get(*place) if place else None

    def conflict_keys(self, row: int) -> list[ConflictKey]:
        place = self._place(row)
        return self._session.derived.conflict_keys(place[1]) if place and place[0] == "conflict" else []

    def content(self, row: int) -> Content | None:
        session, place = self._session, self._place(row)
        return (
            (session.theme.icon(place[0]), printable(session.derived.findings.message(*place)))
            if place
            else None
        )

    def _place(self, row: int) -> tuple[Severity, int] | None:
        for severity, count in self._counts.items():
            if row < count:
                return (severity, row) if 0 <= row < self._session.derived.findings.counts[severity] else None
            row -= count
        return None

    def rowCount(self, parent: AnyIndex | None = None) -> int:
        return self._rows

    def data(self, index: AnyIndex, role: int = Role.DisplayRole) -> object:
        is_shown = role in (Role.DisplayRole, Role.DecorationRole)
        return part_for(role, self.content(index.row())) if is_shown else None

    def show(self, severities: list[Severity]) -> None:
        """Rows come and go at the end, so that the view keeps its place."""
        self._counts = {severity: self._session.derived.findings.counts[severity] for severity in severities}
        rows = sum(self._counts.values())
        if rows > self._rows:
            self.beginInsertRows(QModelIndex(), self._rows, rows - 1)
            self._rows = rows
            self.endInsertRows()
        elif rows < self._rows:
            self.beginRemoveRows(QModelIndex(), rows, self._rows - 1)
            self._rows = rows
            self.endRemoveRows()


@guarded
class FindingsPanel(QWidget):
    """The list with a filter for each severity. Choosing a row highlights its finding in every view."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._is_following, self._conflicts = session, False, 0
        self._heights: dict[tuple[str, int], int] = {}
        self._on_screen: dict[int, object] = {}
        self.model = FindingsModel(session, self)
        self.view = widgets.row_list("Findings")
        self.view.setModel(self.model)
        self._rows = IconAndWords(self.view, self.model.content)
        self.view.setItemDelegate(self._rows)
        self.view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.view.setAlternatingRowColors(True)
        self.view.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.view.horizontalHeader().hide()
        self.view.horizontalHeader().setStretchLastSection(True)
        self.note = widgets.Note()
        self.filters = {severity: QToolButton() for severity in _TITLES}
        bar = QHBoxLayout()
        for severity, button in self.filters.items():
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            button.setToolTip(_TITLES[severity][1])
            button.setText(f"{_TITLES[severity][0]} 0,000")
            button.setIcon(session.theme.icon(severity))
            button.setMaximumSize(button.sizeHint())
            button.setMinimumSize(40, button.sizeHint().height())
            button.setAutoRaise(True)
            button.setCheckable(True)
            button.setChecked(True)
            button.toggled.connect(self._follow)
            bar.addWidget(button, 10)
        bar.addStretch(1)
        column = QVBoxLayout(self)
        column.setContentsMargins(2, 0, 2, 2)
        column.setSpacing(2)
        column.addWidget(widgets.Enclosure(bar))
        column.addWidget(self.view, 1)
        column.addWidget(self.note)
        self._theme = session.theme
        session.listen(self, self._follow, *session.derived_from)
        self.view.verticalScrollBar().valueChanged.connect(self._measure)
        self.view.horizontalHeader().sectionResized.connect(self._measure)
        self.view.selectionModel().selectionChanged.connect(self._choose)
        self.view.activated.connect(self._choose)
        self._follow()

    def step(self, rows: int) -> None:
        if count := self.model.rowCount():
            chosen = self.view.selectedIndexes()
            self.view.selectRow((chosen[0].row() + rows) % count if chosen else 0)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._measure()

    def showEvent(self, event: QShowEvent) -> None:
        self._measure()

    def _follow(self) -> None:
        session, counts = self._session, self._session.derived.findings.counts
        self._is_following = True
        for severity, button in self.filters.items():
            button.setText(f"{_TITLES[severity][0]} {counts[severity]:,}")
            if self._theme is not session.theme:
                button.setIcon(session.theme.icon(severity))
        self._theme = session.theme
        if not session.selection.finding:
            self.view.clearSelection()
        self.model.show([severity for severity, button in self.filters.items() if button.isChecked()])
        if counts["conflict"] > self._conflicts:
            self.view.scrollToTop()
        self._conflicts = counts["conflict"]
        has_more = session.analysis.has_more_conflicts
        words = (
            "More conflicts may show once these are resolved."
            if has_more
            else MEANING[session.analysis.verdict]
        )
        self.note.show_words(words, not session.dragging.is_active)
        self._is_following = False
        self._measure()
        if not session.dragging.bar:
            self.view.viewport().update()

    def _measure(self) -> None:
        """Fit the rows on screen to their sentences, and repaint those that have changed."""
        view, row = self.view, max(self.view.rowAt(0), 0)
        before, self._on_screen = self._on_screen, {}
        width, room = view.columnWidth(0), view.viewport().height() - view.rowViewportPosition(row)
        count = self.model.rowCount() if view.isVisible() else 0
        while room > 0 and row < count:
            # Digits are all as wide, so a sentence keeps its height while its figures change.
            line = self._on_screen[row] = self.model.content(row)
            key = without_figures(line[1]) if line else "", width
            if len(self._heights) > _MOST_HEIGHTS:
                self._heights.clear()
            if key not in self._heights:
                self._heights[key] = self._rows.height_for(*key)
            view.setRowHeight(row, self._heights[key])
            if line != before.get(row):
                view.update(self.model.index(row))
            row, room = row + 1, room - self._heights[key]

    def _choose(self) -> None:
        chosen = self.view.selectedIndexes()
        if not self._is_following and chosen and (finding := self.model.finding(chosen[0].row())):
            self._session.show_finding(finding, self.model.conflict_keys(chosen[0].row()))


PANEL: Panel[FindingsPanel] = Panel(
    "Findings",
    lambda host: FindingsPanel(host.session),
    picture="findings",
)
