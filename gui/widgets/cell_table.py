"""A sortable table of one-line cells that can follow a drag: it makes and repaints only what is on screen."""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtGui import QFontMetricsF, QIcon, QPainter, QPaintEvent, QPalette, QResizeEvent
from PySide6.QtWidgets import (
    QHeaderView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from netlander.gui.painting import drawing
from netlander.gui.painting.text_metrics import screen_metrics
from netlander.gui.services.guard import guarded
from netlander.gui.widgets.basic import make_row_list
from netlander.gui.widgets.distinct_names import distinct_names
from netlander.model.units import printable

AnyIndex = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
_ICON, _MARGIN, _SORT_ARROW = 16, 4, 12
_SAMPLED_ROWS = 60
ICON_ALONE = _ICON + 2 * _MARGIN
_SELECTED = QStyle.StateFlag.State_Selected
_INKS = QPalette.ColorRole.Text, QPalette.ColorRole.PlaceholderText


class Column(NamedTuple):
    title: str
    hint: str
    is_figure: bool = False  # Figures are aligned to the right.


class Cell(NamedTuple):
    words: str = ""
    icon: QIcon | None = None
    is_muted: bool = False
    short: str | None = None  # stands for the words in a column that is too narrow


Row = tuple[Cell, ...]


@guarded
class CellModel(QAbstractTableModel):
    """Keeps the rows that have been read until `forget`. A subclass gives `make_rows` and `hint`."""

    def __init__(self, columns: Sequence[Column], parent: QWidget) -> None:
        super().__init__(parent)
        self.columns, self._count = list(columns), 0
        self.untitled: set[int] = set()  # the columns that have room for an icon only
        self._kept: dict[int, Row] = {}

    def make_rows(self, rows: Sequence[int]) -> list[Row]:
        raise NotImplementedError

    def hint(self, row: int) -> list[str]:
        """The lines of a row's tooltip."""
        raise NotImplementedError

    def names_in(self, column: int) -> Sequence[str]:
        """All that a column of names may hold, so that they stay apart when they are shortened."""
        return ()

    def rows(self, rows: Sequence[int]) -> list[Row]:
        if new := [row for row in rows if row not in self._kept]:
            self._kept.update(zip(new, self.make_rows(new), strict=True))
        return [self._kept[row] for row in rows]

    def cell(self, row: int, column: int) -> Cell:
        return (self._kept.get(row) or self.rows([row])[0])[column]

    def forget(self) -> None:
        self._kept = {}

    def set_count(self, count: int) -> None:
        """Rows come and go at the end, so that the view keeps its place."""
        self.forget()
        if count > self._count:
            self.beginInsertRows(QModelIndex(), self._count, count - 1)
            self._count = count
            self.endInsertRows()
        elif count < self._count:
            self.beginRemoveRows(QModelIndex(), count, self._count - 1)
            self._count = count
            self.endRemoveRows()

    def set_column(self, number: int, column: Column) -> None:
        if column != self.columns[number]:
            self.columns[number] = column
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, number, number)

    def rowCount(self, parent: AnyIndex | None = None) -> int:
        return self._count

    def columnCount(self, parent: AnyIndex | None = None) -> int:
        return len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> object:
        if orientation != Qt.Orientation.Horizontal:
            return None
        column = self.columns[section]
        if role == Role.TextAlignmentRole:
            return drawing.RIGHT if column.is_figure else drawing.LEFT
        if role == Role.ToolTipRole:
            return drawing.tooltip(column.hint)
        title = "" if section in self.untitled else column.title
        return title if role == Role.DisplayRole else None

    def data(self, index: AnyIndex, role: int = Role.DisplayRole) -> object:
        if role == Role.DisplayRole:
            return self.cell(index.row(), index.column()).words
        return drawing.tooltip(*self.hint(index.row())) if role == Role.ToolTipRole else None


@guarded
class CellPainter(QStyledItemDelegate):
    """Qt's own delegate asks the model seven times for each cell, and lays its text out three times."""

    def __init__(self, view: "CellTable", content: Callable[[int, int], Cell]) -> None:
        super().__init__(view)
        self._view, self._content = view, content

    def sizeHint(self, option: QStyleOptionViewItem, index: AnyIndex) -> QSize:
        width = self._view.width_of(self._content(index.row(), index.column()))
        return QSize(width, self._view.verticalHeader().defaultSectionSize())

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: AnyIndex) -> None:
        column, box, palette = index.column(), option.rect, option.palette
        cell = self._content(index.row(), column)
        words, icon, is_muted = self._view.words_shown(cell, column), cell.icon, cell.is_muted
        if _SELECTED in option.state:
            painter.fillRect(box, palette.highlight())
        left, top, width, height = box.x() + _MARGIN, box.y(), box.width() - 2 * _MARGIN, box.height()
        if icon:
            drawing.icon(painter, left, top + (height - _ICON) // 2, icon)
            left, width = left + _ICON + _MARGIN, width - _ICON - _MARGIN
        if words and width > _ICON // 2:
            align = drawing.RIGHT if self._view.cells.columns[column].is_figure else drawing.LEFT
            colour = palette.color(_INKS[is_muted]).name()
            drawing.texts(painter, [((left, top, width, height), words, align)], colour)


@guarded
class CellTable(QTableView):
    """`needs` holds the width that each column's cells have needed so far, and `least` that of their short
    forms. A subclass gives `arrange`. No row is shown in part.
    """

    def __init__(self, name: str, cells: CellModel) -> None:
        super().__init__()
        self.cells, self.empty_words = cells, ""
        self.needs = [0] * len(cells.columns)
        self.least = self.needs.copy()
        self._drawn: dict[int, Row] = {}
        self._narrow: dict[int, dict[str, str]] = {}  # each too narrow column, with its names' labels
        self._advance = functools.cache(QFontMetricsF(self.font()).horizontalAdvance)
        self._labels = functools.lru_cache(8)(self._make_labels)
        make_row_list(self, name)
        self.setModel(cells)
        self.setItemDelegate(CellPainter(self, cells.cell))
        self.setWordWrap(False)
        self.setAlternatingRowColors(True)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setMinimumSize(120, 2 * self.verticalHeader().defaultSectionSize())
        header = self.horizontalHeader()
        header.setMinimumSectionSize(_ICON)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        header.sortIndicatorChanged.connect(self.fit_afresh)
        self.verticalScrollBar().valueChanged.connect(self._scrolled)

    @property
    def sorting(self) -> tuple[int, bool] | None:
        """The column to sort by, and whether its greatest comes first."""
        header = self.horizontalHeader()
        column = header.sortIndicatorSection()
        is_descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        return (column, is_descending) if 0 <= column < len(self.needs) else None

    def arrange(self) -> None:
        """Share the width among the columns, with `show_columns`."""
        raise NotImplementedError

    def show_columns(self, widths: dict[int, int]) -> None:
        for column in range(len(self.needs)):
            self.setColumnHidden(column, column not in widths)
            if column in widths:
                self.setColumnWidth(column, widths[column])
        narrow = {
            column: self._labels(tuple(self.cells.names_in(column)), width - 2 * _MARGIN - 2)
            for column, width in widths.items()
            if width < self.needs[column]
        }
        if narrow != self._narrow:
            self._narrow = narrow
            self.viewport().update()

    def words_shown(self, cell: Cell, column: int) -> str:
        if column not in self._narrow:
            return cell.words
        return self._narrow[column].get(cell.words, cell.words) if cell.short is None else cell.short

    def height_for(self, rows: int) -> int:
        around = self.horizontalHeader().sizeHint().height() + 2 * self.frameWidth()
        return around + rows * self.verticalHeader().defaultSectionSize()

    def rows_on_screen(self) -> range:
        top = max(self.rowAt(0), 0)
        fitting = self.viewport().height() // self.verticalHeader().defaultSectionSize() + 2
        return range(top, min(top + fitting, self.cells.rowCount()))

    def width_of(self, cell: Cell) -> int:
        words = screen_metrics(self.font()).width(cell.words) + _MARGIN + 1 if cell.words else 0
        return _MARGIN + (_ICON + _MARGIN if cell.icon else 0) + words

    def fit_afresh(self) -> None:
        """Measure the titles and a sample of the rows, so that scrolling seldom widens a column."""
        count, sorting = self.cells.rowCount(), self.sorting
        sample = self.cells.rows([*range(0, count, count // _SAMPLED_ROWS + 1), *self.rows_on_screen()])
        for number, column in enumerate(self.cells.columns):
            arrow = _SORT_ARROW if sorting and sorting[0] == number else 0
            title = self.width_of(Cell(column.title)) + _MARGIN + arrow
            self.needs[number] = self.least[number] = title
            for cell in {row[number] for row in sample}:
                self._measure(cell, number)
        self.arrange()

    def refresh(self) -> None:
        """Repaint the cells that have changed. Qt takes most of a frame to paint them all."""
        rows, needs = self.rows_on_screen(), self.needs + self.least
        before, self._drawn = self._drawn, dict(zip(rows, self.cells.rows(rows), strict=True))
        for row, cells in self._drawn.items():
            if cells != (old := before.get(row)):
                for column, cell in enumerate(cells):
                    if not old or cell != old[column]:
                        self.update(self.cells.index(row, column))
                        self._measure(cell, column)
        if needs != self.needs + self.least:
            self.arrange()

    def say_when_empty(self, words: str) -> None:
        if words != self.empty_words:
            self.empty_words = words
            self.viewport().update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.arrange()
        self.refresh()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        room = self.viewport().rect()
        whole = room.height() - room.height() % self.verticalHeader().defaultSectionSize()
        if 0 < whole <= event.rect().bottom():
            with QPainter(self.viewport()) as painter:
                painter.fillRect(room.adjusted(0, whole, 0, 0), self.palette().base())
        if self.empty_words:
            with QPainter(self.viewport()) as painter:
                painter.setPen(self.palette().color(QPalette.ColorRole.PlaceholderText))
                room.adjust(12, 0, -12, 0)
                painter.drawText(room, int(drawing.CENTRE) | Qt.TextFlag.TextWordWrap, self.empty_words)

    def _scrolled(self) -> None:
        """Qt would move the blank under the last whole row along with the rows."""
        self.refresh()
        self.viewport().update()

    def _measure(self, cell: Cell, column: int) -> None:
        width = self.width_of(cell)
        short = width if cell.short is None else self.width_of(Cell(cell.short, cell.icon))
        self.least[column] = max(self.least[column], short)
        self.needs[column] = max(self.needs[column], width, short)

    def _make_labels(self, names: tuple[str, ...], width: int) -> dict[str, str]:
        shown = list(dict.fromkeys(map(printable, names)))
        return dict(zip(shown, distinct_names(shown, width, self._advance), strict=True))
