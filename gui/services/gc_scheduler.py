"""Puts full garbage collections off until the window is quiet.

Python starts one when many objects have just been made: in the middle of a drag or of a large message,
when it takes longest and shows most.
"""

import gc
from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QGuiApplication

_QUIET_MS = 200
# In collections of the middle generation. When one is overdue, Python does not wait any longer.
_DUE, _OVERDUE = 10, 500


class GcScheduler(QObject):
    """Raises Python's threshold for full collections, and runs them itself when nothing is going on."""

    def __init__(self, parent: QObject, is_busy: Callable[[], object]) -> None:
        """No collection starts while `is_busy()`, since a result may arrive at any moment."""
        super().__init__(parent)
        self._is_busy = is_busy
        gc.set_threshold(*gc.get_threshold()[:2], _OVERDUE)
        self._counts = gc.get_count()[1:]
        self._timer = QTimer(self, interval=_QUIET_MS)
        self._timer.timeout.connect(self._look)
        self._timer.start()

    def _look(self) -> None:
        before, self._counts = self._counts, gc.get_count()[1:]
        is_quiet = before == self._counts and QGuiApplication.mouseButtons() == Qt.MouseButton.NoButton
        if is_quiet and self._counts[-1] >= _DUE and not self._is_busy():
            gc.collect()
