"""The distance graph as a widget. It follows the selection, and can be panned and zoomed."""

import functools
import math
from itertools import compress

from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import (
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QTransform,
    QWheelEvent,
)
from PySide6.QtWidgets import QToolTip, QWidget

from netlander.gui.gantt.hints import describe_task
from netlander.gui.graph import shapes
from netlander.gui.graph.layout import Detail, lay_out_detail, lay_out_overview
from netlander.gui.graph.painting import (
    DetailPainter,
    origin_words,
    paint_bounds,
    paint_origin_times,
    paint_overview,
)
from netlander.gui.graph.routes import ORIGIN_ROOM
from netlander.gui.painting import drawing
from netlander.gui.painting.layer_cache import LayerCache
from netlander.gui.painting.pixmap_cache import PixmapCache, put_tile
from netlander.gui.panels.panel import Panel
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.widgets.pinch import follow_pinch
from netlander.model.arrays import Ints
from netlander.model.task_bounds import task_at
from netlander.model.wording import listed
from netlander.workbench.explain.explanation_path import ExplanationPath, TaskBound
from netlander.workbench.queries.distance_graph import Condensation, neighbourhood, orders_among
from netlander.workbench.queries.paths import conflict_path, paths_onward

_CAPTION = 20
_WHOLE_GRAPH, _NAMED_COMPONENTS, _MOST_SHOWN, _LEAST_READABLE = 12, 60, 40, 0.8
_STEPS = {
    Qt.Key.Key_Left: (60, 0),
    Qt.Key.Key_Right: (-60, 0),
    Qt.Key.Key_Up: (0, 40),
    Qt.Key.Key_Down: (0, -40),
}


@guarded
class GraphView(QWidget):
    """Shows the points and arcs near the current task, or else one box for each component.

    `chain` explains the selection's bounds, and `cycle` a conflict. The layout is only revised in sight.
    """

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.graph = Condensation(session.analysis)
        self.detail: Detail | None = None
        self.overview: dict[int, QRectF] = {}
        self.chain, self.cycle = ExplanationPath(), ExplanationPath()
        self.transform = QTransform()
        self._layer, self._pixmaps = LayerCache(self), PixmapCache()
        self._laid_out: object = None
        self._state: object = None
        self._drawn: object = None
        self._bounds = session.analysis.task_bounds
        self._origin_boxes: dict[TaskBound, QRectF] = {}
        self._near: tuple[object, list[int]] = None, []
        self._is_stale, self._must_fit, self._shows_origin = True, True, False
        self._was_detailed = self._may_keep = False
        self._pressed_at = self._held_at = QPointF()
        self.setAccessibleName("Distance graph")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(240, 110)
        self.setFont(drawing.smaller(self.font()))
        session.listen(self, self._follow, *session.derived_from)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self.paint(painter, event.rect())

    def paint(self, painter: QPainter, area: QRect | None = None) -> None:
        self._bring_up_to_date()
        session = self.session
        self._drawn = QTransform(self.transform), session.theme, self._state
        self._layer.draw(painter, self._drawn, self._paint_graph)
        if self.detail:
            painter.setClipRect(self.rect().adjusted(0, 0, 0, -_CAPTION))
            painter.setTransform(self.transform, combine=True)
            paint_bounds(painter, session, self.detail, self._seen(area))
            paint_origin_times(painter, session, self.cycle, self._origin_boxes)

    def _describe(self) -> object:
        """All that the picture shows, but for the times that a drag changes."""
        session, analysis = self.session, self.session.analysis
        cells = self.detail.cells if self.detail else ()
        weights = [(analysis.problem.tasks[task][2:], analysis.problem.is_floating[task]) for task in cells]
        links = (
            [analysis.problem.links[lag] for lag in self.detail.lags]
            if self.detail
            else analysis.tasks_in_conflict
        )
        explanations = [
            (each.tasks, each.lags, each.durations, each.orders) for each in (self.chain, self.cycle)
        ]
        widths = {bound: len(origin_words(bound, time)) for bound, time in self.cycle.origins.items()}
        return self._laid_out, explanations, widths, session.selection.tasks, weights, links

    def _seen(self, area: QRect | None = None) -> QRectF:
        return self.transform.inverted()[0].mapRect(QRectF(area or self.rect())).adjusted(-8, -8, 8, 8)

    def _paint_graph(self, painter: QPainter) -> None:
        theme = self.session.theme
        painter.fillRect(self.rect(), theme.canvas)
        painter.save()
        painter.setTransform(self.transform, combine=True)
        if self.detail:
            self._pixmaps.begin(painter)
            artist = DetailPainter(
                self._pixmaps, self.session, self.detail, self.chain, self.cycle, self._seen()
            )
            artist.paint(self.graph)
            self._origin_boxes = artist.origin_boxes
        else:
            paint_overview(painter, self.session, self.graph, self.overview)
        painter.restore()
        caption = QRect(0, self.height() - _CAPTION, self.width(), _CAPTION)
        put_tile(painter, caption, theme.panel, shapes.caption, theme, self._caption())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._must_fit = True

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = self._held_at = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._shift(event.position() - self._held_at)
        self._held_at = event.position()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if (event.position() - self._pressed_at).manhattanLength() < 4:
            self.session.select(self._tasks_at(event.position())[:1], reveal=True)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._zoom_at(1.2 ** (event.angleDelta().y() / 120), event.position())

    def _zoom_at(self, factor: float, at: QPointF) -> None:
        if 0.02 < self.transform.m11() * factor < 6:
            self.transform *= QTransform(factor, 0, 0, factor, at.x() * (1 - factor), at.y() * (1 - factor))
            self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if step := _STEPS.get(Qt.Key(event.key())):
            self._shift(QPointF(*step))
        else:
            event.ignore()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            tasks, analysis = self._tasks_at(QPointF(event.pos())), self.session.analysis
            lines = [listed(map(analysis.problem.name, tasks), 8)]
            hint = describe_task(analysis, tasks[0]) if len(tasks) == 1 else lines
            QToolTip.showText(event.globalPos(), drawing.tooltip(*hint) if tasks else "", self)
            return True
        return follow_pinch(event, self._zoom_at) or super().event(event)

    def _follow(self) -> None:
        session, self._is_stale = self.session, True
        # The old cells may be kept only within a drag: any other edit can give the tasks new numbers.
        self._may_keep &= bool(session.dragging.bar)
        before, self._bounds = self._bounds, session.analysis.task_bounds
        if session.dragging.bar and self.detail and not self.visibleRegion().isEmpty():
            self._bring_up_to_date()
            if self.detail and self._drawn == (self.transform, session.theme, self._state):
                self._update_times(self.detail, before)
                return
        self.update()

    def _update_times(self, detail: Detail, before: Ints) -> None:
        has_moved = [before[task].tolist() != self._bounds[task].tolist() for task in detail.cells]
        changed = [*compress(detail.cells.values(), has_moved), *self._origin_boxes.values()]
        if changed:
            area = self.transform.mapRect(functools.reduce(QRectF.united, changed))
            self.update(area.toAlignedRect().adjusted(-2, -2, 2, 2))

    def _shift(self, distance: QPointF) -> None:
        self.transform *= QTransform.fromTranslate(distance.x(), distance.y())
        self.update()

    def _tasks_at(self, at: QPointF) -> list[int]:
        self._bring_up_to_date()
        point = self.transform.inverted()[0].map(at)
        if self.detail:
            return [task for task, cell in self.detail.cells.items() if cell.contains(point)]
        boxes = self.overview.items()
        return next(
            (self.graph.members[n] for n, box in boxes if box.adjusted(-3, -2, 3, 2).contains(point)), []
        )

    def _caption(self) -> str:
        count = len(self.graph.members)
        whole = f"{self.graph.points:,} points in {count:,} component{'' if count == 1 else 's'}"
        if not self.detail:
            return f"{whole}, ordered left to right. Click one to see its points and arcs."
        if self.cycle.tasks:
            return f"{whole}. The arcs marked ✕ form a cycle that no dates can satisfy."
        return f"{whole}. An arc limits the time between two points; heavy ones carry the selection's limits."

    def _failing_path(self) -> ExplanationPath:
        session = self.session
        if finding := session.selection.finding:
            return finding.explanation if finding.severity == "conflict" else ExplanationPath()
        return conflict_path(session.analysis, session.selection.current)

    def _bring_up_to_date(self) -> None:
        if self._is_stale:
            self._is_stale = False
            self._choose()
            self._state = self._describe()
        if self._must_fit:
            self._must_fit = False
            self._fit()

    def _neighbourhood(self) -> list[int]:
        """A small graph is shown whole."""
        graph, current = self.graph, self.session.selection.current
        if graph.points <= 2 * _WHOLE_GRAPH:
            return [task for members in graph.members for task in members]
        if current is None or graph.component[current] < 0:
            return []
        return neighbourhood(self.session.analysis, graph, current)

    def _choose(self) -> None:
        session, analysis = self.session, self.session.analysis
        # Only the first move of a drag can add to the graph.
        is_under_way = session.dragging.bar and self._near[0] == (self.graph, session.dragging.bar)
        if not is_under_way and self.graph.is_stale(session.editor.analysis):
            self.graph = Condensation(session.editor.analysis)
        graph, current = self.graph, session.selection.current
        if not session.dragging.bar or self._near[0] != (graph, session.dragging.bar):
            self._near = (graph, session.dragging.bar), self._neighbourhood()
        tasks = self._near[1]
        live, self.chain = session.editor.analysis, ExplanationPath()
        if current is not None:
            own = session.derived.bound_reasons.explanation if session.derived.bound_reasons else self.chain
            self.chain = paths_onward(live, own, current, session.derived.downstream.intersection(tasks))
        self.cycle = self._failing_path()
        if (
            (finding := session.selection.finding)
            and finding.severity != "conflict"
            and finding.explanation.tasks
        ):
            self.chain = finding.explanation
        # While a bar is dragged nothing leaves the picture, so that it stays still.
        kept = self.detail.cells if self.detail and session.dragging.bar and self._may_keep else ()
        self._may_keep = True
        wanted = dict.fromkeys((*tasks[:1], *self.cycle.tasks, *self.chain.tasks, *tasks, *kept))
        shown = sorted([task for task in wanted if graph.component[task] >= 0][:_MOST_SHOWN])
        orders = orders_among(analysis, shown) | self.chain.orders | self.cycle.orders
        orders = {pair for pair in orders if all(task_at(point) in shown for point in pair)}
        self._shows_origin = bool(self.cycle.origins) or (bool(kept) and self._shows_origin)
        key = graph, shown, current, list(map(live.lags_at, shown)), self._shows_origin, orders
        if key != self._laid_out:
            self._laid_out, self._must_fit = key, True
            self.detail = lay_out_detail(analysis, graph, shown, orders) if shown else None
            self.overview = (
                {} if shown else lay_out_overview(analysis, graph, len(graph.members) <= _NAMED_COMPONENTS)
            )

    def _aim(self, width: float, height: float, otherwise: QPointF) -> QPointF:
        """The middle of the selection, with as much of a conflict's cycle as fits beside it."""
        cells = self.detail.cells if self.detail else {}
        if (box := cells.get(self.session.selection.current or 0)) is None:
            return otherwise
        others = [cells[task] for task in self.cycle.tasks if task in cells]
        if self.cycle.origins:
            others.append(QRectF(-ORIGIN_ROOM, -27, 1, 37))
        for other in others:
            if (both := box | other).width() <= width and both.height() <= height:
                box = both
        return box.center()

    def _fit(self) -> None:
        boxes = (self.detail.outlines if self.detail else self.overview).values()
        whole = functools.reduce(QRectF.united, boxes, QRectF()).adjusted(-6, -4, 6, 4)
        if self._shows_origin:
            whole.adjust(-ORIGIN_ROOM, 0, 0, 30)
        width, height = self.width(), self.height() - _CAPTION
        across, down = min(1, width / whole.width()), min(1, height / whole.height())
        is_dotted = not self.detail and len(self.overview) > _NAMED_COMPONENTS
        if not is_dotted:
            # In steps, so that one graph can be drawn with the cached pixmaps of another.
            across = down = max(math.floor(10 * min(across, down)) / 10, _LEAST_READABLE)
        if self.session.dragging.bar and self.detail and self._was_detailed:
            across = down = self.transform.m11()
        self._was_detailed = self.detail is not None
        # What cannot all fit is centred on what matters most, as far as its edges allow.
        centre, aim = whole.center(), self._aim(width / across, height / down, whole.topLeft())
        spare_x, spare_y = (
            max(whole.width() - width / across, 0) / 2,
            max(whole.height() - height / down, 0) / 2,
        )
        x = min(max(aim.x(), centre.x() - spare_x), centre.x() + spare_x)
        y = min(max(aim.y(), centre.y() - spare_y), centre.y() + spare_y)
        self.transform = QTransform(
            across, 0, 0, down, round(width / 2 - x * across), round(height / 2 - y * down)
        )


PANEL: Panel[GraphView] = Panel("Distance graph", lambda host: GraphView(host.session), picture="graph")
