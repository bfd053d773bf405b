"""An unexpected error is logged and shown, and the plan stays open."""

import platform
import traceback
from datetime import UTC, datetime
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING

import platformdirs
from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QMessageBox, QWidget

from netlander.gui import widgets
from netlander.model.files import describe_failure
from netlander.model.units import printable

if TYPE_CHECKING:
    from netlander.gui.workspace import Workspace

_LARGEST_LOG = 2**20


def write_log(details: str) -> str:
    """Says where it went."""
    path = Path(platformdirs.user_state_dir("netlander")) / "errors.log"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and path.stat().st_size > _LARGEST_LOG:
            path.replace(path.with_suffix(".old.log"))
        with path.open("a", encoding="utf-8", errors="backslashreplace") as file:
            now = datetime.now(UTC).isoformat(timespec="seconds")
            file.write(f"{now}, Python {platform.python_version()}, {platform.platform()}\n{details}\n")
    except OSError as error:
        return f"No log was kept: {describe_failure(error)}."
    return f"The details are in {path}."


class Mishaps(QObject):
    """`report` is for `sys.excepthook`. An error that repeats, as in painting, is shown once a minute."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self.workspace: Workspace | None = None
        self._seen: set[str] = set()
        self._waiting: list[tuple[str, str, str]] = []
        self._is_showing = False

    def report(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        place = "".join(traceback.format_tb(trace))
        if place in self._seen:
            return
        self._seen.add(place)
        details = "".join(traceback.format_exception(kind, error, trace))
        self._waiting.append((f"{kind.__name__}: {printable(str(error))[:200]}", write_log(details), details))
        # A dialog cannot open in the middle of painting.
        QTimer.singleShot(0, self, self._show)

    def _show(self) -> None:
        if self._is_showing or not self._waiting:
            return
        self._is_showing = True
        try:
            cause, log, details = self._waiting[0]
            kept = "Nothing was changed."
            if self.workspace and self.workspace.keeper:
                self.workspace.session.start_afresh()
                is_kept = self.workspace.keeper.keep()
                kept = "Your plan is still open" + (", and safe on disk." if is_kept else ". Save it now.")
            words = f"Something went wrong inside Netlander ({cause}).\n\n{kept} {log}"
            widgets.ask(
                self._window, "Unexpected error", words, "OK", icon=QMessageBox.Icon.Critical, details=details
            )
        finally:
            self._is_showing, self._waiting = False, []
            QTimer.singleShot(60_000, self, self._seen.clear)
