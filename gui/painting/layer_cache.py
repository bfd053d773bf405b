"""A part of a view that rarely changes, kept as a picture."""

from collections.abc import Callable

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPixmap
from PySide6.QtWidgets import QWidget


class _Picture(QPixmap):
    """Marks the pixmap of a layer, so that a layer drawn into another is cached too."""


class LayerCache:
    """Keeps a layer of a widget as a pixmap, until its key, size or pixel ratio changes."""

    def __init__(self, widget: QWidget) -> None:
        self._widget = widget
        self._key: object = None
        self._picture = _Picture()

    def draw(
        self, painter: QPainter, key: object, paint: Callable[[QPainter], None], stale: QRectF | None = None
    ) -> None:
        """`paint` fills the whole widget, and `key` holds all that it depends on. Exports stay vector.

        With the same key, only what is `stale` is painted again; the painter is clipped to that.
        """
        if not (painter.device() is self._widget or isinstance(painter.device(), _Picture)):
            paint(painter)
            return
        size, ratio = self._widget.size(), self._widget.devicePixelRatioF()
        if is_new := self._key != (key, size, ratio):
            if self._picture.size() != size * ratio:
                self._picture = _Picture(size * ratio)
            self._picture.setDevicePixelRatio(ratio)
        if is_new or stale:
            self._key = None  # Half a picture, left by an error, is not kept.
            with QPainter(self._picture) as own:
                own.setFont(painter.font())
                if stale and not is_new:
                    own.setClipRect(stale)
                paint(own)
            self._key = key, size, ratio
        painter.drawPixmap(0, 0, self._picture)
