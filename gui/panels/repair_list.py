"""The repairs of a conflict or the remedies of a risk, best first. Pointing at one previews it."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import (
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QVBoxLayout,
    QWidget,
)

from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.widgets import basic as widgets
from netlander.gui.widgets.cell_table import AnyIndex
from netlander.model.units import printable
from netlander.workbench.repair.repairs import Repair

_ENDS_A_PREVIEW = QEvent.Type.Leave, QEvent.Type.FocusOut, QEvent.Type.Hide


class _Words(NamedTuple):
    one: str
    many: str
    none_found: str
    success: str


_REPAIRS = _Words("repair", "repairs", "No single repair was found", "No conflict remains.")
_REMEDIES = _Words("remedy", "remedies", "No remedy of a few changes was found", "This risk is gone.")


@guarded
class _Pointed(QStyledItemDelegate):
    """Frames the repair under the pointer, which is the one previewed, though another may be marked."""

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: AnyIndex) -> None:
        super().paint(painter, option, index)
        if QStyle.StateFlag.State_MouseOver in option.state:
            painter.setPen(option.palette.link().color())
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(option.rect.adjusted(0, 0, -1, -1))


@guarded
class RepairList(QWidget):
    """The list, under a line with its heading, and buttons to make the marked repair or waive a rule."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._repairs: Sequence[Repair] = []
        self._is_known, self._words = False, _REPAIRS
        self._listed: object = None
        self.heading = widgets.label()
        self.list = QListWidget()
        self.list.setAccessibleName("Repairs")
        self.list.setWordWrap(True)
        self.list.setIconSize(QSize(16, 16))
        self.list.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.list.setAlternatingRowColors(True)
        self.list.setMouseTracking(True)
        self.list.viewport().setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.list.setItemDelegate(_Pointed(self.list))
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.setMinimumHeight(2 * self.fontMetrics().height())
        self.button = QPushButton("Make this repair")
        self.button.setToolTip("Make the marked change. Enter or a double click does the same.")
        self.waive = QPushButton("Waive…")
        self.waive.setToolTip(
            "Set a rule of this conflict aside, with a reason, instead of changing the plan"
        )
        line, column = QHBoxLayout(), QVBoxLayout(self)
        line.addWidget(self.heading, 1)
        line.addWidget(self.waive)
        line.addWidget(self.button)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addLayout(line)
        column.addWidget(self.list)
        for widget in (self.list, self.button):
            widget.installEventFilter(self)
        self.list.itemEntered.connect(self._preview)
        self.list.currentItemChanged.connect(self._preview)
        self.list.itemActivated.connect(self._apply, Qt.ConnectionType.QueuedConnection)
        self.button.clicked.connect(self._apply)
        session.worker.stage_changed.connect(self._show_heading)

    def show_repairs(self, repairs: Sequence[Repair] | None, is_of_risk: bool) -> None:
        """None while they are not known."""
        theme, self._repairs = self._session.theme, repairs or []
        self._words = _REMEDIES if is_of_risk else _REPAIRS
        self.button.setText(f"Make this {self._words.one}")
        # A list that has not changed keeps its place.
        listed = theme, [(repair.message, repair.others_remain) for repair in self._repairs]
        if listed != self._listed:
            self._listed = listed
            with QSignalBlocker(self.list):
                self.list.clear()
                for repair in self._repairs:
                    outcome = "Other conflicts remain." if repair.others_remain else self._words.success
                    icon = theme.icon("risk" if repair.others_remain else "valid")
                    self.list.addItem(QListWidgetItem(icon, f"{printable(repair.message)} {outcome}"))
                self.list.setCurrentRow(0)
        self.button.setEnabled(bool(self._repairs))
        self._is_known = repairs is not None
        self._show_heading()

    def wanted_height(self) -> int:
        """Two lines for each repair, and for no fewer than three, so that their arrival seldom moves it."""
        lines = 2 * max(len(self._repairs), 3)
        return self.button.sizeHint().height() + lines * (self.fontMetrics().height() + 1) + 8

    def take_keyboard(self) -> None:
        self.list.setFocus()
        self._preview(self.list.currentItem())

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in _ENDS_A_PREVIEW and self._session.preview.repair:
            self._session.preview_repair(None)
        elif event.type() == QEvent.Type.Enter and watched is self.button:
            self._preview(self.list.currentItem())
        return False

    def _show_heading(self) -> None:
        many = self._words.many
        if self._is_known:
            words = f"{many.title()}: point at one to see it" if self._repairs else self._words.none_found
        elif self._session.worker.stage:
            words = f"Looking for {many}…"
        else:
            words = f"{many.title()} are not known. F5 looks for them."
        self.heading.setText(words)

    def _preview(self, item: QListWidgetItem | None) -> None:
        if item:
            self._session.preview_repair(self._repairs[self.list.row(item)].edit)

    def _apply(self) -> None:
        if self._repairs:
            repair = self._repairs[max(self.list.currentRow(), 0)]
            self._session.edit(lambda editor: editor.apply(repair.action, repair.edit))
