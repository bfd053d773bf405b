"""An unexpected error is logged and shown, and the plan stays open."""

import sys
import threading
import time
import traceback
from types import TracebackType
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QApplication, QMainWindow, QMessageBox

from netlander.gui.services.error_log import start_log, write_log
from netlander.gui.widgets import basic as widgets
from netlander.model.units import printable

if TYPE_CHECKING:
    from netlander.gui.workspace import Workspace

_QUIET_S, _MOST_NAMED = 60, 3


class _Error(NamedTuple):
    place: object
    cause: str
    log: str
    details: str


class ErrorHandler(QObject):
    """Logs an unexpected error, secures the plan, and shows a dialog.

    Errors that come together share a dialog. One that goes on repeating, as in painting, gets only a line in
    the status bar, until it has been quiet for a minute.
    """

    _happened = Signal()
    _repeated = Signal(str)

    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        self._window = window
        self.workspace: Workspace | None = None
        self._last_seen: dict[object, float] = {}
        self._waiting: list[_Error] = []
        self._is_showing = False
        # A dialog cannot open in the middle of painting, nor in another thread.
        self._happened.connect(self._show, Qt.ConnectionType.QueuedConnection)
        self._repeated.connect(self._mention, Qt.ConnectionType.QueuedConnection)

    def install(self) -> None:
        """Take the errors of the whole process."""
        start_log()
        sys.excepthook = self.report
        threading.excepthook = lambda failure: self.report(
            failure.exc_type, failure.exc_value or failure.exc_type(), failure.exc_traceback
        )

    def report(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        place = kind, frozenset((frame.f_code, line) for frame, line in traceback.walk_tb(trace))
        now, before = time.monotonic(), self._last_seen.get(place)
        cause = printable(traceback.format_exception_only(kind, error)[0].strip())[:200]
        if before is not None and now - before < _QUIET_S:
            self._repeated.emit(cause)
        else:
            details = "".join(traceback.format_exception(kind, error, trace))
            self._waiting.append(_Error(place, cause, write_log(details), details))
            self._happened.emit()
        self._last_seen[place] = now

    def _mention(self, cause: str) -> None:
        # Showing it paints, which may be what fails.
        if not self._window.statusBar().currentMessage().startswith(words := "The same error again"):
            self._window.statusBar().showMessage(f"{words} ({cause}).", 8000)

    def _show(self) -> None:
        if self._is_showing or not self._waiting:
            return
        self._is_showing = True
        try:
            kept = self._secure_the_plan()
            shown, self._waiting = self._waiting, []
            causes = list(dict.fromkeys(error.cause for error in shown))
            named = "; ".join(causes[:_MOST_NAMED]) + ("; and more" if len(causes) > _MOST_NAMED else "")
            widgets.ask(
                QApplication.activeModalWidget() or self._window,
                "Unexpected error",
                f"Something went wrong inside Netlander ({named}).\n\n{kept} {shown[-1].log}",
                "OK",
                icon=QMessageBox.Icon.Critical,
                details="\n".join(error.details for error in shown),
            )
        finally:
            self._is_showing = False
        # However long the dialog was left open, a repeat of what it showed gets no new dialog.
        self._last_seen |= {error.place: time.monotonic() for error in shown}
        self._waiting = [error for error in self._waiting if error.cause not in causes]
        self._happened.emit()

    def _secure_the_plan(self) -> str:
        """The fault may strike here too, and must not keep the dialog from opening."""
        if not (self.workspace and self.workspace.autosave):
            return "Nothing was changed."
        is_kept = False
        try:
            try:
                self.workspace.session.start_afresh()
            finally:
                is_kept = self.workspace.autosave.keep()
        except Exception as error:
            self.report(type(error), error, error.__traceback__)
        return "Your plan is still open" + (", and safe on disk." if is_kept else ". Save it now.")
