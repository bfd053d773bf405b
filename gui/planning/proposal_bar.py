"""The bar over the chart that shows a planner at work, and its proposal to accept or discard."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QHBoxLayout, QListWidget, QProgressBar, QPushButton

from netlander.gui.painting import drawing
from netlander.gui.planning.runner import Runner
from netlander.gui.services.error_log import write_log
from netlander.gui.session import Session
from netlander.gui.widgets import basic as widgets
from netlander.model.units import printable
from netlander.planners.monitor import Proposal
from netlander.workbench.analysis import Analysis

_MOST_NOTES = 2000


class ProposalBar(QFrame):
    """While it is open the plan cannot be edited, so a proposal is always for the plan as it stands."""

    has_notes = Signal()
    changed = Signal()
    closed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._title, self._stage = session, "", ""
        self._take: Callable[[Proposal], bool] | None = None
        self.proposal: Proposal | None = None
        self.runner = Runner(self)
        self.words, self.progress, self.notes = widgets.label(wraps=True), QProgressBar(), QListWidget()
        self.notes.setAccessibleName("The planner's notes")
        self.notes.setWordWrap(True)
        # Wrapping a thousand notes at once would hold the window up.
        self.notes.setLayoutMode(QListWidget.LayoutMode.Batched)
        self.notes.setBatchSize(50)
        self.notes.setAlternatingRowColors(True)
        self.notes.itemClicked.connect(self._show_subject)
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
        session.opened.connect(self._close)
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
        self._session.background.cancel()
        self._session.waits_for = title
        self.runner.start(planner, arguments, seconds)
        self.notes.clear()
        self._follow()

    def accept(self) -> None:
        session, proposal, title = self._session, self.proposal, self._title
        if not (proposal and proposal.plan) or (self._take and not self._take(proposal)):
            return
        plan, is_taken = replace(proposal.plan, snapshots=session.plan.snapshots), bool(self._take)
        self._close()
        if not is_taken:
            session.edit(lambda editor: editor.rewrite(title, plan))

    def discard(self) -> None:
        self._close()
        self.notes.clear()
        self._session.check_again()

    def _close(self) -> None:
        self.runner.shut_down()
        self.proposal = self._session.proposal = self._session.waits_for = None
        if not self.isHidden():
            self.hide()
            self.closed.emit()
        self.changed.emit()

    def _receive(self, kind: str, payload: Any) -> None:
        if kind == "stage":
            self._stage = payload
        elif kind in ("offer", "done"):
            self._show(*payload)
        else:
            words = {"refused": f"Not done: {payload}.", "killed": "The planner was stopped."}.get(kind)
            words = words or f"The planner failed. {write_log(payload)}"
            best = self.proposal or Proposal("not found", "")
            self.proposal = replace(best, summary=f"{words} {best.summary}".strip())
        if not self.runner.is_running and not self.can_accept:
            self._session.waits_for = None
        self._follow()
        if kind == "done" and self.notes.count():
            self.has_notes.emit()

    def _show(self, proposal: Proposal, analysis: Analysis | None) -> None:
        self.proposal = proposal
        self.notes.clear()
        self.notes.addItems([printable(note) for note in proposal.notes[:_MOST_NOTES]])
        if not self._take:
            self._session.proposal = analysis
            self._session.refresh()

    def _show_subject(self) -> None:
        item, index = self.notes.currentItem(), self._session.analysis.problem.index
        if item and (name := item.text().partition(" (priority ")[0]) in index:
            self._session.select([index[name]], reveal=True)

    def _tick(self) -> None:
        is_timed = math.isfinite(self.runner.seconds) and self.runner.seconds > 0
        self.progress.setRange(0, 100 * is_timed)
        self.progress.setValue(
            min(round(100 * self.runner.elapsed / self.runner.seconds), 99) if is_timed else 0
        )
        self.progress.setFormat(f"{self.runner.elapsed:.0f} of {self.runner.seconds:.0f} s")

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
