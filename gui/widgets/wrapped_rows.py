"""Rows of a narrow list that hold a title and, under it, as many lines of text as they need."""

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QPainter, QPalette
from PySide6.QtWidgets import QAbstractItemView, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QTreeView

from netlander.gui.services.guard import guarded
from netlander.gui.widgets.cell_table import AnyIndex

_MARGIN = 3


@guarded
class WrappedRows(QStyledItemDelegate):
    """A row's text is its title, a line break, and the rest. The view has one column."""

    def __init__(self, view: QAbstractItemView) -> None:
        super().__init__(view)
        self._view = view

    def sizeHint(self, option: QStyleOptionViewItem, index: AnyIndex) -> QSize:
        width = self._view.viewport().width()
        if isinstance(self._view, QTreeView):
            ancestor = index.sibling(index.row(), 0)
            while ancestor.isValid():
                width, ancestor = width - self._view.indentation(), ancestor.parent()
        return QSize(width, sum(height for _, _, height in self._parts(index, width)) + 2 * _MARGIN)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: AnyIndex) -> None:
        box, palette, role = option.rect, option.palette, QPalette.ColorRole
        is_selected = QStyle.StateFlag.State_Selected in option.state
        if is_selected:
            painter.fillRect(box, palette.highlight())
        top = box.top() + _MARGIN
        for number, (words, flags, height) in enumerate(self._parts(index, box.width())):
            painter.setPen(palette.color(role.PlaceholderText if number and not is_selected else role.Text))
            painter.drawText(
                QRect(box.left() + _MARGIN, top, box.width() - 2 * _MARGIN, height), flags, words
            )
            top += height

    def _parts(self, index: AnyIndex, width: int) -> list[tuple[str, int, int]]:
        """Each paragraph, with how it is wrapped and its height."""
        metrics, room, parts = self._view.fontMetrics(), QRect(0, 0, max(width - 2 * _MARGIN, 20), 0), []
        for words in filter(None, (index.data() or "").split("\n")):
            flags = int(Qt.TextFlag.TextWordWrap)
            if (needed := metrics.boundingRect(room, flags, words)).width() > room.width():
                flags = int(Qt.TextFlag.TextWrapAnywhere)  # One name is wider than the row.
                needed = metrics.boundingRect(room, flags, words)
            parts.append((words, flags, needed.height()))
        return parts
