"""Small widgets and dialogs in which a user's text stays text."""

from collections.abc import Iterable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QDialog,
    QLabel,
    QMessageBox,
    QSizePolicy,
    QTableView,
    QWidget,
)

from netlander.gui.services.guard import guarded
from netlander.model.units import printable

DELETING_KEYS = Qt.Key.Key_Delete, Qt.Key.Key_Backspace


def label(words: str = "", wraps: bool = False) -> QLabel:
    """A label that never widens its panel."""
    result = QLabel()
    result.setTextFormat(Qt.TextFormat.PlainText)
    result.setText(words)
    result.setWordWrap(wraps)
    policy = result.sizePolicy()
    policy.setHorizontalPolicy(QSizePolicy.Policy.Ignored)
    result.setSizePolicy(policy)
    return result


def row_list(name: str) -> QTableView:
    """A table that reads as a list. Unlike a list view, it only measures the rows that are asked for."""
    view = QTableView()
    make_row_list(view, name)
    return view


def make_row_list(view: QTableView, name: str) -> None:
    view.setAccessibleName(name)
    view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
    view.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    view.setTabKeyNavigation(False)
    view.setShowGrid(False)
    view.verticalHeader().hide()
    view.verticalHeader().setMinimumSectionSize(12)
    view.verticalHeader().setDefaultSectionSize(view.fontMetrics().height() + 6)
    view.horizontalHeader().setHighlightSections(False)


def ask(
    parent: QWidget,
    title: str,
    words: str,
    *choices: str,
    icon: QMessageBox.Icon = QMessageBox.Icon.Question,
    details: str = "",
    escape: str | None = None,
) -> str | None:
    """The choice that was made. The first is the default; Esc gives `escape`, or else the last."""
    box = QMessageBox(icon, title, "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(words)
    box.setDetailedText(details)
    buttons = [box.addButton(choice, QMessageBox.ButtonRole.ActionRole) for choice in choices]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[choices.index(escape) if escape else -1])
    box.exec()
    clicked = box.clickedButton()
    box.deleteLater()
    return next((choice for choice, button in zip(choices, buttons, strict=True) if button is clicked), None)


def run_dialog(dialog: QDialog) -> bool:
    """Where two dialogs close at once, a window manager may leave the keyboard with neither's parent."""
    is_accepted = bool(dialog.exec())
    if parent := dialog.parentWidget():
        parent.activateWindow()
    dialog.deleteLater()
    return is_accepted


def inform(parent: QWidget, title: str, notes: Iterable[str]) -> None:
    ask(parent, title, "\n\n".join(map(printable, notes)), "OK", icon=QMessageBox.Icon.Information)


def complain(parent: QWidget, title: str, words: str) -> None:
    ask(parent, title, words, "OK", icon=QMessageBox.Icon.Warning)


@guarded
class Note(QWidget):
    """A wrapped label that has the window laid out again only when its height changes."""

    def __init__(self) -> None:
        super().__init__()
        self._label, self._shown = label(wraps=True), ("", True)
        self._label.setParent(self)
        policy = self._label.sizePolicy()
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)

    def text(self) -> str:
        return self._label.text()

    def show_words(self, words: str, may_shrink: bool) -> None:
        """In a drag it should not shrink: what lies beside it would jump to and fro."""
        if (words, may_shrink) != self._shown:
            self._shown = words, may_shrink
            self._label.setText(words)
            spare = self.height() - self.heightForWidth(self.width())
            if spare < 0 or (spare and may_shrink):
                self.updateGeometry()

    def heightForWidth(self, width: int) -> int:
        return self._label.heightForWidth(width)

    def sizeHint(self) -> QSize:
        return self._label.sizeHint()

    def minimumSizeHint(self) -> QSize:
        return self._label.minimumSizeHint()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._label.resize(self.size())
