"""Paints the distance graph: every point and arc of a neighbourhood, or one box a component."""

import functools
from typing import cast

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from netlander.gui.graph import shapes
from netlander.gui.graph.labels import place_labels
from netlander.gui.graph.layout import CELL_WIDTH, POINTS_DOWN, Detail
from netlander.gui.graph.routes import Spot, from_origin, route
from netlander.gui.painting import drawing
from netlander.gui.painting.drawing import DASHED, DOTTED, SOLID, Rect, pen
from netlander.gui.painting.pixmap_cache import PixmapCache
from netlander.gui.painting.text_metrics import without_figures
from netlander.gui.painting.theme import faded
from netlander.gui.session import Session
from netlander.model.task_bounds import EST, LCT, is_latest, side_limited_by, side_of, task_at
from netlander.model.units import format_duration, format_time
from netlander.workbench.explain.explanation_path import ExplanationPath, TaskBound
from netlander.workbench.queries.distance_graph import Condensation


@functools.lru_cache(1024)
def weight(least: int | None, most: int | None) -> str:
    if least is None or most is None:
        return f"≤ {format_duration(most or 0)}" if least is None else f"≥ {format_duration(least)}"
    return (
        f"= {format_duration(least)}"
        if least == most
        else f"{format_duration(least)} … {format_duration(most)}"
    )


def origin_words(bound: TaskBound, time: int) -> str:
    return f"✕ {'≤' if is_latest(bound[1]) else '≥'} {format_time(time)}"


def _in_sight(boxes: dict[int, QRectF], seen: QRectF) -> list[tuple[int, QRectF]]:
    return [(number, box) for number, box in boxes.items() if box.intersects(seen)]


class DetailPainter:
    """Paints points and arcs. Those that limit the selection are heavy; a conflict's cycle is crossed."""

    def __init__(
        self,
        pixmaps: PixmapCache,
        session: Session,
        detail: Detail,
        chain: ExplanationPath,
        cycle: ExplanationPath,
        seen: QRectF,
    ) -> None:
        """What lies outside `seen` need not be painted."""
        self._pixmaps, self._session, self._theme, self._seen = pixmaps, session, session.theme, seen
        self._edges = cast(Rect, seen.getCoords())
        self._corners = {task: (cell.left(), cell.top()) for task, cell in detail.cells.items()}
        self._detail, self._chain, self._cycle = detail, chain, cycle
        self._labels: list[tuple[Spot, str, bool, str]] = []
        self._origin_labels: dict[int, TaskBound] = {}  # The bound of each, by its place among the labels.
        self.origin_boxes: dict[TaskBound, QRectF] = {}  # Left blank for `paint_origin_times`.

    def paint(self, graph: Condensation) -> None:
        detail, theme, problem = self._detail, self._theme, self._session.analysis.problem
        for number, box in _in_sight(detail.outlines, self._seen):
            members = graph.members[number]
            hidden = len(members) - len(detail.cells.keys() & members)
            title = f"Component {number + 1}" + (f", and {hidden} more experiments" if hidden > 1 else "")
            title += ", and 1 more experiment" if hidden == 1 else ""
            x, y, width, height = cast(Rect, box.getRect())
            self._pixmaps.put(x, y, (-1, -1, width + 3, height + 3), shapes.outline, theme, width, height)
            self._pixmaps.put(x, y, (0, 0, width, 17), shapes.title, theme, width, title)
        for lag in detail.lags:
            style = self._style(lag in self._chain.lags, lag in self._cycle.lags)
            for source, target, least, most, timed in (branches := problem.branches(lag)):
                words = "≥ varies with time" if timed else weight(least, most)
                words = f"or {words}" if len(branches) > 1 else words
                heads = most is not None, least is not None or bool(timed)
                line = DOTTED if len(branches) > 1 else SOLID
                self._arc(source, target, words, style, heads, line, not timed and least == most == 0)
        for pair in sorted(detail.orders):
            style = self._style(pair in self._chain.orders, pair in self._cycle.orders)
            self._arc(*pair, "deduced order", style, (False, True), DASHED)
        self._paint_origin()
        for task, _ in _in_sight(detail.cells, self._seen):
            self._paint_task(task)
        self._paint_labels()

    def _paint_labels(self) -> None:
        places = place_labels(tuple([label[:3] for label in self._labels]), self._pixmaps.font)
        for number, ((x, y), half) in places.items():
            (_, words, _, colour), box = self._labels[number], (-half, -8, 2 * half, 16)
            if number in self._origin_labels:
                self.origin_boxes[self._origin_labels[number]], words = QRectF(*box).translated(x, y), ""
            if self._is_near(x, y, box):
                self._pixmaps.put(x, y, box, shapes.label, self._theme, box, words, colour)

    def _is_near(self, x: float, y: float, box: Rect, across: float = 0, down: float = 0) -> bool:
        left, top, right, bottom = self._edges
        is_across = left - across - box[2] < x + box[0] < right + across
        return is_across and top - down - box[3] < y + box[1] < bottom + down

    def _style(self, is_active: bool, is_failing: bool) -> tuple[str, int, str]:
        if is_failing:
            return self._theme.conflict, 2, "✕ "
        return (self._theme.accent, 2, "") if is_active else (self._theme.muted, 1, "")

    def _arc(
        self,
        source: int,
        target: int,
        words: str,
        style: tuple[str, int, str],
        heads: tuple[bool, bool],
        line: Qt.PenStyle,
        is_zero: bool = False,
    ) -> None:
        (colour, width, mark), (x, y), to = (
            style,
            self._corners[task_at(source)],
            self._corners[task_at(target)],
        )
        way = route(to[0] - x, to[1] - y, side_of(source), side_of(target))
        if self._is_near(x, y, way.box, 60, 20):
            self._pixmaps.put(x, y, way.box, shapes.arc, way, colour, line, width, heads)
            self._labels.append(((x + way.label_at[0], y + way.label_at[1]), mark + words, is_zero, colour))

    def _paint_origin(self) -> None:
        """A conflict between two fixed times is a cycle through the origin of time."""
        detail, colour = self._detail, self._theme.conflict
        if not (origins := {b: time for b, time in self._cycle.origins.items() if b[0] in detail.cells}):
            return
        bottom = max(box.bottom() for box in detail.outlines.values())
        # The upper arc comes last, so that its label has first choice.
        for row, (bound, time) in reversed(list(enumerate(sorted(origins.items())))):
            way = from_origin(self._corners[bound[0]], side_limited_by(bound[1]), bottom + 24 + 14 * row)
            self._pixmaps.put(0, 0, way.box, shapes.arc, way, colour, SOLID, 2, (False, False))
            self._origin_labels[len(self._labels)] = bound
            # Digits are all as wide, so the label keeps its place while its time changes.
            self._labels.append((way.label_at, without_figures(origin_words(bound, time)), False, colour))
        self._pixmaps.put(0, 0, shapes.ORIGIN_BOX, shapes.origin, self._theme)

    def _paint_task(self, task: int) -> None:
        session, analysis = self._session, self._session.analysis
        own, problem = analysis.problem.tasks[task], analysis.problem
        colour, width, mark = self._style(task in self._chain.durations, task in self._cycle.durations)
        (x, y), theme, is_selected = self._corners[task], self._theme, task in session.selection.tasks
        looks = colour, width, is_selected, problem.is_floating.item(task)
        self._pixmaps.put(x, y, shapes.EXPERIMENT_BOX, shapes.experiment, theme, *looks)
        self._pixmaps.put(x, y, shapes.NAME_BOX, shapes.name, theme, problem.name(task), is_selected)
        at = x + CELL_WIDTH / 2, y + POINTS_DOWN
        self._labels.append((at, mark + weight(own.shortest, own.longest), own.longest == 0, colour))


def paint_origin_times(
    painter: QPainter, session: Session, cycle: ExplanationPath, boxes: dict[TaskBound, QRectF]
) -> None:
    for bound, box in boxes.items():
        words = origin_words(bound, cycle.origins[bound])
        drawing.text(painter, box, words, session.theme.conflict, drawing.CENTRE)


def paint_bounds(painter: QPainter, session: Session, detail: Detail, seen: QRectF) -> None:
    """The elapsed time of each point: a drag changes it at every move, so it is kept out of the picture."""
    bounds, is_floating, times = session.analysis.task_bounds, session.analysis.problem.is_floating, []
    for task, cell in _in_sight(detail.cells, seen):
        below, is_open = (cell.left(), cell.top() + 27, cell.width(), 13.0), is_floating.item(task)
        for column, sign, align in ((EST, "≥", drawing.LEFT), (LCT, "≤", drawing.RIGHT)):
            times.append((below, (sign if is_open else "") + format_time(bounds.item(task, column)), align))
    drawing.texts(painter, times, session.theme.muted)


def paint_overview(
    painter: QPainter, session: Session, graph: Condensation, boxes: dict[int, QRectF]
) -> None:
    theme, analysis = session.theme, session.analysis
    table = np.array([boxes[number].getRect() for number in range(len(boxes))]).reshape(-1, 4)
    left, top, width, height = table.T
    tails, heads = np.array(graph.arcs, np.int64).reshape(-1, 2).T
    drawing.smooth(painter, len(tails) < 300)
    ends = (left[tails] + width[tails], (top + height / 2)[tails], left[heads], (top + height / 2)[heads])
    drawing.lines(painter, ends, pen(faded(theme.muted, 0.8 if len(tails) < 300 else 0.35), width=0))
    drawing.smooth(painter, False)
    is_large = np.array([len(members) > 1 for members in graph.members], np.bool_)
    for chosen, fill in ((is_large, theme.band), (~is_large, theme.canvas)):
        drawing.rects(painter, tuple(table[chosen].T), fill, pen(theme.accent, width=0))
    failing = sorted({graph.component.item(task) for task in analysis.tasks_in_conflict} - {-1})
    drawing.rects(painter, tuple((table[failing] + (-2, -2, 4, 4)).T), None, pen(theme.conflict, width=2))
    for number, box in boxes.items():
        if box.width() > 60:
            members = graph.members[number]
            more = f" +{len(members) - 1}" if len(members) > 1 else ""
            drawing.text(
                painter,
                box.adjusted(4, 0, -24, 0),
                f"{number + 1}  {analysis.problem.name(members[0])}",
                theme.text,
            )
            drawing.text(painter, box.adjusted(4, 0, -3, 0), more, theme.muted, drawing.RIGHT)
