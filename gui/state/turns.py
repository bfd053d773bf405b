"""Lets the side views take turns at following a drag, so that no frame of the chart waits for all of them."""

import time
from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer

from netlander.gui.state.changes import Changes
from netlander.gui.state.document import Document
from netlander.gui.state.dragging import Dragging

_LARGE = 500  # requests. A smaller plan leaves time for every view at every move.
_REST_MS = 25  # The pointer rests if no move comes for this long.
_OVERDUE_S = 0.1  # Figures that change more often than this cannot be read anyway.


class Turns(QObject):
    """While the pointer moves, at most one overdue view follows each move. When it rests, all catch up."""

    def __init__(self, parent: QObject, changes: Changes, document: Document, dragging: Dragging) -> None:
        super().__init__(parent)
        self._changes, self._document, self._dragging = changes, document, dragging
        self._behind_since: dict[Callable[[], None], float] = {}
        self._last_turn = -1
        self._timer = QTimer(self, singleShot=True, interval=_REST_MS)
        self._timer.timeout.connect(self.catch_up)

    def ask(self, follow: Callable[[], None]) -> None:
        """Outside a drag on a large plan, `follow` is called at once."""
        if self._dragging.is_active and len(self._document.editor.plan.experiments) >= _LARGE:
            now, batch = time.monotonic(), self._changes.batches_done
            self._timer.start()
            if now - self._behind_since.setdefault(follow, now) < _OVERDUE_S or self._last_turn == batch:
                return
            self._last_turn = batch
        self._behind_since.pop(follow, None)
        follow()

    def catch_up(self) -> None:
        while self._behind_since:
            self._behind_since.popitem()[0]()
