"""Edits the current task by typing, and explains each of its bounds."""

import html
from collections.abc import Callable, Iterable
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, QUrl
from PySide6.QtGui import QFont, QKeyEvent, QTextCharFormat, QTextCursor
from PySide6.QtWidgets import (
    QFormLayout,
    QHeaderView,
    QLineEdit,
    QTableWidget,
    QTableWidgetItem,
    QTabWidget,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from netlander.gui.painting import drawing
from netlander.gui.panels.panel import Panel
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.widgets import basic as widgets
from netlander.model.errors import PlanError
from netlander.model.task_bounds import SHORTEST, end_of, start_of
from netlander.model.units import format_duration, printable
from netlander.model.wording import listed
from netlander.workbench.editor import Editor
from netlander.workbench.edits.fields import FIELDS, set_link_limit
from netlander.workbench.explain import phrases
from netlander.workbench.explain.bound_reasons import BoundReasons
from netlander.workbench.explain.sentences import BOUNDS

_MOST_NAMES = 12
_DATES = "Start", "End", "Duration"
_UNDERLINED = "It limits", " the underlined bars"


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
            self.setCursorPosition(0)
        self.setModified(False)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.show_value(self._shown)
        else:
            super().keyPressEvent(event)


class Inspector(QWidget):
    """The fields of the current task, with a tab for the reasons of its bounds and one for its links."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._lags: list[int] = []
        self._subject: tuple[object, int | None] = (None, None)
        self._shown: tuple[object, ...] = ()
        self._listed: object = None
        self._mode: str | None = None
        self.title, self.subtitle, self.error = widgets.label(), widgets.Note(), widgets.label(wraps=True)
        self.title.setFont(drawing.bold(self.font()))
        self.error.hide()
        self.entries = {name: Entry(name) for name in FIELDS}
        self._form = QWidget()
        form = QFormLayout(self._form)
        form.setContentsMargins(0, 0, 0, 0)
        form.setVerticalSpacing(2)
        for name, entry in self.entries.items():
            form.addRow(name, entry)
            entry.editingFinished.connect(partial(self._typed, name))
        for name in _DATES:
            self.entries[name].setPlaceholderText("type to place")
        self.reasons = QTextBrowser(openLinks=False)
        self.reasons.anchorClicked.connect(self._follow_name)
        self.links = QTableWidget(0, 3)
        self.links.setHorizontalHeaderLabels(["From, to", "At least", "At most"])
        self.links.verticalHeader().hide()
        self.links.setTabKeyNavigation(False)
        self.links.horizontalHeader().setDefaultSectionSize(62)
        self.links.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.links.itemChanged.connect(self._link_typed, Qt.ConnectionType.QueuedConnection)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.reasons, "Why?")
        self.tabs.addTab(self.links, "Links")
        column = QVBoxLayout(self)
        column.setContentsMargins(4, 0, 4, 2)
        column.setSpacing(3)
        for widget in (self.title, self.subtitle, self._form, self.error):
            column.addWidget(widget)
        column.addWidget(self.tabs, 1)
        session.listen(self, self._follow, *session.derived_from)
        self._follow()

    def _follow(self) -> None:
        session, task = self._session, self._session.selection.current
        self._form.setEnabled(task is not None)
        subject, self._subject = self._subject, (session.plan, task)
        is_same = subject[0] is session.plan and subject[1] == task
        # Of all that is shown, a drag can change the dates and the mode.
        mode, self._mode = self._mode, None if task is None else session.plan.experiments[task].mode
        is_same_request = subject[1] == task and mode == self._mode
        self.error.setVisible(is_same and not self.error.isHidden())
        for name in _DATES if is_same_request and session.dragging.bar else FIELDS:
            entry = self.entries[name]
            # A result from the background must not wipe out what is being typed.
            if not (is_same and entry.hasFocus() and entry.is_changed):
                entry.show_value("" if task is None else FIELDS[name].show(session.editor, task))
        if task is None:
            self.title.setText("Nothing is selected")
            self.subtitle.show_words("Click a bar or a request.", True)
        else:
            experiment, others = session.plan.experiments[task], len(session.selection.tasks) - 1
            self.title.setText(printable(experiment.id) + (f" (and {others} more)" if others else ""))
            state = experiment.state.replace("candidate", "not selected")
            group = f", in the group {experiment.group}" if experiment.group else ""
            words = printable(f"{experiment.mode} on {experiment.probe}, {state}{group}")
            self.subtitle.show_words(words, not session.dragging.bar)
        shown = (
            None if session.dragging.bar else session.derived.downstream,
            session.derived.bound_reasons,
            session.theme,
            session.selection.tasks,
            len(session.selection.tasks) == 2 and session.analysis,
        )
        before, self._shown = self._shown, shown
        if (
            shown != before
            and session.dragging.bar
            and session.derived.bound_reasons
            and shown[1:] == before[1:]
        ):
            self._replace_limits()
        elif shown != before:
            place = self.reasons.verticalScrollBar().value() if is_same else 0
            self.reasons.setHtml(
                self._explain(session.derived.bound_reasons) if session.derived.bound_reasons else ""
            )
            self.reasons.verticalScrollBar().setValue(place)
        if not session.dragging.bar and self._listed != (session.plan.constraints, task):
            self._listed = session.plan.constraints, task
            self._list_links()

    def _replace_limits(self) -> None:
        """When a drag starts, replace the names after "It limits", which would change at every move.

        The paragraph keeps its height, so that what lies under it neither jumps nor is painted again.
        """
        has_distance, has_upstream = (
            len(self._session.selection.tasks) == 2,
            bool(self._session.derived.upstream),
        )
        above = [has_distance, has_upstream].count(True)  # paragraphs
        block = self.reasons.document().findBlockByNumber(above)
        cursor, spacing, lines = QTextCursor(block), block.blockFormat(), block.layout()
        if lines.lineCount() > 1:
            spare = lines.boundingRect().height() - lines.lineAt(0).height()
            spacing.setBottomMargin(spacing.bottomMargin() + spare)
        cursor.beginEditBlock()
        cursor.setBlockFormat(spacing)
        cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor)
        for words, weight in zip(_UNDERLINED, (QFont.Weight.Bold, QFont.Weight.Normal), strict=True):
            looks = QTextCharFormat()
            looks.setFontWeight(weight)
            cursor.insertText(words, looks)
        cursor.endEditBlock()

    def _explain(self, bound_reasons: BoundReasons) -> str:
        session = self._session
        state, muted = session.plan.experiments[bound_reasons.task].state, session.theme.muted
        parts = [
            self._distance(*session.selection.tasks) if len(session.selection.tasks) == 2 else "",
            self._names("Limited by", session.derived.upstream),
            "<p><b>{}</b>{}</p>".format(*_UNDERLINED)
            if session.dragging.bar
            else self._names("It limits", session.derived.downstream)
            or "<p><b>It limits</b> no other request's dates or duration</p>",
            {"placed": "<p>If it were released:</p>", "candidate": "<p>If it were selected:</p>"}.get(
                state, ""
            ),
            ""
            if bound_reasons.fits
            else "<p><b>It would not fit.</b> These limits held before the conflict.</p>",
            f"<p><b>Duration</b> {phrases.describe_range(*bound_reasons.bounds[SHORTEST:])}</p>",
        ]
        for mode, cause in bound_reasons.modes.items():
            words = html.escape(printable(f"is ruled out. {cause}" if cause else "is possible."))
            parts.append(f"<p><b>Mode {html.escape(printable(mode))}</b> {words}</p>")
        for side, (name, time, sentences) in enumerate(
            zip(BOUNDS, bound_reasons.bounds, bound_reasons.reasons, strict=False)
        ):
            chain = "<br>".join(
                f"<b>{n}.</b> {html.escape(printable(s))}" for n, s in enumerate(sentences, 1)
            )
            parts.append(f"<p><b>{name.capitalize()}</b> {html.escape(session.clock.format(time))}")
            parts.append(f' <a href="why:{side}">Why?</a><br>')
            parts.append(f'<span style="color: {muted}">{chain}</span></p>')
        return "<style>p { margin: 0 0 5px 0 }</style>" + "".join(parts)

    def _distance(self, *tasks: int) -> str:
        analysis = self._session.analysis
        first, second = sorted(tasks, key=lambda task: analysis.task_bounds[task, :4].sum())
        least, most = map(format_duration, analysis.distance(end_of(first), start_of(second)))
        words = (
            f"from the end of {analysis.problem.name(first)} to the start of {analysis.problem.name(second)}"
        )
        return f"<p><b>Gap</b> {html.escape(printable(words))}: at least {least}, at most {most}.</p>"

    def _names(self, heading: str, tasks: Iterable[int]) -> str:
        name = self._session.analysis.problem.name
        anchors = [
            f'<a href="task:{task}">{html.escape(printable(name(task)))}</a>' if place < _MOST_NAMES else ""
            for place, task in enumerate(sorted(tasks))
        ]
        return f"<p><b>{heading}</b> {listed(anchors, _MOST_NAMES)}</p>" if anchors else ""

    def _follow_name(self, address: QUrl) -> None:
        session, number = self._session, int(address.path())
        if address.scheme() == "task":
            session.select([number], reveal=True)
        elif session.derived.bound_reasons:
            session.show_finding(session.derived.bound_reasons.lights[number])

    def _list_links(self) -> None:
        analysis, task = self._session.editor.analysis, self._session.selection.current
        self._lags = [] if task is None else analysis.lags_at(task)
        self.tabs.setTabText(1, f"Links ({len(self._lags)})")
        with QSignalBlocker(self.links):
            self.links.setRowCount(len(self._lags))
            for row, link in enumerate(analysis.problem.links[lag] for lag in self._lags):
                ends = QTableWidgetItem(f"{printable(str(link.source))}\n{printable(str(link.target))}")
                ends.setFlags(ends.flags() & ~Qt.ItemFlag.ItemIsEditable)
                ends.setToolTip(drawing.tooltip(f"Link {link.id}", phrases.describe_link(link)))
                self.links.setItem(row, 0, ends)
                self.links.setRowHeight(row, 2 * self.fontMetrics().height() + 6)
                for column, limit in enumerate((link.min, link.max), 1):
                    self.links.setItem(
                        row, column, QTableWidgetItem("" if limit is None else format_duration(limit))
                    )

    def _typed(self, name: str) -> None:
        entry, task = self.entries[name], self._session.selection.current
        if entry.isModified() and task is not None:
            entry.setModified(False)
            text = entry.text()
            self._edit(name, lambda editor: FIELDS[name].change(editor, task, text))

    def _link_typed(self, item: QTableWidgetItem) -> None:
        lag, is_most, text = self._lags[item.row()], item.column() == 2, item.text()
        if not self._edit("Link", lambda editor: set_link_limit(editor, lag, is_most, text)):
            self._list_links()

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
)
