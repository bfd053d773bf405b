"""Keeps the layout in step with the plan and the zoom, and scrolls so that what is watched stays in place."""

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QScrollBar

from netlander.gui.gantt.frame import RULER
from netlander.gui.gantt.layout import LaneKey, Layout
from netlander.gui.gantt.packing import ROOMY, View
from netlander.gui.gantt.roster import Roster
from netlander.gui.painting.text_metrics import TextMetrics
from netlander.gui.session import Session
from netlander.gui.timeline.time_axis import GUTTER, TimeAxis
from netlander.workbench.analysis import Analysis


class Rows:
    """The present `layout`, the choices that it rests on, and its scroll bar."""

    def __init__(self, session: Session, axis: TimeAxis, metrics: TextMetrics) -> None:
        self._session, self._axis, self._metrics = session, axis, metrics
        self.collapsed: set[LaneKey] = set()
        self.is_compact: bool | None = None
        self.shows_empty = False
        self.scroll_bar = QScrollBar(Qt.Orientation.Vertical)
        self.scroll_bar.setSingleStep(ROOMY)
        self.layout = self._make(Roster(self._analysis, metrics))

    @property
    def _analysis(self) -> Analysis:
        return self._session.preview.proposal or self._session.editor.analysis

    @property
    def view(self) -> View:
        return View(self._axis.start, self._axis.span, max(self._axis.right - GUTTER, 1))

    def set_page(self, height: int) -> None:
        self.scroll_bar.setPageStep(height)
        self._scroll(self.scroll_bar.value())

    def lay_out(self) -> None:
        """After a change to one of the choices."""
        self.layout = self._make(self._roster())
        self._scroll(self.scroll_bar.value())

    def follow(self, pointer: QPointF | None = None) -> None:
        """Lay out again if the plan or the view asks for it. What is under a `pointer` stays there."""
        old, is_stale = self.layout, self.layout.is_stale(self._analysis)
        is_stale |= old.shows_conditions != self._session.options.shows_conditions
        if not is_stale and old.view == self.view:
            return
        is_pan = not is_stale and self.view.is_panned_from(old.view)
        self.layout = new = self._make(self._roster(), old if is_pan else None)
        scroll = self.scroll_bar.value()
        y = scroll + (max(pointer.y() - RULER, 0) if pointer else 0)
        if (task := self._watched(old, y, pointer)) is not None:
            y = y if pointer else old.top[task]
            moved = new.top[task] + (y - old.top[task]) * new.size[task] / old.size[task]
        elif (was := old.lane_at(y)) and (now := next((n for n in new.lanes if n.key == was.key), None)):
            moved = now.top + (y - was.top) * now.height / was.height
        else:
            moved, pointer = y, None
        wanted = scroll + round(moved - y)
        if pointer and wanted < 0 and (above := [n for n in new.lanes if n.instrument and n.top <= moved]):
            new.push_down(above[-1].key, -wanted)
        self._scroll(wanted, may_overshoot=pointer is not None)

    def _watched(self, old: Layout, y: float, pointer: QPointF | None) -> int | None:
        """The task that is to stay in place: the nearest in the pointer's row, or else the current one."""
        if old.roster is not self.layout.roster:
            return None
        stays = old.is_in_view & self.layout.is_in_view
        if not pointer:
            task, page = self._session.selection.current, self.scroll_bar.pageStep()
            return task if task is not None and stays[task] and 0 <= old.top[task] - y < page else None
        tasks = np.flatnonzero(stays & (old.top <= y) & (y < old.top + old.size))
        starts, ends = old.extents(self._analysis)[tasks].T - self._axis.time(pointer.x())
        return tasks.item(np.maximum(starts, -ends).argmin().item()) if len(tasks) else None

    def _roster(self) -> Roster:
        roster = self.layout.roster
        return Roster(self._analysis, self._metrics) if roster.is_stale(self._analysis) else roster

    def _make(self, roster: Roster, panned_from: Layout | None = None) -> Layout:
        choices = self.collapsed, self.is_compact, self.shows_empty
        return Layout(
            self._analysis, roster, self.view, *choices, panned_from, self._session.options.shows_conditions
        )

    def _scroll(self, value: int, may_overshoot: bool = False) -> None:
        last = self.layout.height - self.scroll_bar.pageStep()
        self.scroll_bar.setRange(0, max(last, value if may_overshoot else 0, 0))
        self.scroll_bar.setValue(value)
