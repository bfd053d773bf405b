"""The whole horizon in one strip: conflicts, risks, search hits, and the stretch that is in view."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QRectF, Qt, Signal
from PySide6.QtGui import QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QToolTip, QWidget

from netlander.gui.painting import drawing
from netlander.gui.painting.theme import faded
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.timeline import past
from netlander.gui.timeline.time_axis import GUTTER, TimeAxis
from netlander.model.task_bounds import EST
from netlander.workbench.queries.trouble import Spot, trouble_spots

_HEIGHT, _INSET = 26, 3
_MOST_ROWS = 5  # More probes than this share one row.
_NARROWEST, _REACH = 3, 5  # pixels


class _Marks(NamedTuple):
    """What is drawn, in whole pixels: most edits change none of it."""

    risks: frozenset[drawing.Rect]
    conflicts: frozenset[drawing.Rect]
    hits: frozenset[drawing.Rect]


@guarded
class Overview(QWidget):
    """It stands in for a scroll bar. A risk lies in its probe's row, and a conflict crosses them all."""

    probe_chosen = Signal(int)

    def __init__(self, session: Session, axis: TimeAxis) -> None:
        super().__init__()
        self._session, self._axis = session, axis
        self.marks = _Marks(frozenset(), frozenset(), frozenset())
        self._spots: list[Spot] = []
        self._grip = 0.0  # from the start of the stretch in view to the time that is held
        self.setAccessibleName("Overview of the whole horizon")
        self.setFixedHeight(_HEIGHT)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        session.listen_in_turn(self, self._follow, *session.derived_from, session.preview)
        axis.moved.connect(self._follow)
        axis.moved.connect(self.update)

    def x_of(self, time: float) -> int:
        share = min(max(time / self._axis.horizon, 0), 1)
        return GUTTER + round(share * (self._axis.right - GUTTER - 1))

    def time_at(self, x: float) -> float:
        return (x - GUTTER) / max(self._axis.right - GUTTER - 1, 1) * self._axis.horizon

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, axis, marks = self._session.theme, self._axis, self.marks
        left, right = self.x_of(axis.start), self.x_of(axis.end)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), drawing.ink(theme.panel))
            drawing.text(painter, QRectF(6, 0, GUTTER - 12, _HEIGHT), "Whole horizon", theme.muted)
            drawing.rects(painter, QRectF(GUTTER, 1, axis.right - GUTTER, _HEIGHT - 2), theme.grid)
            in_view = QRectF(left, 1, max(right - left, _NARROWEST), _HEIGHT - 3)
            drawing.rects(painter, in_view, theme.canvas)
            if (now := self._session.displayed_analysis.plan.now) is not None:
                x = self.x_of(now)
                drawing.rects(painter, QRectF(GUTTER, 1, x - GUTTER, _HEIGHT - 2), past.shading(theme))
                drawing.rects(painter, QRectF(x - 1, 0, 2, _HEIGHT), theme.text)
                past.paint_flag(painter, theme, x, (_HEIGHT - past.FLAG_HEIGHT) // 2)
            for boxes, fill, outline in (
                (marks.hits, theme.text, None),
                (marks.risks, theme.risk, None),
                (marks.conflicts, faded(theme.conflict, 0.75), drawing.pen(theme.conflict)),
            ):
                drawing.rects(painter, np.array(list(boxes), float).reshape(-1, 4), fill, outline)
            drawing.rects(painter, in_view, None, drawing.pen(theme.accent))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._follow()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        axis, time = self._axis, self.time_at(event.position().x())
        self._grip = time - axis.start if axis.start <= time <= axis.end else axis.span / 2
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            self._axis.pan(self.time_at(event.position().x()) - self._grip - self._axis.start)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if spot := self._spot_at(event.position().x(), event.position().y()):
            room = self._axis.horizon / 50
            self._axis.frame(spot.start - room, spot.end + room)
            self.probe_chosen.emit(spot.probe)
        else:
            self._axis.show_all()

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn = event.angleDelta()
        self._axis.zoom(1.25 ** (turn.y() / 120))
        self._axis.pan(-turn.x() / 1200 * self._axis.span)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), self.describe(event.pos().x(), event.pos().y()), self)
            return True
        return super().event(event)

    def describe(self, x: float, y: float) -> str:
        if not (spot := self._spot_at(x, y)):
            return drawing.tooltip(
                "The whole horizon. Drag the frame to scroll, or turn the wheel to zoom.",
                "Short amber marks are risks, a row for each probe. Tall red marks are conflicts.",
            )
        analysis, kind = self._session.displayed_analysis, "conflict" if spot.is_conflict else "risk"
        when = analysis.clock.span(*(round(time / 1000) * 1000 for time in (spot.start, spot.end)))
        owner = analysis.plan.probes[spot.probe].id
        return drawing.tooltip(
            f"{owner}: a {kind} of {spot.subject}, from {when}", "Double-click to go there."
        )

    def _box(self, spot: Spot) -> drawing.Rect:
        # A final level is missed at the very end, where a mark would be cut off.
        left, room = min(self.x_of(spot.start), self._axis.right - 1 - _NARROWEST), _HEIGHT - 2 * _INSET
        width = max(self.x_of(spot.end) - left, _NARROWEST)
        if spot.is_conflict:
            return left, _INSET - 1, width, room + 1
        count = len(self._session.displayed_analysis.plan.probes)
        row, rows = (spot.probe, max(count, 2)) if count <= _MOST_ROWS else (1, 3)
        return left, _INSET + row * room // rows, width, room // rows - 1

    def _spot_at(self, x: float, y: float) -> Spot | None:
        """The nearest within reach. A conflict comes before a risk."""

        def distance(spot: Spot) -> float:
            left, top, width, height = self._box(spot)
            return max(left - x, x - left - width, top - y, y - top - height, 0)

        near = [spot for spot in self._spots if distance(spot) <= _REACH]
        return min(near, key=lambda spot: (distance(spot), not spot.is_conflict), default=None)

    def _hits(self) -> frozenset[drawing.Rect]:
        analysis, names = self._session.displayed_analysis, self._session.selection.search_hits
        if not names:
            return frozenset()
        tasks = [task for task, each in enumerate(analysis.plan.experiments) if each.id in names]
        starts = analysis.task_bounds[tasks, EST].tolist()
        return frozenset((self.x_of(start), _HEIGHT - 8, 2, 6) for start in starts)

    def _follow(self) -> None:
        is_dragging = self._session.dragging.is_active
        spots = trouble_spots(self._session.displayed_analysis)
        if is_dragging and spots == self._spots:
            return
        self._spots = spots
        marks = _Marks(
            frozenset(self._box(spot) for spot in spots if not spot.is_conflict),
            frozenset(self._box(spot) for spot in spots if spot.is_conflict),
            self.marks.hits if is_dragging else self._hits(),
        )
        if marks != self.marks or not is_dragging:
            self.marks = marks
            self.update()
