"""The Inspector's tab for what a request adds to its mode: conditions, local time and own figures."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QFormLayout, QFrame, QPushButton, QScrollArea, QWidget

from netlander.gui.painting import drawing
from netlander.gui.panels.inspector_fields import Entry
from netlander.gui.widgets import basic as widgets
from netlander.model.editing.references import all_conditions
from netlander.model.plan import Mode
from netlander.model.terms import figures_in_words, rules_in_words
from netlander.model.units import printable
from netlander.model.waivers import all_waivers, waiver_lines
from netlander.model.wording import listed
from netlander.workbench.analysis import Analysis
from netlander.workbench.edits.fields import TERM_FIELDS
from netlander.workbench.tables.experiments import TERMS


class Terms(QScrollArea):
    """`count` is how many of them the request has, with its waivers and the conditions of its modes."""

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.entries = {name: Entry(name) for name in ("Team", *(column.title for column in TERMS))}
        self.inherited, self.count = widgets.label(wraps=True), 0
        self.locked, self.waive = QCheckBox("Locked"), QPushButton("Waive a rule…")
        self.locked.setToolTip("No drag, push, repair or planner moves or deselects it (K)")
        self.waived = widgets.label(wraps=True)
        page = QWidget()
        form = self._form = QFormLayout(page)
        form.setContentsMargins(0, 2, 0, 0)
        form.setVerticalSpacing(1)
        self.entries["Team"].setFixedHeight(self.fontMetrics().height() + 6)
        form.addRow("Team", self.entries["Team"])
        form.addRow(self.locked, self.waive)
        form.addRow(self.waived)
        form.addRow(self.inherited)
        for column in TERMS:
            entry = self.entries[column.title]
            entry.setFixedHeight(self.fontMetrics().height() + 6)
            entry.setPlaceholderText(column.hint)
            entry.setToolTip(drawing.tooltip(column.hint))
            form.addRow(column.heading, entry)
        self.setWidget(page)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def show_task(self, analysis: Analysis, task: int | None, is_editable: bool, keeps_typing: bool) -> None:
        self.setEnabled(task is not None)
        for name, entry in self.entries.items():
            entry.setReadOnly(not is_editable)
            if not (keeps_typing and entry.hasFocus() and entry.is_changed):
                entry.show_value("" if task is None else TERM_FIELDS[name].show(analysis, task))
        teams = [team.id for team in analysis.plan.all_teams]
        self._form.setRowVisible(self.entries["Team"], bool(teams))
        self.entries["Team"].setToolTip(
            drawing.tooltip(f"Who asked for it. The teams are {listed(teams, 20)}")
        )
        modes: list[Mode] = []
        self.count, waivers = 0, []
        self.locked.setChecked(task is not None and analysis.plan.experiments[task].locked)
        self.locked.setEnabled(is_editable)
        self.waive.setEnabled(is_editable)
        if task is not None:
            own, modes = (
                analysis.plan.experiments[task],
                [each.mode for each in analysis.problem.options[task]],
            )
            waivers = [each for each in all_waivers(analysis.plan) if own.id in each.requests]
            self.count = len(rules_in_words(own, *modes) + figures_in_words(own)) + len(waivers)
        self.waived.setText("\n".join(map(printable, waiver_lines(waivers, 20))))
        self.waived.setVisible(bool(waivers))
        lines = (
            f"From its mode, {mode.id}: {listed(words, 20)}."
            for mode in modes
            if (words := rules_in_words(mode))
        )
        self.inherited.setText("\n".join(map(printable, lines)))
        self.inherited.setVisible(bool(self.inherited.text()))
        known = drawing.tooltip(
            f"Any of {listed(all_conditions(analysis.plan), 20)}, with semicolons between"
        )
        for name in ("During", "Outside"):
            self.entries[name].setToolTip(known)
