"""Where everything is in one picture of the chart."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from netlander.gui.gantt.layout import Layout
from netlander.gui.session import Session
from netlander.gui.time_axis import GUTTER, TimeAxis
from netlander.propagation.jit import Flags
from netlander.propagation.store import ECT, EST, LCT, LST
from netlander.workbench.room import Grip

RULER = 24
THINNEST = 3
_REACH = 4


class Hit(NamedTuple):
    task: int
    grip: Grip


class Frame:
    """Pixel arrays, with an item a task. `x` has a column for each of the four bounds."""

    def __init__(self, session: Session, axis: TimeAxis, layout: Layout, scroll: int, height: int) -> None:
        self.session, self.axis, self.layout, self.theme = session, axis, layout, session.theme
        self.analysis, problem = session.pictured, session.pictured.problem
        self.before = session.analysis.boxes if session.preview or session.proposal else session.before
        self.plot = QRectF(GUTTER, RULER, axis.right - GUTTER, height - RULER)
        self.offset = RULER - scroll
        self.window = axis.pixels(problem.windows)
        self.x = axis.pixels(self.analysis.boxes[:, :4])
        self.left = np.where(problem.is_selected, self.x[:, EST], self.window[:, 0])
        self.right = np.where(problem.is_selected, self.x[:, LCT], self.window[:, 1])
        self.width = np.maximum(self.right - self.left, THINNEST)
        inset = np.where(layout.size > 14, 3, 2)
        self.top, self.size = layout.top + self.offset + inset, layout.size - 2 * inset
        self.middle = self.top + self.size // 2
        self.is_placed = problem.is_selected & ~problem.is_floating
        self.is_visible = (self.top + self.size > RULER) & (self.top < height)
        self.is_visible &= np.maximum(self.right, self.window[:, 1]) >= GUTTER
        self.is_visible &= np.minimum(self.left, self.window[:, 0]) <= axis.right

    def bar(self, task: int) -> QRectF:
        return QRectF(self.left[task], self.top[task], self.width[task], self.size[task])

    def anchor(self, point: int) -> QPointF:
        task = point >> 1
        return QPointF(self.left[task] + (point & 1) * self.width[task], self.middle[task])

    def has_core(self) -> Flags:
        boxes = self.analysis.boxes
        has_part: Flags = self.analysis.problem.is_floating & (boxes[:, LST] < boxes[:, ECT])
        return has_part

    def hit(self, at: QPointF) -> Hit | None:
        """The bar under the pointer. Of several, the selected one, or else the nearest and shortest."""
        if not self.plot.contains(at):
            return None
        away = np.maximum(np.maximum(self.left - at.x(), at.x() - self.left - self.width), 0)
        near = np.flatnonzero(
            self.is_visible & (away <= _REACH) & (np.abs(self.middle - at.y()) <= self.size / 2 + 2)
        )
        if not len(near):
            return None
        task = min(
            near.tolist(), key=lambda task: (away[task], task != self.session.current, self.width[task])
        )
        shortest, longest = self.analysis.problem.durations(task)
        can_resize = shortest < longest or task in self.analysis.problem.faults
        if self.is_placed[task] and can_resize:
            inside = min(6, self.width[task] // 4) if self.width[task] >= 12 else -1
            if at.x() <= self.left[task] + inside:
                return Hit(task, Grip.START)
            if at.x() >= self.left[task] + self.width[task] - inside:
                return Hit(task, Grip.END)
        return Hit(task, Grip.BODY)
