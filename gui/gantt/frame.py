"""Where everything is in one picture of the chart."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from netlander.gui.gantt.geometry import place_bars
from netlander.gui.gantt.layout import Layout
from netlander.gui.gantt.packing import ROOMY
from netlander.gui.session import Session
from netlander.gui.timeline.time_axis import GUTTER, TimeAxis
from netlander.model.arrays import Bools, Floats, Ints
from netlander.model.task_bounds import side_of, task_at
from netlander.workbench.edits.drag_range import Grip

RULER = 30
MARGIN = 16  # The marks of a bar reach no further from it.
_REACH = 4


class Hit(NamedTuple):
    """The bar under the pointer, and which part of it."""

    task: int
    grip: Grip


class Frame:
    """The place of every bar, in pixels, for one zoom and scroll position.

    Each array has an item a task. `left`, `top`, `width` and `size` (the height) are the columns of `bars`.
    `runs` and `reach` are those of `place_bars`.
    During a drag one frame is kept, and `follow` revises only the tasks that changed.
    """

    def __init__(self, session: Session, axis: TimeAxis, layout: Layout, scroll: int, height: int) -> None:
        self.session, self.axis, self.layout, self.theme = session, axis, layout, session.theme
        self.analysis = session.displayed_analysis
        self.ghost_bounds, self._drag, self._has_finding = (
            self._ghosted(),
            session.dragging.bar,
            bool(session.selection.finding),
        )
        self.plot = QRectF(GUTTER, RULER, axis.right - GUTTER, height - RULER)
        self.offset = RULER - scroll
        self.scale = float(axis.start), axis.per_pixel, float(GUTTER), float(axis.right)
        count, inset = len(layout.top), np.where(layout.size >= ROOMY, 3, 2)
        self.bars, self.runs, self.reach = np.empty((count, 4)), np.empty((count, 4)), np.empty((count, 2))
        self.left, self.top, self.width, self.size = self.bars.T
        self.top[:], self.size[:] = layout.top + self.offset + inset, layout.size - 2 * inset
        self.is_row_in_view = (self.top + self.size > RULER) & (self.top < self.plot.bottom())
        self.rows_in_view = np.flatnonzero(self.is_row_in_view)
        # A bar forbids another's start from one duration of that other before it. `_lead` is the longest.
        _, _, self._lead = self._place(self.analysis.task_bounds, np.ones(count, np.bool_))

    def _ghosted(self) -> Ints | None:
        session = self.session
        return session.analysis.task_bounds if session.preview.analysis else session.selection.ghost_bounds

    @property
    def can_follow(self) -> bool:
        """Whether the chart differs from this frame by no more than the moves of a drag."""
        session = self.session
        is_plain = self.ghost_bounds is None and not self._has_finding
        return session.dragging.bar is self._drag or (self._drag is None and is_plain)

    def follow(self) -> QRectF | None:
        """Take in the moves of a drag. Gives the strip of the chart in which any bar can look different."""
        old, self.analysis, self.ghost_bounds = (
            self.analysis,
            self.session.displayed_analysis,
            self._ghosted(),
        )
        is_first, self._drag = self._drag is not self.session.dragging.bar, self.session.dragging.bar
        if self.analysis is old and not is_first:
            return None
        restated = self.analysis.restated_since(old)
        if is_first and self._drag:
            restated[self._drag.task] = True  # Its allowed range appears.
        first, last, longest = self._place(old.task_bounds, restated)
        if first > last:
            return None
        if is_first and (drag := self._drag):
            length = drag.end - drag.start if drag.grip is Grip.BODY else 0
            first, last = min(first, drag.room.first.time), max(last, drag.room.last.time + length)
        # A ghost comes or goes when its bar leaves it or returns to it, so it lies in these times too.
        self._lead = max(self._lead, longest)
        left, right = self.axis.pixel(first - self._lead), self.axis.pixel(last)
        return QRectF(left - MARGIN, RULER, right - left + 2 * MARGIN, self.plot.height())

    def _place(self, old: Ints, restated: Bools) -> tuple[float, float, int]:
        analysis, problem = self.analysis, self.analysis.problem
        states = problem.windows, problem.is_selected, problem.is_floating, problem.lengths
        return place_bars(
            old, analysis.task_bounds, *states, restated, self.scale, self.bars, self.runs, self.reach
        )

    def within(self, left: float, right: float) -> Ints:
        """The tasks whose bars or windows are in view between two columns."""
        reach = self.reach.take(self.rows_in_view, 0)
        found: Ints = self.rows_in_view[
            (reach[:, 1] >= max(left, GUTTER)) & (reach[:, 0] <= min(right, self.axis.right))
        ]
        return found

    def in_view(self, tasks: Iterable[int]) -> list[int]:
        is_row_in_view, reach, right = self.is_row_in_view.item, self.reach.item, self.axis.right
        return [
            task
            for task in tasks
            if is_row_in_view(task) and reach(task, 1) >= GUTTER and reach(task, 0) <= right
        ]

    def bars_in_view(self, tasks: Iterable[int]) -> Floats:
        return self.bars.take(np.array(self.in_view(tasks), np.int64), 0)

    def boxes_of(self, tasks: Ints) -> Floats:
        """The bars that are in view, of what may be many tasks."""
        boxes = self.bars[tasks[self.is_row_in_view[tasks]]]
        return boxes[(boxes[:, 0] + boxes[:, 2] >= GUTTER) & (boxes[:, 0] <= self.axis.right)]

    def is_placed(self, task: int) -> bool:
        problem = self.analysis.problem
        return bool(problem.is_selected[task] and not problem.is_floating[task])

    def bar(self, task: int) -> QRectF:
        return QRectF(*self.bars[task].tolist())

    def anchor(self, point: int) -> QPointF:
        """Where a link meets a time point. It is kept near the view, so that the link bends in sight."""
        left, top, width, size = self.bars[task_at(point)].tolist()
        return QPointF(
            left + width if side_of(point) else left,
            min(max(top + size // 2, -200), self.plot.bottom() + 200),
        )

    def hit(self, at: QPointF) -> Hit | None:
        """The bar under the pointer. Of several, the selected one, or else the nearest and shortest."""
        if not self.plot.contains(at):
            return None
        tasks = self.within(GUTTER, self.axis.right)
        left, top, width, size = self.bars[tasks].T
        away = np.maximum(np.maximum(left - at.x(), at.x() - left - width), 0)
        near = np.flatnonzero((away <= _REACH) & (np.abs(top + size // 2 - at.y()) <= size / 2 + 2))
        if not len(near):
            return None
        task = tasks.item(
            min(near, key=lambda row: (away[row], tasks[row] != self.session.selection.current, width[row]))
        )
        shortest, longest = self.analysis.problem.durations(task)
        can_resize = shortest < longest or task in self.analysis.faults
        if self.is_placed(task) and can_resize:
            inside = min(6, self.width[task] // 4) if self.width[task] >= 12 else -1
            if at.x() <= self.left[task] + inside:
                return Hit(task, Grip.START)
            if at.x() >= self.left[task] + self.width[task] - inside:
                return Hit(task, Grip.END)
        return Hit(task, Grip.BODY)
