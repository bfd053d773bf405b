"""Shows how a file would be read, row by row, and lets the operator correct that before anything changes."""

from PySide6.QtCore import QAbstractTableModel, QRect, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QListWidget,
    QPlainTextEdit,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from netlander.formats.incoming import understanding
from netlander.formats.incoming.importing import import_data
from netlander.formats.incoming.outcome import Outcome, Problem
from netlander.gui.editing.forms import Button, Complaint
from netlander.gui.exchange.import_settings import Settings, in_dialog_words
from netlander.gui.painting import drawing
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.widgets import basic as widgets
from netlander.gui.widgets.cell_table import AnyIndex
from netlander.model.errors import PlanError
from netlander.model.plan import Plan
from netlander.model.times.clock import Clock
from netlander.model.units import printable
from netlander.model.wording import counted
from netlander.workbench.tables.satellites import SATELLITES
from netlander.workbench.tables.table import Values

Role = Qt.ItemDataRole
_MOST_LISTED, _MEASURED_ROWS, _MOST_LINES, _WIDEST_READING = 1000, 50, 4, 520
_MOST_NOTE_LINES = 7


def _new_orbits(plan: Plan, before: Plan) -> list[Values]:
    known = {probe.id: probe.satellite for probe in before.probes}
    return [row.values for row in SATELLITES.rows(plan) if row.origin.satellite != known.get(row.origin.id)]


@guarded
class _Preview(QAbstractTableModel):
    """How each row is read, then its cells. Or else the orbits or the requests that the file changes."""

    def __init__(self, session: Session, outcome: Outcome, clock: Clock, parent: QWidget) -> None:
        super().__init__(parent)
        self._theme = session.theme
        self._causes = {line: in_dialog_words(cause) for line, cause in outcome.problems}
        self.header, self.rows = ["Request", "Probe", "Mode", "Dates"], list[tuple[int, list[str]]]()
        if sheet := outcome.sheet:
            words, readings = outcome.readings | self._causes, understanding.column_readings(outcome)
            self.header = ["Read as"] + [
                f"{printable(title)}\n→ {printable(readings.get(position, 'not used'))}"
                for position, title in enumerate(sheet.header)
            ]
            self.rows = [(row.line, [words.get(row.line, ""), *row.cells]) for row in sheet.rows]
        elif orbits := _new_orbits(outcome.plan, session.plan):
            columns = SATELLITES.columns
            self.header = [column.title for column in columns]
            self.rows = [
                (n, [column.kind.show(values[column.key], clock) for column in columns])
                for n, values in enumerate(orbits, 1)
            ]
        else:
            self.rows = [
                (n, [e.id, e.probe, e.mode, clock.span(*e.placement) if e.placement else e.state])
                for n, e in enumerate(understanding.touched(outcome, session.plan), 1)
            ]

    def rowCount(self, parent: AnyIndex | None = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: AnyIndex | None = None) -> int:
        return len(self.header)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> object:
        if role != Role.DisplayRole:
            return None
        is_across = orientation == Qt.Orientation.Horizontal
        return self.header[section] if is_across else self.rows[section][0]

    def data(self, index: AnyIndex, role: int = Role.DisplayRole) -> object:
        line, cells = self.rows[index.row()]
        text = cells[index.column()] if index.column() < len(cells) else ""
        if role == Role.DecorationRole and index.column() == 0 and cells[0]:
            return self._theme.icon("conflict" if line in self._causes else "valid")
        if role == Role.ToolTipRole:
            return drawing.tooltip(text)
        return printable(text) if role == Role.DisplayRole else None


@guarded
class ImportDialog(QDialog):
    """Reads the file again after each change of a setting. `outcome` is what OK would import."""

    def __init__(self, parent: QWidget, session: Session, name: str, data: bytes) -> None:
        super().__init__(parent)
        self._session, self._data = session, data
        self.outcome, self.settings = Outcome(session.plan), Settings(session, self._read)
        self.setWindowTitle(f"Import {printable(name)}")
        self.resize(min(1280, parent.width()), min(720, parent.height()))
        self.view, self.problems = QTableView(), QListWidget()
        self.view.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.view.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.view.horizontalHeader().setResizeContentsPrecision(_MEASURED_ROWS)
        self.problems.setAccessibleName("Rows with problems")
        self.problems.setWordWrap(True)
        self.summary, self.complaint = widgets.label(wraps=True), Complaint(session)
        self.notes = QPlainTextEdit(readOnly=True)
        self.notes.setAccessibleName("Notes on the import")
        buttons = QDialogButtonBox(Button.Ok | Button.Cancel)
        self.go = buttons.button(Button.Ok)
        right, beside = QVBoxLayout(), QHBoxLayout(self)
        for widget in (self.view, self.problems, self.notes, self.complaint, self.summary, buttons):
            right.addWidget(widget, widget is self.view)
        beside.addWidget(self.settings)
        beside.addLayout(right, 1)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.problems.currentRowChanged.connect(self._show_problem)
        self._read()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter after typing a zone or a name shows what that does, and does not import yet."""
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if not (is_enter and any(box.hasFocus() for box in self.settings.typed().values())):
            super().keyPressEvent(event)

    def _read(self) -> None:
        session, choices = self._session, self.settings.choices
        try:
            outcome = import_data(session.plan, self._data, choices)
        except PlanError as error:
            outcome = Outcome(session.plan, "", problems=[Problem(0, str(error))])
        refusal = next((problem.cause for problem in outcome.problems if not problem.line), "")
        self.complaint.say(in_dialog_words(refusal))
        self.outcome, self._bad = outcome, [problem for problem in outcome.problems if problem.line]
        self._preview = _Preview(session, outcome, choices.clock or session.clock, self)
        self.view.setModel(self._preview)
        self._fit_rows()
        listed = [str(problem) for problem in self._bad[:_MOST_LISTED]]
        self.problems.clear()
        self.problems.addItems([printable(in_dialog_words(problem)) for problem in listed])
        self.problems.setVisible(bool(listed))
        self.summary.setText(printable(outcome.summary)[:400])
        self.notes.setPlainText("\n".join(printable(in_dialog_words(note)) for note in outcome.notes))
        self.notes.setVisible(bool(outcome.notes))
        self.problems.setFixedHeight(self._height_for(listed))
        self.notes.setFixedHeight(self._height_for(outcome.notes))
        self.go.setText(f"Import, without {counted(len(self._bad), 'row')}" if listed else "Import")
        self.go.setEnabled(outcome.plan != session.plan and not refusal)
        self.settings.offer(outcome, [refusal, *listed])

    def _height_for(self, texts: list[str]) -> int:
        """A few short notes leave the room to the rows."""
        metrics, room = self.fontMetrics(), max(self.width() - self.settings.width() - 60, 100)
        lines = sum(1 + metrics.horizontalAdvance(text[:999]) // room for text in texts[:_MOST_NOTE_LINES])
        return (min(lines, _MOST_NOTE_LINES) + 1) * metrics.lineSpacing() + 4

    def _fit_rows(self) -> None:
        """All rows get the height that the first ones need for their whole reading."""
        view, line = self.view, self.fontMetrics().height()
        view.setWordWrap(False)
        view.resizeColumnsToContents()
        view.setColumnWidth(0, min(view.columnWidth(0), _WIDEST_READING))
        view.setWordWrap(True)
        room = QRect(0, 0, max(view.columnWidth(0) - 2 * line, line), 0)
        heights = [
            self.fontMetrics()
            .boundingRect(room, Qt.TextFlag.TextWordWrap, printable(cells[0])[:999])
            .height()
            for _, cells in self._preview.rows[:_MEASURED_ROWS]
        ]
        view.verticalHeader().setDefaultSectionSize(min(max(heights, default=line), _MOST_LINES * line) + 8)

    def _show_problem(self, row: int) -> None:
        lines = [line for line, _ in self._preview.rows]
        if row >= 0 and self._bad[row].line in lines:
            self.view.selectRow(lines.index(self._bad[row].line))
