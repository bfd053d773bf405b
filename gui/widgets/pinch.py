"""Zooming with two fingers on a trackpad."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QNativeGestureEvent

_LEAST_FACTOR = 0.1


def follow_pinch(event: QEvent, zoom: Callable[[float, QPointF], None]) -> bool:
    """Whether the event was a step of a pinch. If so, `zoom` is given its factor and its place."""
    if (
        isinstance(event, QNativeGestureEvent)
        and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture
    ):
        zoom(max(1 + event.value(), _LEAST_FACTOR), event.position())
        event.accept()
        return True
    return False
