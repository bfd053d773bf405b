"""Steps through the deductions of the last edit, rule by rule."""

from PySide6.QtCore import QAbstractTableModel, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from netlander.gui.painting import drawing
from netlander.gui.panels.panel import Panel
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.widgets import basic as widgets
from netlander.gui.widgets.cell_table import AnyIndex
from netlander.gui.widgets.wrapped_rows import WrappedRows
from netlander.model.units import printable
from netlander.model.wording import counted
from netlander.workbench.explain.trace import Trace

Role = Qt.ItemDataRole


@guarded
class TraceModel(QAbstractTableModel):
    """A row for each deduction: its rule and its sentence. It is blank once its analysis is out of date."""

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent)
        self._session = session
        self.trace: Trace | None = None

    def rowCount(self, parent: AnyIndex | None = None) -> int:
        return len(self.trace) if self.trace else 0

    def columnCount(self, parent: AnyIndex | None = None) -> int:
        return 1

    def data(self, index: AnyIndex, role: int = Role.DisplayRole) -> object:
        if not self.trace or self.trace.analysis is not self._session.analysis:
            return None
        if role not in (Role.DisplayRole, Role.ToolTipRole):
            return None
        message = self.trace.finding(index.row()).message
        title = f"{index.row() + 1}. {self.trace.rule(index.row())}"
        return f"{title}\n{printable(message)}" if role == Role.DisplayRole else drawing.tooltip(message)

    def show(self, trace: Trace) -> None:
        self.beginResetModel()
        self.trace = trace
        self.endResetModel()


@guarded
class TracePanel(QWidget):
    """Choosing a deduction highlights it in every view. The trace is only built while in sight."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.model, self.view, self.note = (
            TraceModel(session, self),
            widgets.row_list("Trace"),
            widgets.label(wraps=True),
        )
        self.view.setModel(self.model)
        self.view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.view.setAlternatingRowColors(True)
        self.view.setItemDelegate(WrappedRows(self.view))
        self.view.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.view.verticalScrollBar().valueChanged.connect(self._fit_rows)
        self.view.verticalHeader().setDefaultSectionSize(3 * self.fontMetrics().height() + 6)
        self.view.horizontalHeader().hide()
        self.view.horizontalHeader().setStretchLastSection(True)
        self.back, self.forward = QPushButton("Previous"), QPushButton("Next")
        bar = QHBoxLayout()
        for widget in (self.back, self.forward, self.note):
            bar.addWidget(widget, widget is self.note)
        column = QVBoxLayout(self)
        column.setContentsMargins(2, 0, 2, 2)
        column.setSpacing(2)
        column.addLayout(bar)
        column.addWidget(self.view)
        self.back.clicked.connect(lambda: self._step(-1))
        self.forward.clicked.connect(lambda: self._step(1))
        self.view.selectionModel().selectionChanged.connect(self._choose)
        session.listen(self, self.follow, session.document, session.results, session.preview)

    def follow(self) -> None:
        session, trace = self._session, self.model.trace
        is_shown = self.isVisible() and not self.visibleRegion().isEmpty()
        if is_shown and (not trace or trace.analysis is not session.analysis):
            self.model.show(Trace(session.analysis, session.document.bounds_before_edit))
            self._fit_rows()
        if is_shown:
            origin = "the requests alone" if session.document.bounds_before_edit is None else "the last edit"
            caveat = " The previewed plan is not traced." if session.preview.analysis else ""
            self.note.setText(f"{counted(self.model.rowCount(), 'deduction')} from {origin}.{caveat}")
            self.view.viewport().update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_rows()

    def _fit_rows(self) -> None:
        """Only those in sight: a trace has thousands, and each sentence takes time to build."""
        view, row = self.view, max(self.view.rowAt(0), 0)
        while row < self.model.rowCount() and view.rowViewportPosition(row) < view.viewport().height():
            view.resizeRowToContents(row)
            row += 1

    def _step(self, rows: int) -> None:
        chosen = self.view.selectedIndexes()
        self.view.selectRow(min(max(chosen[0].row() + rows, 0), self.model.rowCount() - 1) if chosen else 0)

    def _choose(self) -> None:
        chosen, trace = self.view.selectedIndexes(), self.model.trace
        if chosen and trace and trace.analysis is self._session.analysis:
            self._session.show_finding(trace.finding(chosen[0].row()))


PANEL: Panel[TracePanel] = Panel(
    "Trace",
    lambda host: TracePanel(host.session),
    go_key="F9",
    go_title="Go to the &trace",
    focus=lambda panel: panel.view,
    catch_up=lambda panel: panel.follow,
    picture="trace",
)
