"""What a held mouse button does. Each gesture starts, moves, and then ends or is cancelled."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from netlander.gui.gantt.chart import Chart
from netlander.gui.gantt.frame import Hit
from netlander.gui.gantt.painters.notes import paint_notes
from netlander.gui.gantt.scene import Scene
from netlander.gui.painting import drawing
from netlander.gui.painting.theme import faded
from netlander.model.editing.sparing import why_fixed
from netlander.model.task_bounds import SHORTEST
from netlander.workbench.edits.drag import Drag

_SLOP = 3


class Gesture:
    """One press of a mouse button on the chart, until its release."""

    def __init__(self, view: Chart, at: QPointF) -> None:
        self.view, self.session, self.axis = view, view.session, view.axis
        self.pressed_at = self.at = at
        self.has_moved = False

    def follow(self, at: QPointF, force: bool) -> None:
        """A click may wobble a little without becoming a drag."""
        self.has_moved |= (at - self.pressed_at).manhattanLength() >= _SLOP
        if self.has_moved:
            self.move(at, force)
            self.at = at

    def move(self, at: QPointF, force: bool) -> None:
        self.view.update()

    def end(self) -> None:
        self.view.update()

    def cancel(self) -> None:
        self.view.update()

    def paint(self, painter: QPainter, scene: Scene) -> None:
        """Draw the gesture itself. Most need nothing: their effect on the plan shows."""


class BarDrag(Gesture):
    """Moves a bar, or one of its ends. The plan's drag starts with the first real move."""

    def __init__(self, view: Chart, at: QPointF, hit: Hit) -> None:
        super().__init__(view, at)
        self._hit, self._grabbed, self._has_begun = hit, self.axis.time(at.x()), False
        # A floating run that is held by its duration moves from there. Else it comes to the pointer.
        left, right = view.frame().runs[hit.task, :2].tolist()
        least = self.session.displayed_analysis.task_bounds.item(hit.task, SHORTEST)
        self._around = round(self.axis.time(left) + least / 2 if left <= at.x() <= right else self._grabbed)
        # The allowed range is found on the press, so that the first move is as quick as the rest. That of a
        # push takes longer than a click should, so it waits for the first move.
        self._refusal = why_fixed(self.session.displayed_analysis.plan, hit.task)
        is_only_previewed = hit.task >= len(self.session.plan.experiments)
        self._drag = (
            None if self.session.options.pushes or self._refusal or is_only_previewed else self._grip()
        )
        self._shown = self.session.analysis

    def _grip(self) -> Drag:
        return self.session.prepare_drag(*self._hit, around=self._around)

    def move(self, at: QPointF, force: bool) -> None:
        def to_pointer(drag: Drag) -> None:
            distance, step = self.axis.time(at.x()) - self._grabbed, self.axis.snap
            is_home = (
                abs(distance) < self.axis.per_pixel / 2 and self.session.selection.ghost_bounds is not None
            )
            drag.move_to(drag.origin if is_home else round((drag.origin + distance) / step) * step, force)

        if self._has_begun:
            # This does nothing if a shortcut such as Undo has ended the drag while the button is still down.
            self.session.dragging.move_bar(to_pointer)
        elif self._hit.task >= len(self.session.plan.experiments):
            return  # A shortcut has removed it.
        elif not self.session.may_move(self._hit.task):
            self.view.update()
        else:
            # Since the press, the plan may have changed, or its deep bounds may have come.
            is_current = (
                self._shown is self.session.analysis and self._hit.task == self.session.selection.current
            )
            drag, self._has_begun = self._drag if self._drag and is_current else self._grip(), True
            self.session.start_drag(drag, to_pointer)

    def end(self) -> None:
        self.session.end_drag()
        self.view.update()

    def cancel(self) -> None:
        self.session.end_drag(keep=False)
        self.view.update()

    def paint(self, painter: QPainter, scene: Scene) -> None:
        if self._refusal and self.has_moved and self._shown.plan is scene.frame.analysis.plan:
            note, task = (self._refusal, self.session.theme.risk), self._hit.task
            paint_notes(painter, scene, [note], scene.frame.bar(task), np.array([task]))


class Pan(Gesture):
    """On empty space: a drag moves the view, and a click clears the selection."""

    def move(self, at: QPointF, force: bool) -> None:
        self.axis.pan((self.at.x() - at.x()) * self.axis.per_pixel)
        self.view.scroll_bar.setValue(self.view.scroll_bar.value() + round(self.at.y() - at.y()))

    def end(self) -> None:
        if not self.has_moved:
            self.session.select([])


class RubberBand(Gesture):
    """Adds every bar that it touches to the selection."""

    @property
    def _box(self) -> QRectF:
        return QRectF(self.pressed_at, self.at).normalized()

    def end(self) -> None:
        frame, box = self.view.frame(), self._box
        across = (frame.left <= box.right()) & (frame.left + frame.width >= box.left())
        down = (frame.top <= box.bottom()) & (frame.top + frame.size >= box.top())
        self.session.select([*self.session.selection.tasks, *np.flatnonzero(across & down).tolist()])

    def paint(self, painter: QPainter, scene: Scene) -> None:
        colour = self.session.theme.accent
        drawing.rects(painter, self._box, faded(colour, 0.12), drawing.pen(colour, drawing.DASHED))
