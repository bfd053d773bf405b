"""The bar over the chart that shows a planner at work, and its proposal to accept or discard."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QHBoxLayout, QProgressBar, QPushButton

from netlander.gui.painting import drawing
from netlander.gui.planning.runner import Killed, Runner
from netlander.gui.services.error_log import write_log
from netlander.gui.session import Session
from netlander.gui.widgets import basic as widgets
from netlander.model.units import format_number, printable
from netlander.planners.monitor import Proposal
from netlander.planners.serving import Message, Offer, Refused
from netlander.workbench.analysis import Analysis
from netlander.workbench.editor import Editor
from netlander.workbench.runtime.ipc import Failed, Stage

_SECONDS_TO_MEND = 60.0  # It mostly ends by itself, far sooner.


class ProposalBar(QFrame):
    """While it is open the plan cannot be edited, so a proposal is always for the plan as it stands."""

    notes_changed = Signal(object)
    finished = Signal()
    changed = Signal()
    closed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._title, self._stage = session, "", ""
        self._take: Callable[[Proposal], bool] | None = None
        self.proposal: Proposal | None = None
        self._has_snapshots = False
        self.runner = Runner(self)
        self.words, self.progress = widgets.label(wraps=True), QProgressBar()
        self.progress.setFixedWidth(130)
        self.buttons = {title: QPushButton(title) for title in ("Stop", "Accept", "Discard")}
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.setBackgroundRole(self.palette().ColorRole.Highlight)
        self.setAutoFillBackground(True)
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 3, 4, 3)
        row.addWidget(self.words, 1)
        row.addWidget(self.progress)
        for button, action in zip(
            self.buttons.values(), (self.runner.stop, self.accept, self.discard), strict=True
        ):
            button.clicked.connect(action)
            row.addWidget(button)
        self.runner.received.connect(self._receive)
        self.runner.ticked.connect(self._tick)
        session.document.opened.connect(self._close)
        self.hide()

    @property
    def can_accept(self) -> bool:
        return bool(self.proposal and self.proposal.plan)

    def start(
        self,
        title: str,
        planner: str,
        *arguments: Any,
        seconds: float = math.inf,
        take: Callable[[Proposal], bool] | None = None,
    ) -> None:
        """With `take`, the result is a plan of its own: it is handed over instead of previewed."""
        self._session.end_drag()
        self._close()
        self._title, self._stage, self._take = title, "Starting", take
        self._session.worker.cancel()
        self._session.preview.await_planner(title)
        self.runner.start(planner, arguments, seconds, self._session.clock)
        self.notes_changed.emit(())
        self._follow()

    def present(self, title: str, proposal: Proposal, analysis: Analysis) -> None:
        """Preview a whole plan that needed no search. Unlike a planner's, it brings its own snapshots."""
        self._session.end_drag()
        self._close()
        self._title, self._take, self._has_snapshots = title, None, True
        self._session.worker.cancel()
        self._session.preview.await_planner(title)
        self._show(Offer(proposal, analysis, is_final=True))
        self._follow()

    def mend(self) -> None:
        """It asks nothing, so it can be offered as one button wherever conflicts show."""
        session = self._session
        if session.analysis.verdict == "valid":
            session.tell("The plan is valid, and needs no mending.")
        else:
            plan = session.plan.without_snapshots
            self.start("Mend the plan", "mending.planning.mend", plan, seconds=_SECONDS_TO_MEND)

    def accept(self) -> None:
        session, proposal, title = self._session, self.proposal, self._title
        if not (proposal and proposal.plan) or (self._take and not self._take(proposal)):
            return
        snapshots = (proposal.plan if self._has_snapshots else session.plan).snapshots
        plan, is_taken = replace(proposal.plan, snapshots=snapshots), bool(self._take)
        # A merge has said what it does to runs that are locked or past. A planner may do nothing to them.
        take = Editor.rewrite if self._has_snapshots else Editor.revise
        with session.batch():
            self._close()
            if not is_taken:
                session.edit(lambda editor: take(editor, title, plan))

    def discard(self) -> None:
        self._close()
        self.notes_changed.emit(())
        self._session.check_again()

    def _close(self) -> None:
        self.runner.shut_down()
        self.proposal, self._has_snapshots = None, False
        self._session.preview.dismiss_planner()
        if not self.isHidden():
            self.hide()
            self.closed.emit()
        self.changed.emit()

    def _receive(self, message: Message | Killed) -> None:
        match message:
            case Stage():
                self._stage = message.words
            case Offer():
                self._show(message)
            case Refused():
                self._end_early(f"Not done: {message.cause}.")
            case Killed():
                self._end_early("The planner was stopped.")
            case Failed():
                self._end_early(f"The planner failed. {write_log(message.details)}")
        if not self.runner.is_running and not self.can_accept:
            self._session.preview.dismiss_planner()
        self._follow()
        if isinstance(message, Offer) and message.is_final:
            self.finished.emit()

    def _show(self, offer: Offer) -> None:
        self.proposal = offer.proposal
        self.notes_changed.emit(offer.proposal.notes)
        if not self._take:
            self._session.preview.show_proposal(
                offer.analysis and offer.analysis.on_clock(self._session.clock)
            )

    def _end_early(self, words: str) -> None:
        """The best proposal so far can still be accepted."""
        best = self.proposal or Proposal("not found", "")
        self.proposal = replace(best, summary=f"{words} {best.summary}".strip())

    def _tick(self) -> None:
        is_timed = math.isfinite(self.runner.seconds) and self.runner.seconds > 0
        self.progress.setRange(0, 100 if is_timed else 0)
        self.progress.setValue(
            min(round(100 * self.runner.elapsed / self.runner.seconds), 99) if is_timed else 0
        )
        self.progress.setFormat(f"{self.runner.elapsed:.0f} of {format_number(self.runner.seconds)} s")

    def _follow(self) -> None:
        is_running, found = self.runner.is_running, self.proposal.summary if self.proposal else ""
        words = f"{self._stage}… {found}" if is_running else found
        self.words.setText(printable(f"{self._title}: {words}"))
        self.words.setToolTip(drawing.tooltip(words))
        for widget in (self.progress, self.buttons["Stop"]):
            widget.setVisible(is_running)
        self.buttons["Accept"].setVisible(is_running or self.can_accept)
        self.buttons["Accept"].setText("Open" if self._take else "Accept")
        self.buttons["Accept"].setEnabled(self.can_accept)
        self.buttons["Discard"].setText("Discard" if is_running or self.can_accept else "Close")
        self.show()
        self.changed.emit()
