"""Measurements on a plot: a point for each, joined to a ring at what was predicted."""

from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter

from netlander.gui.curves.pane import Pane
from netlander.gui.painting import drawing
from netlander.gui.painting.theme import Theme
from netlander.model.times.clock import Clock

_RADIUS, _REACH, _MOST_LISTED = 3.0, 6, 6


def paint(painter: QPainter, pane: Pane, theme: Theme) -> None:
    """Of several on one pixel, one is drawn."""
    axis, subject = pane.axis, pane.subject
    points = {
        (
            axis.pixel(each.time),
            *(round(min(max(pane.y(level), -9), pane.height + 9)) for level in subject.places(each)),
        )
        for each in subject.measured
        if axis.start <= each.time <= axis.end
    }
    if not points:
        return
    drawing.smooth(painter)
    painter.setPen(drawing.pen(theme.text))
    for x, measured, predicted in sorted(points):
        painter.drawLine(QPointF(x, measured), QPointF(x, predicted))
        for y, fill in ((predicted, theme.canvas), (measured, theme.downstream)):
            painter.setBrush(drawing.brush(fill))
            painter.drawEllipse(QPointF(x, y), _RADIUS, _RADIUS)
    drawing.smooth(painter, False)


def describe(pane: Pane, x: float, clock: Clock) -> list[str]:
    """Those of the nearest time within reach, the furthest from its prediction first."""
    readings = pane.subject.measured
    time = min((each.time for each in readings), key=lambda time: abs(pane.axis.x(time) - x), default=None)
    if time is None or abs(pane.axis.x(time) - x) > _REACH:
        return []
    own = sorted((each for each in readings if each.time == time), key=lambda each: -abs(each.difference))
    return [f"{each.supply.title} at {clock.format(time)}: {each}" for each in own[:_MOST_LISTED]]
