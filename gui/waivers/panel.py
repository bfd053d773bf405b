"""Lists every waiver with its reason."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QHBoxLayout, QListWidget, QPushButton, QVBoxLayout, QWidget

from netlander.gui.panels.panel import Panel
from netlander.gui.session import Session
from netlander.gui.waivers.asking import change_reason, title_of
from netlander.gui.widgets import basic as widgets
from netlander.model.units import printable
from netlander.model.waivers import Waiver, all_waivers, waivers_of
from netlander.model.wording import counted

_IDLE = " (no effect, as a request is not selected)"


class WaiversPanel(QWidget):
    """A click on a waiver selects its runs, and shows them on the chart."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._lines = session, list[str]()
        self._waivers: list[Waiver] = []
        self.heading, self.list = widgets.label(wraps=True), QListWidget()
        self.list.setAccessibleName("Waivers")
        self.list.setWordWrap(True)
        self.list.setAlternatingRowColors(True)
        self.list.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        actions = {"Show the runs": self._show, "Reason…": self._reword, "Lift": self._lift}
        self.buttons = {title: QPushButton(title) for title in actions}
        self.buttons["Lift"].setToolTip("Put the rule back in force")
        row, column = QHBoxLayout(), QVBoxLayout(self)
        for title, button in self.buttons.items():
            button.clicked.connect(actions[title])
            row.addWidget(button)
        column.setContentsMargins(2, 2, 2, 2)
        column.setSpacing(3)
        column.addWidget(self.heading)
        column.addWidget(self.list, 1)
        column.addLayout(row)
        self.list.currentRowChanged.connect(self._show, Qt.ConnectionType.QueuedConnection)
        self.list.itemActivated.connect(self._reword, Qt.ConnectionType.QueuedConnection)
        session.listen(self, self._follow, session.document, session.dragging)
        self._follow()

    @property
    def _chosen(self) -> Waiver | None:
        row = self.list.currentRow()
        return self._waivers[row] if 0 <= row < len(self._waivers) else None

    def _show(self) -> None:
        if chosen := self._chosen:
            self._session.select(map(self._session.editor.task, chosen.requests), reveal=True)

    def _reword(self) -> None:
        if chosen := self._chosen:
            change_reason(self, self._session, chosen.rule)

    def _lift(self) -> None:
        if chosen := self._chosen:
            self._session.edit(lambda editor: editor.lift(chosen.rule))

    def _follow(self) -> None:
        if self._session.dragging.is_active:
            return
        self._waivers = all_waivers(self._session.plan)
        counting = set(waivers_of(self._session.plan) if self._waivers else ())
        lines = [
            f"{title_of(each.rule)}{_IDLE * (each not in counting)}: {printable(each.reason)}"
            for each in self._waivers
        ]
        if lines != self._lines:
            self._lines, row = lines, self.list.currentRow()
            with QSignalBlocker(self.list):
                self.list.clear()
                self.list.addItems(lines)
                self.list.setCurrentRow(min(max(row, 0), len(lines) - 1))
        for button in self.buttons.values():
            button.setEnabled(bool(lines))
        self.heading.setText(
            f"The verdict rests on {counted(len(counting), 'waiver')}."
            if lines
            else "No rule is waived. Select a run, and choose Edit > Waive a rule."
        )


PANEL: Panel[WaiversPanel] = Panel(
    "Waivers",
    lambda host: WaiversPanel(host.session),
    has_content=lambda host: all_waivers(host.session.plan),
    focus=lambda panel: panel.list,
)
