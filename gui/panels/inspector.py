"""Edits the current task by typing, and explains its bounds."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QBoxLayout,
    QFrame,
    QHeaderView,
    QScrollArea,
    QSizePolicy,
    QTableWidget,
    QTableWidgetItem,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from netlander.gui.delivery.journey_lines import JourneyLines
from netlander.gui.painting import drawing
from netlander.gui.panels.clock_name import clock_name
from netlander.gui.panels.inspector_fields import Fields
from netlander.gui.panels.inspector_reasons import Reasons
from netlander.gui.panels.inspector_terms import Terms
from netlander.gui.panels.panel import Panel
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.waivers.asking import waive_for_selection
from netlander.gui.widgets import basic as widgets
from netlander.gui.widgets.preview_mark import PreviewMark
from netlander.model.editing.frozen import why_frozen
from netlander.model.errors import PlanError
from netlander.model.plan import Link
from netlander.model.task_bounds import SHORTEST
from netlander.model.units import format_duration, printable
from netlander.workbench.editor import Editor
from netlander.workbench.edits.fields import FIELDS, TERM_FIELDS, set_link_limit
from netlander.workbench.explain import phrases

_PAIRED, _SIDE_BY_SIDE = 390, 860  # the least widths for two columns of fields, and for the tabs beside them
_LEAST_LINES = 4  # of height for the tabs


@guarded
class Inspector(QScrollArea):
    """The fields of the current task, with tabs for the reasons of its bounds, its links and its conditions.

    Where they do not fit, it scrolls. In a preview nothing can be typed.
    """

    def __init__(self, session: Session) -> None:
        super().__init__(widgetResizable=True)
        self._session = session
        self._links: list[Link] = []
        self._subject: tuple[object, int | None] = (None, None)
        self._listed: object = None
        self._dragged: object = None
        self.title, self.subtitle, self.error = widgets.Note(), widgets.Note(), widgets.label(wraps=True)
        self.title.setFont(drawing.bold(self.font()))
        self.error.hide()
        self.fields, self.reasons, self.links = Fields(), Reasons(session), QTableWidget(0, 3)
        self.terms = Terms()
        self.terms.locked.clicked.connect(self._lock)
        self.terms.waive.clicked.connect(lambda: waive_for_selection(self, session))
        self.journey = JourneyLines(session)
        self.entries = self.fields.entries | self.terms.entries
        for name, entry in self.entries.items():
            entry.editingFinished.connect(partial(self._typed, name))
        self.links.setHorizontalHeaderLabels(["From, to", "At least (s)", "At most (s)"])
        self.links.verticalHeader().hide()
        self.links.setTabKeyNavigation(False)
        self.links.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.links.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.links.itemChanged.connect(self._link_typed, Qt.ConnectionType.QueuedConnection)
        self._link_triggers = self.links.editTriggers()
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.addTab(self.reasons, "Why?")
        self.tabs.addTab(self.links, "Links")
        self.tabs.addTab(self.terms, "More")
        self.tabs.setTabToolTip(2, "Lock, waivers, conditions, local time, own figures and value per hour")
        self.tabs.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.tabs.setMinimumHeight(_LEAST_LINES * self.fontMetrics().height())
        self._lay_out()
        session.listen_in_turn(self, self.follow, *session.derived_from, session.preview)
        self.follow()

    def _lay_out(self) -> None:
        self._page, form = QWidget(), QVBoxLayout()
        form.setSpacing(2)
        for widget in (PreviewMark(self._session), self.title, self.subtitle, self.fields, self.error):
            form.addWidget(widget)
        form.addWidget(self.journey)
        form.addStretch()
        self._halves = QBoxLayout(QBoxLayout.Direction.TopToBottom, self._page)
        self._halves.setContentsMargins(4, 0, 4, 2)
        self._halves.setSpacing(3)
        self._halves.addLayout(form)
        self._halves.addWidget(self.tabs, 1)
        self.setWidget(self._page)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def minimumSizeHint(self) -> QSize:
        return QSize(180, 60)

    def resizeEvent(self, event: QResizeEvent) -> None:
        is_wide, direction = self.width() >= _SIDE_BY_SIDE, QBoxLayout.Direction
        self.fields.arrange(self.width() >= _PAIRED)
        self._halves.setDirection(direction.LeftToRight if is_wide else direction.TopToBottom)
        self._halves.setStretch(0, int(is_wide))
        super().resizeEvent(event)

    def follow(self) -> None:
        session, current = self._session, self._session.selection.current
        if session.dragging.is_active and self._page.visibleRegion().isEmpty():
            return
        analysis, is_preview = session.displayed_analysis, session.displayed.is_preview
        task = None if current is None else session.displayed.task_shown(current)
        subject, self._subject = self._subject, (session.plan, current)
        is_same = subject[0] is session.plan and subject[1] == current
        self.error.setVisible(is_same and not self.error.isHidden())
        self.reasons.explain(task)
        self.journey.show_task(task)
        before, self._dragged = self._dragged, None
        if session.dragging.is_active and task is not None:
            own = analysis.plan.experiments[task]
            self._dragged = task, own.mode, own.state, analysis.task_bounds[task, SHORTEST:].tolist()
            if self._dragged == before and own.placement:
                self.fields.show_dates(analysis, task)
                return
        # A result from the background must not wipe out what is being typed.
        self.fields.show_task(analysis, task, not is_preview, keeps_typing=is_same and not is_preview)
        if not session.dragging.is_active or not before:
            self.terms.show_task(analysis, task, not is_preview, keeps_typing=is_same and not is_preview)
            self.tabs.setTabText(2, f"More ({self.terms.count})" if self.terms.count else "More")
        for note, words in zip((self.title, self.subtitle), self._headings(current, task), strict=True):
            note.show_words(printable(words), not session.dragging.is_active)
        listed = analysis.plan.constraints, task, is_preview and analysis, analysis.is_selected.tobytes()
        if not session.dragging.is_active and listed != self._listed:
            self._listed = listed
            self._list_links(task)

    def _headings(self, current: int | None, task: int | None) -> tuple[str, str]:
        session = self._session
        if current is None:
            return "Nothing is selected", "Click a bar or a request."
        others = len(session.selection.tasks) - 1
        title = session.plan.experiments[current].id + (f" (and {others:,} more)" if others else "")
        if task is None:
            return title, "It is not in this proposal."
        experiment = session.displayed_analysis.plan.experiments[task]
        state = (experiment.outcome if experiment.selected else None) or experiment.state.replace(
            "candidate", "not selected"
        )
        if not experiment.outcome and (frozen := why_frozen(experiment, session.displayed_analysis.plan.now)):
            state += f", {frozen.removeprefix('is ')}"
        group = f", in the group {experiment.group}" if experiment.group else ""
        group += f", for {experiment.team}" if experiment.team else ""
        return (
            title,
            f"{experiment.mode} on {experiment.probe}, {state}{group} (times: {clock_name(session.clock)})",
        )

    def _list_links(self, task: int | None) -> None:
        session, is_preview = self._session, self._session.displayed.is_preview
        analysis = session.displayed_analysis if is_preview else session.editor.analysis
        self._links = []
        if task is not None:
            name = analysis.problem.name(task)
            self._links += (analysis.problem.links[lag] for lag in analysis.lags_at(task))
            self._links += (k for k in analysis.plan.constraints if k.waived and name in k.experiments)
        self.tabs.setTabText(1, f"Links ({len(self._links)})")
        self.links.setEditTriggers(
            QAbstractItemView.EditTrigger.NoEditTriggers if is_preview else self._link_triggers
        )
        with QSignalBlocker(self.links):
            self.links.setRowCount(len(self._links))
            for row, link in enumerate(self._links):
                ends = QTableWidgetItem(f"{printable(str(link.source))}\n{printable(str(link.target))}")
                ends.setFlags(ends.flags() & ~Qt.ItemFlag.ItemIsEditable)
                waived = [f"Waived: {link.waived}"] if link.waived else []
                ends.setToolTip(drawing.tooltip(f"Link {link.id}", phrases.describe_link(link), *waived))
                if waived:
                    ends.setText(f"Waived: {ends.text()}")
                self.links.setItem(row, 0, ends)
                self.links.setRowHeight(row, 2 * self.fontMetrics().height() + 6)
                for column, limit in enumerate((link.min, link.max), 1):
                    self.links.setItem(
                        row, column, QTableWidgetItem("" if limit is None else format_duration(limit))
                    )

    def _lock(self, is_wanted: bool) -> None:
        self._session.lock(is_wanted)
        self.follow()  # The box is put back if that was refused.

    def _typed(self, name: str) -> None:
        entry, task = self.entries[name], self._session.selection.current
        if entry.isModified() and task is not None:
            entry.setModified(False)
            text = entry.text()
            self._edit(name, lambda editor: (FIELDS | TERM_FIELDS)[name].change(editor, task, text))

    def _link_typed(self, item: QTableWidgetItem) -> None:
        link, is_most, text = self._links[item.row()], item.column() == 2, item.text()
        if not self._edit("Link", lambda editor: set_link_limit(editor, link, is_most, text)):
            self._listed = None
            self.follow()

    def _edit(self, name: str, change: Callable[[Editor], None]) -> bool:
        """The cause of a refusal stays beside the field, with the text as it was typed."""

        def explained(editor: Editor) -> None:
            try:
                change(editor)
            except PlanError as error:
                self.error.setStyleSheet(f"color: {self._session.theme.conflict}")
                self.error.setText(f"{name} was not changed: {error}")
                self.error.show()
                raise

        return self._session.edit(explained)


PANEL: Panel[Inspector] = Panel(
    "Inspector",
    lambda host: Inspector(host.session),
    has_content=lambda host: host.session.selection.tasks,
    focus=lambda panel: panel.entries["Start"],
    catch_up=lambda panel: panel.follow,
)
