"""Tells views of changes to a session's parts: once, and only when all parts agree again."""

import contextlib
from collections.abc import Callable, Collection, Iterator

from PySide6.QtCore import QObject, Signal


class _Signals(QObject):
    changed = Signal()


class Part:
    """One part of a session's state. Its methods call `_announce` after each change.

    It holds a `QObject` and is not one, because a frame reads it hundreds of times and the attributes of a
    `QObject` are four times slower to read.
    """

    def __init__(self, changes: "Changes") -> None:
        self._changes, self._signals = changes, _Signals(changes)
        self.changed = self._signals.changed
        changes.add(self)

    def _announce(self) -> None:
        self._changes.mark(self)


class Changes(QObject):
    """Holds back the signals of the parts until the end of a batch.

    An edit changes the document, the selection and the background results together. A view that was told of
    the first alone would look up old task numbers in a new plan.
    """

    def __init__(self, parent: QObject, reconcile: Callable[[Collection[Part]], None]) -> None:
        """`reconcile` is given the parts that changed, and may change others, before any view is told."""
        super().__init__(parent)
        self._reconcile = reconcile
        self._parts: list[Part] = []
        self._marked: set[Part] = set()
        self._depth = 0
        self.batches_done = 0

    def add(self, part: Part) -> None:
        """Parts emit their signals in the order in which they were added."""
        self._parts.append(part)

    def mark(self, *parts: Part) -> None:
        with self.batch():
            self._marked.update(parts)

    def mark_all(self) -> None:
        self.mark(*self._parts)

    @contextlib.contextmanager
    def batch(self) -> Iterator[None]:
        """Batches may nest. The changes of one that raises are announced with the next."""
        self._depth += 1
        try:
            yield
            if self._depth == 1 and self._marked:
                self._reconcile(self._marked)
        finally:
            self._depth -= 1
        if self._depth == 0 and self._marked:
            marked, self._marked = self._marked, set()
            self.batches_done += 1
            for part in self._parts:
                if part in marked:
                    part.changed.emit()


class Listener(QObject):
    """Calls `follow` once for each batch that changes any of some parts, for as long as its owner lives."""

    def __init__(
        self, owner: QObject, changes: Changes, follow: Callable[[], None], parts: Collection[Part]
    ) -> None:
        super().__init__(owner)
        self._changes, self._follow, self._last_batch = changes, follow, -1
        for part in parts:
            part.changed.connect(self._hear)

    def _hear(self) -> None:
        if self._last_batch != (batch := self._changes.batches_done):
            self._last_batch = batch
            self._follow()
