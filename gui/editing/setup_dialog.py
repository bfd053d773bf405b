"""Edits every part of a plan in tables. All that is done in it is one undo step."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QListWidget,
    QPushButton,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from netlander.gui.editing.forms import Button, Complaint, Fields, agrees
from netlander.gui.editing.table_view import DraftModel, DraftView
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.widgets import basic as widgets
from netlander.model.errors import PlanError
from netlander.workbench.tables.draft import GENERAL, TABLES, Draft
from netlander.workbench.tables.table import values_of

PAGES = ("Epoch and horizon", *(table.title for table in TABLES))
_GENERAL_HELP = "Times count from the epoch. The plan ends at the horizon. New dates land on the time grid."
_LABEL = "Change the plan's set-up"


@guarded
class SetupDialog(QDialog):
    """Edits a draft of the plan, a page at a time. The plan itself changes only on OK."""

    def __init__(self, parent: QWidget, session: Session, page: str) -> None:
        super().__init__(parent)
        self._session, self._page = session, 0
        self.setWindowTitle("Plan set-up")
        self.resize(min(1280, parent.width()), min(600, parent.height()))
        self.draft = Draft(session.plan, session.options.time_system)
        self.pages = QListWidget()
        self.pages.addItems(PAGES)
        self.pages.setFixedWidth(self.pages.sizeHintForColumn(0) + 24)
        self.pages.setSpacing(2)
        self.general = Fields(session, GENERAL, values_of(session.plan, (column.key for column in GENERAL)))
        self.model = DraftModel(self.draft, session.theme, self)
        self.view, self.complaint = DraftView(self.model), Complaint(session)
        self._help, self._stack = widgets.label(wraps=True), QStackedWidget()
        self._stack.addWidget(self.general)
        self._stack.addWidget(self.view)
        changes: dict[str, Callable[[list[int]], None]] = {
            "&Add a row": lambda _: self.draft.add(),
            "&Duplicate": self.draft.duplicate,
            "&Remove": self.draft.remove,
            "Repeat ever&y day"
            if session.plan.is_in_earth_orbit
            else "Repeat every &sol": self.draft.repeat_every_sol,
        }
        self.row_buttons = [QPushButton(title, autoDefault=False) for title in changes]
        below = QHBoxLayout()
        for button, change in zip(self.row_buttons, changes.values(), strict=True):
            button.clicked.connect(partial(self._change_rows, change))
            below.addWidget(button)
        buttons = QDialogButtonBox(Button.Ok | Button.Cancel)
        below.addStretch()
        below.addWidget(buttons)
        right = QVBoxLayout()
        for widget in (self._help, self._stack, self.complaint):
            right.addWidget(widget)
        right.addLayout(below)
        beside = QHBoxLayout(self)
        beside.addWidget(self.pages)
        beside.addLayout(right, 1)
        buttons.accepted.connect(self._finish)
        buttons.rejected.connect(self.reject)
        self.model.complained.connect(self.complaint.say)
        self.view.selectionModel().selectionChanged.connect(self._enable_buttons)
        self._turn_to(PAGES.index(page))
        self.pages.currentRowChanged.connect(self._turn_to, Qt.ConnectionType.QueuedConnection)
        if page == "Requests" and session.selection.current is not None:
            self.view.setCurrentIndex(self.model.index(session.selection.current, 0))
        (self.view if self._page else self.general.entries["name"]).setFocus()

    def reject(self) -> None:
        self.pages.setFocus()
        self.view.setCurrentIndex(self.model.index(-1, -1))
        words = "Close the set-up, and discard what was changed in it?"
        is_changed = self.draft.is_changed or not self._turn_to(self._page) or self.draft.is_changed
        if not is_changed or widgets.ask(self, "Plan set-up", words, "Discard", "Keep editing") == "Discard":
            super().reject()

    def _turn_to(self, page: int) -> bool:
        """A page that does not make a plan stays open, with the cause."""
        self.view.setCurrentIndex(self.model.index(-1, -1))  # Takes in a cell that is still being typed.
        self.model.beginResetModel()
        try:
            if self._page == 0:
                self.draft.set_general(self.general.values())
            self.draft.open(TABLES[page - 1] if page else None)
            self._page = page
            self.complaint.say()
        except PlanError as error:
            self.complaint.say(error)
        self.model.endResetModel()
        table = self.draft.table
        with QSignalBlocker(self.pages):
            self.pages.setCurrentRow(self._page)
        self._stack.setCurrentIndex(bool(table))
        self._help.setText(table.help if table else _GENERAL_HELP)
        self.view.fit_columns()
        self._enable_buttons()
        return self.complaint.isHidden()

    def _enable_buttons(self) -> None:
        table, has_choice = self.draft.table, self.view.selectionModel().hasSelection()
        for number, button in enumerate(self.row_buttons):
            button.setVisible(bool(table and (table.times if number == 3 else table.new_row)))
            button.setEnabled(has_choice or not number)

    def _change_rows(self, change: Callable[[list[int]], None], _checked: bool = False) -> None:
        chosen, count = self.view.chosen_rows(), len(self.draft.rows)
        self.view.setCurrentIndex(self.model.index(-1, -1))
        self.model.beginResetModel()
        try:
            change(chosen)
            self.complaint.say()
        except PlanError as error:
            self.complaint.say(error)
        self.model.endResetModel()
        self.view.fit_columns()
        row = count if len(self.draft.rows) > count else min([len(self.draft.rows) - 1, *chosen])
        self.view.setCurrentIndex(self.model.index(row, 0))
        self.view.setFocus()
        self._enable_buttons()

    def _finish(self) -> None:
        if self._turn_to(self._page) and agrees(self, _LABEL, self.draft.losses()):
            self._session.edit(lambda editor: editor.rewrite(_LABEL, self.draft.plan))
            self.accept()
