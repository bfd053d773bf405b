"""The time axis that the Gantt chart and the curves share."""

import math
from bisect import bisect_left
from typing import NamedTuple, TypeVar

import numpy as np
from PySide6.QtCore import QObject, QPointF, Signal

from netlander.gui.gantt.geometry import OVERHANG
from netlander.model.arrays import Floats, Ints
from netlander.model.times.clock import Clock
from netlander.model.units import DAY, HOUR, MINUTE, SECOND, format_time

GUTTER = 176
_FINEST_SPAN = 2 * SECOND
_STEPS = (
    *(1, 2, 5, 10, 20, 50, 100, 200, 500),
    *(count * unit for unit in (SECOND, MINUTE) for count in (1, 2, 5, 10, 15, 30)),
    *(count * HOUR for count in (1, 2, 3, 6, 12)),
    *(count * 10**power * DAY for power in range(6) for count in (1, 2, 5)),
)
Times = TypeVar("Times", float, Floats)


class Tick(NamedTuple):
    x: float
    label: str
    is_day: bool


def _step_of_at_least(length: float) -> int:
    return _STEPS[min(bisect_left(_STEPS, length), len(_STEPS) - 1)]


class _Signals(QObject):
    moved = Signal()
    cursor_moved = Signal()


class TimeAxis:
    """The stretch of time in view, the time under the pointer, and the mapping between times and pixels.

    It is not a `QObject`, whose attributes are four times slower to read.
    """

    def __init__(self, parent: QObject | None = None) -> None:
        self._signals = _Signals(parent)
        self.moved, self.cursor_moved = self._signals.moved, self._signals.cursor_moved
        self.start, self.span, self.horizon = 0.0, float(DAY), DAY
        self.right = GUTTER + 100
        self.cursor: float | None = None
        self.last_cursor: float | None = None  # It outlasts the pointer's move to a menu.

    @property
    def end(self) -> float:
        return self.start + self.span

    @property
    def per_pixel(self) -> float:
        return self.span / max(self.right - GUTTER, 1)

    @property
    def snap(self) -> int:
        """The round step that a drag moves by at this zoom."""
        return _step_of_at_least(self.per_pixel * 0.75)

    @property
    def nudge(self) -> int:
        """The round step that an arrow key moves by."""
        return _step_of_at_least(self.per_pixel * 4)

    def x(self, time: Times) -> Times:
        return GUTTER + (time - self.start) / self.per_pixel

    def pixels(self, times: Ints | Floats) -> Floats:
        """Whole pixels, kept near the view: Qt is slow with, or overflows on, distant ones."""
        x = np.rint((times - self.start) / self.per_pixel + GUTTER)
        result: Floats = np.minimum(np.maximum(x, GUTTER - OVERHANG), self.right + OVERHANG)
        return result

    def pixel(self, time: float) -> int:
        return min(max(round(self.x(time)), GUTTER - OVERHANG), self.right + OVERHANG)

    def time(self, x: float) -> float:
        return self.start + (x - GUTTER) * self.per_pixel

    def show(self, start: float, end: float) -> None:
        margin = self.horizon * 0.01
        self.span = min(max(end - start, min(_FINEST_SPAN, self.horizon)), self.horizon + 2 * margin)
        self.start = max(-margin, min((start + end - self.span) / 2, self.horizon + margin - self.span))
        self.moved.emit()

    def show_all(self) -> None:
        self.show(-self.horizon, 2 * self.horizon)

    def frame(self, start: float, end: float) -> None:
        margin = max((end - start) * 0.35, 2 * SECOND)
        self.show(start - margin, end + margin)

    def reveal(self, start: float, end: float) -> None:
        """Move and zoom no more than is needed to see an interval well."""
        if end - start > self.span or 0 < end - start < 12 * self.per_pixel:
            self.frame(start, end)
        elif start < self.start or end > self.end:
            self.pan((start + end - self.span) / 2 - self.start)

    def zoom(self, factor: float, around: float | None = None) -> None:
        around = self.start + self.span / 2 if around is None else around
        factor = min(factor, self.span / min(_FINEST_SPAN, self.horizon))
        self.show(around - (around - self.start) / factor, around + (self.end - around) / factor)

    def zoom_at(self, factor: float, pointer: QPointF) -> None:
        self.zoom(factor, self.time(max(pointer.x(), GUTTER)))

    def pan(self, distance: float) -> None:
        self.show(self.start + distance, self.end + distance)

    def set_cursor(self, time: float | None) -> None:
        if time != self.cursor:
            self.cursor, self.last_cursor = time, self.last_cursor if time is None else time
            self.cursor_moved.emit()

    def ticks(self, clock: Clock) -> list[Tick]:
        step = _step_of_at_least(self.per_pixel * 88)
        first, last = math.ceil(clock.reading(self.start) / step), math.floor(clock.reading(self.end) / step)
        found = []
        for reading in range(first * step, last * step + 1, step):
            day, rest = divmod(reading, DAY)
            label = format_time(rest)[: 5 if step >= MINUTE else None] if rest else clock.day_name(day)
            found.append(Tick(round(self.x(clock.time_at(reading))), label, not rest))
        return found
