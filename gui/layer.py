"""A part of a view that rarely changes, kept as a picture."""

from collections.abc import Callable

from PySide6.QtGui import QPainter, QPixmap
from PySide6.QtWidgets import QWidget


class Layer:
    def __init__(self, widget: QWidget) -> None:
        self._widget = widget
        self._key: object = None
        self._picture = QPixmap()

    def draw(self, painter: QPainter, key: object, paint: Callable[[QPainter], None]) -> None:
        """`paint` fills the whole widget, and `key` holds all that it depends on. Exports stay vector."""
        if painter.device() is not self._widget:
            paint(painter)
            return
        size, ratio = self._widget.size(), self._widget.devicePixelRatioF()
        if self._key != (key, size, ratio):
            self._key, self._picture = (key, size, ratio), QPixmap(size * ratio)
            self._picture.setDevicePixelRatio(ratio)
            with QPainter(self._picture) as own:
                own.setFont(painter.font())
                paint(own)
        painter.drawPixmap(0, 0, self._picture)
