"""For each probe: what is still on board at the horizon, and how long its data and its loop take."""

from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QVBoxLayout, QWidget

from netlander.gui.painting import drawing
from netlander.gui.panels.panel import Panel
from netlander.gui.session import Session
from netlander.gui.widgets import basic as widgets
from netlander.gui.widgets.preview_mark import PreviewMark
from netlander.model.units import printable
from netlander.workbench.explain import journeys
from netlander.workbench.queries.delivery import deliveries_of


class DeliveryPanel(QWidget):
    """A column for each probe that has a memory. It does no work while it is out of sight."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.table, self.note = QTableWidget(len(journeys.HEADINGS), 0), widgets.label(wraps=True)
        self.table.setAccessibleName("Data to Earth, by probe")
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setTabKeyNavigation(False)
        self.table.setToolTip(drawing.tooltip(journeys.MEANING))
        self.table.setVerticalHeaderLabels(journeys.HEADINGS)
        self.table.verticalHeader().setMinimumSectionSize(12)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        column = QVBoxLayout(self)
        column.setContentsMargins(2, 0, 2, 2)
        for widget in (PreviewMark(session), self.table, self.note):
            column.addWidget(widget)
        session.listen_in_turn(self, self.follow, *session.derived_from, session.preview)

    def follow(self) -> None:
        if self.visibleRegion().isEmpty():
            return
        plan = self._session.displayed_analysis.plan
        found = dict(deliveries_of(plan))
        self.table.setColumnCount(len(found))
        self.table.setHorizontalHeaderLabels([printable(name) for name in found])
        for column, own in enumerate(found.values()):
            for row, words in enumerate(journeys.figures(own)):
                if not (item := self.table.item(row, column)):
                    self.table.setItem(row, column, item := QTableWidgetItem())
                    item.setTextAlignment(drawing.RIGHT)
                item.setText(words)
        words = f"{journeys.MEANING} {journeys.caveat(plan)}".strip()
        self.note.setText(words if found else "No probe has a memory, so there is no data to follow.")


PANEL: Panel[DeliveryPanel] = Panel(
    "Data to Earth", lambda host: DeliveryPanel(host.session), catch_up=lambda panel: panel.follow
)
