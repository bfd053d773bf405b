"""A subject at its place in the view and at its scale: the mapping between levels and pixels."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from PySide6.QtCore import QRect, QRectF
from PySide6.QtWidgets import QApplication

from netlander.gui.curves.geometry import Trace, trace
from netlander.gui.curves.scale import Scale, ticks
from netlander.gui.curves.subjects.subject import Subject
from netlander.gui.curves.subjects.zones import Zones
from netlander.gui.painting import drawing
from netlander.gui.painting.text_metrics import screen_metrics
from netlander.gui.timeline.time_axis import GUTTER, TimeAxis
from netlander.model.arrays import Floats
from netlander.model.caching import cached

# The height of a row of text: the key above a plot, the balances inside its top, the marks inside its bottom.
ROW = 16
# Under the first height a plot has no key and no buttons of its own. Under the second the view scrolls.
ROOMY, LOWEST = 66, 29
_FOOT = 7
# In the key of zones: the most room for a name, the room beside it, and that of the caption at the end.
_LONGEST_NAME, _BESIDE_NAME, _CAPTION = 150, 64, 170
Levels = TypeVar("Levels", float, Floats)


@dataclass(frozen=True)
class Pane:
    """Equal panes look the same. Pixels count from the pane's own corner, which is at `top` in the view."""

    subject: Subject
    scale: Scale
    is_zoomed: bool  # The operator chose the scale.
    top: int
    height: int
    times: tuple[float, float, int]  # The start, span and right edge of `axis` when the pane was made.
    axis: TimeAxis = field(compare=False)

    @property
    def is_compact(self) -> bool:
        return self.height < ROOMY

    @property
    def area(self) -> QRect:
        """In the view."""
        return QRect(0, self.top, self.axis.right, self.height)

    @cached
    def key_cells(self) -> list[drawing.Rect]:
        """The places in the key of zones. It takes more rows while the curves keep most of the height."""
        if self.is_compact or not isinstance(self.subject, Zones):
            return []
        lines, room = self.subject.lines, self.axis.right - GUTTER - 4
        measure = screen_metrics(drawing.smaller(QApplication.font())).width
        width = min(max(measure(line.name) for line in lines), _LONGEST_NAME) + _BESIDE_NAME
        in_row, in_last = max(room // width, 1), max((room - _CAPTION) // width, 1)
        more_rows = min(max(math.ceil((len(lines) - in_last) / in_row), 0), self.height // (3 * ROW) - 1)
        places = (divmod(place, in_row) for place in range(min(more_rows * in_row + in_last, len(lines))))
        return [(GUTTER + 4 + column * width, row * ROW, width, ROW) for row, column in places]

    @cached
    def key_height(self) -> int:
        if self.is_compact:
            return 0
        if not self.key_cells:
            return ROW
        left, top, width, _ = self.key_cells[-1]
        is_row_full = left > GUTTER + 4 and left + width > self.axis.right - _CAPTION
        return int(top) + (2 * ROW if is_row_full else ROW)

    @cached
    def box(self) -> QRectF:
        """Where the curves are drawn."""
        top = max(self.key_height, 1)
        return QRectF(GUTTER, top, max(self.axis.right - GUTTER, 1), self.height - top)

    @cached
    def has_balance_row(self) -> bool:
        """A row of text is set aside only if the curves keep most of the height."""
        return bool(self.subject.sheet) and self.height / 2 > 2 * ROW + _FOOT

    @cached
    def has_mark_row(self) -> bool:
        is_next = self.has_balance_row or not self.subject.sheet
        return self.subject.can_run_out and is_next and self._head + ROW + 1 < self.height / 2

    @property
    def _head(self) -> int:
        return max(self.key_height, ROW) + (ROW if self.has_balance_row else 4)

    @cached
    def ends(self) -> tuple[int, int]:
        """The y of the top and of the bottom of the scale. Beyond them is room for labels and marks."""
        if self.is_compact:
            return 3, self.height - 5
        return self._head, self.height - (ROW + 1 if self.has_mark_row else _FOOT)

    @cached
    def per_pixel(self) -> float:
        return self.scale.span / max(self.ends[1] - self.ends[0], 1)

    def y(self, levels: Levels) -> Levels:
        return self.ends[0] + (self.scale.high - levels) / self.per_pixel

    def level(self, y: float) -> float:
        return self.scale.high - (y - self.ends[0]) * self.per_pixel

    @cached
    def ticks(self) -> list[tuple[float, str]]:
        return ticks(self.scale, self.ends[1] - self.ends[0], self.subject.unit)

    @cached
    def curves(self) -> Sequence[Floats]:
        """As far as they are in view."""
        return self.subject.curves(self.axis.start, self.axis.end)

    @cached
    def traces(self) -> list[Trace]:
        return [trace(rows, self.axis) for rows in self.curves]

    def crosses(self, trace: Trace, box: QRectF) -> bool:
        """Whether a label there would hide part of a line."""
        columns = slice(max(int(box.left()) - trace.left, 0), max(int(box.right()) - trace.left, 0))
        highs, lows = self.y(trace.highs[columns]), self.y(trace.lows[columns])
        return bool(((highs < box.bottom()) & (lows > box.top())).any())

    def fitted_scale(self) -> Scale:
        """The least that holds the curves in view."""
        lows, highs = (each.lows.min() for each in self.traces), (each.highs.max() for each in self.traces)
        return Scale(float(min(lows)), float(max(highs)))

    def read_out(self, time: float) -> list[str]:
        """The amount of each line, at a time in view."""
        return self.subject.readings(self.curves, time)
