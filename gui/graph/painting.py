"""Paints the distance graph: every point and arc of a neighbourhood, or one box a component."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath

from netlander.gui import drawing
from netlander.gui.drawing import pen
from netlander.gui.graph.layout import Detail
from netlander.gui.graph.routes import route
from netlander.gui.session import Session
from netlander.gui.theme import faded
from netlander.model.units import format_duration, format_time
from netlander.propagation.store import EST, LCT
from netlander.workbench.distance_graph import Condensation
from netlander.workbench.trail import Trail

ORIGIN_ROOM = 150


def weight(least: int | None, most: int | None) -> str:
    if least is None or most is None:
        return f"≤ {format_duration(most or 0)}" if least is None else f"≥ {format_duration(least)}"
    return (
        f"= {format_duration(least)}"
        if least == most
        else f"{format_duration(least)} … {format_duration(most)}"
    )


def origin_words(bound: int, time: int) -> str:
    return f"✕ {'≤' if bound & 1 else '≥'} {format_time(time)}"


def _in_sight(boxes: dict[int, QRectF], seen: QRectF) -> list[tuple[int, QRectF]]:
    return [(number, box) for number, box in boxes.items() if box.intersects(seen)]


class DetailPainter:
    """The active chain is drawn heavy, and a conflict's cycle heavy and crossed."""

    def __init__(
        self, painter: QPainter, session: Session, detail: Detail, chain: Trail, cycle: Trail, seen: QRectF
    ) -> None:
        """What lies outside `seen` need not be painted."""
        self._painter, self._session, self._theme, self._seen = painter, session, session.theme, seen
        self._detail, self._chain, self._cycle = detail, chain, cycle
        self._labels: list[tuple[QPointF, str, str]] = []
        self._origin_labels: dict[int, int] = {}  # The bound of each, by its place among the labels.
        self.origin_boxes: dict[int, QRectF] = {}  # Left blank for `paint_origin_times`.

    def paint(self, graph: Condensation) -> None:
        painter, detail, problem = self._painter, self._detail, self._session.analysis.problem
        for number, box in _in_sight(detail.outlines, self._seen):
            drawing.rects(painter, box, self._theme.panel, pen(self._theme.muted))
            hidden = sum(task not in detail.cells for task in graph.members[number])
            title = f"Component {number + 1}" + (f", and {hidden} more experiments" if hidden > 1 else "")
            title += ", and 1 more experiment" if hidden == 1 else ""
            drawing.text(
                painter, QRectF(box.left() + 5, box.top(), box.width() - 8, 17), title, self._theme.muted
            )
        drawing.smooth(painter)
        for gap in detail.gaps:
            style = self._style(gap in self._chain.gaps, gap in self._cycle.gaps)
            for source, target, least, most, timed in (branches := problem.branches(gap)):
                words = "or " * (len(branches) > 1) + ("≥ varies with time" if timed else weight(least, most))
                heads = most is not None, least is not None or bool(timed)
                self._arc(
                    source,
                    target,
                    words,
                    style,
                    heads,
                    drawing.DOTTED if len(branches) > 1 else drawing.SOLID,
                )
        for pair in detail.orders:
            style = self._style(pair in self._chain.orders, pair in self._cycle.orders)
            self._arc(pair[0], pair[1], "deduced order", style, line=drawing.DASHED)
        self._paint_origin()
        for task, cell in _in_sight(detail.cells, self._seen):
            self._paint_task(task, cell)
        drawing.smooth(painter, False)
        self._paint_labels()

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
        heads: tuple[bool, bool] = (False, True),
        line: Qt.PenStyle = drawing.SOLID,
    ) -> None:
        colour, width, mark = style
        path, middle = route(self._detail, source, target)
        if not path.controlPointRect().adjusted(-60, -20, 60, 20).intersects(self._seen):
            return
        self._painter.strokePath(path, pen(colour, line, width))
        for has_head, point, share in zip(heads, (source, target), (0, 1), strict=True):
            if has_head:
                drawing.arrow_head(
                    self._painter, path.pointAtPercent(share), math.pi * (point & 1), colour, 6
                )
        self._labels.append((middle, mark + words, colour))

    def _paint_origin(self) -> None:
        """A conflict between two fixed times is a cycle through the origin of time."""
        if not (
            origins := {b: time for b, time in self._cycle.origins.items() if b >> 2 in self._detail.cells}
        ):
            return
        painter, colour = self._painter, self._theme.conflict
        bottom = max(box.bottom() for box in self._detail.outlines.values())
        origin = QPointF(30 - ORIGIN_ROOM, 0)
        for row, (bound, time) in enumerate(sorted(origins.items())):
            point = self._detail.point(bound >> 1)
            is_far, path = point.x() > 60, QPainterPath(origin)
            sag = bottom + 24 + 14 * row if is_far else point.y()
            path.cubicTo(QPointF(origin.x() + 30, sag), QPointF(point.x() - 30 * (not is_far), sag), point)
            painter.strokePath(path, pen(colour, width=2))
            self._origin_labels[len(self._labels)] = bound
            self._labels.append((path.pointAtPercent(0.45), origin_words(bound, time), colour))
        painter.setPen(pen(colour, width=2))
        painter.setBrush(QColor(self._theme.canvas))
        painter.drawEllipse(origin, 7, 7)
        drawing.text(
            painter, QRectF(origin.x() - 34, -27, 68, 16), "time zero", self._theme.text, drawing.CENTRE
        )

    def _paint_task(self, task: int, cell: QRectF) -> None:
        painter, theme, analysis, font = (
            self._painter,
            self._theme,
            self._session.analysis,
            self._painter.font(),
        )
        own = analysis.network.tasks[task]
        start, end = self._detail.point(2 * task), self._detail.point(2 * task + 1)
        colour, width, mark = self._style(task in self._chain.durations, task in self._cycle.durations)
        if is_selected := task in self._session.selection:
            drawing.rects(painter, cell.adjusted(-2, 0, 2, -1), theme.band)
        drawing.rects(painter, (start.x(), start.y() - width / 2, end.x() - start.x(), width), colour)
        drawing.arrow_head(painter, end - QPointF(5, 0), 0, colour, 6)
        self._labels.append(((start + end) / 2, mark + weight(own.shortest, own.longest), colour))
        is_floating = bool(analysis.problem.is_floating[task])
        painter.setPen(pen(theme.text))
        painter.setBrush(QColor(theme.canvas if is_floating else theme.text))
        for point in (start, end):
            painter.drawEllipse(point, 4.5, 4.5)
        painter.setFont(drawing.bold(font) if is_selected else font)
        name = QRectF(cell.left(), cell.top(), cell.width(), 14)
        drawing.text(painter, name, analysis.problem.name(task), theme.text, drawing.CENTRE)
        painter.setFont(font)

    def _paint_labels(self) -> None:
        painter, taken = self._painter, list[tuple[QRectF, str]]()
        for place, (at, words, colour) in reversed(list(enumerate(self._labels))):
            width = drawing.width_of(painter, words) + 4
            box = QRectF(at.x() - width / 2, at.y() - 6, width, 12)
            # Experiments that run together would repeat one label many times.
            near = box.adjusted(-8, -30, 8, 30)
            if words.endswith("= 0 s") and any(
                known == words and near.intersects(other) for other, known in taken
            ):
                continue
            while any(box.intersects(other) for other, _ in taken):
                box.translate(0, 13)
            taken.append((box, words))
            painter.fillRect(box, faded(self._theme.canvas, 0.92))
            if place in self._origin_labels:
                self.origin_boxes[self._origin_labels[place]] = box.adjusted(-1, -2, 1, 2)
            else:
                drawing.text(painter, box.adjusted(-1, -2, 1, 2), words, colour, drawing.CENTRE)


def paint_origin_times(painter: QPainter, session: Session, cycle: Trail, boxes: dict[int, QRectF]) -> None:
    for bound, box in boxes.items():
        words = origin_words(bound, cycle.origins[bound])
        drawing.text(painter, box, words, session.theme.conflict, drawing.CENTRE)


def paint_bounds(painter: QPainter, session: Session, detail: Detail, seen: QRectF) -> None:
    """The elapsed time of each point: a drag changes it at every move, so it is kept out of the picture."""
    analysis = session.analysis
    for task, cell in _in_sight(detail.cells, seen):
        below = QRectF(cell.left(), cell.top() + 27, cell.width(), 13)
        for column, sign, align in ((EST, "≥", drawing.LEFT), (LCT, "≤", drawing.RIGHT)):
            words = sign * analysis.problem.is_floating.item(task) + format_time(
                analysis.boxes.item(task, column)
            )
            drawing.text(painter, below, words, session.theme.muted, align)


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
