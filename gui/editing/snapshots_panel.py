"""Takes and restores snapshots, and lists what has changed since the one that the chart compares with."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QHBoxLayout, QListWidget, QPushButton, QVBoxLayout, QWidget

from netlander.gui.editing.builder import Builder
from netlander.gui.editing.forms import Form, combo_box
from netlander.gui.panels.panel import Panel
from netlander.gui.session import Session
from netlander.gui.widgets import basic as widgets
from netlander.model.editing import snapshots
from netlander.model.editing.requests import Names
from netlander.model.plan import Snapshot
from netlander.model.units import printable
from netlander.model.values import NAME
from netlander.model.wording import counted
from netlander.workbench.tables.table import Column

_MOST_LISTED = 2000


class SnapshotsPanel(QWidget):
    """Chooses the snapshot to compare with, and lists the differences. A click selects that request."""

    def __init__(self, session: Session, builder: Builder) -> None:
        super().__init__()
        self._session, self._builder = session, builder
        self._listed: object = None
        self.chooser, self.list, self.count = combo_box([]), QListWidget(), widgets.label()
        self.chooser.setAccessibleName("Snapshot to compare with")
        self.list.setAccessibleName("Differences")
        self.buttons = {title: QPushButton(title) for title in ("Take…", "Restore", "Delete")}
        row = QHBoxLayout()
        row.addWidget(self.chooser, 1)
        for button, action in zip(
            self.buttons.values(), (self.take, self._restore, self._delete), strict=True
        ):
            button.clicked.connect(action)
            row.addWidget(button)
        column = QVBoxLayout(self)
        column.setContentsMargins(2, 2, 2, 2)
        column.setSpacing(3)
        column.addLayout(row)
        column.addWidget(self.count)
        column.addWidget(self.list, 1)
        self.chooser.currentIndexChanged.connect(self._choose, Qt.ConnectionType.QueuedConnection)
        self.list.currentRowChanged.connect(self._show, Qt.ConnectionType.QueuedConnection)
        session.listen(self, self._follow, session.document, session.dragging, session.options)
        self._follow()

    def take(self) -> None:
        plan = self._session.plan
        name = Names(each.id for each in plan.snapshots).new(f"Version {len(plan.snapshots) + 1}")
        Form(self.window(), self._session, "Take a snapshot", "It is saved with the plan.").fill(
            [Column("name", "Name", NAME)],
            {"name": name},
            lambda values: self._builder.propose(
                f"Snapshot {values['name']}", snapshots.take(plan, values["name"])
            ),
        )

    def _restore(self) -> None:
        if chosen := self._session.derived.compared:
            self._builder.propose(f"Restore {chosen.id}", snapshots.restore(self._session.plan, chosen))

    def _delete(self) -> None:
        if chosen := self._session.derived.compared:
            self._builder.propose(
                f"Delete snapshot {chosen.id}", snapshots.delete(self._session.plan, chosen)
            )

    def _choose(self, index: int) -> None:
        own = self._session.plan.snapshots
        self._session.options.compare_with(own[index - 1].id if 0 < index <= len(own) else None)

    def _show(self, row: int) -> None:
        differences, index = self._session.derived.differences, self._session.analysis.problem.index
        if 0 <= row < len(differences) and (name := differences[row].name or "") in index:
            self._session.select([index[name]], reveal=True)

    def _follow(self) -> None:
        session, chosen = self._session, self._session.derived.compared
        key = id(session.plan.snapshots), id(chosen), chosen and session.derived.differences
        if session.dragging.bar or key == self._listed:
            return
        self._listed = key
        with QSignalBlocker(self.chooser), QSignalBlocker(self.list):
            self.chooser.clear()
            self.chooser.addItems(["No comparison", *map(_title, session.plan.snapshots)])
            self.chooser.setCurrentIndex(
                [None, *(each.id for each in session.plan.snapshots)].index(chosen.id if chosen else None)
            )
            self.list.clear()
            self.list.addItems([printable(each.words) for each in session.derived.differences[:_MOST_LISTED]])
        for title in ("Restore", "Delete"):
            self.buttons[title].setEnabled(bool(chosen))
        found = (
            f"{counted(len(session.derived.differences), 'difference')}. On the chart, "
            f"dashed bars with arrows are as it was."
        )
        self.count.setText(
            found if chosen else "Take a snapshot, and choose it here to see what has changed since."
        )


def _title(snapshot: Snapshot) -> str:
    return f"Compare with {printable(snapshot.id)} ({snapshot.taken:%Y-%m-%d %H:%M} UTC)"


PANEL: Panel[SnapshotsPanel] = Panel(
    "Snapshots",
    lambda host: SnapshotsPanel(host.session, host.builder),
    has_content=lambda host: host.session.plan.snapshots,
    focus=lambda panel: panel.chooser,
)
