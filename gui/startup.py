"""Shows the window at once, and fills it when the kernels are ready."""

import builtins
import gc
import importlib
import os
import signal
import sys
import threading
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QApplication

from netlander.formats.opening import Opened
from netlander.gui.services.error_handler import ErrorHandler
from netlander.gui.services.gc_scheduler import GcScheduler
from netlander.gui.widgets.basic import inform
from netlander.gui.window import MainWindow, user_settings

if TYPE_CHECKING:
    from netlander.workbench.runtime.precompile import Compiler

_POLL_MS = 20


def application() -> QApplication:
    existing = QApplication.instance()
    app = existing if isinstance(existing, QApplication) else QApplication(["netlander"])
    app.setApplicationName("Netlander")
    app.setStyle("Fusion")
    return app


class Starter(QObject):
    """Runs the compiler in a thread, and shows its progress."""

    def __init__(self, window: MainWindow, opened: Opened) -> None:
        super().__init__(window)
        self._window, self._opened, self.error_handler = window, opened, ErrorHandler(window)
        self.compiler: Compiler | None = None
        self.worker = threading.Thread(target=self._prepare, name="compiler", daemon=True)
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)
        # The collector could otherwise finalise a Qt object in the worker.
        gc.disable()
        self._timer.start()
        self.worker.start()

    def _prepare(self) -> None:
        from netlander.gui.warm_up import warm_up
        from netlander.workbench.runtime.precompile import Compiler

        self.compiler = Compiler()
        self.compiler.run(warm_up)
        # The first deep result would otherwise import it, in the middle of the user's work.
        importlib.import_module("netlander.workbench.deep.temporal_relaxation")

    def _poll(self) -> None:
        is_first_start = bool(self.compiler and self.compiler.has_compiled)
        if self.worker.is_alive():
            progress = self._window.progress
            progress.setValue(max(progress.value(), round(100 * self.compiler.share) if self.compiler else 0))
            if is_first_start:
                self._window.stage.setText(
                    "Compiling the engine for this computer. Only the first start needs it."
                )
            return
        self._timer.stop()
        from netlander.gui.workspace import Workspace

        self.workspace = Workspace(self._window, self._opened.plan, self._opened.path)
        self.error_handler.workspace = self.workspace
        if is_first_start:
            gc.collect()
        # Otherwise each full collection walks the compiler's objects, and a drag stutters.
        gc.freeze()
        gc.enable()
        background, runner = self.workspace.session.worker, self.workspace.timeline.proposal_bar.runner
        GcScheduler(self, lambda: background.stage or runner.is_running)
        if self._opened.notes:
            inform(self._window, self._opened.title, self._opened.notes)
        if self.workspace.autosave:
            self.workspace.autosave.offer()


def run(opened: Opened) -> int:
    # PySide would read the source of each module that is imported, in case it asks for a `__feature__`.
    # Putting Python's own import back cuts the window's imports from 1.05 s to 0.83 s.
    builtins.__import__ = getattr(builtins, "__orig_import__", builtins.__import__)
    app = application()
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    window = MainWindow(user_settings())
    window.show()
    app.processEvents()
    starter = Starter(window, opened)
    starter.error_handler.install()
    status = app.exec()
    window.settings.sync()
    if starter.worker.is_alive():
        # The compiler cannot be interrupted, and shutting Python down under it may crash.
        if starter.compiler:
            starter.compiler.abandon()
        sys.stdout.flush()
        os._exit(status)
    return status
