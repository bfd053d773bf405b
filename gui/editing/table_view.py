"""The open table of a draft, as a Qt table."""

import csv
import io

from PySide6.QtCore import (
    QAbstractItemModel,
    QAbstractTableModel,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from netlander.formats import guarding
from netlander.formats.outgoing.csv_file import as_text
from netlander.gui.editing.forms import combo_box
from netlander.gui.painting import drawing
from netlander.gui.painting.theme import Theme
from netlander.gui.services.guard import guarded
from netlander.gui.widgets.basic import DELETING_KEYS
from netlander.gui.widgets.cell_table import AnyIndex
from netlander.model.errors import PlanError
from netlander.model.units import printable
from netlander.model.values import FLAG
from netlander.workbench.tables.draft import Draft
from netlander.workbench.tables.table import Column

Role, Flag = Qt.ItemDataRole, Qt.ItemFlag


@guarded
class DraftModel(QAbstractTableModel):
    """The cells of the draft's open table. `complained` gives the fault of the cell just typed."""

    complained = Signal(str)

    def __init__(self, draft: Draft, theme: Theme, parent: QWidget) -> None:
        super().__init__(parent)
        self.draft, self._theme = draft, theme

    def column(self, number: int) -> Column:
        assert self.draft.table
        return self.draft.table.columns[number]

    def rowCount(self, parent: AnyIndex | None = None) -> int:
        return len(self.draft.rows)

    def columnCount(self, parent: AnyIndex | None = None) -> int:
        return len(self.draft.table.columns) if self.draft.table else 0

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> object:
        if orientation == Qt.Orientation.Vertical or section >= self.columnCount():
            return section + 1 if role == Role.DisplayRole else None
        column = self.column(section)
        texts: dict[int, str] = {Role.DisplayRole: column.heading, Role.ToolTipRole: column.hint}
        return texts.get(role) or None

    def flags(self, index: AnyIndex) -> Qt.ItemFlag:
        if not index.isValid() or not self.draft.table:
            return Flag.NoItemFlags
        if index.column() == 0 and not self.draft.table.new_row:
            return Flag.ItemIsEnabled
        how = Flag.ItemIsUserCheckable if self.column(index.column()).kind is FLAG else Flag.ItemIsEditable
        return Flag.ItemIsEnabled | Flag.ItemIsSelectable | how

    def data(self, index: AnyIndex, role: int = Role.DisplayRole) -> object:
        row, column = self.draft.rows[index.row()], self.column(index.column())
        fault = row.faults.get(column.key)
        if role == Role.DisplayRole:
            return printable(self.draft.text(row, column))
        if role == Role.EditRole:
            return self.draft.text(row, column)
        if role == Role.CheckStateRole and column.kind is FLAG:
            return Qt.CheckState.Checked if row.values[column.key] else Qt.CheckState.Unchecked
        if role == Role.ToolTipRole and (fault or column.hint):
            return drawing.tooltip(fault[1] if fault else column.hint)
        if fault and role == Role.DecorationRole:
            return self._theme.icon("conflict")
        return QColor(self._theme.conflict) if fault and role == Role.ForegroundRole else None

    def setData(self, index: AnyIndex, value: object, role: int = Role.EditRole) -> bool:
        row, column = self.draft.rows[index.row()], self.column(index.column())
        text = str(not row.values[column.key]) if role == Role.CheckStateRole else str(value)
        self.draft.type(row, column, text)
        self.dataChanged.emit(self.index(index.row(), 0), self.index(index.row(), self.columnCount() - 1))
        self.complained.emit(row.faults.get(column.key, ("", ""))[1])
        return True


@guarded
class _Delegate(QStyledItemDelegate):
    def __init__(self, model: DraftModel) -> None:
        super().__init__(model)
        self._model = model

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: AnyIndex) -> QWidget:
        column = self._model.column(index.column())
        if not column.choices:
            return QLineEdit(parent, placeholderText=column.hint, maxLength=2**24)
        box = combo_box(column.choices(self._model.draft.plan), parent)
        box.setEditable(True)
        box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        return box

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: AnyIndex) -> None:
        model.setData(index, editor.property("currentText" if isinstance(editor, QComboBox) else "text"))


@guarded
class DraftView(QTableView):
    """Cells go to and come from a spreadsheet through the clipboard."""

    def __init__(self, model: DraftModel) -> None:
        super().__init__()
        self._model = model
        self.setModel(model)
        self.setItemDelegate(_Delegate(model))
        self.setWordWrap(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.horizontalHeader().setResizeContentsPrecision(60)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)

    def fit_columns(self) -> None:
        self.resizeColumnsToContents()
        for number in range(self._model.columnCount()):
            self.setColumnWidth(number, min(max(self.columnWidth(number) + 18, 104), 280))

    def chosen_rows(self) -> list[int]:
        selection = self.selectionModel().selection()
        spans = map(selection.at, range(selection.count()))
        return sorted({row for span in spans for row in range(span.top(), span.bottom() + 1)})

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self._paste()
        elif event.matches(QKeySequence.StandardKey.Copy):
            rows: dict[int, list[str]] = {}
            for index in sorted(self.selectedIndexes(), key=lambda index: (index.row(), index.column())):
                rows.setdefault(index.row(), []).append(index.data(Role.EditRole))
            QApplication.clipboard().setText(as_text(rows.values(), "\t"))
        elif event.key() in DELETING_KEYS:
            for index in self.selectedIndexes():
                if index.flags() & Flag.ItemIsEditable:
                    self._model.setData(index, "")
        else:
            super().keyPressEvent(event)
            event.setAccepted(event.isAccepted() or event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter))

    def _paste(self) -> None:
        model, draft, corner = self._model, self._model.draft, self.currentIndex()
        top, left = max(corner.row(), 0), max(corner.column(), 0)
        model.beginResetModel()
        try:
            lines = csv.reader(io.StringIO(QApplication.clipboard().text(), newline=""), delimiter="\t")
            for number, cells in enumerate(filter(any, lines), top):
                if number == len(draft.rows):
                    draft.add()
                if number == len(draft.rows) or left + len(cells) > model.columnCount():
                    raise PlanError("what was pasted is larger than the table; the rest was left out")
                for position, cell in enumerate(cells, left):
                    if model.index(number, position).flags() & Flag.ItemIsSelectable:
                        draft.type(
                            draft.rows[number],
                            model.column(position),
                            guarding.unguarded(cell, guarding.IN_CSV),
                        )
        except (PlanError, csv.Error) as error:
            model.complained.emit(str(error))
        finally:
            model.endResetModel()
        self.fit_columns()
        self.setCurrentIndex(model.index(top, left))
