"""Keeps a recovery copy of unsaved work, and offers those that another window left behind."""

import contextlib
import secrets
from pathlib import Path

import platformdirs
from PySide6.QtCore import QLockFile, QObject, QTimer
from PySide6.QtWidgets import QWidget

from netlander.formats.recovery import Journal, recover
from netlander.gui.session import Session
from netlander.gui.widgets import basic as widgets
from netlander.model.errors import PlanError
from netlander.model.units import printable

_PAUSE_IN_A_DRAG_MS, _IDLE_MS = 1000, 20


def _lock_of(file: Path) -> QLockFile:
    lock = QLockFile(str(file.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # Only the death of its process frees a lock.
    return lock


class Autosave(QObject):
    """Writes each edit to this window's recovery copy. A lock file marks the copy as in use."""

    def __init__(self, window: QWidget, session: Session) -> None:
        super().__init__(window)
        self._window, self._session, self._has_warned = window, session, False
        self._folder = Path(platformdirs.user_state_dir("netlander")) / "recovery"
        self.journal = Journal(self._folder / f"{secrets.token_hex(8)}.jsonl")
        self._lock = _lock_of(self.journal.file)
        self._timer = QTimer(self, singleShot=True, interval=_PAUSE_IN_A_DRAG_MS)
        self._timer.timeout.connect(self.keep)
        self._idle = QTimer(self, interval=_IDLE_MS)
        self._idle.timeout.connect(self._prepare)
        session.document.changed.connect(self._follow)

    def keep(self) -> bool:
        """Whether the plan is now on disk, in its own file or in the copy."""
        session = self._session
        self._timer.stop()
        if not session.is_modified:
            self.journal.clear()
            self._idle.start()
            return True
        try:
            if not self._lock.isLocked():
                self._folder.mkdir(parents=True, exist_ok=True)
                self._lock.tryLock(0)
            self.journal.record(session.plan, session.document.path, session.document.saved_plan)
        except OSError as error:
            if not self._has_warned:
                self._has_warned = True
                session.tell(f"No recovery copy can be written to {self._folder}: {error.strerror}")
            return False
        self._has_warned = False
        return True

    def close(self) -> None:
        self._session.document.changed.disconnect(self._follow)
        self._timer.stop()
        self._idle.stop()
        self.journal.clear()
        self._lock.unlock()

    def offer(self) -> None:
        """The newest first. Those after the one that is taken wait for the next start."""
        for file in self._left_behind():
            lock = _lock_of(file)
            if lock.tryLock(0):
                try:
                    if self._offer(file):
                        return
                finally:
                    lock.unlock()

    def _left_behind(self) -> list[Path]:
        with contextlib.suppress(OSError):
            files = set(self._folder.glob("*.jsonl")) - {self.journal.file}
            return sorted(files, key=lambda file: -file.stat().st_mtime)
        return []

    def _offer(self, file: Path) -> bool:
        try:
            found = recover(file)
        except PlanError as error:
            if (
                widgets.ask(
                    self._window, "Unsaved work", str(error), "Keep it", "Delete it", escape="Keep it"
                )
                == "Delete it"
            ):
                file.unlink(missing_ok=True)
            return False
        name = printable(found.plan.name + (f" ({found.path})" if found.path else ""))
        words = (
            f"Netlander stopped with unsaved changes to {name}, made "
            f"{found.written.astimezone():%Y-%m-%d at %H:%M}."
        )
        answer = widgets.ask(
            self._window, "Unsaved work", words, "Recover them", "Discard them", "Ask next time"
        )
        if answer == "Recover them":
            self._session.open_unsaved(found.plan, found.path, found.on_disk)
        if answer == "Discard them" or (answer == "Recover them" and self.keep()):
            file.unlink(missing_ok=True)
        return answer == "Recover them"

    def _prepare(self) -> None:
        """Prepare the copy of the saved plan in idle moments, so that the first edit is as quick as any."""
        session = self._session
        if session.worker.is_paused and not session.dragging.is_active:
            return  # A drag may be about to start.
        if session.dragging.is_active or not self.journal.prepare(
            session.document.path, session.document.saved_plan
        ):
            self._idle.stop()

    def _follow(self) -> None:
        if self._session.dragging.is_active:
            self._timer.start()  # The first copy of a large plan takes several frames.
        else:
            self.keep()
