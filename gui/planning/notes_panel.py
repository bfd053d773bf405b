"""The notes of the last planner. A click on one that is about an experiment selects it."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from netlander.gui.host import Host
from netlander.gui.panels import findings_panel
from netlander.gui.panels.panel import Panel
from netlander.model.units import printable
from netlander.planners.monitor import Note

_MOST_NOTES = 2000
_EXPERIMENT = Qt.ItemDataRole.UserRole


class NotesPanel(QListWidget):
    """Comes to the front when a planner ends with notes, and gives way to the findings afterwards."""

    def __init__(self, host: Host) -> None:
        super().__init__()
        self._host = host
        self.setAccessibleName("The planner's notes")
        self.setWordWrap(True)
        # Wrapping a thousand notes at once would hold the window up.
        self.setLayoutMode(QListWidget.LayoutMode.Batched)
        self.setBatchSize(50)
        self.setAlternatingRowColors(True)
        self.itemClicked.connect(self._select_subject)
        bar = host.timeline.proposal_bar
        bar.notes_changed.connect(self._list)
        bar.finished.connect(self._come_forward)
        bar.closed.connect(self._give_way)
        host.session.document.opened.connect(self.clear)

    def _list(self, notes: Sequence[str]) -> None:
        self.clear()
        for note in notes[:_MOST_NOTES]:
            item = QListWidgetItem(printable(note))
            if isinstance(note, Note):
                item.setData(_EXPERIMENT, note.experiment)
            self.addItem(item)
        self._host.arranger.follow_content()

    def _select_subject(self, item: QListWidgetItem) -> None:
        session = self._host.session
        if (task := session.analysis.problem.index.get(item.data(_EXPERIMENT))) is not None:
            session.select([task], reveal=True)

    def _come_forward(self) -> None:
        if self.count():
            self._host.arranger.bring_forward(PANEL.title)

    def _give_way(self) -> None:
        self._host.dock(findings_panel.PANEL.title).raise_()


PANEL: Panel[NotesPanel] = Panel(
    "Planner's notes", NotesPanel, has_content=lambda host: host.panel(NotesPanel).count()
)
