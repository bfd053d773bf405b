"""Chooses the base of a merge, settles its clashes, and lists what merges by itself."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from netlander.gui.editing.forms import combo_box
from netlander.gui.merging.bases import Base
from netlander.gui.merging.change_list import ChangeList
from netlander.gui.merging.clash_view import ClashView
from netlander.gui.session import Session
from netlander.gui.widgets import basic as widgets
from netlander.model.merging.clashes import Clash
from netlander.model.merging.merge import Merge
from netlander.model.merging.sentences import account
from netlander.model.plan import Plan
from netlander.model.units import printable
from netlander.model.wording import counted
from netlander.workbench.edits.merging import merge_of


class MergeDialog(QDialog):
    """Once every clash is settled it can be accepted, and `merged` is the result."""

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        name: str,
        theirs: Plan,
        bases: list[Base],
        choose_file: Callable[[], Base | None],
    ) -> None:
        super().__init__(parent)
        self._session, self._theirs, self._bases, self._choose_file = session, theirs, bases, choose_file
        self.setWindowTitle(f"Merge {printable(name)}")
        self.resize(min(1100, parent.width()), min(640, parent.height()))
        self.base, self.meaning = (
            combo_box([printable(base.title) for base in bases]),
            widgets.label(wraps=True),
        )
        self.base.setAccessibleName("Base")
        lead, self.other_base = QLabel("&Base, that you both started from:"), QPushButton("Another &file…")
        lead.setBuddy(self.base)
        self.clashes, self.changes = ClashView(), ChangeList("What merges by itself")
        self.status, buttons = widgets.label(), QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.go = buttons.addButton("&Preview on the chart", QDialogButtonBox.ButtonRole.AcceptRole)
        top, bottom, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        for widget in (lead, self.base, self.other_base):
            top.addWidget(widget, widget is self.base)
        bottom.addWidget(self.status, 1)
        bottom.addWidget(buttons)
        column.addLayout(top)
        column.addWidget(self.meaning)
        column.addWidget(self.clashes, 3)
        column.addWidget(self.changes, 2)
        column.addLayout(bottom)
        for button in self.findChildren(QPushButton):
            button.setAutoDefault(False)
        self.go.setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.base.currentIndexChanged.connect(self._start)
        self.other_base.clicked.connect(self._add_base)
        self.clashes.chosen.connect(self._follow)
        self.clashes.both_chosen.connect(self._keep_both)
        self._start()

    def _add_base(self) -> None:
        if base := self._choose_file():
            self._bases.append(base)
            self.base.addItem(printable(base.title))
            self.base.setCurrentIndex(len(self._bases) - 1)

    def _start(self) -> None:
        base = self._bases[self.base.currentIndex()]
        self.meaning.setText(base.meaning)
        self.clashes.choices.clear()
        self._offer(merge_of(base.plan, self._session.plan, self._theirs))

    def _keep_both(self, clash: Clash) -> None:
        self._offer(self.merge.keeping_both(clash))

    def _offer(self, merge: Merge) -> None:
        self.merge, self._clock = merge, replace(self._session.clock, epoch=merge.epoch)
        self.clashes.offer(merge.clashes, self._clock)
        if self.clashes.open_rows:
            self._list()
        self._follow()

    def _list(self) -> None:
        self.merged = self.merge.settled(
            {key for key, is_theirs in self.clashes.choices.items() if is_theirs}
        )
        found = account(self.merged, self._clock)
        heading = f"Merges by itself: {counted(len(found), 'change')}. Your other changes stay."
        self.changes.show_changes(heading if found else "Nothing else of theirs is new.", found)

    def _follow(self) -> None:
        left, count = len(self.clashes.open_rows), len(self.merge.clashes)
        if not left:
            self._list()
        is_new = self.merged.plan != self._session.plan or self.merged.lacks_some_of_theirs
        self.go.setEnabled(not left and is_new)
        for button in self.clashes.rest:
            button.setEnabled(bool(left))
        settled = "Every clash is settled." if count else "Nothing clashes."
        self.status.setText(f"Still to settle: {left:,} of {count:,}." if left else settled)
