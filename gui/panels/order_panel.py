"""The order of work on the selected experiment's instrument."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from netlander.gui.panels.panel import Panel
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.widgets import basic as widgets
from netlander.gui.widgets.wrapped_rows import WrappedRows
from netlander.model.units import format_duration, printable
from netlander.model.wording import listed
from netlander.workbench.queries.ordering import Sequencing, TaskInterval, sequencing

_NAMES = Qt.ItemDataRole.UserRole


def _positions(first: int, last: int) -> str:
    return f"position {first}" if first >= last else f"positions {first} to {last}"


@guarded
class OrderPanel(QWidget):
    """A tree of the positions that each task can take in the shown plan, and of the tightest intervals."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._shown: object = None
        self.note, self.tree = widgets.label(wraps=True), QTreeWidget()
        self.tree.setAccessibleName("Order")
        self.tree.setItemDelegate(WrappedRows(self.tree))
        self.tree.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.tree.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.tree.setHeaderHidden(True)
        self.tree.setIndentation(14)
        column = QVBoxLayout(self)
        column.setContentsMargins(2, 0, 2, 2)
        column.setSpacing(2)
        column.addWidget(self.note)
        column.addWidget(self.tree)
        self.tree.itemActivated.connect(self._choose, Qt.ConnectionType.QueuedConnection)
        session.listen(
            self, self.follow, session.document, session.selection, session.results, session.preview
        )

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.tree.doItemsLayout()

    def follow(self) -> None:
        session, analysis, task = (
            self._session,
            self._session.displayed_analysis,
            self._session.selection.current,
        )
        if (
            not self.isVisible()
            or self.visibleRegion().isEmpty()
            or self._shown == (analysis, task, session.clock)
        ):
            return
        self._shown = analysis, task, session.clock
        self.tree.clear()
        if task is None:
            self.note.setText("Select an experiment to see the order of work on its instrument.")
            return
        if (task := self._current()) is None:
            self.note.setText("The selected experiment is not in the previewed plan.")
            return
        work, root = sequencing(analysis, task), self.tree.invisibleRootItem()
        count, free = len(work.tasks), sum(map(len, work.swaps)) // 2
        owner = f"{work.instrument} of {analysis.plan.experiments[task].probe}"
        owner = f"Preview: {owner}" if session.preview.analysis else owner
        self.note.setText(
            printable(
                f"{owner}: {count * (count - 1) // 2 - free:,} pairs are ordered, {free:,} may still swap."
            )
        )
        for number, run in enumerate(work.runs, 1):
            span = _positions(work.ranks[run[0]][0], max(work.ranks[row][1] for row in run))
            parent = (
                root
                if len(run) == 1
                else self._add(root, f"Run {number}: {span}", "no other can come between these", work, run)
            )
            groups = [group for group in work.groups if group[0] in run]
            for group in groups:
                own = parent
                if len(groups) > 1:
                    first, last = (
                        min(work.ranks[row][0] for row in group),
                        max(work.ranks[row][1] for row in group),
                    )
                    own = self._add(parent, f"Group within {_positions(first, last)}", "", work, group)
                for row in sorted(group, key=work.ranks.__getitem__):
                    self._add_task(own, work, row)
        if work.lattice:
            tight = self._add(
                root, "Tightest stretches", "each holds the windows of all its experiments", work, []
            )
            inner = {interval for own in work.lattice.values() for interval in own}
            for interval in (interval for interval in work.lattice if interval not in inner):
                self._add_interval(tight, work, interval)
        if current := self.tree.currentItem():
            self.tree.scrollToItem(current, QTreeWidget.ScrollHint.PositionAtCenter)

    def _current(self) -> int | None:
        """The current task's number in the displayed plan."""
        session, task = self._session, self._session.selection.current
        index = session.displayed_analysis.problem.index
        return None if task is None else index.get(session.plan.experiments[task].id)

    def _add(
        self, parent: QTreeWidgetItem, title: str, words: str, work: Sequencing, rows: list[int]
    ) -> QTreeWidgetItem:
        item = QTreeWidgetItem(parent, [f"{printable(title)}\n{printable(words)}"])
        item.setData(
            0, _NAMES, [self._session.displayed_analysis.problem.name(work.tasks[row]) for row in rows]
        )
        item.setExpanded(True)
        return item

    def _names(self, work: Sequencing, rows: list[int]) -> str:
        return listed(self._session.displayed_analysis.problem.name(work.tasks[row]) for row in rows)

    def _add_task(self, parent: QTreeWidgetItem, work: Sequencing, row: int) -> None:
        swaps = f"may swap with {self._names(work, work.swaps[row])}" if work.swaps[row] else "fixed"
        item = self._add(
            parent, self._names(work, [row]), f"{_positions(*work.ranks[row])}; {swaps}", work, [row]
        )
        if work.tasks[row] == self._current():
            self.tree.setCurrentItem(item)

    def _add_interval(self, parent: QTreeWidgetItem, work: Sequencing, interval: TaskInterval) -> None:
        words = f"{format_duration(interval.slack)} to spare for {self._names(work, sorted(interval.rows))}"
        item = self._add(
            parent, self._session.clock.span(interval.start, interval.end), words, work, sorted(interval.rows)
        )
        for inner in work.lattice[interval]:
            self._add_interval(item, work, inner)

    def _choose(self) -> None:
        if (item := self.tree.currentItem()) and (names := item.data(0, _NAMES)):
            index = self._session.analysis.problem.index
            self._session.select([index[name] for name in names if name in index], reveal=True)


PANEL: Panel[OrderPanel] = Panel(
    "Order",
    lambda host: OrderPanel(host.session),
    go_key="F6",
    go_title="Go to the &order",
    focus=lambda panel: panel.tree,
    catch_up=lambda panel: panel.follow,
    picture="order",
)
