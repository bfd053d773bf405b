"""The offer to mend the plan, beside its conflicts."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton

from netlander.gui.session import Session


def is_mendable(session: Session) -> bool:
    """Whether the plan is known to be broken, and has a `now` or placed runs."""
    analysis = session.analysis
    if not (session.derived.findings.counts["conflict"] or session.prospect.outcome == "no"):
        return False
    return analysis.plan.now is not None or bool((analysis.is_selected & ~analysis.is_floating).any())


class MendButton(QPushButton):
    """It shows only while it would help. It holds still during a drag."""

    def __init__(self, session: Session) -> None:
        super().__init__("Mend the plan")
        self._session = session
        self.setToolTip("Propose the fewest changes that end every conflict. Requests are dropped last.")
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        session.listen(self, self._follow, *session.derived_from, session.preview, session.finishing)
        self.hide()

    def _follow(self) -> None:
        session = self._session
        if not session.dragging.is_active:
            self.setVisible(session.preview.planner is None and is_mendable(session))
