"""The notice that the last edit has left a plan which cannot be finished."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QWidget

from netlander.gui.painting import drawing
from netlander.gui.painting.theme import faded
from netlander.gui.planning.mend_button import MendButton
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.widgets import basic as widgets
from netlander.model.units import printable
from netlander.planners.finishing.answer import Outcome
from netlander.workbench.editor import Editor

_LONGEST_CAUSE = 260  # characters. The tooltip has the rest.


def cause_of(session: Session) -> str:
    """Why the plan on screen cannot be finished, in a sentence or two. Empty until it is known."""
    is_conflict = session.displayed_analysis.is_infeasible
    cause = session.displayed.findings.headline() if is_conflict else session.prospect.cause
    return f"{cause.rstrip('.')}." if cause else ""


@guarded
class DeadEndNotice(QWidget):
    """It lies over the foot of its parent and takes no room, so the chart stays where it is."""

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent)
        self._session, self._over = session, parent
        self._last_known: Outcome = "unknown"
        self._depth, self._step, self._is_wanted = session.editor.undo_depth, 0, False
        self.words = widgets.label(wraps=True)
        self.back, self.dismiss = QPushButton("Undo"), QPushButton("Close")
        self.setAccessibleName("The plan can no longer be finished")
        row = QHBoxLayout(self)
        row.setContentsMargins(30, 4, 6, 4)
        self.mend = MendButton(session)
        row.addWidget(self.words, 1)
        row.addWidget(self.mend)
        for button, action in ((self.back, self._take_back), (self.dismiss, self._close)):
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            button.clicked.connect(action)
            row.addWidget(button)
        parent.installEventFilter(self)
        session.document.opened.connect(self._forget)
        session.listen(self, self._follow, *session.derived_from, session.preview, session.finishing)
        self.hide()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, box = self._session.theme, self.rect().toRectF()
        with QPainter(self) as painter:
            drawing.rects(painter, box, theme.canvas)
            outline = drawing.pen(theme.conflict)
            drawing.rects(painter, box.adjusted(0, 0, -1, -1), faded(theme.conflict, 0.15), outline)
            drawing.icon(painter, 8, self.height() // 2 - 8, theme.icon("conflict"))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize and not self.isHidden():
            self._place()
        return False

    def _forget(self) -> None:
        self._last_known, self._is_wanted, self._depth, self._step = "unknown", False, 0, 0

    def _close(self) -> None:
        self._is_wanted = False
        self.hide()

    def _take_back(self) -> None:
        self._session.edit(Editor.undo if self._step > 0 else Editor.redo)

    def _follow(self) -> None:
        session, editor, outcome = self._session, self._session.editor, self._session.prospect.outcome
        if session.dragging.is_active or session.preview.analysis or session.preview.planner:
            self.hide()
            return
        if step := editor.undo_depth - self._depth:
            # After a further edit, Undo no longer leads back to the plan that could be finished.
            self._depth, self._step, self._is_wanted = editor.undo_depth, step, False
        self._is_wanted |= (self._last_known, outcome) == ("yes", "no") and self._step != 0
        if outcome != "unknown" or not session.keeps_completion:
            self._last_known = outcome
        if not (self._is_wanted and outcome == "no"):
            self.hide()
            return
        verb, label = ("Undo", editor.undo_label) if self._step > 0 else ("Redo", editor.redo_label)
        edit, cause = f"{'' if self._step > 0 else 'undoing '}“{label}”", cause_of(session)
        brief = cause if len(cause) <= _LONGEST_CAUSE else f"{cause[:_LONGEST_CAUSE]}…"
        self.words.setText(printable(f"After {edit} the plan cannot be finished. {brief}".strip()))
        self.words.setToolTip(drawing.tooltip(cause) if brief != cause else "")
        self.back.setText(verb)
        self._place()
        self.show()
        self.raise_()

    def _place(self) -> None:
        width = self._over.width()
        height = max(self.heightForWidth(width), self.minimumSizeHint().height())
        self.setGeometry(0, self._over.height() - height, width, height)
