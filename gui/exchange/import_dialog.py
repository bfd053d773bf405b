"""Shows how a file would be read, row by row, and lets the operator correct that before anything changes."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QListWidget,
    QScrollArea,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from netlander.formats.incoming.columns.headers import FIELDS
from netlander.formats.incoming.grids.code_pages import CODE_PAGES
from netlander.formats.incoming.grids.sheet import Choices
from netlander.formats.incoming.importing import import_data
from netlander.formats.incoming.outcome import Outcome
from netlander.gui.editing.forms import Button, Complaint, combo_box
from netlander.gui.painting import drawing
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.widgets import basic as widgets
from netlander.gui.widgets.cell_table import AnyIndex
from netlander.model.errors import PlanError
from netlander.model.units import printable
from netlander.model.wording import counted

Role = Qt.ItemDataRole
_AS_FOUND, _NOT_USED, _MOST_LISTED = "As the file says", "(none)", 1000


@guarded
class _Preview(QAbstractTableModel):
    """How each row is read, then its cells. For a whole plan, the requests that it adds."""

    def __init__(self, session: Session, outcome: Outcome, parent: QWidget) -> None:
        super().__init__(parent)
        self._theme, self._causes = session.theme, dict(outcome.problems)
        self.header, self.rows = ["Request", "Probe", "Mode", "Dates"], list[tuple[int, list[str]]]()
        if sheet := outcome.sheet:
            self.header, words = ["Read as", *sheet.header], outcome.readings | self._causes
            self.rows = [(row.line, [words.get(row.line, ""), *row.cells]) for row in sheet.rows]
        else:
            added = enumerate(outcome.plan.experiments[len(session.plan.experiments) :], 1)
            span = session.clock.span
            self.rows = [
                (n, [e.id, e.probe, e.mode, span(*e.placement) if e.placement else e.state]) for n, e in added
            ]

    def rowCount(self, parent: AnyIndex | None = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: AnyIndex | None = None) -> int:
        return len(self.header)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> object:
        if role != Role.DisplayRole:
            return None
        is_across = orientation == Qt.Orientation.Horizontal
        return printable(self.header[section]) if is_across else self.rows[section][0]

    def data(self, index: AnyIndex, role: int = Role.DisplayRole) -> object:
        line, cells = self.rows[index.row()]
        text = cells[index.column()] if index.column() < len(cells) else ""
        if role == Role.DecorationRole and index.column() == 0 and cells[0]:
            return self._theme.icon("conflict" if line in self._causes else "valid")
        if role == Role.ToolTipRole:
            return drawing.tooltip(text)
        return printable(text) if role == Role.DisplayRole else None


class ImportDialog(QDialog):
    """Reads the file again after each change of a setting. `outcome` is what OK would import."""

    def __init__(self, parent: QWidget, session: Session, name: str, data: bytes) -> None:
        super().__init__(parent)
        self._session, self._data, self.choices = session, data, Choices(clock=session.clock)
        self.outcome = Outcome(session.plan)
        self.choosers: dict[str, QComboBox] = {}
        self.setWindowTitle(f"Import {printable(name)}")
        self.resize(min(1280, parent.width()), min(720, parent.height()))
        self._settings = QScrollArea(widgetResizable=True)
        self._settings.setFixedWidth(330)
        self._settings.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.view, self.problems = QTableView(), QListWidget()
        self.view.setWordWrap(False)
        self.view.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.view.horizontalHeader().setResizeContentsPrecision(50)
        self.view.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.problems.setAccessibleName("Rows with problems")
        self.problems.setMaximumHeight(130)
        self.problems.setWordWrap(True)
        self.summary, self.complaint = widgets.label(wraps=True), Complaint(session)
        buttons = QDialogButtonBox(Button.Ok | Button.Cancel)
        self.go = buttons.button(Button.Ok)
        right, beside = QVBoxLayout(), QHBoxLayout(self)
        for widget in (self.view, self.problems, self.complaint, self.summary, buttons):
            right.addWidget(widget, widget is self.view)
        beside.addWidget(self._settings)
        beside.addLayout(right, 1)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.problems.currentRowChanged.connect(self._show_problem)
        self._read()

    def _read(self) -> None:
        session = self._session
        try:
            outcome = import_data(session.plan, self._data, self.choices)
            self.complaint.say(next((p.cause for p in outcome.problems if not p.line), ""))
        except PlanError as error:
            outcome = Outcome(session.plan, "")
            self.complaint.say(error)
        self.outcome, bad = outcome, [problem for problem in outcome.problems if problem.line]
        self._preview = _Preview(session, outcome, self)
        self.view.setModel(self._preview)
        self.view.resizeColumnsToContents()
        self.view.setColumnWidth(0, min(self.view.columnWidth(0), 520))
        self.problems.clear()
        self.problems.addItems([printable(str(problem)) for problem in bad[:_MOST_LISTED]])
        self.problems.setVisible(bool(bad))
        self.summary.setText("\n".join(printable(line)[:400] for line in (outcome.summary, *outcome.notes)))
        self.go.setText(f"Import, without {counted(len(bad), 'row')}" if bad else "Import")
        self.go.setEnabled(outcome.plan != session.plan)
        self._offer_settings()

    def _offer_settings(self) -> None:
        outcome, panel, sheet = self.outcome, QWidget(), self.outcome.sheet
        focused = next((key for key, box in self.choosers.items() if box.hasFocus()), None)
        form, self.choosers = QFormLayout(panel), {}
        settings: dict[str, tuple[str, dict[str, Any]]] = {
            "content": ("Holds", {name.capitalize(): name for name in FIELDS}),
            "probe": ("Probe", {probe.id: probe.id for probe in self._session.plan.probes}),
            "date_order": ("Dates", {"Day/month/year": "dmy", "Month/day/year": "mdy"}),
            "decimal": ("Decimals", {"Point: 1,500.25": "point", "Comma: 1.500,25": "comma"}),
            "encoding": (
                "Encoding",
                {"UTF-8": "utf-8"} | {title: page for page, title in CODE_PAGES.items()},
            ),
        }
        if sheet and sheet.other_sheets:
            names = filter(None, (self.choices.sheet, *sheet.other_sheets))
            settings["sheet"] = "Sheet", {name: name for name in names}
        for key, (title, options) in settings.items():
            form.addRow(title, self._box(key, {_AS_FOUND: None} | options, getattr(self.choices, key)))
        if sheet and outcome.content:
            heading = widgets.label(f"Columns for {outcome.content}")
            heading.setFont(drawing.bold(self.font()))
            form.addRow(heading)
            options = {_NOT_USED: None} | {title: title for title in sheet.header if title}
            for field in FIELDS[outcome.content]:
                box = self._box(f"column {field}", options, outcome.columns.get(field))
                form.addRow(field.replace("_", " ").capitalize(), box)
        if old := self._settings.takeWidget():
            old.deleteLater()
        self._settings.setWidget(panel)
        if focused in self.choosers:
            self.choosers[focused or ""].setFocus()

    def _box(self, key: str, options: dict[str, Any], chosen: object) -> QComboBox:
        box = self.choosers[key] = combo_box(list(map(printable, options)))
        box.setMinimumContentsLength(8)
        box.setCurrentIndex(list(options.values()).index(chosen))
        box.currentIndexChanged.connect(partial(self._choose, key, list(options.values())))
        return box

    def _choose(self, key: str, options: list[Any], index: int) -> None:
        changes: dict[str, Any] = {key: options[index]}
        if key.startswith("column "):
            changes = {"columns": {**self.choices.columns, key.removeprefix("column "): options[index]}}
        elif key in ("content", "sheet", "encoding"):
            changes["columns"] = {}
        self.choices = replace(self.choices, **changes)
        self._read()

    def _show_problem(self, row: int) -> None:
        if row >= 0:
            line = self.outcome.problems[row].line
            self.view.selectRow(next(index for index, own in enumerate(self._preview.rows) if own[0] == line))
