"""Forms built from columns. A refusal is shown in the form, which keeps what was typed."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QLabel,
    QLineEdit,
    QVBoxLayout,
    QWidget,
)

from netlander.gui.painting import drawing
from netlander.gui.session import Session
from netlander.gui.widgets import basic as widgets
from netlander.model.errors import PlanError
from netlander.model.times.clock import Clock
from netlander.model.units import printable
from netlander.model.values import FLAG, NAME, optional, plain
from netlander.workbench.tables.table import Column, Values

Button = QDialogButtonBox.StandardButton
FILE = optional(plain(str, lambda text: Path(text.strip()).expanduser()))


def choice(key: str, title: str, *options: str) -> Column:
    return Column(key, title, NAME, choices=lambda _: options)


def combo_box(options: Sequence[str], parent: QWidget | None = None) -> QComboBox:
    box = QComboBox(parent)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(min(max(map(len, options), default=0), 36))
    box.setStyleSheet("QComboBox { combobox-popup: 0 }")
    box.setMaxVisibleItems(20)
    box.addItems(list(options))
    return box


class Complaint(QLabel):
    """A line that gives the cause of a refusal. It is hidden while there is none."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setStyleSheet(f"color: {session.theme.conflict}")
        self.hide()

    def say(self, cause: object = "") -> None:
        self.setText(f"✕ {printable(str(cause))}" if cause else "")
        self.setVisible(bool(cause))


class Fields(QWidget):
    """One entry for each column, which shows a value as text and reads it back."""

    def __init__(self, session: Session, columns: Sequence[Column], values: Values) -> None:
        super().__init__()
        self._session, self._columns, self._values = session, columns, values
        self.entries: dict[str, QCheckBox | QComboBox | QLineEdit] = {}
        self._shown: dict[str, str] = {}
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        for column in columns:
            entry = self.entries[column.key] = self._entry(column)
            entry.setAccessibleName(column.title)
            entry.setToolTip(drawing.tooltip(column.hint) if column.hint else "")
            form.addRow("" if column.kind is FLAG else column.heading, entry)

    def values(self) -> Values:
        """Text that was left as it was shown keeps its exact value."""
        found = dict(self._values)
        for column in self._columns:
            entry = self.entries[column.key]
            try:
                if isinstance(entry, QCheckBox):
                    found[column.key] = entry.isChecked()
                elif isinstance(entry, QComboBox):
                    text = entry.currentText()
                    found[column.key] = (
                        text if column.kind is NAME else column.kind.read(text, self._clock(found))
                    )
                elif entry.text() != self._shown[column.key] or not entry.text():
                    found[column.key] = column.kind.read(entry.text(), self._clock(found))
            except PlanError as error:
                entry.setFocus()
                raise PlanError(f"{column.title}: {error}") from None
        return found

    def _clock(self, values: Values) -> Clock:
        session = self._session
        return Clock.of(session.plan, session.options.time_system, values.get("probe", session.clock.probe))

    def _entry(self, column: Column) -> QCheckBox | QComboBox | QLineEdit:
        value = self._values.get(column.key)
        if column.kind is FLAG:
            tick = QCheckBox(column.title)
            tick.setChecked(bool(value))
            return tick
        text = "" if value is None else column.kind.show(value, self._clock(self._values))
        if column.choices:
            box = combo_box(column.choices(self._session.plan))
            box.setCurrentText(text)
            return box
        line = QLineEdit(text, placeholderText=column.hint)
        self._shown[column.key] = line.text()
        if column.kind is FILE:
            browse = line.addAction(
                self._session.theme.icon("open-file"), QLineEdit.ActionPosition.TrailingPosition
            )
            browse.setToolTip("Choose a file")
            browse.triggered.connect(
                lambda: line.setText(QFileDialog.getOpenFileName(self, column.title)[0] or line.text())
            )
        return line


class Form(QDialog):
    """A modal dialog. `act` takes the values, and raises `PlanError` or returns False to keep it open."""

    def __init__(self, parent: QWidget, session: Session, title: str, words: str = "") -> None:
        super().__init__(parent)
        self._session, self._words = session, words
        self.setWindowTitle(title)
        self.setMinimumWidth(480)

    def fill(
        self,
        columns: Sequence[Column],
        values: Values,
        act: Callable[[Values], object],
        prepare: Callable[[Fields], None] = lambda _: None,
    ) -> bool:
        """`prepare` may connect the entries, before the form is shown."""
        self._act = act
        self.fields, self.complaint = Fields(self._session, columns, values), Complaint(self._session)
        prepare(self.fields)
        buttons = QDialogButtonBox(Button.Ok | Button.Cancel)
        buttons.accepted.connect(self._try)
        buttons.rejected.connect(self.reject)
        column = QVBoxLayout(self)
        for widget in (
            *([widgets.label(self._words, wraps=True)] if self._words else ()),
            self.fields,
            self.complaint,
            buttons,
        ):
            column.addWidget(widget)
        self._session.end_drag()
        return widgets.run_dialog(self)

    def _try(self) -> None:
        try:
            if self._act(self.fields.values()) is not False:
                self.accept()
        except PlanError as error:
            self.complaint.say(error)
            self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))


def agrees(parent: QWidget, label: str, losses: Sequence[str]) -> bool:
    """A change that takes something away says so first."""
    words = "\n\n".join((*map(printable, losses), "Undo takes this back."))
    return not losses or widgets.ask(parent, printable(label), words, "Go ahead", "Cancel") == "Go ahead"
