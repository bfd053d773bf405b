"""Where everything is in one picture of the chart."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from netlander.gui.gantt.layout import Layout
from netlander.gui.session import Session
from netlander.gui.time_axis import GUTTER, TimeAxis
from netlander.propagation.boxes import differing
from netlander.propagation.jit import Ints
from netlander.propagation.store import EST, LCT, SHORTEST
from netlander.workbench.room import Grip

RULER = 24
THINNEST = 3
MARGIN = 16  # The marks of a bar reach no further from it.
_REACH = 4


class Hit(NamedTuple):
    task: int
    grip: Grip


class Frame:
    """Pixel arrays, with an item a task. `x` has a column for each of the four bounds."""

    def __init__(self, session: Session, axis: TimeAxis, layout: Layout, scroll: int, height: int) -> None:
        self.session, self.axis, self.layout, self.theme = session, axis, layout, session.theme
        self.analysis, problem = session.pictured, session.pictured.problem
        self.before, self._drag, self._is_spotlit = self._ghosted(), session.drag, bool(session.spotlight)
        self.plot = QRectF(GUTTER, RULER, axis.right - GUTTER, height - RULER)
        self.offset = RULER - scroll
        self.window = axis.pixels(problem.windows)
        inset = np.where(layout.size > 14, 3, 2)
        self.top, self.size = layout.top + self.offset + inset, layout.size - 2 * inset
        self.middle = self.top + self.size // 2
        count = len(self.top)
        self.x, (self.left, self.right, self.width) = np.empty((count, 4)), np.empty((3, count))
        self.reach_left, self.reach_right = np.empty((2, count))  # Of the bar and its window together.
        self.is_selected, self.is_placed, self.is_visible = np.empty((3, count), np.bool_)
        self._is_level = (self.top + self.size > RULER) & (self.top < self.plot.bottom())
        self._states = problem.states()
        self._place(slice(None))
        # A bar makes holes in the others from as far before it as they are long.
        self._lead = (self.analysis.boxes[:, SHORTEST] * problem.is_floating).max(initial=0)

    def _ghosted(self) -> Ints | None:
        session = self.session
        return session.analysis.boxes if session.preview or session.proposal else session.before

    @property
    def can_follow(self) -> bool:
        """Whether the chart differs from this frame by no more than the moves of a drag."""
        session = self.session
        is_plain = self.before is None and not self._is_spotlit
        return session.drag is self._drag or (self._drag is None and is_plain)

    def follow(self) -> QRectF | None:
        """Take in the moves of a drag. Gives the strip of the chart in which any bar can look different."""
        old, old_flags, self.analysis = self.analysis, self._flags, self.session.pictured
        is_first, self._drag, self.before = (
            self._drag is not self.session.drag,
            self.session.drag,
            self._ghosted(),
        )
        if self.analysis is old and not is_first:
            return None
        problem, store = self.analysis.problem, self.analysis.network.store
        turned = differing(old.boxes, self.analysis.boxes)
        if self._states != (states := problem.states()):
            self._states = states
            turned |= self.is_selected != problem.is_selected
            turned |= self.is_placed != (problem.is_selected & ~problem.is_floating)
        for task in self._failing ^ self.analysis.tasks_in_conflict:
            turned[task] = True
        if len(old_flags):
            flags = np.flatnonzero(old_flags != store.value[4 * len(turned) :]) // 4
            turned[store.owner[len(turned) + flags]] = True
        if is_first and self._drag:
            turned[self._drag.task] = True  # Its allowed range appears.
        (rows,) = turned.nonzero()
        self._place(rows)
        if not len(rows):
            return None
        boxes = self.analysis.boxes.take(rows, 0)
        ghosts = () if self.before is None else (self.before.take(rows, 0),)
        spans = [table[:, :4:3] for table in (old.boxes.take(rows, 0), boxes, *ghosts)]
        times = np.concatenate((problem.windows.take(rows, 0), *spans))
        if is_first and (drag := self._drag):
            room = (
                drag.room.first.time,
                drag.room.last.time + (drag.end - drag.start) * (drag.grip is Grip.BODY),
            )
            times = np.concatenate((times, [room]))
        self._lead = max(self._lead, (boxes[:, SHORTEST] * problem.is_floating[rows]).max())
        left, right = self.axis.pixels(np.array((times.min() - self._lead, times.max()))).tolist()
        return QRectF(left - MARGIN, RULER, right - left + 2 * MARGIN, self.plot.height())

    def _place(self, rows: Ints | slice) -> None:
        problem, window = self.analysis.problem, self.window[rows]
        x = self.x[rows] = self.axis.pixels(self.analysis.boxes[rows, :4])
        is_selected = self.is_selected[rows] = problem.is_selected[rows]
        left = self.left[rows] = np.where(is_selected, x[:, EST], window[:, 0])
        right = self.right[rows] = np.where(is_selected, x[:, LCT], window[:, 1])
        self.width[rows] = np.maximum(right - left, THINNEST)
        self.is_placed[rows] = is_selected & ~problem.is_floating[rows]
        reach_left = self.reach_left[rows] = np.minimum(left, window[:, 0])
        reach_right = self.reach_right[rows] = np.maximum(right, window[:, 1])
        is_across = (reach_right >= GUTTER) & (reach_left <= self.axis.right)
        self.is_visible[rows] = self._is_level[rows] & is_across
        self._flags = self.analysis.network.store.value[4 * len(self.top) :].copy()
        self._failing = self.analysis.tasks_in_conflict

    def bar(self, task: int) -> QRectF:
        return QRectF(self.left[task], self.top[task], self.width[task], self.size[task])

    def anchor(self, point: int) -> QPointF:
        """Kept near the view, so that a link to it bends in sight."""
        task = point >> 1
        y = min(max(self.middle.item(task), -200), self.plot.bottom() + 200)
        return QPointF(self.left.item(task) + (point & 1) * self.width.item(task), y)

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
