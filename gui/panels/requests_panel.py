"""The requests, with their search and their filter. A tick selects a request for the plan."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt
from PySide6.QtWidgets import QApplication, QComboBox, QHBoxLayout, QLineEdit, QVBoxLayout, QWidget

from netlander.gui.panels.panel import Panel
from netlander.gui.panels.requests_model import CONFLICT, FITS, NAME, RequestsModel
from netlander.gui.panels.requests_table import RequestsTable
from netlander.gui.session import Session
from netlander.gui.teams.team_filter import TeamFilter
from netlander.gui.widgets import basic as widgets
from netlander.gui.widgets.preview_mark import PreviewMark

_FILTERS = {
    "All requests": "",
    "Placed": "placed",
    "Floating": "floating",
    "Not selected": "candidate",
    "Not selected, would fit": FITS,
    "In conflict": CONFLICT,
}


class RequestsPanel(QWidget):
    """Its selected rows mirror the session's selection. In a drag the rows keep their order."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._is_following = session, False
        self._listed_for: object = None
        self._drawn_for: object = None
        self._hits: list[str] = []
        self._shown_hits: list[str] = []  # on the chart
        self.search = QLineEdit(placeholderText="Search name, probe, mode", clearButtonEnabled=True)
        self.search.setAccessibleName("Search the requests")
        self.search.setToolTip("Enter goes to the next hit on the chart, and Shift+Enter to the one before")
        self.filter = QComboBox()
        self.filter.addItems(list(_FILTERS))
        self.filter.setMinimumWidth(90)
        self.teams = TeamFilter(session)
        self.model = RequestsModel(session, self)
        self.view, self.count = RequestsTable(self.model), widgets.label()
        top, column = QHBoxLayout(), QVBoxLayout(self)
        top.addWidget(self.search, 1)
        top.addWidget(self.teams)
        top.addWidget(self.filter)
        column.setContentsMargins(2, 0, 2, 2)
        column.setSpacing(2)
        column.addLayout(top)
        for widget in (PreviewMark(session), self.view, self.view.sideways, self.count):
            column.addWidget(widget)
        session.listen_in_turn(self, self.follow, *session.derived_from, session.preview)
        self.search.textChanged.connect(self._search)
        self.search.returnPressed.connect(self._step)
        self.filter.currentIndexChanged.connect(self.follow)
        self.view.horizontalHeader().sortIndicatorChanged.connect(self.follow)
        self.view.selectionModel().selectionChanged.connect(self._choose)
        self.follow()

    def listed_tasks(self) -> list[int]:
        """In the order of the rows, and numbered as in the plan."""
        return self._in_plan(self.model.tasks)

    def follow(self) -> None:
        session, analysis = self._session, self._session.displayed_analysis
        if session.dragging.is_active:
            self._follow_drag()
            return
        self._is_following, self._drawn_for = True, None
        try:
            team = session.options.team_shown(analysis.plan)
            choices = (
                self.search.text(),
                self.filter.currentText(),
                team,
                self.view.sorting,
                self.model.follows_data,
            )
            if (
                listed_for := (analysis, len(session.results.fits), session.theme, choices)
            ) != self._listed_for:
                self._listed_for = listed_for
                self._list_afresh()
            self._mirror_selection()
        finally:
            self._is_following = False
        self._count()
        if not session.preview.repair and self._hits != self._shown_hits:
            self._shown_hits = self._hits
            session.selection.show_search_hits(self._hits)

    def _follow_drag(self) -> None:
        analysis, self._listed_for = self._session.displayed_analysis, None
        self.model.forget()
        if self.visibleRegion().isEmpty():
            return
        rows = self.view.rows_on_screen()
        tasks = self.model.tasks[rows.start : rows.stop]
        drawn_for = (
            analysis.task_bounds[tasks].tobytes(),
            analysis.is_selected.tobytes(),
            analysis.is_floating.tobytes(),
            analysis.tasks_in_conflict,
            bool(analysis.problem.mode_choice) and analysis,
            self.model.journeys(tasks),
        )
        if drawn_for != self._drawn_for:
            self._drawn_for = drawn_for
            self.view.refresh()
            self._count()

    def _list_afresh(self) -> None:
        session, model, view = self._session, self.model, self.view
        plan, state = session.displayed_analysis.plan, _FILTERS[self.filter.currentText()]
        tasks = list(range(len(plan.experiments)))
        if state:
            tasks = [task for task in tasks if state in (plan.experiments[task].state, model.state(task))]
        if (team := session.options.team_shown(plan)) is not None:
            tasks = [task for task in tasks if (plan.experiments[task].team or "") == team]
        if words := self.search.text().casefold().split():
            tasks = list(filter(self._matcher(words), tasks))
        model.show(tasks)
        if view.sorting:
            model.sort_tasks(*view.sorting)
        self._hits = [model.names[task] for task in tasks] if words else []
        view.leave_out_unused(plan)
        view.say_when_empty(
            "" if tasks else "No request matches." if plan.experiments else "No requests yet."
        )
        view.fit_afresh()
        view.refresh()

    def _matcher(self, words: list[str]) -> Callable[[int], bool]:
        analysis = self._session.displayed_analysis
        experiments, modes = analysis.plan.experiments, analysis.problem.modes

        def matches(task: int) -> bool:
            own = experiments[task]
            text = f"{own.id} {own.probe} {own.mode} {modes[task].instrument} {own.group or ''} {own.note}"
            text += f" {self.model.conditions(task)} {own.team or ''}"
            return all(map(text.casefold().__contains__, words))

        return matches

    def _count(self) -> None:
        is_selected, listed = self._session.displayed_analysis.is_selected, len(self.model.tasks)
        words = f"{np.count_nonzero(is_selected):,} of {len(is_selected):,} selected"
        if self._hits:
            words += f"; {listed:,} found. Enter goes to the next."
        elif listed < len(is_selected):
            words += f"; {listed:,} listed"
        self.count.setText(words)

    def _search(self) -> None:
        self.follow()
        if self._hits and (hits := self.listed_tasks()):
            self._session.selection.reveal_task(hits[0])

    def _step(self) -> None:
        if self._hits and (hits := self.listed_tasks()):
            current = self._session.selection.current
            step = -1 if QApplication.keyboardModifiers() & Qt.KeyboardModifier.ShiftModifier else 1
            place = hits.index(current) + step if current in hits else min(step, 0)
            self._session.select([hits[place % len(hits)]], reveal=True)

    def _in_plan(self, tasks: list[int]) -> list[int]:
        return [task for task in map(self._session.displayed.task_in_plan, tasks) if task is not None]

    def _chosen(self) -> list[int]:
        selection = self.view.selectionModel().selection()
        spans = map(selection.at, range(selection.count()))
        return [self.model.tasks[row] for span in spans for row in range(span.top(), span.bottom() + 1)]

    def _mirror_selection(self) -> None:
        session, model, chooser = self._session, self.model, self.view.selectionModel()
        wanted = set(map(session.displayed.task_shown, session.selection.tasks)) - {None}
        if set(self._chosen()) == wanted:
            return
        rows, selection = [row for row, task in enumerate(model.tasks) if task in wanted], QItemSelection()
        is_chosen = set(rows)
        firsts, lasts = ([row for row in rows if row + side not in is_chosen] for side in (-1, 1))
        for first, last in zip(firsts, lasts, strict=True):
            selection.select(model.index(first, NAME), model.index(last, len(model.columns) - 1))
        chooser.select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        if rows:
            chooser.setCurrentIndex(model.index(rows[-1], NAME), QItemSelectionModel.SelectionFlag.NoUpdate)

    def _choose(self) -> None:
        if not self._is_following:
            self._session.select(self._in_plan(self._chosen()), reveal=True)


PANEL: Panel[RequestsPanel] = Panel(
    "Requests",
    lambda host: RequestsPanel(host.session),
    go_key="Ctrl+F",
    go_title="&Find a request…",
    focus=lambda panel: panel.search,
    catch_up=lambda panel: panel.follow,
)
