"""Draws the board of an aircraft approach."""

import math

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from netlander.gui.painting import drawing
from netlander.gui.painting.theme import faded
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.planners.approach.board import LANDED, RUNWAY, Square

Key = Qt.Key
_EDGE = 22
_ARROWS = {Key.Key_Left: (-1, 0), Key.Key_Right: (1, 0), Key.Key_Up: (0, -1), Key.Key_Down: (0, 1)}


@guarded
class BoardView(QWidget):
    """`chosen` gives a square, and whether it is for a wall."""

    chosen = Signal(int, int, bool)
    pointed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.side = session, 1
        self.aircraft: list[Square] = []
        self.next: list[Square] = []
        self.walls: frozenset[Square] = frozenset()
        self.ruled_out: set[Square] = set()
        self.pointer: Square = RUNWAY
        self.setAccessibleName("Board")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setMinimumSize(420, 420)

    def cell(self, square: Square) -> QRectF:
        size = (min(self.width(), self.height()) - _EDGE - 2) // self.side
        return QRectF(_EDGE + (square[0] - 1) * size, _EDGE + (square[1] - 1) * size, size, size)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, span = self._session.theme, range(1, self.side + 1)
        with QPainter(self) as painter:
            for square in ((x, y) for x in span for y in span):
                box = self.cell(square)
                drawing.rects(
                    painter,
                    box,
                    theme.muted if square in self.walls else theme.canvas,
                    drawing.pen(theme.grid),
                )
                if square in self.ruled_out:
                    drawing.rects(
                        painter, box, drawing.brush(faded(theme.conflict, 0.6), Qt.BrushStyle.BDiagPattern)
                    )
            for line in span:
                box = self.cell((line, line))
                drawing.text(
                    painter, QRectF(box.left(), 0, box.width(), _EDGE), str(line), theme.muted, drawing.CENTRE
                )
                drawing.text(
                    painter, QRectF(0, box.top(), _EDGE, box.height()), str(line), theme.muted, drawing.CENTRE
                )
            drawing.rects(
                painter,
                self.cell(RUNWAY).adjusted(2, 2, -2, -2),
                faded(theme.good, 0.18),
                drawing.pen(theme.good, width=2),
            )
            if self.pointer[0] <= self.side >= self.pointer[1]:
                drawing.rects(
                    painter,
                    self.cell(self.pointer).adjusted(1, 1, -1, -1),
                    None,
                    drawing.pen(theme.text, drawing.DOTTED),
                )
            drawing.smooth(painter)
            for square, target in zip(self.aircraft, self.next, strict=False):
                if square != LANDED:
                    self._paint_move(painter, square, target)
            for number, square in enumerate(self.aircraft, 1):
                if square != LANDED:
                    box = self.cell(square)
                    painter.setPen(drawing.NO_PEN)
                    painter.setBrush(QColor(theme.accent))
                    painter.drawEllipse(
                        box.center(), max(box.width() * 0.28, 10), max(box.width() * 0.28, 10)
                    )
                    drawing.text(painter, box, str(number), theme.on_accent, drawing.CENTRE)

    def _paint_move(self, painter: QPainter, square: Square, target: Square) -> None:
        end = QPointF(6, 6) if target == LANDED else self.cell(target).center()
        line, colour = QLineF(self.cell(square).center(), end), self._session.theme.text
        painter.setPen(drawing.pen(colour, width=1.5))
        painter.drawLine(line)
        drawing.arrow_head(painter, end, math.atan2(line.dy(), line.dx()), colour, 10)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._point_at(self._square_at(event.position()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._point_at(self._square_at(event.position())):
            self.chosen.emit(*self.pointer, event.button() == Qt.MouseButton.RightButton)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if step := _ARROWS.get(Key(event.key())):
            self._point_at((self.pointer[0] + step[0], self.pointer[1] + step[1]))
        elif event.key() in (Key.Key_Space, Key.Key_W):
            self.chosen.emit(*self.pointer, event.key() == Key.Key_W)
        else:
            event.ignore()

    def _square_at(self, at: QPointF) -> Square:
        size = self.cell(RUNWAY).width()
        return int((at.x() - _EDGE) // size) + 1, int((at.y() - _EDGE) // size) + 1

    def _point_at(self, square: Square) -> bool:
        is_inside = all(1 <= line <= self.side for line in square)
        if is_inside and square != self.pointer:
            self.pointer = square
            self.pointed.emit()
        return is_inside
