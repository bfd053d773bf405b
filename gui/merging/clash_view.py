"""The clashes of a merge, settled one at a time."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QGridLayout,
    QHBoxLayout,
    QHeaderView,
    QListWidget,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from netlander.gui.widgets import basic as widgets
from netlander.model.merging.clashes import Clash
from netlander.model.merging.schema import Path
from netlander.model.merging.sentences import clash_rows, clash_title
from netlander.model.times.clock import Clock
from netlander.model.units import printable

_STATES = {None: "To settle", False: "Mine", True: "Theirs"}
_MOST_ROWS = 200


class ClashView(QWidget):
    """`choices` has, for each settled clash, whether theirs is taken."""

    chosen = Signal()
    both_chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.choices: dict[Path, bool] = {}
        self._clashes: Sequence[Clash] = ()
        self.list, self.reason, self.table = QListWidget(), widgets.label(wraps=True), QTableWidget(0, 4)
        self.list.setAccessibleName("Clashes")
        self.list.setUniformItemSizes(True)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        widgets.make_row_list(self.table, "The values of this clash")
        self.table.setShowGrid(True)
        self.table.setHorizontalHeaderLabels(["Field", "Base", "Mine", "Theirs"])
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.mine, self.theirs = QPushButton("Keep &mine"), QPushButton("Take &theirs")
        self.both = QPushButton("Keep b&oth")
        self.both.setToolTip("Theirs gets another id.")
        self.rest = QPushButton("Mine for the &rest"), QPushButton("T&heirs for the rest")
        rest, one = QHBoxLayout(), QHBoxLayout()
        for side, (button, for_rest) in enumerate(zip((self.mine, self.theirs), self.rest, strict=True)):
            button.clicked.connect(partial(self._choose, bool(side)))
            for_rest.clicked.connect(partial(self._choose_rest, bool(side)))
            rest.addWidget(for_rest)
        one.addStretch(1)
        for button in (self.both, self.mine, self.theirs):
            one.addWidget(button)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self.list, 0, 0, 2, 1)
        grid.addWidget(self.reason, 0, 1)
        grid.addWidget(self.table, 1, 1)
        grid.addLayout(rest, 2, 0)
        grid.addLayout(one, 2, 1)
        grid.setColumnStretch(0, 1)
        grid.setColumnStretch(1, 3)
        self.both.clicked.connect(lambda: self.both_chosen.emit(self._clashes[self.list.currentRow()]))
        self.list.currentRowChanged.connect(self._show)

    @property
    def open_rows(self) -> list[int]:
        return [row for row, clash in enumerate(self._clashes) if clash.key not in self.choices]

    def offer(self, clashes: Sequence[Clash], clock: Clock) -> None:
        self.list.clear()
        self._clashes, self._clock = clashes, clock
        self.list.addItems([self._line(clash) for clash in clashes])
        self.list.setCurrentRow(next(iter(self.open_rows), 0))
        self.setVisible(bool(clashes))

    def _line(self, clash: Clash) -> str:
        return printable(f"{_STATES[self.choices.get(clash.key)]}: {clash_title(clash, self._clock)}")

    def _settle(self, row: int, is_theirs: bool) -> None:
        self.choices[self._clashes[row].key] = is_theirs
        self.list.item(row).setText(self._line(self._clashes[row]))

    def _choose(self, is_theirs: bool, *_: object) -> None:
        self._settle(row := self.list.currentRow(), is_theirs)
        left = self.open_rows
        self.list.setCurrentRow(next((other for other in left if other > row), left[0] if left else row))
        self.chosen.emit()

    def _choose_rest(self, is_theirs: bool, *_: object) -> None:
        for row in self.open_rows:
            self._settle(row, is_theirs)
        self.chosen.emit()

    def _show(self, row: int) -> None:
        if not 0 <= row < len(self._clashes):
            return
        clash = self._clashes[row]
        rows = clash_rows(clash, self._clock)
        more = f" The first {_MOST_ROWS} of its {len(rows):,} fields are listed." if rows[_MOST_ROWS:] else ""
        self.reason.setText(printable(f"Clash {row + 1:,} of {len(self._clashes):,}. {clash.reason}{more}"))
        self.both.setVisible(clash.is_of_namesakes)
        self.table.setRowCount(min(len(rows), _MOST_ROWS))
        for number, cells in enumerate(rows[:_MOST_ROWS]):
            for column, words in enumerate(cells):
                self.table.setItem(number, column, QTableWidgetItem(printable(words)))
