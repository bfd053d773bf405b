"""The middle of the window: verdicts, Gantt chart and curves on one time axis."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QHBoxLayout, QScrollBar, QSplitter, QVBoxLayout, QWidget

from netlander.gui.curves.view import CurvesView
from netlander.gui.gantt.legend import Legend
from netlander.gui.gantt.view import GanttView
from netlander.gui.planning.proposal_bar import ProposalBar
from netlander.gui.planning.relay_lanes import RelayLanes
from netlander.gui.session import Session
from netlander.gui.timeline.time_axis import GUTTER, TimeAxis
from netlander.gui.timeline.verdict_strip import VerdictStrip

_STEPS = 10**9


class Timeline(QWidget):
    """Stacks the proposal bar, the verdicts, the chart, the orbiter lanes, the curves and the legend."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.axis = TimeAxis(self)
        self.strip, self.legend = VerdictStrip(session), Legend(session)
        self.gantt, self.curves = GanttView(session, self.axis), CurvesView(session, self.axis)
        self.proposal_bar, self.relay = ProposalBar(session), RelayLanes(session, self.axis)
        self._scroll_bar = QScrollBar(Qt.Orientation.Horizontal)

        chart = QWidget()
        beside, stack = QHBoxLayout(), QVBoxLayout(chart)
        stack.addLayout(beside, 1)
        stack.addWidget(self.relay)
        beside.addWidget(self.gantt, 1)
        beside.addWidget(self.gantt.scroll_bar)
        self.splitter = QSplitter(Qt.Orientation.Vertical)
        for widget, size in ((chart, 390), (self.curves, 190)):
            self.splitter.addWidget(widget)
            self.splitter.setStretchFactor(self.splitter.count() - 1, size)
        self.share_height()
        self.splitter.setCollapsible(0, False)
        under = QHBoxLayout()
        under.addSpacing(GUTTER)
        under.addWidget(self._scroll_bar)
        column = QVBoxLayout(self)
        column.addWidget(self.proposal_bar)
        column.addWidget(self.strip)
        column.addWidget(self.splitter, 1)
        column.addLayout(under)
        column.addWidget(self.legend)
        for layout in (beside, stack, under, column):
            layout.setContentsMargins(0, 0, 0, 0)
            layout.setSpacing(0)

        session.listen(self, self._follow, session.document)
        self.strip.probe_chosen.connect(self.focus_probe)
        self.axis.moved.connect(self._follow_axis)
        self._scroll_bar.valueChanged.connect(self._scroll)

    def share_height(self) -> None:
        """Give the chart and the curves their default shares of the height."""
        self.splitter.setSizes([3900, 1900])

    def focus_probe(self, probe: int) -> None:
        if count := len(self._session.plan.probes):
            self._session.selection.focus_probe(probe % count)
            self.gantt.scroll_to_probe(probe % count)

    def zoom(self, factor: float) -> None:
        """Zoom about the current task if it is in view, else about the middle."""
        task, axis = self._session.selection.current, self.axis
        middle = None if task is None else float(self.gantt.rows.extents(self._session.analysis)[task].mean())
        axis.zoom(factor, middle if middle is not None and axis.start <= middle <= axis.end else None)

    def _follow(self) -> None:
        self.curves.setVisible(bool(self._session.editor.analysis.envelopes))

    def _follow_axis(self) -> None:
        page = round(min(self.axis.span / self.axis.horizon, 1) * _STEPS)
        with QSignalBlocker(self._scroll_bar):
            self._scroll_bar.setRange(0, _STEPS - page)
            self._scroll_bar.setPageStep(max(page, 1))
            self._scroll_bar.setSingleStep(max(page // 10, 1))
            self._scroll_bar.setValue(round(self.axis.start / self.axis.horizon * _STEPS))

    def _scroll(self, value: int) -> None:
        self.axis.pan(value / _STEPS * self.axis.horizon - self.axis.start)
