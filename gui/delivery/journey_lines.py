"""The Inspector's lines on where the current run's data goes."""

from PySide6.QtWidgets import QVBoxLayout, QWidget

from netlander.gui.painting import drawing
from netlander.gui.session import Session
from netlander.gui.widgets import basic as widgets
from netlander.model.units import printable
from netlander.workbench.explain import journeys
from netlander.workbench.queries.delivery import deliveries_of


class JourneyLines(QWidget):
    """They take room only while data is followed, and the run has some."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.label = session, widgets.label(wraps=True)
        self.label.setAccessibleName("Data to Earth")
        self.label.setToolTip(drawing.tooltip(journeys.MEANING))
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.label)
        self.hide()

    def show_task(self, task: int | None) -> None:
        session, plan, lines = self._session, self._session.displayed_analysis.plan, []
        if task is not None and session.options.follows_data(plan):
            run = plan.experiments[task]
            if journey := deliveries_of(plan).journey(run):
                lines = journeys.steps(journey, journeys.teller(session.clock, plan), with_uplink=True)
        self.label.setText("\n".join(map(printable, lines)))
        if self.isHidden() == bool(lines):
            self.setVisible(bool(lines))
