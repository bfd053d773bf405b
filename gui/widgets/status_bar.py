"""The status bar: a hint, messages, and the state of the background check."""

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QLabel, QStatusBar, QToolButton

from netlander.gui.session import Session
from netlander.gui.widgets import basic as widgets
from netlander.model.units import printable
from netlander.workbench.runtime.worker import SECONDS_FOR_DEEP

_HINT = "Drag a bar to place it. Shift forces it past a limit, Esc cancels. F1 lists the keys."


class Status(QObject):
    """Fills the window's status bar, and follows the worker."""

    def __init__(self, bar: QStatusBar, session: Session) -> None:
        super().__init__(bar)
        self._bar, self._session = bar, session
        self.effort, self.stop = QLabel(), QToolButton()
        self.effort.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.effort.setFixedSize(0, bar.fontMetrics().height() + 4)
        self.stop.setText("Stop")
        self.stop.setAutoRaise(True)
        self.stop.setFixedHeight(bar.fontMetrics().height() + 4)
        bar.addWidget(widgets.label(_HINT), 1)
        bar.addPermanentWidget(self.effort)
        bar.addPermanentWidget(self.stop)
        self.stop.clicked.connect(self._stop)
        session.told.connect(self._tell)
        session.listen(self, self._follow, session.results, session.finishing)
        session.worker.stage_changed.connect(self._follow)

    def _stop(self) -> None:
        self._session.stop_checking()

    def _tell(self, words: str) -> None:
        self._bar.showMessage(printable(words), 8000)

    def _follow(self) -> None:
        session, stage = self._session, self._session.worker.stage
        words = "Live analysis"
        if deep := session.results.deep:
            is_whole = deep.is_finished or deep.is_infeasible
            words = "Deep analysis" + (
                "" if is_whole or stage else f", stopped before its end ({SECONDS_FOR_DEEP:.0f} s at most)"
            )
        self._show_effort(f"{words}. {stage}…" if stage else words)
        self.stop.setEnabled(bool(stage) or session.is_finishing)

    def _show_effort(self, words: str) -> None:
        """The label only grows: each change of its size has the whole window laid out again."""
        if words != self.effort.text():
            self.effort.setText(words)
            if (width := self.effort.fontMetrics().horizontalAdvance(words) + 2) > self.effort.width():
                self.effort.setFixedWidth(width)
