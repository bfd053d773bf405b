"""The list of requests. A tick selects a request for the plan."""

import numpy as np
from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    Qt,
)
from PySide6.QtWidgets import QComboBox, QHeaderView, QLineEdit, QVBoxLayout, QWidget

from netlander.gui.gantt.hints import describe_task
from netlander.gui.painting import drawing
from netlander.gui.panels.panel import Panel
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.widgets import basic as widgets
from netlander.gui.widgets.row_delegate import AnyIndex, Content, IconAndWords, part_for
from netlander.model.units import printable

Role, Flag = Qt.ItemDataRole, Qt.ItemFlag
NAME, STATE = range(2)
_FITS: dict[bool | None, str] = {True: "fits", False: "no room"}
_FILTERS = {
    "All requests": ("placed", "floating", "candidate"),
    "Placed": ("placed",),
    "Floating": ("floating",),
    "Not selected": ("candidate",),
    "Not selected, would fit": ("fits",),
    "In conflict": ("conflict",),
}


@guarded
class RequestsModel(QAbstractTableModel):
    """A row for each of `tasks`, with its name and its state."""

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent)
        self._session = session
        self.tasks: list[int] = []

    def rowCount(self, parent: AnyIndex | None = None) -> int:
        return len(self.tasks)

    def columnCount(self, parent: AnyIndex | None = None) -> int:
        return 2

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> object:
        return ("Request", "State")[section] if role == Role.DisplayRole and section < 2 else None

    def flags(self, index: AnyIndex) -> Qt.ItemFlag:
        return Flag.ItemIsEnabled | Flag.ItemIsSelectable | Flag.ItemIsUserCheckable

    def state(self, task: int) -> str:
        is_failing = task in self._session.analysis.tasks_in_conflict
        fits = _FITS.get(self._session.results.fits.get(task))
        return "conflict" if is_failing else fits or self._session.plan.experiments[task].state

    def shown_state(self, row: int) -> Content | None:
        if self.tasks[row] >= len(self._session.plan.experiments):
            return None
        state = self.state(self.tasks[row])
        return self._session.theme.icon(state), state.replace("candidate", "left out")

    def data(self, index: AnyIndex, role: int = Role.DisplayRole) -> object:
        task, is_name = self.tasks[index.row()], index.column() == NAME
        if task >= len(self._session.plan.experiments):
            return None
        experiment = self._session.plan.experiments[task]
        if role == Role.DisplayRole and is_name:
            return printable(experiment.id)
        if role == Role.CheckStateRole and is_name:
            return Qt.CheckState.Checked if experiment.selected else Qt.CheckState.Unchecked
        if not is_name and role in (Role.DisplayRole, Role.DecorationRole):
            return part_for(role, self.shown_state(index.row()))
        return (
            drawing.tooltip(*describe_task(self._session.analysis, task))
            if role == Role.ToolTipRole
            else None
        )

    def setData(self, index: AnyIndex, value: object, role: int = Role.EditRole) -> bool:
        task, session = self.tasks[index.row()], self._session
        tasks = session.selection.tasks if task in session.selection.tasks else [task]
        return session.edit(lambda editor: editor.select(tasks, not session.plan.experiments[task].selected))

    def show(self, tasks: list[int]) -> None:
        if tasks != self.tasks:
            self.beginResetModel()
            self.tasks = tasks
            self.endResetModel()


class RequestsPanel(QWidget):
    """The list with its search and its filter. Its selected rows mirror the session's selection."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._is_following = session, False
        self._drawn: dict[int, tuple[object, object]] = {}
        self._states: object = None
        self.search = QLineEdit(placeholderText="Search name, probe, mode", clearButtonEnabled=True)
        self.search.setAccessibleName("Search the requests")
        self.filter = QComboBox()
        self.filter.addItems(list(_FILTERS))
        self.model, self.view = RequestsModel(session, self), widgets.row_list("Requests")
        self.view.setModel(self.model)
        self.view.setWordWrap(False)
        self.view.setItemDelegateForColumn(STATE, IconAndWords(self.view, self.model.shown_state))
        self.view.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        header = self.view.horizontalHeader()
        header.setSectionResizeMode(NAME, QHeaderView.ResizeMode.Stretch)
        header.resizeSection(STATE, self.fontMetrics().horizontalAdvance("no room") + 34)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        self.count = widgets.label()
        column = QVBoxLayout(self)
        column.setContentsMargins(2, 0, 2, 2)
        column.setSpacing(3)
        for widget in (self.search, self.filter, self.view, self.count):
            column.addWidget(widget)
        session.listen(self, self._follow, *session.derived_from)
        for signal in (self.search.textChanged, self.filter.currentIndexChanged):
            signal.connect(self._follow)
        header.sortIndicatorChanged.connect(self._follow)
        self.view.selectionModel().selectionChanged.connect(self._choose)
        self._follow()

    def _listed(self) -> list[int]:
        experiments, modes = self._session.plan.experiments, self._session.analysis.problem.modes
        words, states = self.search.text().casefold().split(), _FILTERS[self.filter.currentText()]
        tasks = [
            task
            for task, e in enumerate(experiments)
            if e.state in states or self.model.state(task) in states
        ]
        if words:
            texts = (
                " ".join((e.id, e.probe, e.mode, m.instrument, e.group or "", e.note))
                for e, m in zip(experiments, modes, strict=True)
            )
            matches = [all(word in text for word in words) for text in map(str.casefold, texts)]
            tasks = [task for task in tasks if matches[task]]
        header = self.view.horizontalHeader()
        if (column := header.sortIndicatorSection()) in (NAME, STATE):
            key = self.model.state if column == STATE else lambda task: experiments[task].id.casefold()
            tasks.sort(key=key, reverse=header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder)
        return tasks

    def _follow(self) -> None:
        session, analysis = self._session, self._session.analysis
        # Of all that the rows show, a drag can change no more than this.
        states = (
            session.dragging.bar,
            analysis.is_selected.tobytes(),
            analysis.is_floating.tobytes(),
            analysis.tasks_in_conflict,
        )
        before, self._states = self._states, states
        if not session.dragging.bar:
            self._list_afresh()
        elif before == self._states:
            return
        self._repaint()
        chosen, count, shown = (
            np.count_nonzero(analysis.is_selected),
            len(analysis.is_selected),
            len(self.model.tasks),
        )
        self.count.setText(
            f"{chosen:,} of {count:,} selected" + (f"; {shown:,} listed" if shown < count else "")
        )

    def _repaint(self) -> None:
        """Only the rows that have changed: Qt takes most of a frame to paint them all."""
        view, top = self.view, max(self.view.rowAt(0), 0)
        rows = view.height() // view.verticalHeader().defaultSectionSize() + 2
        session, before, self._drawn = self._session, self._drawn, {}
        experiments, failing, fits = (
            session.plan.experiments,
            session.analysis.tasks_in_conflict,
            session.results.fits,
        )
        for row, task in enumerate(self.model.tasks[top : top + rows], top):
            own = experiments[task]
            cells = (own.id, own.selected), (own.selected, own.start is None, task in failing, fits.get(task))
            self._drawn[row] = cells
            if cells != (old := before.get(row)):
                for column in (NAME, STATE):
                    if not old or cells[column] != old[column]:
                        view.update(self.model.index(row, column))

    def _list_afresh(self) -> None:
        session, self._is_following = self._session, True
        # The style's own empty box cannot be seen on a dark ground.
        sheet = f"QTableView::indicator:unchecked {{ border: 1px solid {session.theme.muted}; margin: 1px }}"
        if sheet != self.view.styleSheet():
            self.view.setStyleSheet(sheet)
        self.model.show(self._listed())
        self._mirror_selection()
        self._is_following = False

    def _chosen(self) -> list[int]:
        selection = self.view.selectionModel().selection()
        spans = map(selection.at, range(selection.count()))
        return [self.model.tasks[row] for span in spans for row in range(span.top(), span.bottom() + 1)]

    def _mirror_selection(self) -> None:
        wanted, model, chooser = set(self._session.selection.tasks), self.model, self.view.selectionModel()
        if set(self._chosen()) == wanted:
            return
        rows, selection = [row for row, task in enumerate(model.tasks) if task in wanted], QItemSelection()
        is_chosen = set(rows)
        firsts, lasts = ([row for row in rows if row + side not in is_chosen] for side in (-1, 1))
        for first, last in zip(firsts, lasts, strict=True):
            selection.select(model.index(first, NAME), model.index(last, STATE))
        chooser.select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        if rows:
            chooser.setCurrentIndex(model.index(rows[-1], NAME), QItemSelectionModel.SelectionFlag.NoUpdate)

    def _choose(self) -> None:
        if not self._is_following:
            self._session.select(self._chosen(), reveal=True)


PANEL: Panel[RequestsPanel] = Panel(
    "Requests",
    lambda host: RequestsPanel(host.session),
    go_key="Ctrl+F",
    go_title="&Find a request…",
    focus=lambda panel: panel.search,
)
