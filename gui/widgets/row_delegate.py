"""Paints the rows of the lists that change during a drag. Qt's own way lays each text out three times."""

from collections.abc import Callable

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QSize, Qt
from PySide6.QtGui import QIcon, QPainter, QPalette
from PySide6.QtWidgets import (
    QStyle,
    QStyledItemDelegate,
    QStyleOptionFocusRect,
    QStyleOptionViewItem,
    QTableView,
)

from netlander.gui.painting import drawing
from netlander.gui.services.guard import guarded

AnyIndex = QModelIndex | QPersistentModelIndex
Content = tuple[QIcon, str]
_ICON, _MARGIN = 16, 3
_INDENT = _ICON + 3 * _MARGIN
_PLAIN = int(Qt.AlignmentFlag.AlignVCenter)
_WRAPPED = _PLAIN | Qt.TextFlag.TextWordWrap
_BROKEN = _PLAIN | Qt.TextFlag.TextWrapAnywhere
_SELECTED, _FOCUSED = QStyle.StateFlag.State_Selected, QStyle.StateFlag.State_HasFocus


def part_for(role: int, content: Content | None) -> QIcon | str | None:
    """What a model gives for the role of display, or else for that of decoration."""
    return content and (content[1] if role == Qt.ItemDataRole.DisplayRole else content[0])


@guarded
class IconAndWords(QStyledItemDelegate):
    """Paints a row as an icon and a text."""

    def __init__(self, view: QTableView, content: Callable[[int], Content | None]) -> None:
        """`content` gives the icon and the text of a row. The words wrap if the view's do."""
        super().__init__(view)
        self._view, self._content = view, content

    def height_for(self, words: str, width: int) -> int:
        room = QRect(0, 0, width - _INDENT - _MARGIN, 0)
        text = self._view.fontMetrics().boundingRect(room, self._flags(words, room.width()), words)
        return max(text.height(), _ICON) + 5

    def sizeHint(self, option: QStyleOptionViewItem, index: AnyIndex) -> QSize:
        width, content = self._view.columnWidth(index.column()), self._content(index.row())
        return QSize(width, self.height_for(content[1] if content else "", width))

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: AnyIndex) -> None:
        if not (content := self._content(index.row())):
            return
        (icon, words), box, state, palette = content, option.rect, option.state, option.palette
        if _SELECTED in state:
            painter.fillRect(box, palette.highlight())
        drawing.icon(painter, box.left() + _MARGIN, box.top() + (box.height() - _ICON) // 2, icon)
        room = box.adjusted(_INDENT, 0, -_MARGIN, 0)
        painter.setPen(palette.color(QPalette.ColorRole.Text))
        painter.drawText(room, self._flags(words, room.width()), words)
        if _FOCUSED in state:
            frame = QStyleOptionFocusRect()
            frame.rect, frame.palette = box, palette
            frame.state = state | QStyle.StateFlag.State_KeyboardFocusChange
            self._view.style().drawPrimitive(QStyle.PrimitiveElement.PE_FrameFocusRect, frame, painter)

    def _flags(self, words: str, width: int) -> int:
        if not self._view.wordWrap():
            return _PLAIN
        # A name that is wider than the row would be cut off.
        metrics = self._view.fontMetrics()
        surely_fits = width // (2 * metrics.height())
        long = (word for word in words.split() if len(word) > surely_fits)
        return _BROKEN if any(metrics.horizontalAdvance(word) > width for word in long) else _WRAPPED
