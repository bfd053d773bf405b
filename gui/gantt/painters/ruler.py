"""The times along the top of the chart, in one time system or in two."""

import math
from dataclasses import replace

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from netlander.gui.gantt.frame import RULER, Frame
from netlander.gui.painting import drawing
from netlander.gui.timeline import past
from netlander.gui.timeline.time_axis import GUTTER
from netlander.model.times.clock import Clock, TimeSystem
from netlander.model.units import DAY


def second_clock(clock: Clock) -> Clock:
    """UTC beside sol or elapsed time. Beside UTC, sol time; or elapsed time if none has a site."""
    if clock.system.is_solar or clock.system is TimeSystem.ELAPSED:
        return replace(clock, system=TimeSystem.UTC)
    return replace(clock, system=TimeSystem.MEAN_SOLAR if clock.sites else TimeSystem.ELAPSED)


def paint_ruler(painter: QPainter, frame: Frame) -> None:
    """The window's own time system is next to the chart, as the grid is drawn in it."""
    clock, theme = frame.session.clock, frame.theme
    painter.fillRect(QRectF(0, 0, frame.axis.right, RULER), theme.panel)
    if frame.session.options.shows_second_ruler:
        half = RULER // 2
        _paint_scale(painter, frame, second_clock(clock), 0, half, theme.muted)
        drawing.lines(painter, (0, half - 1, frame.axis.right, half - 1), drawing.pen(theme.grid))
        _paint_scale(painter, frame, clock, half, half - 1, theme.text)
    else:
        _paint_scale(painter, frame, clock, 0, RULER, theme.text)


def _paint_scale(painter: QPainter, frame: Frame, clock: Clock, top: int, height: int, colour: str) -> None:
    axis, theme, font = frame.axis, frame.theme, painter.font()
    ticks, title = axis.ticks(clock), clock.title
    if not any(tick.is_day for tick in ticks):
        day = clock.day_name(math.floor(clock.reading(max(axis.start, 0)) / DAY))
        title = f"{title.removesuffix(' time')}, {day}"
    title = drawing.metrics_of(painter).cut_middle(title, GUTTER - 12)
    drawing.text(painter, QRectF(8, top, GUTTER - 12, height), title, theme.muted)
    columns, bottom = [tick.x for tick in ticks], top + height
    drawing.lines(painter, (columns, bottom - 9, columns, bottom - 1), drawing.pen(theme.muted))
    now = frame.analysis.plan.now
    flag = QRectF() if now is None else past.flag_box(painter, axis.pixel(now), RULER - past.FLAG_HEIGHT)
    for tick in ticks:
        painter.setFont(drawing.bold(font) if tick.is_day else font)
        box = QRectF(tick.x + 3, top, painter.fontMetrics().horizontalAdvance(tick.label) + 1, height)
        if box.right() < axis.right and not box.intersects(flag):
            drawing.text(painter, box.adjusted(0, 0, 4, 0), tick.label, colour)
    painter.setFont(font)
