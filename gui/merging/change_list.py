"""A list of changes in sentences, with masses of like ones folded."""

from collections.abc import Sequence

from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QPlainTextEdit, QVBoxLayout, QWidget

from netlander.gui.widgets import basic as widgets
from netlander.model.merging.sentences import Sentence, folded
from netlander.model.units import printable


class ChangeList(QWidget):
    """The switch that lists every change shows only if some are folded."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self._whole: list[str] = []
        self._short: list[str] = []
        self.heading, self.every = widgets.label(), QCheckBox("List &every one")
        self.text = QPlainTextEdit(readOnly=True)
        self.text.setAccessibleName(name)
        self.text.setTabChangesFocus(True)
        row, column = QHBoxLayout(), QVBoxLayout(self)
        row.addWidget(self.heading, 1)
        row.addWidget(self.every)
        column.setContentsMargins(0, 0, 0, 0)
        column.addLayout(row)
        column.addWidget(self.text)
        self.every.toggled.connect(self._fill)

    def show_changes(self, heading: str, found: Sequence[Sentence]) -> None:
        self._whole, self._short = [each.words for each in found], folded(found)
        self.heading.setText(printable(heading))
        self.every.setVisible(len(self._short) < len(self._whole))
        self._fill()

    def _fill(self) -> None:
        self.text.setPlainText(
            "\n".join(map(printable, self._whole if self.every.isChecked() else self._short))
        )
