"""The way of the selected runs' data: along the row to the contact that takes it, and on to Earth."""

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from netlander.gui.gantt.frame import Frame
from netlander.gui.gantt.layout import CONTACTS
from netlander.gui.gantt.painters.notes import Note
from netlander.gui.painting import drawing
from netlander.gui.painting.drawing import pen
from netlander.workbench.explain import journeys
from netlander.workbench.queries.delivery import Journey, deliveries_of

_MOST_DRAWN, _RADIUS, _LABEL = 20, 5, 50


def _journey_of(frame: Frame, task: int) -> Journey | None:
    plan = frame.analysis.plan
    is_shown = task < len(plan.experiments) and frame.session.options.follows_data(plan)
    return deliveries_of(plan).journey(plan.experiments[task]) if is_shown else None


def journey_notes(frame: Frame, task: int) -> list[Note]:
    """The times, which can be read even when the marks are out of view."""
    if not (journey := _journey_of(frame, task)):
        return []
    colour = frame.theme.risk if journey.on_earth is None else frame.theme.text
    tell = journeys.teller(frame.session.clock, frame.analysis.plan)
    return [(words, colour) for words in journeys.steps(journey, tell)]


def paint_journeys(painter: QPainter, frame: Frame) -> None:
    for task in frame.session.selection.tasks[-_MOST_DRAWN:]:
        if (journey := _journey_of(frame, task)) and frame.is_row_in_view[task]:
            _paint(painter, frame, task, journey)


def _paint(painter: QPainter, frame: Frame, task: int, journey: Journey) -> None:
    """Solid while the data is on board, then dashed. What never arrives runs to the horizon."""
    theme, bar, horizon = frame.theme, frame.bar(task), frame.analysis.plan.horizon
    colour = theme.risk if journey.on_earth is None else theme.good
    y = round(bar.bottom())  # clear of the names
    leaves = frame.axis.pixel(horizon if journey.leaves is None else journey.leaves)
    arrives = max(frame.axis.pixel(horizon if journey.on_earth is None else journey.on_earth), leaves)
    drawing.rects(painter, (bar.right(), y - 1, max(leaves - bar.right(), 0), 2), colour)
    drawing.lines(painter, (leaves, y, arrives, y), pen(colour, drawing.DASHED, 2))
    if journey.contact:
        probe = frame.analysis.problem.probe_of.item(task)
        top = next(lane.top for lane in frame.layout.lanes if lane.probe == probe) + frame.offset
        left, right = frame.axis.pixel(journey.contact.start), frame.axis.pixel(journey.contact.end)
        drawing.lines(painter, (leaves, y, leaves, top + CONTACTS), pen(colour))
        drawing.rects(painter, (left - 2, top, right - left + 4, CONTACTS), None, pen(colour, width=2))
        drawing.rects(painter, (leaves - 3, y - 3, 7, 7), colour)
    drawing.smooth(painter)
    if journey.on_earth is None:
        drawing.arrow_head(painter, QPointF(arrives, y), 0, colour)
    else:
        painter.setPen(pen(colour, width=2))
        painter.setBrush(drawing.brush(theme.canvas))
        painter.drawEllipse(QPointF(arrives, y), _RADIUS, _RADIUS)
        painter.drawLine(QPointF(arrives - _RADIUS, y), QPointF(arrives + _RADIUS, y))
        painter.drawLine(QPointF(arrives, y - _RADIUS), QPointF(arrives, y + _RADIUS))
    drawing.smooth(painter, False)
    is_in_view = frame.plot.left() <= arrives <= frame.plot.right()
    if journey.on_earth is not None and is_in_view and task == frame.session.selection.current:
        at = QPointF(arrives + _RADIUS + 3, y - drawing.metrics_of(painter).height / 2 - 2)
        drawing.tag(painter, at, "Earth", colour, theme.canvas, frame.plot, arrives - _RADIUS - 3)


def journey_area(frame: Frame, task: int) -> QRectF:
    """The bar, with its data's way, which notes must leave in sight."""
    area = frame.bar(task)
    if journey := _journey_of(frame, task):
        end = frame.axis.pixel(journey.on_earth or frame.analysis.plan.horizon) + _LABEL
        area.setRight(max(min(end, frame.plot.right()), area.right()))
    return area
