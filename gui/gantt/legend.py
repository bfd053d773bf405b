"""The key to the chart, drawn by the functions that draw the chart."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from netlander.gui.gantt import bars, overlay
from netlander.gui.gantt.bars import Boxes
from netlander.gui.painting import drawing
from netlander.gui.painting.theme import Theme
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session

_LINE, _SAMPLE = 19, 22


def _night(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    drawing.rects(painter, boxes, theme.night, drawing.pen(theme.muted, drawing.DOTTED))


def _contact(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    left, top, _, size = boxes.T
    drawing.rects(painter, (left + 14, top, 5, size + 1), theme.contact)


def _requested(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    left, top, width, size = boxes[0]
    ticks = [(x, top + 2, x, top + size - 2) for x in (left, left + width)]
    bars.requested(painter, theme, np.array([(left, top + size // 2, left + width, top + size // 2), *ticks]))


def _hole(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    bars.remaining(painter, theme, boxes)
    bars.hole(painter, theme, boxes + np.array([5, 0, -10, 0]))


_KEYS: dict[str, Callable[[QPainter, Theme, Boxes], None]] = {
    "Requested": _requested,
    "Still possible": bars.remaining,
    "Sure to run": bars.compulsory,
    "No start": _hole,
    "Placed": bars.placed,
    "Not selected": bars.candidate,
    "Before edit": bars.ghost,
    "Limits the selection": overlay.constrains,
    "Limited by it": overlay.is_constrained,
    "Night": _night,
    "Contact": _contact,
}


@guarded
class Legend(QWidget):
    """A sample of each shape with its meaning, wrapped to the width."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setFont(drawing.smaller(self.font()))
        policy = QSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)

    def heightForWidth(self, width: int) -> int:
        return self._places(width)[-1][1] + _LINE + 2

    def sizeHint(self) -> QSize:
        return QSize(400, _LINE + 2)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self.paint(painter)

    def paint(self, painter: QPainter) -> None:
        for (words, sample), (x, y) in zip(_KEYS.items(), self._places(self.width()), strict=True):
            sample(painter, self._session.theme, np.array([[x, y + 5, _SAMPLE, 9]], np.float64))
            drawing.text(painter, QRectF(x + _SAMPLE + 6, y, 200, _LINE), words, self._session.theme.muted)

    def _places(self, width: int) -> list[tuple[int, int]]:
        places, x, y = [], 8, 1
        for words in _KEYS:
            length = _SAMPLE + 6 + self.fontMetrics().horizontalAdvance(words)
            if x + length > width and x > 8:
                x, y = 8, y + _LINE
            places.append((x, y))
            x += length + 11
        return places
