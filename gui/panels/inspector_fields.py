"""The Inspector's grid: the fields of a task that can be typed, and its power and data."""

import itertools

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QGridLayout, QLabel, QLineEdit, QWidget

from netlander.gui.services.guard import guarded
from netlander.gui.widgets import basic as widgets
from netlander.model.units import format_bits, format_data_rate, format_energy, format_power
from netlander.workbench.analysis import Analysis
from netlander.workbench.edits.fields import FIELDS
from netlander.workbench.explain.short_forms import short_range
from netlander.workbench.queries.run_figures import run_figures

_DATES = "Start", "End", "Duration"
_DURATIONS = "Duration", "Shortest", "Longest"
_POWER, _DATA = ("Power", "Energy"), ("Data rate", "Data")
# Times need the wider column.
_PAIRS = ("Start", "Duration"), ("End", "Priority"), ("Not before", "Shortest"), ("Not after", "Longest")


@guarded
class Entry(QLineEdit):
    """A field that Esc puts back as it was."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self._shown = ""

    @property
    def is_changed(self) -> bool:
        return self.text() != self._shown

    def show_value(self, text: str) -> None:
        self._shown = text
        if text != self.text():
            self.setText(text)
            # A long name of a probe must not push the sol and the time out of view.
            self.setCursorPosition(len(text) if " sol " in text else 0)
        self.setModified(False)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.show_value(self._shown)
        else:
            super().keyPressEvent(event)


class Fields(QWidget):
    """Power and data take room only in a plan that has them."""

    def __init__(self) -> None:
        super().__init__()
        self.entries = {name: Entry(name) for name in FIELDS}
        self.figures = {name: widgets.label(wraps=True) for name in (*_POWER, *_DATA)}
        self._values: dict[str, QWidget] = {**self.entries, **self.figures}
        self._labels = {name: QLabel(f"{name} (s)" if name in _DURATIONS else name) for name in self._values}
        self._grid, self._is_paired = QGridLayout(self), False
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(1)
        self._grid.setHorizontalSpacing(4)
        for name, figure in self.figures.items():
            figure.setAccessibleName(name)
        for entry in self.entries.values():
            entry.setFixedHeight(self.fontMetrics().height() + 6)
        self.arrange(True)
        for one, following in itertools.pairwise(self.entries.values()):
            self.setTabOrder(one, following)

    def arrange(self, is_paired: bool) -> None:
        """In two columns, or in one."""
        if is_paired == self._is_paired:
            return
        grid, self._is_paired = self._grid, is_paired
        rows = [*_PAIRS, _POWER, _DATA] if is_paired else [(name,) for name in self._values]
        for row, names in enumerate(rows):
            for place, name in enumerate(names):
                for column, widget in enumerate((self._labels[name], self._values[name]), 2 * place):
                    grid.removeWidget(widget)
                    grid.addWidget(widget, row, column)
        grid.setColumnStretch(1, 7)
        grid.setColumnStretch(3, 5 if is_paired else 0)

    def show_task(self, analysis: Analysis, task: int | None, is_editable: bool, keeps_typing: bool) -> None:
        self.setEnabled(task is not None)
        for name, entry in self.entries.items():
            if entry.isReadOnly() == is_editable:
                entry.setReadOnly(not is_editable)
            if name in _DATES:
                entry.setPlaceholderText("type to place" if is_editable else "")
            if not (keeps_typing and entry.hasFocus() and entry.is_changed):
                entry.show_value("" if task is None else FIELDS[name].show(analysis, task))
        self._show_figures(analysis, task)

    def show_dates(self, analysis: Analysis, task: int) -> None:
        """All that changes while a run keeps its mode and its length."""
        for name in _DATES:
            self.entries[name].show_value(FIELDS[name].show(analysis, task))

    def _show_figures(self, analysis: Analysis, task: int | None) -> None:
        tasks = [] if task is None else [task]
        figures, modes = (
            run_figures(analysis, tasks),
            [*analysis.plan.modes, *(analysis.problem.modes[t] for t in tasks)],
        )
        has_power, has_data = any(m.power_w for m in modes), any(m.data_rate_bps for m in modes)
        for name, word, values, is_used in (
            ("Power", format_power, figures.power_w, has_power),
            ("Energy", format_energy, figures.energy_wh, has_power),
            ("Data rate", format_data_rate, figures.rate_bps, has_data),
            ("Data", format_bits, figures.data_bit, has_data),
        ):
            self.figures[name].setText("" if task is None else short_range(word, *values[0].tolist()))
            self.figures[name].setVisible(is_used)
            self._labels[name].setVisible(is_used)
