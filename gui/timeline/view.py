"""The middle of the window: verdicts, Gantt chart and curves on one time axis."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QSplitter, QVBoxLayout, QWidget

from netlander.gui.curves.view import CurvesView
from netlander.gui.gantt.legend import Legend
from netlander.gui.gantt.view import GanttView
from netlander.gui.planning.dead_end_notice import DeadEndNotice
from netlander.gui.planning.proposal_bar import ProposalBar
from netlander.gui.planning.relay_lanes import RelayLanes
from netlander.gui.session import Session
from netlander.gui.timeline.guide import Guide
from netlander.gui.timeline.overview import Overview
from netlander.gui.timeline.time_axis import TimeAxis
from netlander.gui.timeline.verdict_strip import VerdictStrip


class Timeline(QWidget):
    """Stacks the verdicts, the chart, the orbiter lanes, the plots, the overview and the legend.

    `room_changed` says that a part has come or gone, so that the height may be shared again.
    """

    room_changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.axis = TimeAxis(self)
        self.strip, self.legend = VerdictStrip(session), Legend(session)
        self.gantt, self.curves = GanttView(session, self.axis), CurvesView(session, self.axis)
        self.proposal_bar, self.relay = ProposalBar(session), RelayLanes(session, self.axis)
        self.guide, self.overview = Guide(session), Overview(session, self.axis)

        chart = QWidget()
        beside, stack = QHBoxLayout(), QVBoxLayout(chart)
        stack.addLayout(beside, 1)
        stack.addWidget(self.relay)
        beside.addWidget(self.gantt, 1)
        beside.addWidget(self.gantt.scroll_bar)
        self.splitter = QSplitter(Qt.Orientation.Vertical)
        self.splitter.addWidget(chart)
        self.splitter.addWidget(self.curves)
        self.splitter.setCollapsible(0, False)
        column = QVBoxLayout(self)
        column.addWidget(self.proposal_bar)
        column.addWidget(self.guide)
        column.addWidget(self.strip)
        column.addWidget(self.splitter, 1)
        column.addWidget(self.overview)
        column.addWidget(self.legend)
        for layout in (beside, stack, column):
            layout.setContentsMargins(0, 0, 0, 0)
            layout.setSpacing(0)
        self.notice = DeadEndNotice(session, self)
        self.notice.mend.clicked.connect(self.proposal_bar.mend)

        session.listen(self, self._follow, session.document)
        self.gantt.contact_picked.connect(self.relay.show_contact)
        self.gantt.contact_menu_asked.connect(self.relay.offer_menu)
        self.gantt.contact_opened.connect(self.relay.edit_ranks)
        self.strip.probe_chosen.connect(self.focus_probe)
        self.curves.probe_chosen.connect(self.focus_probe)
        self.overview.probe_chosen.connect(self.focus_probe)
        session.document.opened.connect(self.room_changed)

    def share_height(self, plots: float, least_chart_area: float = 0) -> None:
        """Give the plots that share of the height, as far as it leaves the chart so many pixels."""
        whole = self.splitter.height() - self.splitter.handleWidth()
        least = least_chart_area / max(self.width() - self.gantt.scroll_bar.sizeHint().width(), 1)
        if not self.relay.isHidden():
            least += self.relay.height()
        height = round(min(plots * whole, whole - least))
        height = max(height, self.curves.minimumHeight()) if plots else 0
        self.splitter.setSizes([max(whole - height, 1), height])

    def focus_probe(self, probe: int) -> None:
        if count := len(self._session.plan.probes):
            self._session.selection.focus_probe(probe % count)
            self.gantt.scroll_to_probe(probe % count)

    def zoom(self, factor: float) -> None:
        """Zoom about the current task if it is in view, else about the middle."""
        task, axis = self._session.selection.current, self.axis
        shown = self._session.displayed_analysis
        middle = None if task is None else float(self.gantt.rows.extents(shown)[task].mean())
        axis.zoom(factor, middle if middle is not None and axis.start <= middle <= axis.end else None)

    def _follow(self) -> None:
        self.curves.setVisible(bool(self._session.editor.analysis.envelopes))
